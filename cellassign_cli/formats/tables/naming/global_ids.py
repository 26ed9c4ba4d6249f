"""Ids made of numbers: a site's or an area's and a cell's, perhaps behind a network's code."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cellassign_cli.formats.tables.values import loose

MOST_LOCAL = 65_535  # a larger number cannot be a cell's within a site or an area

_CANONICAL = re.compile(r"[1-9][0-9]*(?:-(?:0|[1-9][0-9]*))*")  # most ids, and quickly seen
_COMPOUND = re.compile(r"[0-9]+(?:[-_:/ ][0-9]+)+|[0-9]+(?:\.[0-9]+){2,}")
_CODED = re.compile(  # 460-00-500-2, 46000-500-2, and with a type in front 0:460:00:500:2
    r"(?:\d[-_:]|[a-z]{2,8}[-_:]?)?(?P<mcc>[02-79]\d\d)[-_:. ]?(?P<mnc>\d{1,3})[-_:. ](?P<tail>.+)"
)
_FUSED = re.compile(r"[02-79]\d\d\d\d[0-9a-f]{6,13}", re.I)  # 46000128002


class Networks(NamedTuple):
    """The codes that stand before listed ids: this network's, and others'."""

    own: list[str]
    others: list[str]
    unsure: bool


def network_code(written: str) -> str:
    """MCC-MNC in one spelling: 460-00 for 46000, 460 0 and 4600. Blank for anything else."""
    match = re.fullmatch(r"([0-9]{3})[-_:. ]?([0-9]{1,3})", written)
    return f"{match[1]}-{int(match[2]):02}" if match else ""


def numeric_key(key: str) -> str:
    """'500_02' and '500-2' agree. Anything but numbers with marks between stays as it is."""
    if not _COMPOUND.fullmatch(key):
        return key
    return "-".join(part.lstrip("0") or "0" for part in re.split(r"\D", key))


def id_key(written: str) -> str:
    """The form under which two spellings of an id agree."""
    return written if _CANONICAL.fullmatch(written) else numeric_key(loose(written))


def fields_of(key: str) -> int:
    """How many numbers a key is made of; 0 if it holds anything else."""
    return key.count("-") + 1 if key.replace("-", "").isdecimal() else 0


def is_local(key: str) -> bool:
    """Whether an id is one that another site or area may use again."""
    return key.isdecimal() and len(key) < 6 and int(key) <= MOST_LOCAL


def own_network(written: str) -> tuple[str, str]:
    """MCC-MNC and the rest of an id that plainly has both, or else blanks."""
    for code, tail in network_splits(written) if not written.isalnum() else ():
        if fields_of(tail) and not is_local(tail):
            return code, tail
    return "", ""


def network_splits(written: str) -> Iterator[tuple[str, str]]:
    """The ways to part an id into MCC-MNC and the rest."""
    if match := _CODED.fullmatch(written):
        tail = numeric_key(match["tail"])
        if len(match["mnc"]) > 1 or not is_local(tail):
            yield network_code(match["mcc"] + match["mnc"]), tail
    elif _FUSED.fullmatch(written):
        for end in (5, 6):
            code, rest = written[:end], written[end:]
            tails = [rest] if rest.isdecimal() else []
            if len(rest) == 8:  # LAC and CI in hexadecimal
                tails.append(f"{int(rest[:4], 16)}-{int(rest[4:], 16)}")
            if len(rest) == 10 and rest.isdecimal():
                tails.append(f"{int(rest[:5])}-{int(rest[5:])}")
            if code.isdecimal():
                yield from ((network_code(code), tail) for tail in tails)


def other_forms(ids: Sequence[str]) -> list[list[str]]:
    """The same ids without their network's code, and with LTE's ECI = 256 × site + cell undone or
    done. An id that has no such form is blank there."""
    bare = [own_network(name)[1] for name in ids]
    keys = [own or numeric_key(name) for own, name in zip(bare, ids, strict=True)]
    return [forms for forms in (bare, list(map(_other_eci, keys))) if any(forms)]


def _other_eci(key: str) -> str:
    if len(key) > 12:
        return ""
    if key.isdecimal():
        return "{}-{}".format(*divmod(int(key), 256)) if MOST_LOCAL < int(key) < 2**28 else ""
    site, _, cell = key.partition("-")
    if site.isdecimal() and cell.isdecimal() and int(cell) < 256:
        return str(256 * int(site) + int(cell))
    return ""
