"""Which sheets of a workbook, or files of an archive, hold the table that is wanted."""

import re
from collections.abc import Mapping, Sequence

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.common.headers import recognise
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.periods import ANY_PERIOD, undated
from cellassign_cli.formats.tables.common.roles import ID_ROLES, KINDS_THAT_ADD_UP
from cellassign_cli.formats.tables.common.values import mostly
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.read.sheets import Sheet, TextFile, no_such_sheet

Tops = Mapping[Sheet, Draft]  # the first rows of each sheet, with what their headers propose

_MOST_OFFERED = 20
_NEARLY_ALL = 0.9
_RUNNING_NUMBER = re.compile(r"(?<![v\d])\d+")  # the 2 of 'v2' marks a version, not a part


def choose_sheets(tops: Tops, path: str, kind: str, log: Log) -> list[Sheet]:
    """The one sheet that has the needed columns, or all the files that are parts of the table."""
    if not tops:
        raise InputError(f"{path} is empty")
    found = _with_rivals(_best_fitting(tops, kind), tops, kind)
    titles = [sheet.title for sheet in found]
    what = "file" if isinstance(found[0], TextFile) else "sheet"
    if len(found) > 1:
        if kind not in KINDS_THAT_ADD_UP or not _are_parts(found, tops):
            problem = f"the {what}s {listing(titles, _MOST_OFFERED)} could each hold the {kind}"
            raise _question(f"{path}: {problem}", found, path, kind)
        log.warn(path, f"read all of {listing(titles, 5)} for --{kind}")
    elif found[0].hidden:
        log.warn(path, f"the sheet {titles[0]!r} is hidden; is it up to date?")
    elif len(tops) > 1:
        hidden = sorted(sheet.title for sheet in tops if sheet.hidden)
        unseen = f", leaving out the hidden {listing(hidden, 3)}" if hidden else ""
        log.note(path, f"only {what} {titles[0]!r} fits --{kind}{unseen}")
    return found


def saved_titles(chosen: Sequence[Sheet], sheets: Sequence[Sheet]) -> tuple[str, ...]:
    """What a saved mapping calls the chosen sheets of a file; nothing if it holds no others.

    The names of files in an archive often hold a date, so their numbers are saved as `*`.
    """
    if len(sheets) == 1:
        return ()
    if all(isinstance(sheet, TextFile) for sheet in chosen):
        patterns = tuple(dict.fromkeys(re.sub(r"\d+", "*", sheet.title) for sheet in chosen))
        if [sheet for sheet in sheets if has_title(sheet, patterns)] == list(chosen):
            return patterns
    return tuple(sheet.title for sheet in chosen)


def sheets_titled(sheets: list[Sheet], titles: Sequence[str], path: str) -> list[Sheet]:
    """The sheets that a saved mapping names, all of which must be there."""
    for title in titles:
        if not any(has_title(sheet, [title]) for sheet in sheets):
            raise InputError(f"{no_such_sheet(sheets, path, title)}. The mapping names that one")
    return [sheet for sheet in sheets if has_title(sheet, titles)]


def has_title(sheet: Sheet, titles: Sequence[str]) -> bool:
    """Whether a sheet has one of some saved titles, in which `*` stands for any number."""
    patterns = [r"\d+".join(map(re.escape, re.split(r"\*+", title))) for title in titles]
    return sheet.title in titles or any(re.fullmatch(p, sheet.title, re.I) for p in patterns)


def _best_fitting(tops: Tops, kind: str) -> list[Sheet]:
    """The sheets with all needed columns; or else with some; or else those that hold a table."""
    tables = _tables(tops)
    whole = [sheet for sheet, top in tops.items() if not _lacking(top)]
    partly = [sheet for sheet in tables or tops if tops[sheet].proposed]
    if kind == "handoffs":
        partly = [sheet for sheet in partly if _has_pairs(tops[sheet])] or partly
    else:  # a table of handovers has a cell and a number too
        whole = [sheet for sheet in whole if not _has_pairs(tops[sheet])] or whole
    return whole or partly or tables or list(tops)


def _with_rivals(fitting: list[Sheet], tops: Tops, kind: str) -> list[Sheet]:
    """Add the sheets that may be a newer copy under other headers. Visible ones beat hidden."""
    others = [sheet for sheet in _tables(tops) if not sheet.hidden and sheet not in fitting]
    visible = [sheet for sheet in fitting if not sheet.hidden]
    if not visible:
        return [s for s in others if kind == "handoffs" or not _has_pairs(tops[s])] + fitting
    return visible + [sheet for sheet in others if _has_same_ids(tops[sheet], tops[visible[0]])]


def _tables(tops: Tops) -> list[Sheet]:
    return [sheet for sheet, top in tops.items() if top.table.width > 1 and top.table.size]


def _lacking(top: Draft) -> list[str]:
    """The needed roles that no header fits."""
    filled = set(top.proposed)
    if "count" in top.given and top.wanted.saved is None:
        filled.add("count")
    if list(map(undated, top.table.headers)).count(ANY_PERIOD) > 1:  # a column for each day
        filled |= {"count", "volume"}
    return [roles[0] for roles in top.wanted.needs if filled.isdisjoint(roles)]


def _has_pairs(top: Draft) -> bool:
    return bool(recognise("to", top.table.headers))


def _id_columns(top: Draft) -> list[int]:
    return [top.proposed[role][0].first for role in ID_ROLES if role in top.proposed]


def _has_same_ids(top: Draft, fitting: Draft) -> bool:
    """Whether a sheet lacks only the headers of its ids, and has those of the fitting one."""
    if not set(_lacking(top)) <= set(ID_ROLES) or _has_pairs(top):
        return False
    ids = {name for index in _id_columns(fitting) for name in fitting.table.sample(index)}
    samples = map(top.table.sample, range(top.table.width))
    alike = [sample for sample in samples if mostly([name in ids for name in sample])]
    return len(alike) >= (2 if top.wanted.kind == "handoffs" else 1)


def _are_parts(sheets: list[Sheet], tops: Tops) -> bool:
    """Files with the same headers are parts if they are numbered or dated, or have other rows.

    If not, they may be versions of one table.
    """
    first = tops[sheets[0]]
    tables = [tops[sheet].table for sheet in sheets]
    if not all(isinstance(sheet, TextFile) for sheet in sheets):
        return False
    if any(table.headers != first.table.headers for table in tables):
        return False
    if len({_RUNNING_NUMBER.sub(ANY_PERIOD, undated(sheet.title)) for sheet in sheets}) == 1:
        return True
    about = [*filter(first.holds_periods, first.spare_columns()), *_id_columns(first)]
    if not about:
        return False
    subjects = [subject for table in tables for subject in table.labels(Column.of(*about)).values]
    return len(set(subjects)) > _NEARLY_ALL * len(subjects)


def _question(problem: str, sheets: list[Sheet], path: str, kind: str) -> OpenQuestions:
    answers = [
        Answer(f"--{kind}", f"{path}#{sheet.title}", meaning="hidden" if sheet.hidden else "")
        for sheet in sheets[:_MOST_OFFERED]
    ]
    ending = ", or several to add them up" if kind in KINDS_THAT_ADD_UP else ""
    return OpenQuestions(Question.in_one_line(problem, answers, ending))
