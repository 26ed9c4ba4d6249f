"""What a planner's header says about its column."""

import re
from collections.abc import Iterable

from cellassign_cli.formats.tables.roles import roles_of

WORK_ORDER = "Moves"  # the sheet of our workbook that lists only the moves

_NEW = re.compile(
    r"\b(new|to|target|plan|planned|proposed|after|future|neuer?|nouveau|nuevo|novo)\b"
    r"|新|目标|规划|调整后|нов(ый|ая)|целев(ой|ая)"
)
_OLD = re.compile(
    r"\b(old|from|source|previous|current|present|today|existing|before|original|alter?|ancien"
    r"|actuel|actual|atual)\b|原|旧|现网|当前|调整前|стар(ый|ая)|текущ(ий|ая)"
)


def says_new(title: str) -> bool:
    """Whether it is about the plan, as `New TAC` and `To` are."""
    return bool(_NEW.search(_words(title)))


def says_old(title: str) -> bool:
    """Whether it is about today, as `Old TAC` and `From` are."""
    return bool(_OLD.search(_words(title)))


def says_switch(title: str) -> bool:
    """Whether it is a word for a switch, or for new, or both."""
    bare = _OLD.sub("", _NEW.sub("", _words(title))).strip()
    return "current" in roles_of(bare) if bare else says_new(title)


def known_titles(fields: Iterable[str]) -> int:
    """How many of these fields are recognised as headers."""
    return sum(bool(roles_of(text)) or says_new(text) for text in fields)


def _words(title: str) -> str:
    """`NewTAC` and `new_tac` are both `new tac`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", title[:120]).casefold()
