"""The rules of a run: what a plan must keep to, beyond what the instance says.

A rule works in one of three ways, and is defined in one place for each:

- It changes the instance, as a limit or a split does. `Rules.apply` does that, and from then on no
  solver and no scorer has code for it.
- It forbids plans, as contiguity does. The scorer defines it, by the violations that it reports.
- It ranks the feasible plans, as `fewest_moves` does. `scoring.rank` defines that.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from cellassign_cli.errors import InputError, shortened, suggestion
from cellassign_cli.limits import MAX_VALUE
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.strays import cells_to_mend
from cellassign_cli.problem.switch_changes import is_split, keep, split
from cellassign_cli.problem.zones import within_zones

_TRUTHS = {
    **dict.fromkeys(["true", "yes", "on", "t", "y", "1"], True),
    **dict.fromkeys(["false", "no", "off", "f", "n", "0"], False),
}


class RuleError(InputError):
    """A rule is wrong, or cannot be used. `path` is its key, by which a file finds the line."""

    def __init__(self, message: str, path: tuple[str, ...] = (), reason: str | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.reason = reason or message  # for a reader who is shown the key, and not the flag


class _WrongValueError(Exception):
    """What a rule takes, the value that it got, and the key below the rule's own, if any."""

    def __init__(self, wanted: str, value: Any, *keys: str) -> None:
        self.reason = f"{wanted}, not {shortened(repr(value))}"
        self.keys = keys


def _is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() == "none")


def _number(value: Any) -> float:
    """NaN for what is no number."""
    try:
        is_number = isinstance(value, Real | str) and not isinstance(value, bool)
        return float(value) if is_number else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _truth(value: Any) -> bool:
    if value is None:
        return False
    truth = _TRUTHS.get(value.strip().lower()) if isinstance(value, str) else value
    if truth not in (True, False):
        raise _WrongValueError("must be true or false", value)
    return bool(truth)


def _count(value: Any) -> int | None:
    number = _number(value)
    if _is_none(value) or number == math.inf:
        return None
    if not number >= 0 or number % 1:
        raise _WrongValueError("must be a whole number 0 or more", value)
    return int(number)


def _price(value: Any) -> float:
    if value is None:
        return 0.0
    if not 0 <= _number(value) <= MAX_VALUE:
        raise _WrongValueError(f"must be a number from 0 to {MAX_VALUE:g}", value)
    return _number(value)


def _amount_by_load(value: Any) -> dict[str, float | None]:
    if _is_none(value):
        return {}
    if not isinstance(value, Mapping):
        raise _WrongValueError("takes loads with their values, as in {cells: 100}", value)
    amounts: dict[str, float | None] = {}
    for name, amount in value.items():
        if _is_none(amount) or _number(amount) == math.inf:
            amounts[name] = None
        elif 0 <= _number(amount) <= MAX_VALUE:
            amounts[name] = _number(amount)
        else:
            raise _WrongValueError("takes a number from 0, or 'none'", amount, name)
    return amounts


