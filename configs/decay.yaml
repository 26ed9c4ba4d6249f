# Section 5.1.5. The global update applies in both variants.
# That decay lowers the cost is the same comparison as Both against GloOnly, so update.yaml judges it.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: decay
description: The colony with and without the local update's decay (Fig. 13, 14).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
variants:
  Dec: {update: both}
  None: {update: global}
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: Decay takes more iterations
    source: 5.1.5
    measure: iterations
    of: Dec
    expect: higher
