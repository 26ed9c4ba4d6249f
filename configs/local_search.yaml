# Section 5.1.6.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: local_search
description: The colony with and without local search (Fig. 16).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
variants:
  LS: {local_search: true}
  NoLS: {local_search: false}
findings:
  - claim: Local search gives lower costs
    source: 5.1.6
    of: LS
  - claim: Local search takes fewer iterations
    source: 5.1.6
    measure: iterations
    of: LS
  - claim: Local search takes less time
    source: 5.1.6
    measure: seconds
    of: LS
