"""Ids made of numbers: a site's or an area's and a cell's, perhaps behind a network's code."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cellassign_cli.formats.tables.common.ids import (
    LARGEST_LOCAL_ID,
    id_key,
    is_local,
    numbers_in,
)
from cellassign_cli.formats.tables.common.vocabulary import any_of, fits

# A cell's identity is its site's times the cells that a site may have, plus its local id. That is
# 256 in LTE. In 5G the operator chooses a gNB id of 22 to 32 bits out of 36, mostly 24 or 22.
USUAL_CELLS_PER_SITE = (2**8, 2**12, 2**14)
CELLS_PER_SITE = tuple(2**bits for bits in range(4, 15))
_LONGEST_IDENTITY = 14

_BEHIND_CODE = re.compile(  # 460-00-500-2, 46000-500-2, and with a type in front 0:460:00:500:2
    r"(?:\d[-_:]|[a-z]{2,8}[-_:]?)?(?P<mcc>[02-79]\d\d)[-_:. ]?(?P<mnc>\d{1,3})[-_:. ](?P<rest>.+)"
)
_FUSED_TO_CODE = re.compile(r"[02-79]\d\d\d\d[0-9a-f]{6,13}", re.I)  # 46000128002
_CODE = re.compile(r"(?P<mcc>[0-9]{3})[-_:. ]?(?P<mnc>[0-9]{1,3})")
_BEHIND_WORD = re.compile(rf"{any_of('relation prefix')}[-_:= ]?(?P<rest>[0-9].*)", re.I)


class Split(NamedTuple):
    """An id parted into MCC-MNC and the rest."""

    network: str
    rest: str


def network_code(written: str) -> str:
    """MCC-MNC in one spelling: 460-00 for 46000, 460 0 and 4600. It is "" for anything else."""
    code = _CODE.fullmatch(written)
    return f"{code['mcc']}-{int(code['mnc']):02}" if code else ""


def network_keys(header: str, networks: Sequence[str]) -> set[str]:
    """The id keys that these networks have in a column of MCC, of MNC or of both."""
    if fits(header, "<whole network column>"):
        return {id_key(code.replace("-", mark)) for code in networks for mark in ("", "-")}
    codes = [code.split("-") for code in networks]
    return {id_key(mcc if fits(header, "<country column>") else mnc) for mcc, mnc in codes}


def network_splits(written: str) -> Iterator[Split]:
    """The ways to part an id into MCC-MNC and the rest."""
    if code := _BEHIND_CODE.fullmatch(written):
        key = id_key(code["rest"])
        if len(code["mnc"]) > 1 or not is_local(key):
            rest = key if numbers_in(key) else code["rest"]
            yield Split(network_code(code["mcc"] + code["mnc"]), rest)
    elif _FUSED_TO_CODE.fullmatch(written):
        for length in (5, 6):  # an MNC has two digits or three
            if written[:length].isdecimal():
                network = network_code(written[:length])
                yield from (Split(network, rest) for rest in _unfused(written[length:]))


def _unfused(digits: str) -> Iterator[str]:
    """What may follow a code with no mark between: one number, or a LAC and a CI of fixed width."""
    if digits.isdecimal():
        yield digits
    if len(digits) == 8:
        yield f"{int(digits[:4], 16)}-{int(digits[4:], 16)}"
    if len(digits) == 10 and digits.isdecimal():
        yield f"{int(digits[:5])}-{int(digits[5:])}"


def plain_split(written: str) -> Split:
    """MCC-MNC and the rest of an id that plainly has both, or else blanks."""
    for split in () if written.isalnum() else network_splits(written):
        if numbers_in(split.rest) and not is_local(split.rest):
            return split
    return Split(network="", rest="")


def without_relation_prefix(written: str) -> str | None:
    """The id in a relation's name such as 'auto179225856', unless that could be a running index."""
    named = _BEHIND_WORD.fullmatch(written)
    return named["rest"] if named and not is_local(id_key(named["rest"])) else None


def parted(key: str, cells_per_site: int) -> str:
    """The key of the site and local id in a cell's identity, or ""."""
    if not key.isdecimal() or len(key) > _LONGEST_IDENTITY:
        return ""
    site, local_id = divmod(int(key), cells_per_site)
    return f"{site}-{local_id}"


def fused(key: str, cells_per_site: int) -> str:
    """The identity of the cell whose site and local id make this key, or ""."""
    site, _, local_id = key.partition("-")
    if not (site.isdecimal() and local_id.isdecimal()) or len(key) > _LONGEST_IDENTITY:
        return ""
    identity = int(site) * cells_per_site + int(local_id)
    return str(identity) if int(local_id) < cells_per_site and identity > LARGEST_LOCAL_ID else ""
