# Seed 4 gives instances that the tuning of the preset did not use.
name: tuned_gamma
description: The tuned colony against MA on fresh gamma instances, with and without its pheromone.
seed: 4
instances:
  scheme: gamma
  sizes: [[50, 5], [100, 7], [200, 10], [250, 15], [350, 20], [500, 20]]
  count: 10
algorithms:
  - ma
  - {algorithm: aco, label: Tuned, params: {preset: tuned}}
  - {algorithm: aco, label: No pheromone, params: {preset: tuned, update: none}}
reference: ma
findings:
  - claim: On gamma, the tuned colony is within 0.5% of MA
    of: Tuned
    expect: similar
    against: ma
    margin: 0.5
  - claim: On gamma, the tuned colony beats MA
    of: Tuned
    against: ma
  - claim: On gamma, the tuned colony is faster than MA
    measure: seconds
    of: Tuned
    against: ma
  - claim: On gamma, the pheromone changes the tuned colony's cost by less than 0.5%
    of: Tuned
    expect: similar
    against: No pheromone
    margin: 0.5
