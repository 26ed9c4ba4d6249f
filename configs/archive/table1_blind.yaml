# The paper's Table 1 has SA, TS, MA and the colony each about 6% above the optimum at (10, 2).
# Can a weak method miss by that much? The size has 1,024 plans, so a beam of that width is exact.
name: table1_blind
description: >-
  Table 1's size (10, 2) with the weakest methods: a colony with no heuristic, pheromone or local
  search, and the textbook baselines.
seed: 0
instances: {scheme: gamma, sizes: [[10, 2]], count: 100}
algorithms:
  - {algorithm: h, label: Optimum, params: {width: 1024}}
  - {algorithm: aco, label: Blind, params: {beta: 0, q0: 0, update: none, local_search: false}}
  - {algorithm: sa, label: SA textbook, params: {moves: single, start: random}}
  - {algorithm: ts, label: TS textbook, params: {overload: false, start: random}}
  - {algorithm: ma, label: MA textbook, params: {overload: false, start: random}}
reference: Optimum
findings:
  - claim: At (10, 2) even blind ants come within 1% of the optimum
    of: Blind
    expect: similar
    against: Optimum
    margin: 1
  - claim: At (10, 2) the textbook SA, TS and MA come within 3% of the optimum
    of: [SA textbook, TS textbook, MA textbook]
    expect: similar
    against: Optimum
    margin: 3
