"""The shape of an instance file, and the wording of what is wrong with one."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.json_text import quoted


def id_text(value: Any) -> Any:
    """An id that is written as a whole number means the same as its digits."""
    return str(value) if type(value) is int else value


Id = Annotated[str, Field(strict=True, min_length=1), BeforeValidator(id_text)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
_FAIL_FAST = Field(fail_fast=True)  # a list of a million faults would not help


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Site(_Record):
    """What cells and switches have in common."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Number | None = None
    lon: Number | None = None


class Cell(Site):
    """An entry of `cells`."""

    volume: Number
    current: Id | None = None
    pin: Id | None = None
    allowed: list[Id] | None = None
    group: Id | None = None


class Switch(Site):
    """An entry of `switches`."""

    capacity: Number


class Cabling(_Record):
    """A row of costs for each cell, or a price on distance."""

    matrix: Annotated[list[Annotated[list[Number], _FAIL_FAST]], _FAIL_FAST] | None = None
    per_distance: Number | None = None


class Document(_Record):
    """A whole file, without `format` and `version`."""

    name: str | None = None
    origin: dict[str, Any] | None = None
    cells: Annotated[list[Cell], _FAIL_FAST]
    switches: Annotated[list[Switch], _FAIL_FAST]
    cabling: Cabling | None = None
    handoffs: Annotated[list[tuple[Id, Id, Number]], _FAIL_FAST] | None = None


_RECORDS: dict[str, type[_Record]] = {"cells": Cell, "switches": Switch, "cabling": Cabling}
_EXPECTED = {
    "model_type": "an object {...}",
    "dict_type": "an object {...}",
    "list_type": "a list [...]",
    "float_type": "a number",
    "finite_number": "a finite number",
    "string_too_short": "some text",
    "string_type": "text",
    "string_unicode": "valid Unicode text",
}


def validate(raw: dict[str, Any]) -> Document:
    """Check keys and types, or raise an `InputError` for the first fault."""
    try:
        return Document.model_validate(raw)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the cause.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(_describe(raw, first["type"], first["loc"], first["input"])) from None


def _describe(raw: dict[str, Any], fault: str, path: tuple[Any, ...], value: Any) -> str:
    if path[:1] == ("handoffs",) and fault in ("missing", "too_long", "tuple_type"):
        return f"{_place(raw, path[:2])} must be [from, to, cost], not {quoted(value)}"
    if fault == "missing":
        return f"{_place(raw, path[:-1])} has no {path[-1]!r}"
    if fault == "extra_forbidden":
        known = [*_RECORDS[path[0]].model_fields] if path[1:] else [*Document.model_fields]
        known += [] if path[1:] else ["format", "version"]
        hint = suggestion(path[-1], known) or f"; the keys are {', '.join(known)}"
        return f"{_place(raw, path[:-1])} has the unknown key {path[-1]!r}{hint}"
    return f"{_place(raw, path)} must be {_EXPECTED.get(fault, 'valid')}, not {quoted(value)}"


def _place(raw: dict[str, Any], path: tuple[Any, ...]) -> str:
    """A path such as `cells[2].volume (id 'C')`."""
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    entry = raw[path[0]][path[1]] if path[1:] and path[0] in ("cells", "switches") else None
    name = id_text(entry.get("id")) if isinstance(entry, dict) else None
    named = f" (id {name!r})" if name and isinstance(name, str) else ""
    return steps.removeprefix(".") + named if path else "the instance"
