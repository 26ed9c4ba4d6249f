"""A saved mapping as a YAML file that a person can edit."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.json_text import located
from cellassign_cli.formats.tables.common.request import (
    Options,
    SavedMapping,
    SavedTable,
    given_options,
)
from cellassign_cli.formats.tables.common.roles import ENDS, ROLES, WHOLE_ROW
from cellassign_cli.formats.text import read_text

FORMAT = "cellassign-mapping"
VERSION = 1
MAX_MAPPING_BYTES = 2**20

_MAX_DEPTH = 12
_INTRODUCTION = """\
# How `cellassign import --mapping` reads these tables. A flag overrides what stands here.
# A header is written as for --column, and a list joins or adds several. A role that is
# left out has no column. The `supporting` columns confirm the cell of a row, or date the row.
"""


def write_mapping(saved: SavedMapping, path: str | Path) -> None:
    """Write the file, leaving out all that is empty."""
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "options": given_options(saved.options),
        "loads": saved.loads,
    }
    for kind in ROLES:
        document[kind] = [_without_empty(vars(table)) for table in saved.tables(kind)]
    content = _as_plain_data(_without_empty(document))
    write_text(path, _INTRODUCTION + yaml.safe_dump(content, allow_unicode=True, sort_keys=False))


def _without_empty(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _as_plain_data(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_plain_data, value))
    if isinstance(value, int | str):
        return value
    return int(value) if float(value).is_integer() else float(value)


def read_mapping(path: str | Path) -> SavedMapping:
    """Read and check the file."""
    text = read_text(path, limit=MAX_MAPPING_BYTES)
    with located(path):
        document = _parse(text.replace("\xa0", " "))  # as pasted from a page
        if not isinstance(document, dict) or document.pop("format", FORMAT) != FORMAT:
            raise InputError("this is not a mapping; `import --save-mapping` writes one")
        version = document.pop("version", str(VERSION))
        if version != str(VERSION):
            raise InputError(f"it has version {version}, and this release reads only {VERSION}")
        _check_keys(document)
        try:
            saved = TypeAdapter(SavedMapping).validate_python(document)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(str(key) for key in first["loc"])
            raise InputError(f"{place}: {first['msg'].removeprefix('Value error, ')}") from None
        _check_roles(saved)
    return saved


def _parse(text: str) -> Any:
    """The document with every value as text, since a header may be `No`, `010` or a date."""
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}this is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("this is not valid YAML") from None
    return root and _value(root, seen=set(), depth=0)


def _value(node: yaml.Node, seen: set[int], depth: int) -> Any:
    """The value of a node. A key with nothing after it is left out."""
    line = f"line {node.start_mark.line + 1}"
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else node.value
    if id(node) in seen or depth > _MAX_DEPTH:
        raise InputError(f"{line}: aliases and deep nesting have no use in a mapping")
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, seen, depth + 1) for item in node.value]
    entries = {}
    for key, item in node.value:
        if not isinstance(key, yaml.ScalarNode) or key.value in entries:
            raise InputError(f"line {key.start_mark.line + 1}: the key is repeated, or is no text")
        entries[key.value] = _value(item, seen, depth + 1)
    return {key: value for key, value in entries.items() if value is not None}


def _check_keys(document: dict[str, Any]) -> None:
    """A misspelt key must not pass for one that was left out."""
    _refuse_unknown(document, _field_names(SavedMapping), "key")
    _refuse_unknown(document.get("options"), _field_names(Options), "option")
    for kind in ROLES:
        tables = document.get(kind, [])
        if not isinstance(tables, list):
            raise InputError(f"{kind}: give a list of tables, each starting with '- '")
        for table in tables:
            _refuse_unknown(table, _field_names(SavedTable), f"key of {kind}")


def _check_roles(saved: SavedMapping) -> None:
    if not saved.cells:
        raise InputError("it has no `cells`; `import --save-mapping` writes a whole mapping")
    for kind, roles in ROLES.items():
        loads = [*saved.loads, "cells"] if kind == "switches" else list(saved.loads)
        supported = [*ENDS, WHOLE_ROW] if kind == "handoffs" else ["cell", WHOLE_ROW]
        for table in saved.tables(kind):
            _refuse_unknown(table.columns, list(roles), f"role of {kind}")
            _refuse_unknown(table.loads, loads, "name among the `loads`")
            _refuse_unknown(table.supporting, supported, f"supported role of {kind}")


def _field_names(record: type) -> list[str]:
    return [field.name for field in fields(record)]


def _refuse_unknown(entries: object, known: list[str], what: str) -> None:
    for key in entries if isinstance(entries, Mapping) else ():
        if key not in known:
            raise InputError(f"{key!r} is no {what}{suggestion(key, known)}")
