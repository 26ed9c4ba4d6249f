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
algorithms: [sa, ts, ma, aco, {algorithm: aco, label: Tuned, params: {preset: tuned}}, hybrid]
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
