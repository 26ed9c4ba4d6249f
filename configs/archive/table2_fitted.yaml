# FITTED TO THE PAPER. Of the four colonies and six forms of the baselines in
# archive/table2_methods.yaml, these came nearest to its Table 2 on eight sizes. Here they run on the
# 21 sizes that the search did not use. The baselines are weakened on purpose: this tests an
# explanation, and is no fair comparison of the methods.
name: table2_fitted
description: >-
  Fitted to the paper: the tuned colony against baselines that are weakened on purpose, on the sizes
  of Table 2 that the fit did not see.
seed: 0
instances:
  scheme: gamma
  sizes: [
    [25, 2], [25, 10], [50, 3], [50, 5], [50, 10], [100, 3], [100, 7], [100, 15],
    [150, 2], [150, 7], [150, 15], [200, 2], [200, 3], [200, 5], [200, 10],
    [250, 2], [250, 5], [250, 7], [250, 15], [350, 20], [500, 20],
  ]
  count: 10
algorithms:
  - {algorithm: h, label: H textbook (fitted), params: {width: 2}}
  - h2
  - h4
  - {algorithm: sa, label: SA single short (fitted), params: {moves: single, trials: 2}}
  - algorithm: ts
    label: TS single short (fitted)
    params: {overload: false, rounds: 1, patience: 2.5}
  - algorithm: ma
    label: MA single short (fitted)
    params: {overload: false, population: 3, elite: 1, generations: 1}
  - {algorithm: aco, label: Tuned, params: {preset: tuned}}
reference: Tuned
published: table2
findings:
  - claim: Against the fitted baselines the tuned colony wins, as the paper's does
    of: Tuned
