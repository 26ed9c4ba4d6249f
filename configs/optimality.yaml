# The sizes of Table 2, and the first three of its instances of each. Where opt does not finish
# in its time, the gaps are to its lower bound and so overstate the distance to the optimum.
name: optimality
description: Every algorithm's gap to a proved optimum or lower bound, on 37 sizes.
seed: 0
instances:
  scheme: gamma
  sizes: [
    [25, 2], [25, 3], [25, 7], [25, 10], [25, 15],
    [50, 2], [50, 3], [50, 5], [50, 7], [50, 10], [50, 15],
    [100, 2], [100, 3], [100, 5], [100, 7], [100, 10], [100, 15],
    [150, 2], [150, 3], [150, 5], [150, 7], [150, 10], [150, 15],
    [200, 2], [200, 3], [200, 5], [200, 7], [200, 10], [200, 15],
    [250, 2], [250, 3], [250, 5], [250, 7], [250, 10], [250, 15],
    [350, 20], [500, 20],
  ]
  count: 3
algorithms: [
  h, h2, h4, sa, ts, ma, aco, {algorithm: aco, label: Tuned, params: {preset: tuned}},
  hybrid, {algorithm: opt, time_limit: 20},
]
reference: opt
findings:
  - claim: Hybrid beats every algorithm of the paper
    of: hybrid
    against: [h, h2, h4, sa, ts, ma, aco]
  - claim: Hybrid is within 0.1% of what OPT finds in 20 s
    of: hybrid
    expect: similar
    against: opt
    margin: 0.1
