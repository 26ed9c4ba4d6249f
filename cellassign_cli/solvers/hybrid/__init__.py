"""`hybrid`: multilevel annealing. docs/hybrid.md has the method and a glossary.

From the outside in: `search.py` runs jobs until the budget is spent. `evolution/` keeps a few plans
and makes those jobs. Each job is a cycle of `multilevel/`, which coarsens a part of the network
and has `refinement/` anneal it on every level.
"""
