"""Ids made of numbers: a site's or an area's and a cell's, perhaps behind a network's code."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.ids import (
    LARGEST_LOCAL_ID,
    id_key,
    is_local,
    numbers_in,
)
from cellassign_cli.formats.tables.common.vocabulary import any_of, fits

# A cell's identity is its site's times the cells that a site may have, plus its local id. That is
# 256 in LTE. In 5G the operator chooses, nearly always a gNB id of 24 or 22 bits out of 36.
_SITE_COUNT_BY_CELLS_PER_SITE = {256: 2**20, 2**12: 2**24, 2**14: 2**22}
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
    """MCC-MNC in one spelling: 460-00 for 46000, 460 0 and 4600."""
    code = _CODE.fullmatch(written)
    if not code:
        raise InputError(f"--network takes MCC-MNC, such as 001-01, not {written!r}")
    return f"{code['mcc']}-{int(code['mnc']):02}"


def network_keys(header: str, networks: Sequence[str]) -> set[str]:
    """The id keys that these networks have in a column of MCC, of MNC or of both."""
    if fits(header, "<whole network column>"):
        return {id_key(code.replace("-", mark)) for code in networks for mark in ("", "-")}
    codes = [code.split("-") for code in networks]
    return {id_key(mcc if fits(header, "<country column>") else mnc) for mcc, mnc in codes}


def network_splits(written: str) -> Iterator[Split]:
    """The ways to part an id into MCC-MNC and the rest."""
    if parted := _BEHIND_CODE.fullmatch(written):
        key = id_key(parted["rest"])
        if len(parted["mnc"]) > 1 or not is_local(key):
            rest = key if numbers_in(key) else parted["rest"]
            yield Split(network_code(parted["mcc"] + parted["mnc"]), rest)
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


def other_forms(ids: Sequence[str]) -> Iterator[list[str]]:
    """The same ids without their network's code, and with site and local id fused or parted.

    An id that has no such form is blank there.
    """
    bare = [plain_split(name).rest for name in ids]
    if any(bare):
        yield bare
    keys = [rest or id_key(name) for rest, name in zip(bare, ids, strict=True)]
    if any(map(numbers_in, keys)):
        for cells_per_site in _SITE_COUNT_BY_CELLS_PER_SITE:
            forms = [_fused_or_parted(key, cells_per_site) for key in keys]
            if any(forms):
                yield forms


def _fused_or_parted(key: str, cells_per_site: int) -> str:
    if len(key) > _LONGEST_IDENTITY:
        return ""
    if key.isdecimal():
        site, cell = divmod(int(key), cells_per_site)
        site_count = _SITE_COUNT_BY_CELLS_PER_SITE[cells_per_site]
        is_identity = int(key) > LARGEST_LOCAL_ID and site < site_count
        return f"{site}-{cell}" if is_identity else ""
    site_id, _, local_id = key.partition("-")
    if site_id.isdecimal() and local_id.isdecimal() and int(local_id) < cells_per_site:
        return str(int(site_id) * cells_per_site + int(local_id))
    return ""
