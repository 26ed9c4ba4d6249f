"""What the user asks to import: the tables, the options, and the choices that were saved."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Literal, Union, get_args

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.messages import Answer
from cellassign_cli.formats.tables.common.roles import SupportKind
from cellassign_cli.limits import MAX_VALUE

VolumeSource = Literal["one", "handoffs"]
Aggregate = Literal["peak", "busy-hour", "mean", "sum"]
HandoffDays = Literal["sum", "typical"]
DecimalMark = Literal["point", "comma"]

# A header as `--column` takes it, or the headers of several columns that act as one.
Headers = str | tuple[str, ...]

if TYPE_CHECKING:
    import pandas as pd

    from cellassign_cli.problem.instance import Instance

Source = Union[str, "pd.DataFrame"]  # a path, `path#sheet`, or a data frame

# The field of a request that each repeatable flag adds to.
_REPEATABLE = {
    "--cells": "cells",
    "--handoffs": "handoffs",
    "--volumes": "volumes",
    "--switches": "switches",
    "--column": "columns",
    "--network": "networks",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each is the flag of the same name. Its default means that the flag was not given."""

    headroom: float | None = None
    volume_from: VolumeSource | None = None
    aggregate: Aggregate | None = None
    handoff_days: HandoffDays | None = None
    missing_volume: float | None = None
    per_distance: float | None = None
    strict: bool = False
    keep_first: bool = False
    decimal: DecimalMark | None = None
    limits: Mapping[str, float] = field(default_factory=dict)
    networks: tuple[str, ...] = ()
    area_loads: tuple[str, ...] = ()  # the names of the loads that --area-load gives

    def __post_init__(self) -> None:
        for option, value in (
            ("--headroom", self.headroom),
            ("--per-distance", self.per_distance),
            ("--missing-volume", self.missing_volume),
        ):
            if value is not None and not 0 <= value <= MAX_VALUE:
                raise InputError(f"{option} must be a number from 0 to {MAX_VALUE:g}, not {value}")
        for option, word, words in (
            ("--volume-from", self.volume_from, get_args(VolumeSource)),
            ("--aggregate", self.aggregate, get_args(Aggregate)),
            ("--handoff-days", self.handoff_days, get_args(HandoffDays)),
            ("--decimal", self.decimal, get_args(DecimalMark)),
        ):
            if word is not None and word not in words:
                raise InputError(f"{option} takes {' or '.join(words)}, not {word!r}")


@dataclass(frozen=True, kw_only=True)
class SavedTable:
    """How one table was read.

    `sheets` is empty if its file held nothing else. `decimal` is the mark to use where the table
    shows none. `width` is set if it has no header row, so that columns go by their positions.
    """

    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: DecimalMark | None = None
    width: int | None = None
    columns: Mapping[str, Headers] = field(default_factory=dict)
    loads: Mapping[str, Headers] = field(default_factory=dict)
    supporting: Mapping[str, tuple[Mapping[SupportKind, Headers], ...]] = field(
        default_factory=dict
    )


