# Section 5.1.7. The values of τ0 are the paper's. We read "not critical" as within 5%.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: tau0
description: The initial pheromone τ0 (Fig. 17).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  tau0: [100, 1, n/Q0, n/100]
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: τ0 changes the cost by less than 5%
    source: 5.1.7
    of: tau0=n/100
    expect: similar
