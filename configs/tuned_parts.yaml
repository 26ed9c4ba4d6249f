# Each variant gives one parameter of the preset the paper's value. k_opt=2 leaves only swaps and
# other pairs of moves.
name: tuned_parts
description: The tuned colony without each of its parts, on uniform instances.
seed: 4
instances:
  scheme: uniform
  sizes: [[150, 10], [350, 20]]
  count: 8
algorithm: aco
params: {preset: tuned}
variants:
  Tuned: {}
  update=none: {update: none}
  descent=false: {descent: false}
  order=pheromone: {order: pheromone}
  beta=2: {beta: 2}
  floor=0: {floor: 0}
  restart=none: {restart: none}
  restart_share=1: {restart_share: 1}
  deposit=absolute: {deposit: absolute}
  rematch=false: {rematch: false}
  k_opt=1: {k_opt: 1}
  k_opt=2: {k_opt: 2}
findings:
  - {claim: update=none raises the cost, of: update=none, expect: higher, against: Tuned}
  - {claim: descent=false raises the cost, of: descent=false, expect: higher, against: Tuned}
  - {claim: order=pheromone raises the cost, of: order=pheromone, expect: higher, against: Tuned}
  - {claim: beta=2 raises the cost, of: beta=2, expect: higher, against: Tuned}
  - {claim: floor=0 raises the cost, of: floor=0, expect: higher, against: Tuned}
  - {claim: restart=none raises the cost, of: restart=none, expect: higher, against: Tuned}
  - {claim: restart_share=1 raises the cost, of: restart_share=1, expect: higher, against: Tuned}
  - {claim: deposit=absolute raises the cost, of: deposit=absolute, expect: higher, against: Tuned}
  - {claim: rematch=false raises the cost, of: rematch=false, expect: higher, against: Tuned}
  - {claim: k_opt=1 raises the cost, of: k_opt=1, expect: higher, against: Tuned}
  - {claim: k_opt=2 raises the cost, of: k_opt=2, expect: higher, against: Tuned}
