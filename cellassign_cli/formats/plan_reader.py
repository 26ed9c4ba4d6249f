"""Reading the assignment of a plan file: JSON, a table or a METIS partition."""

import re
from collections.abc import Callable
from pathlib import Path

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.json_text import json_excerpt, located, looks_like_json, parse_document
from cellassign_cli.formats.metis import is_part, parse_part
from cellassign_cli.formats.plan_ids import Reading, non_ascii_words
from cellassign_cli.formats.schema import id_text
from cellassign_cli.formats.tables.read.code_pages import to_utf8
from cellassign_cli.formats.tables.read.sheets import Sheet, TextFile, sheets_at
from cellassign_cli.formats.text import decode
from cellassign_cli.problem.instance import Instance

_ONLY_NUMBERS = re.compile(r"[0-9\n]+")  # partitioners name their files in many ways


def load_assignment(
    path: str | Path, instance: Instance, warn: Callable[[str], None] | None = None
) -> dict[str, str]:
    """Read which switch a plan file gives to each cell.

    Args:
        path: A JSON plan, a table or a METIS partition. `book.xlsx#Sheet` names one sheet of a
            workbook, or one file of an archive.
        instance: The network that the plan is for.
        warn: Called with a note on each thing that was repaired or skipped.

    Returns:
        Cell id to switch id, ready for `evaluate`, which reports any unknown ids.

    Raises:
        InputError: The file cannot be read, or holds no plan.
    """
    return read_assignment(sheets_at(str(path)), str(path), instance, warn)


def read_assignment(
    sheets: list[Sheet], name: str, instance: Instance, warn: Callable[[str], None] | None
) -> dict[str, str]:
    """`load_assignment`, for a file that has been opened."""
    known_words = non_ascii_words(instance)
    if len(sheets) == 1 and isinstance(sheets[0], TextFile):
        reading = _read_text_file(sheets[0], instance, known_words)
    else:
        reading = _read_tables(sheets, name, instance, known_words)
    if warn:
        for note in reading.notes:
            warn(note)
    return reading.assignment


def _read_text_file(file: TextFile, instance: Instance, known_words: set[str]) -> Reading:
    content, encoding = to_utf8(file.data, file.name, None, known_words)
    with located(file.name):
        assignment = _parse_if_no_table(decode(content, file.name), file.name, instance)
    if assignment is None:
        reading = _read_tables([file], file.name, instance, known_words)
    else:
        reading = Reading(assignment, notes=[])
    if encoding.samples:
        ids = {*reading.assignment, *reading.assignment.values()}
        non_ascii = {name for name in ids if not name.isascii()}
        if non_ascii and non_ascii.isdisjoint(known_words):
            decode(file.data, file.name)  # no id bears the guess out, so raise why it is not UTF-8
    return reading


def _read_tables(
    sheets: list[Sheet], argument: str, instance: Instance, known_words: set[str]
) -> Reading:
    from cellassign_cli.formats.plan_sheets import read_plan_sheets  # slow, and JSON needs none

    return read_plan_sheets(sheets, argument, instance, known_words)


def _parse_if_no_table(text: str, name: str, instance: Instance) -> dict[str, str] | None:
    if not text.strip():
        raise InputError("the file is empty")
    if is_part(name) or _ONLY_NUMBERS.fullmatch(text):
        return parse_part(text, instance)
    if Path(name).suffix.lower() == ".json" or looks_like_json(text):
        return _parse_json(text)
    return None


def _parse_json(text: str) -> dict[str, str]:
    document = parse_document(text, "plan")
    if "assignment" not in document:
        raise InputError(f"the plan has no 'assignment' among its keys [{listing([*document])}]")
    given = document["assignment"]
    if not isinstance(given, dict):
        raise InputError(f'assignment must be like {{"cell": "switch"}}, not {json_excerpt(given)}')
    assignment = {cell: id_text(switch) for cell, switch in given.items() if switch is not None}
    for cell, switch in assignment.items():
        if not isinstance(switch, str):
            raise InputError(
                f"the switch of cell {cell!r} must be text, not {json_excerpt(switch)}"
            )
    return assignment
