# The race of race_uniform on the kind of instance of table2_heavy, where each algorithm stops when
# it likes. Every run has the same wall time, so run this on a quiet machine.
name: race_heavy
description: SA, TS, MA, both colonies and hybrid with 2 s each, with heavy handoffs.
seed: 5
instances:
  scheme: gamma
  volumes: jackson
  handoff_scale: 10
  sizes: [[200, 10], [350, 20], [500, 20]]
  count: 6
budget: 2
algorithms:  # with the best trials of the tune_heavy configs
  - {algorithm: sa, params: {acceptance: 0.009221, cooling: 0.9947}}
  - algorithm: ts
    params: {tenure: 19, penalty_step: 2.877, restart_share: 0.4317, restart_every: 1}
  - {algorithm: ma, params: {tenure: 28, penalty_step: 1.676, mutation: 0.2379, elite: 1}}
  - aco
  - algorithm: aco
    label: Tuned
    params: {preset: tuned, beta: 1.44, rho: 0.2543, floor: 0.1331, restart_share: 0.3682}
  - hybrid
reference: hybrid
findings:
  - claim: At equal time with heavy handoffs, hybrid beats all the others
    of: hybrid
  - claim: At equal time with heavy handoffs, the paper's colony beats SA, TS and MA
    of: aco
    against: [sa, ts, ma]
  - claim: At equal time with heavy handoffs, the tuned colony beats SA, TS and MA
    of: Tuned
    against: [sa, ts, ma]
