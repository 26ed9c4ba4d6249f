# Section 5.2, small instances. The paper enumerates; opt proves the same optimum with HiGHS.
name: table1
description: Error against the optimum, and CPU time, on small instances (Table 1).
seed: 0
instances:
  scheme: gamma
  sizes: [[5, 2], [5, 3], [8, 2], [8, 3], [10, 2], [10, 3], [18, 2], [20, 2], [25, 2]]
  count: 10
algorithms: [h, h2, h4, sa, ts, ma, aco, {algorithm: aco, label: Tuned, params: {preset: tuned}}, opt]
reference: opt
published: table1
findings:
  - claim: On small instances the metaheuristics beat the heuristics
    source: 5.2
    of: [sa, ts, ma, aco]
    against: [h, h2, h4]
  - claim: On small instances ACO beats the other metaheuristics
    source: 5.2
    of: aco
    against: [sa, ts, ma]
  - claim: On small instances the heuristics are faster than the metaheuristics
    source: 5.2
    measure: seconds
    of: [h, h2, h4]
    against: [sa, ts, ma, aco]
  - claim: On small instances ACO is the fastest metaheuristic
    source: 5.2
    measure: seconds
    of: aco
    against: [sa, ts, ma]
