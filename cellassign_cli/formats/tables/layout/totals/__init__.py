"""The one detector of rows that sum up others. Every table uses it, and so do plans.

A label such as 'Total' is enough where it stands in place of a row's id. Anywhere else a word only
raises a suspicion, which the amounts must bear out: in a list of cells or switches (`lists`), or
among the rows of one cell or pair of cells (`groups`).
"""

from cellassign_cli.formats.tables.layout.totals.groups import subtotals_of_groups
from cellassign_cli.formats.tables.layout.totals.labels import labelled_totals, mentions_a_total
from cellassign_cli.formats.tables.layout.totals.lists import ListColumns, totals_of_list

__all__ = [
    "ListColumns",
    "labelled_totals",
    "mentions_a_total",
    "subtotals_of_groups",
    "totals_of_list",
]
