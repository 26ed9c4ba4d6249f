"""Degrees of latitude and longitude, as people and tools spell them."""

import re

from cellassign_cli.formats.tables.values import folded

_HEMISPHERES = {
    **dict.fromkeys(("n", "e", "north", "east", "北纬", "东经", "с.ш.", "в.д.", "сш", "вд"), 1),
    **dict.fromkeys(("s", "w", "south", "west", "南纬", "西经", "ю.ш.", "з.д.", "юш", "зд"), -1),
}
_SIDE = "|".join(map(re.escape, sorted(_HEMISPHERES, key=len, reverse=True)))
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+]?) ?(?P<degrees>{_PART})"
    rf"(?:(?: ?(?:[°o度d:_-]|deg) ?| |(?P<within>[nsew]) ?)(?P<minutes>{_PART})"
    rf"(?:(?P<mark> ?(?:['分m:_-]|min) ?| )(?P<seconds>{_PART}))?)?"
    rf" ?(?P<unit>[°o度d\"'分秒m]|''|deg|min|sec|s(?=.))? ?(?P<after>{_SIDE})?"
)
_PACKED = re.compile(r"([nsew]?) ?(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([nsew]?)")  # 463015N
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d?)\.(\d\d?)(?![\d])")  # 46.30.15
_MARKS = str.maketrans("′’‘`´″”“−", "'''''\"\"\"-")


def degrees(written: str) -> float | None:
    """The angle in 46.5°N, N46 30 00, 46:30:00, 46d30m00s, 463000N and the like, or None."""
    form = folded(written.replace("˚", "°").translate(_MARKS))
    if len(form) > 48:
        return None
    if (packed := _PACKED.fullmatch(form)) and (packed[1] or packed[5]):
        form = "{}{} {} {}{}".format(*packed.groups())
    if not (match := _ANGLE.fullmatch(_DOTTED.sub(r"\1 \2 \3", form))):
        return None
    parts = [match[name] for name in ("degrees", "minutes", "seconds") if match[name]]
    sizes = [float(part.replace(",", ".")) for part in parts]
    if max(sizes[1:], default=0) > 60 or not all(size.is_integer() for size in sizes[:-1]):
        return None
    after = match["after"]
    if after == "s" and "m" in (match["mark"] or "") and not match["unit"]:  # seconds, not south
        after = None
    sides = [_HEMISPHERES[side] for side in (match["before"], match["within"], after) if side]
    size = sum(size / 60**place for place, size in enumerate(sizes))
    return -size if match["sign"] == "-" or -1 in sides else size
