# Every run has the same wall time, so run this on a quiet machine. On gamma instances all but the
# paper's colony end next to the optimum, so this race takes large uniform ones. No algorithm was
# tuned on the instances of this seed.
name: race_uniform
description: SA, TS, MA, both colonies and hybrid with 2 s each, on large uniform instances.
seed: 5
instances:
  scheme: uniform
  sizes: [[200, 10], [350, 20], [500, 20]]
  count: 6
budget: 2
algorithms: [sa, ts, ma, aco, {algorithm: aco, label: Tuned, params: {preset: tuned}}, hybrid]
reference: hybrid
findings:
  - claim: At equal time on uniform instances, hybrid beats all the others
    of: hybrid
  - claim: At equal time on uniform instances, the paper's colony beats SA, TS and MA
    of: aco
    against: [sa, ts, ma]
  - claim: At equal time on uniform instances, the tuned colony beats SA, TS and MA
    of: Tuned
    against: [sa, ts, ma]
