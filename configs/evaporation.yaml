# Section 5.1.4. The local update applies in both variants.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: evaporation
description: The global update with and without evaporation (Fig. 10, 11).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
variants:
  Eva: {evaporation: true}
  None: {evaporation: false}
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: Evaporation gives lower costs
    source: 5.1.4
    of: Eva
  - claim: Without evaporation the colony stops sooner
    source: 5.1.4
    measure: iterations
    of: None
