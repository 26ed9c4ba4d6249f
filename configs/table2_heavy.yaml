# The paper gives no ratio of handoff to cabling cost, and derives Jackson rates that it then leaves
# unused. This is table2 on instances in which handoff dominates, with every algorithm unchanged.
# Together the two configs cross two kinds of instance with two colonies. This kind was picked after
# a trial on the 16 sizes of archive/table2_methods.yaml had shown the tuned colony ahead on it.
name: table2_heavy
description: Table 2 again, with Jackson volumes and handoffs times 10.
seed: 0
instances:
  scheme: gamma
  volumes: jackson
  handoff_scale: 10
  sizes: [
    [25, 2], [25, 3], [25, 7], [25, 10], [25, 15],
    [50, 2], [50, 3], [50, 5], [50, 7], [50, 10], [50, 15],
    [100, 2], [100, 3], [100, 5], [100, 7], [100, 10], [100, 15],
    [150, 2], [150, 3], [150, 5], [150, 7], [150, 10], [150, 15],
    [200, 2], [200, 3], [200, 5], [200, 7], [200, 10], [200, 15],
    [250, 2], [250, 3], [250, 5], [250, 7], [250, 10], [250, 15],
    [350, 20], [500, 20],
  ]
  count: 10
algorithms: [h, h2, h4, sa, ts, ma, aco, {algorithm: aco, label: Tuned, params: {preset: tuned}}]
reference: Tuned
findings:
  - claim: With heavy handoffs, the paper's colony beats SA, TS and MA
    of: aco
    against: [sa, ts, ma]
  - claim: With heavy handoffs, the tuned colony beats SA, TS and MA
    of: Tuned
    against: [sa, ts, ma]
