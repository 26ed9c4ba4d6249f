"""Reading the assignment of a plan file, JSON, CSV, a workbook or a METIS partition."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.json_text import located, looks_like_json, parse_document, quoted
from cellassign_cli.formats.metis import is_part, parse_part
from cellassign_cli.formats.plan_csv import parse_plan_csv
from cellassign_cli.formats.plan_table import Reading
from cellassign_cli.formats.plan_titles import known_titles
from cellassign_cli.formats.schema import id_text
from cellassign_cli.formats.tables.workbook import is_workbook
from cellassign_cli.formats.text import EncodingError, decode, read_bytes
from cellassign_cli.problem.instance import Instance

# What spreadsheets write when they save "CSV" on Windows and macOS.
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950, 850)),
    "mac_roman",
)
_ONLY_NUMBERS = re.compile(r"[0-9\n]+")  # partitioners name their files in many ways


def load_assignment(
    path: str | Path, instance: Instance, warn: Callable[[str], None] | None = None
) -> dict[str, str]:
    """Cell id to switch id, ready for `evaluate`. `warn` hears of what was repaired or skipped.

    `book.xlsx#Sheet` names one sheet of a workbook.
    """
    names_sheet = "#" in str(path) and not os.path.lexists(path)
    if names_sheet or is_workbook(data := read_bytes(path)):
        from cellassign_cli.formats.plan_sheets import read_plan_sheets  # slow to import

        if not (names_sheet or Path(path).is_file()):
            raise InputError(f"{path}: a workbook cannot come through a pipe; give its file")
        assignment, notes = read_plan_sheets(str(path), instance)
    else:
        text = _text(data, path, instance)
        with located(path):
            assignment, notes = _parse(text, instance, path)
        notes = [f"{path}: {note}" for note in notes]
    for note in notes:
        if warn:
            warn(note)
    return assignment


def _text(data: bytes, path: str | Path, instance: Instance) -> str:
    try:
        return decode(data, path)
    except EncodingError:
        readings = _legacy_readings(data, instance)
        if len(readings) != 1:
            raise
        return readings[0]


def _legacy_readings(data: bytes, instance: Instance) -> list[str]:
    """A text for each different assignment that some code page spells in the instance's ids.

    Only the code pages that give the most known headers count.
    """
    cells, switches, fitting = set(instance.cell_ids), set(instance.switch_ids), []
    for code_page in _CODE_PAGES:
        with suppress(InputError):
            text = decode(data, "", code_page)
            assignment, _ = _parse(text, instance)
            if cells.issuperset(assignment) and switches.issuperset(assignment.values()):
                headers = known_titles(re.split(r"[,;\t|\n]", text[:2000]))
                fitting.append((headers, tuple(assignment.items()), text))
    most = max((headers for headers, _, _ in fitting), default=0)
    return list({plan: text for headers, plan, text in fitting[::-1] if headers == most}.values())


def _parse(text: str, instance: Instance, path: str | Path = "") -> Reading:
    if not text.strip():
        raise InputError("the file is empty")
    if is_part(path) or _ONLY_NUMBERS.fullmatch(text):
        return parse_part(text, instance), []
    if Path(path).suffix.lower() == ".json" or looks_like_json(text):
        return _parse_json(text), []
    if text.lstrip().startswith(("<!DOCTYPE", "<?xml")):
        raise InputError("this is HTML or XML; give the plan as JSON, CSV or a workbook")
    return parse_plan_csv(text, instance)


def _parse_json(text: str) -> dict[str, str]:
    document = parse_document(text, "plan")
    if "assignment" not in document:
        raise InputError(f"the plan has no 'assignment' among its keys [{listing([*document])}]")
    given = document["assignment"]
    if not isinstance(given, dict):
        raise InputError(f'assignment must be like {{"cell": "switch"}}, not {quoted(given)}')
    assignment = {cell: id_text(switch) for cell, switch in given.items() if switch is not None}
    for cell, switch in assignment.items():
        if not isinstance(switch, str):
            raise InputError(f"the switch of cell {cell!r} must be text, not {quoted(switch)}")
    return assignment
