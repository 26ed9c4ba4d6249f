# Why Both may lose to GloOnly. The local update pulls each used arc toward τ0, and the global
# update pulls the best path toward n/Q, roughly 0.05 to 0.1 on these instances. The paper's
# τ0 = n/100 is far above that, so its "decay" raises the pheromone. The other two values lie below.
name: update_tau0
description: Both against GloOnly, with τ0 above and below n/Q.
seed: 0
instances:
  scheme: uniform
  sizes: [[100, 7], [200, 10]]
  count: 10
algorithm: aco
params: {local_search: false}
variants:
  Both: {update: both}
  GloOnly: {update: global}
vary:
  tau0: [n/100, 0.01, 0.0001]
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: At τ0 = n/100, GloOnly beats Both
    of: GloOnly, tau0=n/100
    against: Both, tau0=n/100
  - claim: A τ0 just below n/Q helps Both
    of: Both, tau0=0.01
    against: Both, tau0=n/100
  - claim: A τ0 far below n/Q helps Both
    of: Both, tau0=0.0001
    against: Both, tau0=n/100
  - claim: With τ0 far below n/Q, Both beats GloOnly
    of: Both, tau0=0.0001
    against: GloOnly, tau0=0.0001
  - claim: Both with τ0 far below n/Q beats GloOnly with the paper's τ0
    of: Both, tau0=0.0001
    against: GloOnly, tau0=n/100
