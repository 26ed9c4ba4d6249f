"""Which sheets of a workbook, or files of an archive, hold the table that is wanted."""

import re
import shlex
from contextlib import suppress

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.tables.choices import Wanted
from cellassign_cli.formats.tables.layout import HEADER_ROWS
from cellassign_cli.formats.tables.periods import stem
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.formats.tables.roles import KEYS, recognise
from cellassign_cli.formats.tables.sheets import Sheet
from cellassign_cli.formats.tables.table import Table

ADDS_UP = ("handoffs", "volumes")  # the kinds of table of which there may be several


def fitting_sheets(sheets: list[Sheet], path: str, wanted: Wanted, report: Report) -> list[Sheet]:
    """The one sheet that has the needed columns, or all the files that are parts of the table."""
    if len(sheets) == 1:
        return sheets
    tops = _tops(sheets, wanted)
    if not tops:
        raise InputError(f"{path} is empty")
    whole = [title for title, top in tops.items() if not wanted.lacking(top.headers)]
    if wanted.kind != "handoffs":  # a handover table has a cell and a number too
        whole = [title for title in whole if not _has_pairs(tops[title])] or whole
    tables = [title for title, top in tops.items() if top.width > 1 and top.size]
    partly = [t for t in tops if tops[t].candidates and (t in tables or not tables)]
    if wanted.kind == "handoffs":
        partly = [title for title in partly if _has_pairs(tops[title])] or partly
    titles = whole or partly or tables or list(tops)
    hidden = {sheet.title for sheet in sheets if sheet.hidden}
    if hidden.issuperset(titles):  # an old copy, beside one with other headers?
        is_pairs = wanted.kind == "handoffs"
        rivals = [t for t in tables if t not in hidden and (is_pairs or not _has_pairs(tops[t]))]
        titles = rivals + titles
    else:
        titles = [title for title in titles if title not in hidden]
        others = [title for title in tables if title not in (*hidden, *titles)]
        titles += [title for title in others if _is_twin(tops[title], tops[titles[0]])]
    found = [sheet for title in titles for sheet in sheets if sheet.title == title]
    are_parts = wanted.kind in ADDS_UP and all(sheet.is_file for sheet in found)
    if found[1:] and not (are_parts and _are_parts({title: tops[title] for title in titles})):
        raise _question(found, path, wanted.kind)
    if found[0].hidden:
        report.warnings.append(f"{path}: the sheet {titles[0]!r} is hidden; is it up to date?")
    elif found[1:]:
        report.warnings.append(f"{path}: read all of {listing(titles, 5)} for --{wanted.kind}")
    elif len(tops) > 1:
        unseen = f", leaving out the hidden {listing(sorted(hidden), 3)}" if hidden else ""
        what = "file" if found[0].is_file else "sheet"
        report.notes.append(f"{path}: only {what} {titles[0]!r} fits --{wanted.kind}{unseen}")
    return found


def _tops(sheets: list[Sheet], wanted: Wanted) -> dict[str, Table]:
    """The first rows of each sheet. An archive may also hold files that are no tables."""
    tops = {}
    for sheet in sheets:
        try:
            grid, separator = sheet.content
        except InputError:
            if not sheet.is_file or sheet.title.lower().endswith((".csv", ".tsv")):
                raise
            continue
        with suppress(InputError):
            top = grid.take(slice(2 * HEADER_ROWS))
            tops[sheet.title] = Table(sheet.name, top, separator, wanted, Report())
    return tops


def _are_parts(tops: dict[str, Table]) -> bool:
    """Files with the same headers are parts if they are numbered or dated, or have other rows.

    If not, they may be versions of one table.
    """
    first, *others = tops.values()
    if any(top.headers != first.headers for top in others):
        return False
    if len({re.sub(r"(?<![v\d])\d+", "*", stem(title)) for title in tops}) == 1:
        return True
    about = (*first.period_columns(), *(first.column(role)[0] for role in KEYS if role in first))
    keys = [key for top in tops.values() for key in top.labels(about).values] if about else []
    return 10 * len(set(keys)) > 9 * len(keys)


def _is_twin(top: Table, fitting: Table) -> bool:
    """Whether a sheet lacks only the header of its ids, and has those of the fitting one."""
    keys = [fitting.column(role)[0] for role in KEYS if role in fitting]
    if not keys or not set(top.wanted.lacking(top.headers)) <= set(KEYS) or _has_pairs(top):
        return False
    ids = {name for i in keys for name in fitting.sample(i)}
    samples = [top.sample(i) for i in range(top.width)]
    like = sum(2 * len(ids.intersection(sample)) > len(sample) for sample in samples)
    return like > (top.wanted.kind == "handoffs")


def _has_pairs(top: Table) -> bool:
    return bool(recognise("to", top.headers))


def _question(sheets: list[Sheet], path: str, kind: str) -> InputError:
    flags = [
        f"--{kind} {shlex.quote(f'{path}#{sheet.title}')}" + " (hidden)" * sheet.hidden
        for sheet in sheets[:20]
    ]
    what = "files" if sheets[0].is_file else "sheets"
    return InputError(
        f"{path}: the {what} {listing([sheet.title for sheet in sheets], 20)} could each hold the "
        f"{kind}; add {' or '.join(flags)}" + ", or several to add them up" * (kind in ADDS_UP)
    )
