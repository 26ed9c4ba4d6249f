# Section 5.2, large instances. One set of runs gives both tables.
name: table2
description: Deviation from ACO, and CPU time, on 37 sizes (Tables 2 and 3).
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
  count: 30
algorithms: [h, h2, h4, sa, ts, ma, aco, {algorithm: aco, label: Tuned, params: {preset: tuned}}]
reference: aco
published: table2
findings:
  - claim: ACO beats H
    source: 5.2
    of: aco
    against: h
  - claim: ACO beats H-II
    source: 5.2
    of: aco
    against: h2
  - claim: ACO beats H-IV
    source: 5.2
    of: aco
    against: h4
  - claim: ACO beats SA
    source: 5.2
    of: aco
    against: sa
  - claim: ACO beats TS
    source: 5.2
    of: aco
    against: ts
  - claim: ACO beats MA
    source: 5.2
    of: aco
    against: ma
  - claim: From 200 cells ACO beats all the others
    source: 5.2
    of: aco
    against: [h, h2, h4, sa, ts, ma]
    min_cells: 200
  - claim: From 200 cells the metaheuristics beat the heuristics
    source: 5.2
    of: [sa, ts, ma, aco]
    against: [h, h2, h4]
    min_cells: 200
  - claim: MA comes within 5% of ACO
    source: 5.2
    of: ma
    expect: similar
    against: aco
  - claim: The heuristics are faster than the metaheuristics
    source: 5.2
    measure: seconds
    of: [h, h2, h4]
    against: [sa, ts, ma, aco]
  - claim: ACO is faster than SA and TS
    source: 5.2
    measure: seconds
    of: aco
    against: [sa, ts]
  - claim: ACO is faster than MA
    source: 5.2
    measure: seconds
    of: aco
    against: ma
  - claim: The tuned colony beats the paper's
    of: Tuned
    against: aco
  - claim: The tuned colony is within 0.5% of SA, TS and MA
    of: Tuned
    expect: similar
    against: [sa, ts, ma]
    margin: 0.5
