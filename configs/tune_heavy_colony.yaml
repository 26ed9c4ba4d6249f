# For table2_heavy and race_heavy, on other instances than theirs. The four tune_heavy configs have
# the same instances and trials, and leave alone the parameters that only set the amount of work.
name: tune_heavy_colony
description: Tune the tuned colony for heavy handoffs.
seed: 100
instances:
  scheme: gamma
  volumes: jackson
  handoff_scale: 10
  sizes: [[100, 7], [200, 10], [350, 20]]
  count: 6
algorithm: aco
params: {preset: tuned}
figures: []
tune:
  trials: 32
  space:
    beta: {low: 0.3, high: 3}
    rho: {low: 0.05, high: 0.5, log: true}
    floor: {low: 0.05, high: 1, log: true}
    restart_share: {low: 0.2, high: 1}
