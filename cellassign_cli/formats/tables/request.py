"""What the user asks to import, and the report that they get back."""

from dataclasses import dataclass, field
from typing import Literal

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE

VolumeSource = Literal["one", "handoffs"]
Aggregate = Literal["peak", "mean", "sum"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `cellassign import`. A table is a path, or `path#sheet`."""

    cells: str
    handoffs: str
    switches: str | None = None
    headroom: float | None = None
    volumes: str | None = None
    volume_from: VolumeSource | None = None
    aggregate: Aggregate = "peak"
    missing_volume: float = 0.0
    columns: tuple[str, ...] = ()
    per_distance: float | None = None
    strict: bool = False
    keep_first: bool = False
    encoding: str | None = None
    decimal: DecimalMark | None = None
    name: str = "network"

    def __post_init__(self) -> None:
        if (self.switches is None) == (self.headroom is None):
            raise InputError(
                "give either --switches TABLE, or --headroom PERCENT to take the switches "
                "and their loads from each cell's present controller or area"
            )
        if self.volumes is not None and self.volume_from is not None:
            raise InputError("give either --volumes or --volume-from, not both")
        for option, value in (
            ("--headroom", self.headroom),
            ("--per-distance", self.per_distance),
            ("--missing-volume", self.missing_volume),
        ):
            if value is not None and not 0 <= value <= MAX_VALUE:
                raise InputError(f"{option} must be a number from 0 to {MAX_VALUE:g}, not {value}")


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
    """`notes` say how the tables were read; `warnings` say what was left out or filled in."""

    sources: list[Source] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
