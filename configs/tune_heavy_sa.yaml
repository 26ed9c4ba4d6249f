# For table2_heavy and race_heavy, on other instances than theirs. The four tune_heavy configs have
# the same instances and trials, and leave alone the parameters that only set the amount of work.
name: tune_heavy_sa
description: Tune SA for heavy handoffs.
seed: 100
instances:
  scheme: gamma
  volumes: jackson
  handoff_scale: 10
  sizes: [[100, 7], [200, 10], [350, 20]]
  count: 6
algorithm: sa
figures: []
tune:
  trials: 32
  space:
    acceptance: {low: 0.003, high: 0.6, log: true}
    cooling: {low: 0.93, high: 0.995}
    start: [greedy, random]
