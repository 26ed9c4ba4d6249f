"""The roles that columns play, and the headers that are recognised for each.

A pattern must match a whole header once case, spaces and punctuation are removed. A part in
brackets, such as a unit, may be ignored. A header only puts a column forward: its values decide.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from cellassign_cli.formats.tables.values import folded

POSITION = ("lat", "lon", "x", "y")
ROLES = {
    "cells": ("cell", "name", "volume", *POSITION, "current", "group", "pin", "allowed"),
    "handoffs": ("from", "to", "count"),
    "volumes": ("cell", "name", "volume"),
    "switches": ("switch", "capacity", *POSITION),
}
KEYS = ("cell", "name", "from", "to", "switch")  # the roles that say what a row is about
LOAD = "load "  # and a name: the role of a further load, or of its limits in the switch table

_ID = "(id|identity|identifier|code|no|number|标识|编号|号|码)"
_NAME = "(name|label|名称|名|中文名)"
_UNIT = "((eutran|utran|geran|gsm|umts|lte|nr|[gue])?cell(fdd|tdd)?|sector|lncel|wcel|小区|扇区)"
_GLOBAL = "([en]?cgi|[en]?ci|gci|globalcell(id)?)"
_CELL = f"{_UNIT}{_ID}?|小区1|{_GLOBAL}|{_UNIT}{_GLOBAL}|сота|сектор|(ид|id|код|идентификатор)соты"
_CELL_NAME = f"(local|本地)?{_UNIT}{_NAME}|(имя|название)(соты|сектора)"
_END = f"({_UNIT}?({_ID}|{_NAME}|{_GLOBAL})?|сота|соты|сектор)"
_SOURCE = "(from|source|src|serving|serv|origin|local|源|服务|本地|本端|主|исходная|источник)"
_TARGET = (
    "(to|target|tgt|dest|destination|dst|neighbou?r(ing)?|nbr|adj|adjacent|目标|目的|邻|邻区|邻接"
    "|целевая|соседняя|сосед|цель|при[её]мник)"
)
_SWITCH = (
    "(switch|controller|bsc|rnc|msc|mme|tac|lac|tal|ta|(tracking|location)?area|跟踪区域?|位置区"
    "|控制器|交换机|коммутатор|контроллер|зона)"
)
_TODAY = "(current|present|today|existing|old|home|serving|当前|现网|所属|归属|текущ(ий|ая))"
_STATION = "(e?nodeb|[eg]nb|gnodeb|lnbts|bts|基站|бс)"
_HANDOVER = "(h?hos?|hand(over|off)s?)"
_TALLY = "(count|cnt|number|num|total|att|attempts?|succ|success(es|ful)?|req|requests?)"
_DEGREES = "(deg|degrees|dd|dec|decimal|wgs84)?"
_PLACE = f"({_UNIT}|site|antenna|gps|switch|基站)?"

_PATTERNS = {
    "cell": f"{_CELL}|id",
    "name": f"{_CELL_NAME}|name|名称|имя|название",
    "volume": (
        ".*(volume|traffic|erlang|throughput|payload|话务|业务量|流量|吞吐量|用户数|трафик|нагрузка|абонент).*"
        "|.*erl|(call|cell|peak)?(load|demand|calls)|.*(users|subscribers)"
    ),
    "lat": f"{_PLACE}(lat|latitude|纬度|широта){_DEGREES}",
    "lon": f"{_PLACE}(lon|long|lng|longitude|经度|долгота){_DEGREES}",
    "x": "(pos|coord)?x(pos|coord|coordinate|坐标|k?m)?|easting",
    "y": "(pos|coord)?y(pos|coord|coordinate|坐标|k?m)?|northing",
    "current": f"current|home|{_TODAY}?{_SWITCH}({_ID}|{_NAME})?",
    "group": f"(group|site){_ID}?|站点(编号)?|站址|группа|сайт|площадка",
    "pin": "pin|pinned(to)?|(pin|pinned|fixed)switch|锁定|закреплена?",
    "allowed": f"allowed({_SWITCH}e?s?)?|允许|разрешен[оы]",
    "from": f"{_SOURCE}{_END}|{_END}{_SOURCE}|s{_UNIT}({_ID}|{_NAME})?|{_UNIT}(a|1)|откуда",
    "to": f"{_TARGET}{_END}|{_END}{_TARGET}|[nt]{_UNIT}({_ID}|{_NAME})?|{_UNIT}(relation|b|2)|куда",
    "count": (
        f"{_TALLY}|cost|weight|({_TALLY}(of)?|n|daily|outgoing)?{_HANDOVER}(out)?{_TALLY}*(out)?"
        f"|.*(ho|handover).*(att|succ).*|.*切换.*(次数|数|量)|切换|次数"
        "|.*(хэндовер|хендовер|попыт|переключени).*|количество"
    ),
    "switch": f"{_SWITCH}({_ID}|{_NAME})?|id|name|名称|имя|название",
    "capacity": ".*(capacity|容量|[её]мкость).*|cap|limit|max(imum)?(load|volume|traffic)",
    # Not a role: columns that are offered for `group` but never taken unasked.
    "station": f"{_STATION}({_ID}|{_NAME})?|site{_NAME}",
}
# These count only where no header above fits.
_OWN = f"((local|本地){_UNIT}{_ID}?|{_UNIT}local{_ID}|lcr{_ID}|[eu]?cid|sac|local(cell)?id)"
_ANY_CELL = "((e?utran(fdd|tdd)|nr[cd]u|[gue])?cell([cd]u|fdd|tdd)?|eucl|nrcel|seg(ment)?)"
_FURTHER = {
    "cell": f"{_OWN}|{_ANY_CELL}{_ID}?|{_UNIT}(key|dn)|(mo|meas)?object({_NAME}|{_ID})?",
    "name": f"{_ANY_CELL}{_NAME}|(user)?label",
    "to": (
        f"({_TARGET}|nb|n|t){_ANY_CELL}?({_ID}|{_NAME}|{_GLOBAL}|{_OWN})|eucr({_ID}|{_NAME})?"
        f"|({_TARGET}|{_ANY_CELL}|[gu]tran|nr)?relation({_ID}|{_NAME})?|邻区关系|{_TARGET}{_ANY_CELL}"
    ),
    "from": f"({_SOURCE}|s){_ANY_CELL}?({_ID}|{_NAME}|{_GLOBAL}|{_OWN})",
    "count": (
        "hover(cnt|suc)|.*(hand(over|off)|(?<![a-z])h?ho).*(req|count|cnt|num).*|.*(attempts|requests)"
        "|.*hand(over|off)s.*|(intra|inter).*h?hos?|h?hos?(intra|inter).*|(att|succ)(out)?.*ho.*"
    ),
    "volume": (
        ".*(data|[kmgt]b|bytes|thrpbits.*|pdcpvol.*|rrcconn(ected)?(ues?|users?)?(avg|mean|max)?)"
        "|.*(users?|ues?)(avg|mean|max)|.*(active|connected)ues?|.*(объ[её]м|эрл).*"
    ),
    "lat": f"(lat|latitude|纬度|широта)({_PLACE}|n|s)|.*(latitude|纬度)",
    "lon": f"(lon|long|longitude|经度|долгота)({_PLACE}|e|w)|.*(longitude|经度)",
}
_QUALIFIERS = {
    "site": f"({_STATION}|site|mrbts|erbs|mecontext|站点)(function)?({_ID}|{_NAME})?",
    "area": f"{_SWITCH}({_ID}|{_NAME})?",
    "network": "mcc|mnc|plmn(id)?|mobile(country|network)code|移动(国家|网络)码",
}
_NOT_AN_AMOUNT = re.compile(r"%|(rate|ratio|sr|pct|type|date|time)\W*$|fail|率|失败|доля|процент")


def plain(header: str) -> str:
    """A header without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", folded(header))


