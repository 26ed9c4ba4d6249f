# Section 5.1.4. The text gives only ρ = 0.05; the other values are our choice.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: rho
description: The evaporation rate ρ (Fig. 12).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  rho: [0.01, 0.05, 0.1, 0.3, 0.5]
findings:
  - claim: ρ = 0.05 is best
    source: 5.1.4
    of: rho=0.05
