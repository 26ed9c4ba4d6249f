# The engines draw different random numbers, so they are paired by instance alone.
name: engines
description: The NumPy colony against the compiled one, on the sizes of Tables 1 and 2.
seed: 0
instances:
  scheme: gamma
  sizes: [
    [5, 2], [5, 3], [8, 2], [8, 3], [10, 2], [10, 3], [18, 2], [20, 2],
    [25, 2], [25, 3], [25, 7], [25, 10], [25, 15],
    [50, 2], [50, 3], [50, 5], [50, 7], [50, 10], [50, 15],
    [100, 2], [100, 3], [100, 5], [100, 7], [100, 10], [100, 15],
    [150, 2], [150, 3], [150, 5], [150, 7], [150, 10], [150, 15],
    [200, 2], [200, 3], [200, 5], [200, 7], [200, 10], [200, 15],
    [250, 2], [250, 3], [250, 5], [250, 7], [250, 10], [250, 15],
    [350, 20], [500, 20],
  ]
  count: 4
algorithm: aco
vary:
  engine: [compiled, numpy]
findings:
  - claim: The costs of the engines are within 1% of each other
    of: engine=numpy
    expect: similar
    margin: 1
  - claim: The compiled engine is faster
    measure: seconds
    of: engine=compiled