class Qualifier(NamedTuple):
    """A column that says where a row's cell is. `side` is 'from', 'to' or, if unsaid, ''."""

    kind: str
    side: str


@lru_cache(maxsize=4096)
def roles_of(header: str, further: bool = False) -> frozenset[str]:
    """The roles that a header could play; with `further`, also by the less sure patterns."""
    if len(header) > 120:
        return frozenset()
    found = {
        role
        for role, pattern in (_FURTHER if further else _PATTERNS).items()
        if any(re.fullmatch(pattern, form) for form in _forms(header))
    }
    if is_no_amount(header):
        found -= {"volume", "count", "capacity"}
    return frozenset(found | roles_of(header) if further else found)


def is_no_amount(header: str) -> bool:
    """Whether a header is that of a rate, a type, a time or of failures."""
    return bool(_NOT_AN_AMOUNT.search(folded(header)))


def recognise(role: str, headers: list[str], further: bool = False) -> list[int]:
    """The columns that could play a role."""
    # A relation report often calls its source just 'Cell'.
    return [
        i
        for i, roles in enumerate(roles_of(header, further) for header in headers)
        if role in roles
        or (role == "from" and roles & {"cell", "name"} and "to" not in roles_of(headers[i]))
    ]


@lru_cache(maxsize=4096)
def side_of(header: str) -> str:
    """The end of a handover that a header speaks of: 'from', 'to' or ''."""
    if found := qualifier(header):
        return found.side
    roles = roles_of(header) or roles_of(header, further=True)
    return "to" if "to" in roles else "from" if "from" in roles else ""


@lru_cache(maxsize=4096)
def qualifier(header: str) -> Qualifier | None:
    """What a header such as 'Target LAC' or 'eNodeB ID' tells of a cell."""
    sides = {"": "", "from": f"({_SOURCE}|s)", "to": f"({_TARGET}|nb|n|t)"}
    for side, word in sides.items() if len(header) <= 120 else ():
        for kind, pattern in _QUALIFIERS.items():
            whole = f"{word}{_UNIT}?({pattern})|({pattern}){word}"
            if re.fullmatch(whole, plain(header)):
                return Qualifier(kind, side)
    return None


def is_name(header: str) -> bool:
    """Whether a header is that of a name rather than an id."""
    return bool(re.search(f"{_NAME}|имя|название", plain(header)))


def _forms(header: str) -> set[str]:
    return {plain(header), plain(re.sub(r"\(.*\)|\[.*\]|, .*", "", folded(header)))}
