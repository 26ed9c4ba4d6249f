"""The forms in which solvers see a problem, and how an instance is reduced to them.

`Model` has a table of cells by switches, and is what most algorithms and users' own get.
`Network` has no such table, and so serves at any size. `Level` is a part of a `Network` that is
small enough for tables, which is what `hybrid` anneals.
"""