@dataclass(frozen=True, kw_only=True)
class SavedMapping:
    """The options, the names of the further loads, and the tables of each kind."""

    options: Options = field(default_factory=Options)
    loads: tuple[str, ...] = ()
    cells: tuple[SavedTable, ...] = ()
    handoffs: tuple[SavedTable, ...] = ()
    volumes: tuple[SavedTable, ...] = ()
    switches: tuple[SavedTable, ...] = ()

    def tables(self, kind: str) -> tuple[SavedTable, ...]:
        """The tables of one kind, such as 'handoffs'."""
        return getattr(self, kind)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The tables and flags of `cellassign import`.

    `loads` maps the name of each further load to its header, area loads included. `earlier` is an
    instance whose switches are kept, in place of a table of `switches`. `zones` is as `--zones`.
    """

    cells: tuple[Source, ...]
    handoffs: tuple[Source, ...] = ()
    volumes: tuple[Source, ...] = ()
    switches: tuple[Source, ...] = ()
    earlier: "Instance | None" = None
    zones: str | None = None
    options: Options = field(default_factory=Options)
    columns: tuple[str, ...] = ()
    loads: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    name: str = "network"
    saved: SavedMapping | None = None

    def tables(self, kind: str) -> tuple[Source, ...]:
        """The tables of one kind, such as 'handoffs'."""
        return getattr(self, kind)

    @property
    def load_names(self) -> list[str]:
        """The further loads: those of the saved mapping and those of the flags."""
        saved_loads = self.saved.loads if self.saved else ()
        return list(dict.fromkeys([*saved_loads, *self.loads]))

    def completed(self) -> "Request":
        """The request with the options of its saved mapping, where no flag overrides them."""
        if self.saved is None:
            return self
        saved = self.saved.options
        if self.switches or self.earlier:
            saved = replace(saved, headroom=None)
        if self.volumes and not self.saved.volumes:
            saved = replace(saved, volume_from=None)
        flags = given_options(self.options)
        flags["limits"] = {**saved.limits, **self.options.limits}
        still_saved = [name for name in saved.area_loads if name not in self.loads]
        flags["area_loads"] = (*still_saved, *self.options.area_loads)
        return replace(self, options=replace(saved, **flags))

    def check(self) -> None:
        """Refuse flags that contradict each other, or that leave something open."""
        options = self.options
        if not self.cells:
            raise InputError("give a table for --cells")
        if options.volume_from == "handoffs" and not self.handoffs:
            raise InputError("--volume-from handoffs needs a table for --handoffs")
        if self.saved and self.saved.volumes and not (self.volumes or options.volume_from):
            raise InputError("the mapping was saved with a table for --volumes; give one")
        if self.earlier and self.switches:
            raise InputError("--switches takes a table or an earlier instance, not both")
        if not self.earlier and bool(self.switches) == (options.headroom is not None):
            raise InputError(
                "give either --switches TABLE (or an earlier instance), or --headroom PERCENT to "
                "take the switches and their loads from each cell's present controller or area"
            )
        if self.volumes and options.volume_from is not None and not self.load_names:
            raise InputError("give either --volumes or --volume-from, not both")
        for name in options.area_loads:
            if name not in self.load_names:
                raise InputError(f"the mapping has {name!r} among `area_loads`, but not `loads`")
        for name in self.load_names:
            if name in ("volume", "cells"):
                raise InputError(
                    f"{self._load_flag(name)} cannot be called {name!r}, which is built in"
                )
        for name, header in self.loads.items():
            if not header.strip():
                raise InputError(f"{self._load_flag(name)} {name}= needs the header of a column")

    def _load_flag(self, name: str) -> str:
        return "--area-load" if name in self.options.area_loads else "--load"

    def answered(self, answer: Answer) -> "Request":
        """The request as if the flag of an answer had been added to the command."""
        value: Any = True if answer.value is None else answer.value
        name = answer.option.removeprefix("--").replace("-", "_")
        is_option = answer.option == "--network" or hasattr(self.options, name)
        if answer.option in _REPEATABLE:
            name = _REPEATABLE[answer.option]
            value = (*getattr(self.options if is_option else self, name), value)
        if is_option:
            return replace(self, options=replace(self.options, **{name: value}))
        return replace(self, **{name: value})


def all_loads(loads: Mapping[str, str], area_loads: Mapping[str, str]) -> dict[str, str]:
    """The headers of `--load` and `--area-load` together, by the name of the load."""
    for name in area_loads:
        if name in loads:
            raise InputError(f"{name!r} is given as --load and as --area-load; keep one")
    return {**loads, **area_loads}


def given_options(options: Options) -> dict[str, Any]:
    """The options that differ from their defaults, by name."""
    defaults = Options()
    values = {option.name: getattr(options, option.name) for option in fields(Options)}
    return {name: value for name, value in values.items() if value != getattr(defaults, name)}
