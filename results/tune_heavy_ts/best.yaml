algorithm: ts
params:
  tenure: 19
  penalty_step: 2.877
  restart_share: 0.4317
  restart_every: 1
