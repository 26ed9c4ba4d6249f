# The public handover files of Morán-Mirabal, González-Velarde, Resende and Silva, J. Heuristics 19
# (2013). They are in CCPLIB and in github.com/neteasefans/capacitated-clustering-problem. Name the
# folder that holds them:
#   cellassign compare handover --set instances.files=FOLDER
# The best-known costs cover all 83 files. They come from the 2024 results of Chaves et al.'s
# random-key optimiser (github.com/guifcoelho/RKO); other papers may hold lower ones.
name: handover
description: The public handover files, in a folder that you name, beside their best-known costs.
instances:
  files: handover
best_known: handover-best-known.csv
repeats: 3
algorithms: [hybrid, aco, sa, ts]
reference: hybrid
plans: best
