"""Finding installed fonts for the characters that matplotlib's own font lacks."""

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager, ft2font
from matplotlib.text import Text

from cellassign_cli.reporting.console import warn

MOST_SHOWN = 8
_warned: set[str] = set()


def lend_fonts(labels: Iterable[Text]) -> None:
    """Give each label the fonts that its text needs, and warn of what no font has."""
    lacking = {label: _lacking(label) for label in labels}
    needy = [label for label in lacking if lacking[label]]
    if not needy:
        return
    families, missing = _cover(frozenset().union(*lacking.values()))
    for label in needy:
        label.set_fontfamily([*label.get_fontfamily(), *families])
    if missing - _warned:
        _warned.update(missing)
        shown = " ".join(sorted(missing)[:MOST_SHOWN])
        if len(missing) > MOST_SHOWN:
            shown += " ..."
        warn(
            f"no installed font has {shown}, so the figure shows boxes instead; "
            "install a font for that script, such as one of the Noto fonts"
        )


def _lacking(label: Text) -> set[str]:
    if label.get_text().isascii():
        return set()
    font = font_manager.get_font(font_manager.findfont(label.get_fontproperties()))
    drawn = {c for c in label.get_text() if unicodedata.category(c) not in ("Cc", "Cf")}
    return {c for c in drawn if not font.get_char_index(ord(c))}


@cache
def _cover(characters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Families, each with the most of what is still missing; and what none of them has."""
    offers = dict(_offers(characters))
    families = []
    while offers and characters:
        path = max(offers, key=lambda path: len(offers[path] & characters))
        found = offers.pop(path) & characters
        if found:
            with suppress(OSError, RuntimeError):  # such as a font of bitmaps
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                characters -= found
    return families, characters


def _offers(characters: frozenset[str]) -> Iterator[tuple[str, set[str]]]:
    """Asks the system, as matplotlib's list misses the fonts installed since its first run."""
    for path in sorted(font_manager.findSystemFonts(), key=_preference):
        with suppress(OSError, RuntimeError):
            font = ft2font.FT2Font(path)
            if "lastresort" not in font.family_name.lower().replace(" ", ""):  # all boxes
                yield path, {c for c in characters if font.get_char_index(ord(c))}


def _preference(path: str) -> tuple[bool, str]:
    return "sans" not in path.lower(), path
