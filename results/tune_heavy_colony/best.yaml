algorithm: aco
params:
  preset: tuned
  beta: 1.44
  rho: 0.2543
  floor: 0.1331
  restart_share: 0.3682
