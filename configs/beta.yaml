# Section 5.1.1. The values of β are the paper's; β′ stays at 2.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: beta
description: The weight β of the heuristic (Fig. 5, 6).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  beta: [0, 1, 2, 3, 4]
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: β ≥ 1 gives lower costs than β = 0
    source: 5.1.1
    of: [beta=1, beta=2, beta=3, beta=4]
    against: beta=0
  - claim: β = 2 is best
    source: 5.1.1
    of: beta=2
  - claim: β = 1 or 2 ends below β = 3 or 4
    source: 5.1.1
    of: [beta=1, beta=2]
    against: [beta=3, beta=4]
  - claim: β = 0 converges sooner than β = 2
    source: 5.1.1
    measure: iterations
    of: beta=0
    against: beta=2
