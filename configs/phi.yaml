# Section 5.1.5. The text gives only φ = 0.05; the other values are our choice.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: phi
description: The decay rate φ (Fig. 15).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  phi: [0.01, 0.05, 0.1, 0.3, 0.5]
findings:
  - claim: φ = 0.05 is best
    source: 5.1.5
    of: phi=0.05
