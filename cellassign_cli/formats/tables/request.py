"""What the user asks to import, and the report that they get back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE

VolumeSource = Literal["one", "handoffs"]
Aggregate = Literal["peak", "mean", "sum"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `cellassign import`. A table is a path, or `path#sheet`.

    Several `handoffs` or `volumes` add up. `loads` maps a load's name to its header.
    With no `aggregate`, it is the peak.
    """

    cells: str | Sequence[str]
    handoffs: str | Sequence[str]
    switches: str | Sequence[str] | None = None
    headroom: float | None = None
    volumes: str | Sequence[str] | None = None
    volume_from: VolumeSource | None = None
    aggregate: Aggregate | None = None
    missing_volume: float = 0.0
    columns: tuple[str, ...] = ()
    per_distance: float | None = None
    strict: bool = False
    keep_first: bool = False
    encoding: str | None = None
    decimal: DecimalMark | None = None
    name: str = "network"
    loads: Mapping[str, str] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)
    networks: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if (self.switches is None) == (self.headroom is None):
            raise InputError(
                "give either --switches TABLE, or --headroom PERCENT to take the switches "
                "and their loads from each cell's present controller or area"
            )
        if self.volumes is not None and self.volume_from is not None and not self.loads:
            raise InputError("give either --volumes or --volume-from, not both")
        for option, value in (
            ("--headroom", self.headroom),
            ("--per-distance", self.per_distance),
            ("--missing-volume", self.missing_volume),
        ):
            if value is not None and not 0 <= value <= MAX_VALUE:
                raise InputError(f"{option} must be a number from 0 to {MAX_VALUE:g}, not {value}")
        for name, header in self.loads.items():
            if name in ("volume", "cells"):
                raise InputError(f"--load cannot be called {name!r}, which is built in")
            if not header.strip():
                raise InputError(f"--load {name}= needs the header of a column")

    def tables(self, kind: str) -> list[str]:
        """The tables given for 'cells', 'handoffs', 'volumes' or 'switches'."""
        given = getattr(self, kind)
        return [given] if isinstance(given, str) else list(given or ())


@dataclass
class Source:
    """Where one table came from, and which column plays each role."""

    kind: str
    label: str
    header_row: int
    rows: int
    mapping: dict[str, str] = field(default_factory=dict)


@dataclass
class Report:
    """`notes` say how the tables were read; `warnings` say what was left out or filled in.

    `handovers` are those of the tables and `matched` those between listed cells. `words` is the
    text met so far that is not ASCII. `progress` is told how much of a file has been read.
    """

    sources: list[Source] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    handovers: float = 0.0
    matched: float = 0.0
    words: set[str] = field(default_factory=set)
    progress: Callable[[str, float], None] = lambda name, share: None
