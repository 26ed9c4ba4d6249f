# Was the paper's colony stronger than ours, or were its baselines weaker? The sizes, of Table 2,
# are those of table2_instances.
name: table2_methods
description: >-
  Colonies that keep what they learn, against weakened baselines. "short" has a hundredth of the
  budget, "single" makes only feasible single moves, and "textbook" also starts at random.
seed: 0
instances:
  scheme: gamma
  sizes: [
    [25, 3], [25, 7], [25, 15], [50, 2], [50, 7], [50, 15], [100, 2], [100, 5],
    [100, 10], [150, 3], [150, 5], [150, 10], [200, 7], [200, 15], [250, 3], [250, 10],
  ]
  count: 6
algorithms:
  - aco
  - {algorithm: aco, label: GloOnly, params: {update: global}}
  - {algorithm: aco, label: ACO 1/Q0, params: {tau0: 1/Q0}}
  - {algorithm: aco, label: Tuned, params: {preset: tuned}}
  - h
  - h2
  - h4
  - sa
  - ts
  - ma
  - {algorithm: h, label: H short, params: {width: 5}}
  - {algorithm: h, label: H textbook, params: {width: 2}}
  - {algorithm: sa, label: SA short, params: {trials: 2}}
  - {algorithm: ts, label: TS short, params: {rounds: 1, patience: 2.5}}
  - {algorithm: ma, label: MA short, params: {population: 3, elite: 1, generations: 1}}
  - {algorithm: sa, label: SA single, params: {moves: single}}
  - {algorithm: ts, label: TS single, params: {overload: false}}
  - {algorithm: ma, label: MA single, params: {overload: false}}
  - {algorithm: sa, label: SA textbook, params: {moves: single, start: random}}
  - {algorithm: ts, label: TS textbook, params: {overload: false, start: random}}
  - {algorithm: ma, label: MA textbook, params: {overload: false, start: random}}
  - algorithm: sa
    label: SA single short
    params: {moves: single, trials: 2}
  - algorithm: ts
    label: TS single short
    params: {overload: false, rounds: 1, patience: 2.5}
  - algorithm: ma
    label: MA single short
    params: {overload: false, population: 3, elite: 1, generations: 1}
  - algorithm: sa
    label: SA textbook short
    params: {moves: single, start: random, trials: 2}
  - algorithm: ts
    label: TS textbook short
    params: {overload: false, start: random, rounds: 1, patience: 2.5}
  - algorithm: ma
    label: MA textbook short
    params: {overload: false, start: random, population: 3, elite: 1, generations: 1}
reference: ACO
findings:
  - claim: A colony that keeps what it learns beats the paper's defaults
    of: [GloOnly, ACO 1/Q0]
    against: ACO
  - claim: A colony that keeps what it learns beats SA, TS and MA
    of: [GloOnly, ACO 1/Q0]
    against: [SA, TS, MA]
  - claim: ACO beats SA, TS and MA on a hundredth of their budgets
    of: ACO
    against: [SA short, TS short, MA short]
  - claim: ACO beats SA, TS and MA with single moves only
    of: ACO
    against: [SA single, TS single, MA single]
  - claim: ACO beats the textbook SA, TS and MA
    of: ACO
    against: [SA textbook, TS textbook, MA textbook]
  - claim: The tuned colony beats SA, TS and MA on a hundredth of their budgets
    of: Tuned
    against: [SA short, TS short, MA short]
  - claim: The tuned colony beats SA, TS and MA with single moves only
    of: Tuned
    against: [SA single, TS single, MA single]
  - claim: The tuned colony beats the textbook SA, TS and MA
    of: Tuned
    against: [SA textbook, TS textbook, MA textbook]
