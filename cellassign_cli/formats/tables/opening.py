"""Taking each table of a request through `read` and `layout`, from the sheet that holds it."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, filterfalse
from pathlib import Path

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.columns.replay import check_saved_headers
from cellassign_cli.formats.tables.columns.sheets import (
    choose_sheets,
    has_title,
    saved_titles,
    sheets_titled,
)
from cellassign_cli.formats.tables.columns.wanted import Wanted, wanted_tables
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.request import Request, SavedTable, Source
from cellassign_cli.formats.tables.common.roles import ID_ROLES, KINDS_THAT_ADD_UP, ROLES
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.layout.header import best_separator, find_table
from cellassign_cli.formats.tables.layout.non_data import non_data_rows
from cellassign_cli.formats.tables.layout.object_strings import with_object_keys
from cellassign_cli.formats.tables.read.code_pages import UNICODE, unicode_words
from cellassign_cli.formats.tables.read.delimited import TOP_ROWS
from cellassign_cli.formats.tables.read.grid import Grid
from cellassign_cli.formats.tables.read.sheets import (
    Frame,
    Progress,
    ReadOptions,
    Sheet,
    TextFile,
    open_sheets,
    read_tables,
    split_sheet,
    with_title,
)


@dataclass(frozen=True, eq=False)
class Opened:
    """The tables of one argument. `titles` is what a saved mapping calls their sheets."""

    drafts: list[Draft]
    titles: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class _File:
    """One argument, with all its sheets and the title that the user gave, if any."""

    path: str
    sheets: list[Sheet]
    title: str | None = None


def open_tables(
    request: Request, read_file: Callable[[str], bytes], progress: Progress, log: Log
) -> dict[str, list[Opened]]:
    """The tables of each kind, none of whose roles is settled yet."""
    wanted = wanted_tables(request)
    files = {kind: _open_files(request, kind, read_file) for kind in ROLES}
    every_sheet = [sheet for own in files.values() for file in own for sheet in file.sheets]
    texts = [sheet.data for sheet in every_sheet if isinstance(sheet, TextFile)]
    known_words = frozenset(word for data in texts for word in unicode_words(data))
    opened: dict[str, list[Opened]] = {kind: [] for kind in ROLES}
    for kind in wanted:  # the cell list is first, and its words show the others' code page
        reader = _Reader(wanted[kind], request.encoding, known_words, progress)
        saved = request.saved.tables(kind) if request.saved else ()
        if request.saved and not saved and files[kind]:
            log.note(None, f"the mapping has no --{kind}, so their columns are recognised afresh")
        for place, file in enumerate(files[kind]):
            if saved:
                own = saved[place] if len(saved) == len(files[kind]) else None
                opened[kind].append(reader.open_as_saved(file, own, saved, log))
            else:
                opened[kind].append(reader.open(file, log))
        if kind == "cells":
            known_words |= _words_of(opened[kind][0].drafts[0])
    for own_tables in (*opened["cells"], *opened["switches"]):
        table = own_tables.drafts[0].table
        if not table.size:
            raise InputError(f"{table.name} has no row with an id below row {table.header_row}")
    return opened


def _open_files(request: Request, kind: str, read_file: Callable[[str], bytes]) -> list[_File]:
    files = []
    sources = _without_superseded(request.tables(kind), kind)
    for number, source in enumerate(sources, start=1):
        if isinstance(source, str):
            path, title = split_sheet(source)
            files.append(_File(path=path, sheets=open_sheets(read_file(path), path), title=title))
        else:
            name = f"data frame {number} of {kind}" if sources[1:] else f"the data frame of {kind}"
            files.append(_File(path=name, sheets=[Frame(name=name, frame=source)]))
    return files


def _without_superseded(sources: Sequence[Source], kind: str) -> list[Source]:
    """The tables of one option. `book#Sheet`, added as an answer, takes the place of `book`."""
    places = [split_sheet(source) for source in sources if isinstance(source, str)]
    narrowed = {(path, None) for path, title in places if title}
    kept = [s for s in sources if not isinstance(s, str) or split_sheet(s) not in narrowed]
    seen = set()
    for argument in (source for source in kept if isinstance(source, str)):
        path, title = split_sheet(argument)
        if (Path(path).resolve(), title) in seen:
            raise InputError(f"--{kind} has {argument} twice")
        seen.add((Path(path).resolve(), title))
    if len(kept) > 1 and kind not in KINDS_THAT_ADD_UP:
        names = listing([source if isinstance(source, str) else "a data frame" for source in kept])
        raise InputError(f"--{kind} is given more than once ({names}); put the rows in one table")
    return kept


def _words_of(draft: Draft) -> set[str]:
    """The fields of a table that are not ASCII."""
    values = chain.from_iterable(column.values for column in draft.table.grid.columns)
    return set(filterfalse(str.isascii, map(str, values)))


@dataclass(frozen=True)
class _Reader:
    """Reads the files of one kind of table."""

    wanted: Wanted
    encoding: str | None
    known_words: Set[str]
    progress: Progress

    def open(self, file: _File, log: Log) -> Opened:
        """The tables of a file, from the sheets that fit."""
        sheets = with_title(file.sheets, file.path, file.title)
        grids = self._grids(sheets)
        if len(sheets) != 1:
            first_rows = slice(2 * TOP_ROWS)
            tops = {
                sheet: self._lay_out(grid.take(first_rows), sheet.name, Log())
                for sheet, grid in grids.items()
                if grid.size
            }
            sheets = choose_sheets(tops, file.path, self.wanted.kind, log)
        drafts = [self._checked(grids[sheet], sheet.name, log) for sheet in sheets]
        return Opened(drafts, saved_titles(sheets, file.sheets))

    def open_as_saved(
        self, file: _File, own: SavedTable | None, saved: Sequence[SavedTable], log: Log
    ) -> Opened:
        """The tables of a file, read as its `own` saved table says, or else as another that fits.

        A file has no saved table of its own if there are more or fewer files than were saved.
        """
        tables = [own, *(table for table in saved if table != own)] if own else saved
        if file.title or not any(sheet.title for sheet in file.sheets):
            titles = []
        elif own:
            titles = list(own.sheets)
        else:
            named = [title for table in saved for title in table.sheets]
            titles = [t for t in named if any(has_title(s, [t]) for s in file.sheets)] or named
        if not titles:
            return self._first_that_fits(file, tables, log)
        sheets = sheets_titled(file.sheets, titles, file.path)
        if len(sheets) > 1 and self.wanted.kind not in KINDS_THAT_ADD_UP:
            return self._first_that_fits(replace(file, sheets=sheets), tables, log)
        parts = [self._first_that_fits(replace(file, sheets=[s]), tables, log) for s in sheets]
        drafts = [draft for part in parts for draft in part.drafts]
        return Opened(drafts, saved_titles(sheets, file.sheets))

    def _first_that_fits(self, file: _File, tables: Sequence[SavedTable], log: Log) -> Opened:
        errors = []
        for table in tables:
            encoding = self.encoding or table.encoding or UNICODE
            reader = replace(self, wanted=replace(self.wanted, saved=table), encoding=encoding)
            attempt = Log()
            try:
                opened = reader.open(file, attempt)
            except InputError as error:
                errors.append(error)
            else:
                log.include(attempt)
                return opened
        raise errors[0]

    def _grids(self, sheets: list[Sheet]) -> dict[Sheet, Grid]:
        options = ReadOptions(
            choose_separator=partial(best_separator, self.wanted),
            encoding=self.encoding,
            known_words=self.known_words,
            progress=self.progress,
        )
        return read_tables(sheets, options)

    def _checked(self, grid: Grid, name: str, log: Log) -> Draft:
        _check_encoding(grid, name, log)
        draft = self._lay_out(grid, name, log)
        check_saved_headers(draft.table, self.wanted)
        return draft

    def _lay_out(self, grid: Grid, name: str, log: Log) -> Draft:
        table = find_table(grid, name, self.wanted)
        proposed = self.wanted.proposed(table.headers)
        id_columns = [column.first for role in ID_ROLES for column in proposed.get(role, ())]
        table = table.skipping(non_data_rows(table, grid, id_columns), "of no data", log)
        return Draft.start(with_object_keys(table), self.wanted)


def _check_encoding(grid: Grid, name: str, log: Log) -> None:
    """Say that a code page was guessed, or ask if others are as likely."""
    if not grid.encoding or not grid.encoding.samples:
        return
    samples = grid.encoding.samples
    if len(samples) > 1:
        problem = f"{name} is not Unicode, and its text does not show its code page"
        answers = [Answer("--encoding", page, quoted(sample)) for page, sample in samples.items()]
        raise OpenQuestions(Question.in_one_line(problem, answers))
    page = grid.encoding.name
    sample = quoted(samples[page])
    log.warn(name, f"not Unicode, so read as {page}; if {sample} looks wrong, give --encoding")
