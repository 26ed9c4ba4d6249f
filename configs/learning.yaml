# With the paper's defaults the local update undoes what the colony learns (see update_tau0.yaml).
# This asks whether the other contradicted findings come from that too. It repeats their studies
# under the two changes that let the colony learn. The variants with beta=2 change nothing else.
name: learning
description: The studies of β, q0, ρ, φ and ants again, in colonies that keep what they learn.
seed: 0
instances:
  scheme: uniform
  sizes: [[200, 10]]
  count: 10
algorithm: aco
params: {local_search: false}
variants:
  TinyTau0: {tau0: 0.0001}
  GloOnly: {update: global}
reference: TinyTau0, beta=2
mode: one_at_a_time
vary:
  beta: [1, 2, 4]
  q0: [0.5, 0.9]
  rho: [0.01, 0.5]
  phi: [0.01, 0.5]
  ants: [1, 4]
findings:
  - claim: With a tiny τ0, β = 2 beats 1 and 4
    of: TinyTau0, beta=2
    against: ["TinyTau0, beta=1", "TinyTau0, beta=4"]
  - claim: With a tiny τ0, q0 = 0.1 beats 0.5 and 0.9
    of: TinyTau0, beta=2
    against: ["TinyTau0, q0=0.5", "TinyTau0, q0=0.9"]
  - claim: With a tiny τ0, ρ = 0.05 beats 0.01 and 0.5
    of: TinyTau0, beta=2
    against: ["TinyTau0, rho=0.01", "TinyTau0, rho=0.5"]
  - claim: With a tiny τ0, φ = 0.05 beats 0.01 and 0.5
    of: TinyTau0, beta=2
    against: ["TinyTau0, phi=0.01", "TinyTau0, phi=0.5"]
  - claim: With a tiny τ0, 16 ants beat 1 and 4
    of: TinyTau0, beta=2
    against: ["TinyTau0, ants=1", "TinyTau0, ants=4"]
  - claim: Without the local update, β = 2 beats 1 and 4
    of: GloOnly, beta=2
    against: ["GloOnly, beta=1", "GloOnly, beta=4"]
  - claim: Without the local update, q0 = 0.1 beats 0.5 and 0.9
    of: GloOnly, beta=2
    against: ["GloOnly, q0=0.5", "GloOnly, q0=0.9"]
  - claim: Without the local update, ρ = 0.05 beats 0.01 and 0.5
    of: GloOnly, beta=2
    against: ["GloOnly, rho=0.01", "GloOnly, rho=0.5"]
  - claim: Without the local update, 16 ants beat 1 and 4
    of: GloOnly, beta=2
    against: ["GloOnly, ants=1", "GloOnly, ants=4"]
