# Section 5.1.2. The values of q0 are the paper's.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: q0
description: The chance q0 of taking the best arc outright (Fig. 7).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  q0: [0, 0.1, 0.3, 0.5, 0.9]
findings:
  - claim: q0 = 0.1 is best
    source: 5.1.2
    of: q0=0.1
  - claim: q0 = 0.9 gives higher costs than q0 = 0.1
    source: 5.1.2
    of: q0=0.9
    expect: higher
    against: q0=0.1
  - claim: Below 200 cells q0 changes the cost by less than 5%
    source: 5.1.2
    of: q0=0.1
    expect: similar
    max_cells: 199
  - claim: A small q0 takes more iterations than a large one
    source: 5.1.2
    measure: iterations
    of: [q0=0, q0=0.1]
    expect: higher
    against: [q0=0.5, q0=0.9]
