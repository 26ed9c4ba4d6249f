# Section 5.1.8. The numbers of ants are the paper's. We read "similar" as within 25%.
# The text names the sizes (200, 10) and (250, 12); the smaller ones are our choice.
name: ants
description: The number of ants (Fig. 18).
seed: 0
instances:
  scheme: uniform
  sizes: [[50, 5], [100, 7], [200, 10], [250, 12]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  ants: [1, 4, 10, 16, 20]
findings:
  - claim: From 200 cells, 16 or 20 ants beat 1, 4 or 10
    source: 5.1.8
    of: [ants=16, ants=20]
    against: [ants=1, ants=4, ants=10]
    min_cells: 200
  - claim: 1, 10, 16 and 20 ants take similar numbers of iterations
    source: 5.1.8
    measure: iterations
    of: ants=16
    expect: similar
    against: [ants=1, ants=10, ants=20]
    margin: 25
  - claim: More ants take more time
    source: 5.1.8
    measure: seconds
    of: [ants=16, ants=20]
    expect: higher
    against: [ants=1, ants=4, ants=10]