def _switch_ids(value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    ids = value if isinstance(value, list | tuple | np.ndarray) else [value]
    if not all(isinstance(each, str | int | np.integer) and each != "" for each in ids):
        raise _WrongValueError("takes the ids of switches, as in [4101, 4102]", value)
    return tuple(dict.fromkeys(map(str, ids)))


class Kind(NamedTuple):
    """How a rule is given, and what it asks of the algorithm and of the network."""

    flag: str
    read: Callable[[Any], Any]  # from a Python value or from text
    ability: str | None = None  # the field of `Algorithm` that must be true
    needs_today: bool = False  # whether cells must have a `current` switch


KINDS = {
    "contiguous": Kind("--contiguous", _truth, "keeps_contiguity"),
    "mend": Kind("--mend", _count, "keeps_contiguity", needs_today=True),
    "max_moves": Kind("--max-moves", _count, "limits_moves", needs_today=True),
    "fewest_moves": Kind("--fewest-moves", _truth, "limits_moves", needs_today=True),
    "move_cost": Kind("--move-cost", _price, needs_today=True),
    "move_unmeasured": Kind("--move-unmeasured", _truth),
    # The instance may have limits and floors too, so the abilities for those are read from it.
    "limits": Kind("--limit", _amount_by_load),
    "floors": Kind("--floor", _amount_by_load),
    "retire": Kind("--retire", _switch_ids),
    "keep": Kind("--keep", _switch_ids, needs_today=True),
    "within_zones": Kind("--within-zones", _truth, needs_today=True),
    "split": Kind("--split", _switch_ids, "limits_loads"),
}


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a plan must keep to, beyond what the instance says.

    Each field has the same name as a flag, and as a key of a rules file or a config. A wrong value
    raises `InputError`.

    Attributes:
        contiguous: Whether the area of each switch must stay in one piece.
        mend: With `contiguous`: today's strays of at most so many cells must not remain.
        max_moves: How many cells may leave today's switch. None is no limit.
        fewest_moves: Whether few moves come first, and cost only second.
        move_cost: The price of each move.
        move_unmeasured: Whether unmeasured cells may move when no rule forces them to.
        limits: The most of each named load on any switch, in place of the instance's limits. None
            lifts them.
        floors: The least of each named load on any switch, likewise.
        retire: The ids of switches to remove, whose cells must then move.
        keep: The ids of switches that no cell may enter or leave. Their cells neither join nor part
            the pieces of other areas.
        within_zones: Whether a cell may be only in an area of its zone.
        split: The ids of switches whose cells are to be shared with a new switch. `ID=NEW` gives
            the new one its id.
    """

    contiguous: bool = False
    mend: int | None = None
    max_moves: int | None = None
    fewest_moves: bool = False
    move_cost: float = 0.0
    move_unmeasured: bool = False
    limits: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    floors: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    retire: Sequence[str] = ()
    keep: Sequence[str] = ()
    within_zones: bool = False
    split: Sequence[str] = ()

    def __post_init__(self) -> None:
        vars(self).update({name: read_rule(name, value) for name, value in vars(self).items()})
        if self.mend is not None and not self.contiguous:
            raise RuleError(
                "--mend needs --contiguous, or the plan could make new strays", ("mend",)
            )

    def __repr__(self) -> str:
        return f"Rules({', '.join(f'{name}={rule!r}' for name, rule in self.stated.items())})"

    @property
    def stated(self) -> dict[str, Any]:
        """The rules that are in force, by name, as JSON and YAML hold them."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in vars(self).items()
            if value != read_rule(name, None)
        }

    def overridden(self, values: Mapping[str, Any]) -> Self:
        """These rules with other values, by name. A limit or floor replaces that of its load."""
        return replace(self, **merged(self.stated, values))

    def apply(self, instance: Instance) -> Instance:
        """The instance as these rules change it: its limits, floors, switches and allowed lists.

        An instance that has them already, such as `plan.instance`, comes back as it is.

        Raises:
            InputError: The instance lacks a load or switch that is named, or cannot be so changed.
        """
        for name, most in self.limits.items():
            limit = math.inf if most is None else most
            if not _has_everywhere({VOLUME: instance.capacity, **instance.limits}, name, limit):
                with _blaming("limits", name):
                    instance = instance.with_limits({name: limit})
        for name, least in self.floors.items():
            if not _has_everywhere(instance.floors, name, least or 0.0):
                with _blaming("floors", name):
                    instance = instance.with_floors({name: least or 0.0})
        splits = dict(_old_and_new(entry, instance) for entry in self.split)
        _check_one_fate_each({"retire": self.retire, "keep": self.keep, "split": list(splits)})
        for switch_id in self.retire:
            if switch_id not in instance.retired:
                with _blaming("retire"):
                    instance = instance.with_retired(switch_id)
        for switch_id in self.keep:
            if switch_id not in instance.kept:
                with _blaming("keep"):
                    instance = keep(instance, switch_id)
        if self.within_zones and not instance.is_zoned:
            with _blaming("within_zones"):
                instance = within_zones(instance)
        for switch_id, new_id in splits.items():
            if not is_split(instance, switch_id):
                with _blaming("split"):
                    strays = cells_to_mend(instance, self.mend)
                    instance = split(instance, switch_id, new_id, is_leaving=strays)
        return instance

    def check_data(self, instance: Instance) -> None:
        """Refuse a rule about moves for a network that has no plan of today."""
        for name in self.stated:
            if KINDS[name].needs_today and not instance.current:
                raise RuleError(
                    f"{KINDS[name].flag} needs cells with a 'current' switch",
                    (name,),
                    f"needs a plan of today, and no cell of {instance.name} has a 'current' switch",
                )


def read_rule(name: str, value: Any) -> Any:
    """The value of one rule, from Python or from text. None leaves the rule out."""
    if name not in KINDS:
        flags = {kind.flag.strip("-"): key for key, kind in KINDS.items()}
        hint = f" (did you mean {flags[name]!r}?)" if name in flags else suggestion(name, KINDS)
        reason = f"unknown rule{hint}; the rules are {', '.join(KINDS)}"
        raise RuleError(f"{name}: {reason}", (name,), reason)
    kind = KINDS[name]
    try:
        return kind.read(value)
    except _WrongValueError as wrong:
        message = " ".join([kind.flag, *wrong.keys, wrong.reason])
        raise RuleError(message, (name, *wrong.keys), wrong.reason) from None


def merged(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """The values of rules, where the later override the earlier: limits and floors by load."""
    values = dict(earlier)
    for name, given in later.items():
        value = read_rule(name, given)
        is_by_load = isinstance(value, dict) and value
        values[name] = {**values.get(name, {}), **value} if is_by_load else value
    return values


NO_RULES = Rules()


@contextmanager
def _blaming(*path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise RuleError(str(error), path) from None


def _check_one_fate_each(switches_by_rule: Mapping[str, Sequence[str]]) -> None:
    words = {"retire": "retired", "keep": "kept", "split": "split"}
    for (rule, ids), (other, other_ids) in combinations(switches_by_rule.items(), 2):
        for switch_id in set(ids) & set(other_ids):
            message = f"switch {switch_id!r} cannot be both {words[rule]} and {words[other]}"
            raise RuleError(message, (other,))


def _has_everywhere(by_load: Mapping[str, np.ndarray], name: str, value: float) -> bool:
    return name in by_load and bool((by_load[name] == value).all())


def _old_and_new(entry: str, instance: Instance) -> tuple[str, str | None]:
    """The two ids in `ID=NEW`. An id may itself hold an equals sign."""
    if "=" not in entry or entry in instance.switch_ids:
        return entry, None
    old, _, new = entry.rpartition("=")
    return old.strip(), new.strip()
