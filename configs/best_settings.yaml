# The two changes to the paper's defaults that did best in trials on instances of seed 0: leaving
# out the local update, or keeping it with a tiny τ0. Seed 1 gives fresh instances.
name: best_settings
description: The best colony settings against the paper's defaults, on fresh instances.
seed: 1
instances:
  scheme: uniform
  sizes: [[100, 7], [250, 12]]
  count: 10
algorithm: aco
variants:
  Paper: {}
  GloOnly: {update: global}
  TinyTau0: {tau0: 0.0001}
vary:
  local_search: [true, false]
findings:
  - claim: With local search, update=global beats the paper's defaults
    of: GloOnly, local_search=true
    against: Paper, local_search=true
  - claim: Without local search, update=global beats the paper's defaults
    of: GloOnly, local_search=false
    against: Paper, local_search=false
  - claim: With local search, tau0=0.0001 beats the paper's defaults
    of: TinyTau0, local_search=true
    against: Paper, local_search=true
  - claim: Without local search, tau0=0.0001 beats the paper's defaults
    of: TinyTau0, local_search=false
    against: Paper, local_search=false
