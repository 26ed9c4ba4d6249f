"""`hybrid`: multilevel annealing. docs/hybrid.md has the method and a glossary.

From the outside in: `search.py` runs jobs until the budget is spent. `evolution/` keeps a few plans
and makes those jobs. Each job is a cycle of `multilevel/`, which coarsens a part of the network
and has `refinement/` anneal it on every level.

Three things hold throughout, and `solvers/forms/` defines them:

- *Move* has two meanings. The annealer moves a cell from any switch to another. `level.moves`,
  `moved` and the limit on moves count the cells that are not on their switch of today.
- Each limit is a column of `use` and `limit`. Column 0 is volume against capacity, and a floor is
  a column of negative numbers.
- Without the rule of contiguity, all neighbours count as touching.
"""
