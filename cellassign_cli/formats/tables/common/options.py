"""The options of an import that hold for all its tables. A saved mapping keeps every one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from cellassign_cli.errors import InputError
from cellassign_cli.limits import MAX_VALUE

VolumeSource = Literal["one", "handoffs"]
Aggregate = Literal["peak", "mean", "sum"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each is the flag of the same name. Its default means that the flag was not given."""

    headroom: float | None = None
    volume_from: VolumeSource | None = None
    aggregate: Aggregate | None = None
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
            ("--decimal", self.decimal, get_args(DecimalMark)),
        ):
            if word is not None and word not in words:
                raise InputError(f"{option} takes {' or '.join(words)}, not {word!r}")
