# For table2_heavy and race_heavy, on other instances than theirs. The four tune_heavy configs have
# the same instances and trials, and leave alone the parameters that only set the amount of work.
name: tune_heavy_ma
description: Tune MA for heavy handoffs.
seed: 100
instances:
  scheme: gamma
  volumes: jackson
  handoff_scale: 10
  sizes: [[100, 7], [200, 10], [350, 20]]
  count: 6
algorithm: ma
figures: []
tune:
  trials: 32
  space:
    tenure: {low: 3, high: 200, log: true}
    penalty_step: {low: 1.02, high: 3, log: true}
    mutation: {low: 0.01, high: 0.5, log: true}
    elite: {low: 1, high: 16}
