"""What a planner's header says about its column."""

from cellassign_cli.formats.tables.common.folding import plain
from cellassign_cli.formats.tables.common.headers import LONGEST_HEADER, roles_of
from cellassign_cli.formats.tables.common.vocabulary import mentions, without_mentions

WORK_ORDER = "Moves"  # the sheet of our workbook that lists only the moves


def says_new(title: str) -> bool:
    """Whether it is about the plan, as `New TAC` and `To` are."""
    return mentions(title[:LONGEST_HEADER], "new")


def says_old(title: str) -> bool:
    """Whether it is about today, as `Old TAC` and `From` are."""
    return mentions(title[:LONGEST_HEADER], "old")


def says_switch(title: str) -> bool:
    """Whether it is a word for a switch, or for new, or both."""
    bare = without_mentions(without_mentions(title[:LONGEST_HEADER], "new"), "old")
    return "current" in roles_of(bare, weak=True) if plain(bare) else says_new(title)
