algorithm: ma
params:
  tenure: 28
  penalty_step: 1.676
  mutation: 0.2379
  elite: 1
