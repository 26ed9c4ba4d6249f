# Were the paper's instances of another kind? The ratio of handoff to cabling varies over two
# decades. The Jackson rates are some six times the drawn ones, so they get the lower scales.
# The sizes, of Table 2, are those of table2_methods. Read the verdicts and mean costs: the
# deviations mix the settings.
name: table2_instances
description: The algorithms of Table 2 under seven settings of the generator.
seed: 0
instances:
  scheme: gamma
  sizes: [
    [25, 3], [25, 7], [25, 15], [50, 2], [50, 7], [50, 15], [100, 2], [100, 5],
    [100, 10], [150, 3], [150, 5], [150, 10], [200, 7], [200, 15], [250, 3], [250, 10],
  ]
  count: 6
algorithms: [h, h2, h4, sa, ts, ma, aco]
variants:
  x0.1: {handoff_scale: 0.1}
  x0.3: {handoff_scale: 0.3}
  x1: {}
  x3: {handoff_scale: 3}
  x10: {handoff_scale: 10}
  Jackson x0.1: {volumes: jackson, handoff_scale: 0.1}
  Jackson x1: {volumes: jackson}
reference: ACO, x1
findings:
  - claim: With handoffs times 0.1, ACO beats SA, TS and MA
    of: ACO, x0.1
    against: ["SA, x0.1", "TS, x0.1", "MA, x0.1"]
  - claim: With handoffs times 0.3, ACO beats SA, TS and MA
    of: ACO, x0.3
    against: ["SA, x0.3", "TS, x0.3", "MA, x0.3"]
  - claim: With handoffs times 1, ACO beats SA, TS and MA
    of: ACO, x1
    against: ["SA, x1", "TS, x1", "MA, x1"]
  - claim: With handoffs times 3, ACO beats SA, TS and MA
    of: ACO, x3
    against: ["SA, x3", "TS, x3", "MA, x3"]
  - claim: With handoffs times 10, ACO beats SA, TS and MA
    of: ACO, x10
    against: ["SA, x10", "TS, x10", "MA, x10"]
  - claim: With Jackson volumes and handoffs times 0.1, ACO beats SA, TS and MA
    of: ACO, Jackson x0.1
    against: ["SA, Jackson x0.1", "TS, Jackson x0.1", "MA, Jackson x0.1"]
  - claim: With Jackson volumes and handoffs times 1, ACO beats SA, TS and MA
    of: ACO, Jackson x1
    against: ["SA, Jackson x1", "TS, Jackson x1", "MA, Jackson x1"]
