"""Rules in a file: YAML of their own, or the record that a plan keeps as JSON or in a workbook."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError, shortened
from cellassign_cli.formats import yaml_document
from cellassign_cli.formats.json_text import located, looks_like_json, parse_document
from cellassign_cli.formats.plan_documents import TOP_RULES
from cellassign_cli.formats.tables.read.sheets import Sheet, TextFile, Worksheet, sheets_at
from cellassign_cli.formats.text import decode
from cellassign_cli.formats.yaml_document import Document
from cellassign_cli.problem.rules import KINDS, RuleError, Rules, merged

# Where a workbook records its rules: beside this label, on this sheet.
SUMMARY_SHEET = "Summary"
RULES_LABEL = "Made under these rules"


class GivenRules:
    """The rules of a file, if there is one, with the values of `flags` in their place."""

    def __init__(self, path: str | Path | None, flags: Mapping[str, Any]) -> None:
        self._document = Document("", values={}) if path is None else _read(str(path))
        self._flags = merged({}, flags)
        self.warnings = self._document.warnings
        with _blaming_lines(self._document, flags={}):
            from_file = merged({}, self._document.values)
        with self.located():
            self.rules = Rules(**merged(from_file, self._flags))

    @contextmanager
    def located(self) -> Iterator[None]:
        """Within this block, an error about a rule of the file names its line."""
        with _blaming_lines(self._document, self._flags):
            yield


def load_rules(path: str | Path) -> Rules:
    """Read rules, as `--rules` does.

    Args:
        path: A YAML file of rules; or a plan as JSON or a workbook, which records its own.

    Raises:
        InputError: The file cannot be read, records no rules, or has a wrong key or value.
    """
    return GivenRules(path, {}).rules


def recorded_rules(sheets: list[Sheet], name: str) -> Rules | None:
    """The rules that a plan file records; None if it has no such record, or none that is sound."""
    with suppress(InputError):
        document = _record(sheets, name)
        return Rules(**merged({}, document.values)) if document else None
    return None


def rules_text(stated: Mapping[str, Any]) -> str:
    """Rules on one line, as a rules file could hold them."""
    return json.dumps(stated, ensure_ascii=False)


def _read(name: str) -> Document:
    sheets = sheets_at(name)
    document = _record(sheets, name)
    if document:
        return document
    if len(sheets) != 1 or not isinstance(sheets[0], TextFile):
        raise _no_record(name)
    text = decode(sheets[0].data, name)
    if Path(name).suffix.lower() in (".csv", ".part", ".kml", ".geojson"):
        raise _no_record(name)
    if len(text) > yaml_document.MAX_BYTES:
        raise InputError(f"{name} is too large for a file of rules, and is not a plan")
    document = _as_mapping(yaml_document.parse(text, name))
    if not document.values:
        document.warnings.append(f"{name} holds no rules")
    limits = document.values.get("limits")
    for load, limit in limits.items() if isinstance(limits, dict) else ():
        if limit is None:
            document.warnings.append(f"{name}: limits.{load} has no value, which lifts that limit")
    return document


def _record(sheets: list[Sheet], name: str) -> Document | None:
    """The rules that a plan records, if the file is such a plan."""
    for sheet in sheets:
        if isinstance(sheet, Worksheet) and sheet.title_in_book == SUMMARY_SHEET:
            return _record_in_summary(sheet)
        if isinstance(sheet, TextFile) and len(sheets) == 1:
            text = decode(sheet.data, name)
            is_plan = looks_like_json(text) and '"assignment"' in text
            return _record_in_json(text, name) if is_plan else None
    return None


def _record_in_json(text: str, name: str) -> Document:
    with located(name):
        plan = parse_document(text, "plan")
    document = Document(name, values=plan.get("rules"))
    if "rules" not in plan:
        document.values = {key: plan[key] for key in TOP_RULES if key in plan}
        document.warnings.append(
            f"{name} does not record --limit, --floor, --retire or --split; give those again if "
            "the plan was made with them"
        )
    return _placed(_as_mapping(document), "in its rules")


def _record_in_summary(sheet: Worksheet) -> Document | None:
    for row in sheet.book.rows(sheet.title_in_book, trim=True):
        if len(row.values) > 1 and row.values[0] == RULES_LABEL:
            document = yaml_document.parse(str(row.values[1]), sheet.name)
            return _placed(_as_mapping(document), f"row {row.number}")
    return None


def _as_mapping(document: Document) -> Document:
    if document.values is None:
        document.values = {}
    if not isinstance(document.values, dict):
        raise InputError(
            f"{document.source}: rules are keys with values, such as `max_moves: 30`, not "
            f"{shortened(repr(document.values))}; the keys are {', '.join(KINDS)}"
        )
    return document


def _placed(document: Document, place: str) -> Document:
    document.places = {(key,): place for key in document.values}
    return document


def _no_record(name: str) -> InputError:
    return InputError(
        f"{name} records no rules. Give a YAML file of rules, or a plan that solve has written as "
        ".json or .xlsx; the workbooks of earlier releases have no such record"
    )


@contextmanager
def _blaming_lines(document: Document, flags: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except RuleError as error:
        if _has(flags, error.path) or not _has(document.values, error.path):
            raise
        raise document.error(error.path, error.reason) from None


def _has(values: Any, path: tuple[str, ...]) -> bool:
    for key in path:
        if not isinstance(values, dict) or key not in values:
            return False
        values = values[key]
    return True
