# Seed 4 gives instances that the tuning of the preset did not use.
name: tuned_uniform
description: The tuned colony against MA on fresh uniform instances, with and without its pheromone.
seed: 4
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 15], [350, 20], [500, 20]]
  count: 10
algorithms:
  - ma
  - {algorithm: aco, label: Tuned, params: {preset: tuned}}
  - {algorithm: aco, label: No pheromone, params: {preset: tuned, update: none}}
  - {algorithm: aco, label: No rematch, params: {preset: tuned, rematch: false}}
  - {algorithm: aco, label: Neither, params: {preset: tuned, rematch: false, update: none}}
reference: ma
findings:
  - claim: On uniform, the tuned colony is within 0.5% of MA
    of: Tuned
    expect: similar
    against: ma
    margin: 0.5
  - claim: On uniform, the tuned colony beats MA
    of: Tuned
    against: ma
  - claim: On uniform, the tuned colony is faster than MA
    measure: seconds
    of: Tuned
    against: ma
  - claim: On uniform, the pheromone lowers the tuned colony's cost
    of: Tuned
    against: No pheromone
  - claim: On uniform, it does so without rematching too
    of: No rematch
    against: Neither
