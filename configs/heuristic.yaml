# Eq. 7 as printed divides by the whole cost so far (cumulative). Our default divides by the
# cost that the step adds (incremental). The paper has no such study, so the grid is ours.
name: heuristic
description: The two readings of Eq. 7, each at β = 0, 2 and 4.
seed: 0
instances:
  scheme: uniform
  sizes: [[100, 7], [200, 10]]
  count: 10
algorithm: aco
params: {local_search: false}
vary:
  heuristic: [incremental, cumulative]
  beta: [0, 2, 4]
showcase:
  size: [200, 10]
  params: {max_iterations: 500, max_idle: none}
findings:
  - claim: The incremental reading gives lower costs
    of: "heuristic=incremental, beta=2"
    against: "heuristic=cumulative, beta=2"
  - claim: Under the cumulative reading β changes the cost by less than 5%, unlike Fig. 5
    of: "heuristic=cumulative, beta=2"
    expect: similar
    against: ["heuristic=cumulative, beta=0", "heuristic=cumulative, beta=4"]
