# Section 5.1.3.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: update
description: The four pheromone update strategies (Fig. 8, 9).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
variants:
  Both: {update: both}
  GloOnly: {update: global}
  LocOnly: {update: local}
  None: {update: none}
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: Both beats GloOnly, so decay lowers the cost
    source: 5.1.3 and 5.1.5
    of: Both
    against: GloOnly
  - claim: Both beats LocOnly and None
    source: 5.1.3
    of: Both
    against: [LocOnly, None]
  - claim: GloOnly beats LocOnly and None
    source: 5.1.3
    of: GloOnly
    against: [LocOnly, None]
  - claim: None stops sooner than Both and GloOnly
    source: 5.1.3
    measure: iterations
    of: None
    against: [Both, GloOnly]
