"""An import from end to end: the five stages in their order."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from cellassign_cli.formats.instance_file import load
from cellassign_cli.formats.tables.build.amounts import shown_mark
from cellassign_cli.formats.tables.build.instance import MatchedTables, build_instance
from cellassign_cli.formats.tables.build.report import Report
from cellassign_cli.formats.tables.columns.choose import choose_by_headers, choose_references
from cellassign_cli.formats.tables.columns.mapping import Draft, MappedTable
from cellassign_cli.formats.tables.columns.replay import saved_columns
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.request import Request, SavedMapping, SavedTable
from cellassign_cli.formats.tables.common.roles import ROLES
from cellassign_cli.formats.tables.match.cell_list import list_cells
from cellassign_cli.formats.tables.match.rows import MatchedTable, match_rows, without_idle_supports
from cellassign_cli.formats.tables.opening import Opened, open_tables
from cellassign_cli.formats.tables.read.code_pages import UNICODE
from cellassign_cli.formats.tables.read.sheets import Progress, no_progress, split_sheet
from cellassign_cli.formats.text import read_bytes
from cellassign_cli.paths import user_path
from cellassign_cli.problem.instance import Instance

Ask = Callable[[Question], Answer | None]  # None means that the user gives no answer


@dataclass(frozen=True, kw_only=True, eq=False)
class Imported:
    """The result of an import, with what `saved_mapping` needs to tell how it was made."""

    instance: Instance
    report: Report
    request: Request
    opened: Mapping[str, Sequence[Opened]]
    tables: MatchedTables


def import_network(
    request: Request, progress: Progress = no_progress, ask: Ask | None = None
) -> Imported:
    """Import the tables. With `ask`, each answer is added as a flag and the import starts again."""
    request = _with_earlier_instance(request)
    if ask is None:
        return _run_stages(request, read_bytes, progress)
    read_once = cache(read_bytes)  # a pipe cannot be read a second time
    answers: list[Answer] = []
    while True:
        try:
            return _run_stages(request, read_once, progress)
        except OpenQuestions as stop:
            if not all(question.answers for question in stop.questions):
                raise
            for question in stop.questions:
                answer = ask(question)
                if answer is None or answer in answers:  # the second has not helped before
                    raise
                answers.append(answer)
                request = request.answered(answer)


def _run_stages(
    request: Request, read_file: Callable[[str], bytes], progress: Progress
) -> Imported:
    request = request.completed()
    request.check()
    log = Log()

    # read and layout
    opened = open_tables(request, read_file, progress, log)

    # columns, as far as the headers and values of each table show them
    progress("matching cells", 0)
    unsettled = {kind: [d for file in files for d in file.drafts] for kind, files in opened.items()}
    drafts = choose_by_headers(
        unsettled, request.earlier.switch_ids if request.earlier else (), log
    )

    # match; which columns of the other tables name cells is settled by trying them on the list
    cells = list_cells(drafts["cells"][0].mapped, request.options, log)
    progress("matching cells", 0.2)

    def matched(draft: Draft) -> MatchedTable:
        return match_rows(choose_references(draft, cells, log), cells, log)

    tables = MatchedTables(
        cells=cells,
        handoffs=list(map(matched, drafts["handoffs"])),
        volumes=list(map(matched, drafts["volumes"])),
        switches=next((draft.mapped for draft in drafts["switches"]), None),
    )

    # build
    progress("matching cells", 0.7)
    instance, report = build_instance(tables, request, log)
    return Imported(instance=instance, report=report, request=request, opened=opened, tables=tables)


def saved_mapping(imported: Imported) -> SavedMapping:
    """Every choice that an import made."""
    tables = imported.tables
    opened = imported.opened
    referring = [*tables.handoffs, *tables.volumes]
    codes = [code for table in referring for code in table.networks]
    options = imported.request.options
    return SavedMapping(
        options=replace(options, networks=options.networks or tuple(dict.fromkeys(codes))),
        loads=tuple(imported.request.load_names),
        cells=_saved_tables(opened["cells"], [without_idle_supports(tables.cells, referring)]),
        handoffs=_saved_tables(opened["handoffs"], [table.mapped for table in tables.handoffs]),
        volumes=_saved_tables(opened["volumes"], [table.mapped for table in tables.volumes]),
        switches=_saved_tables(opened["switches"], [tables.switches] if tables.switches else []),
    )


def _saved_tables(files: Sequence[Opened], tables: list[MappedTable]) -> tuple[SavedTable, ...]:
    """One for each file. Where that holds several parts, they have the same headers."""
    saved = []
    remaining = iter(tables)
    for file in files:
        parts = [next(remaining) for _ in file.drafts]
        encodings = [part.table.grid.encoding.name for part in parts if part.table.grid.encoding]
        code_pages = [name for name in encodings if name != UNICODE]
        saved.append(
            replace(
                saved_columns(parts[0]),
                sheets=file.titles,
                encoding=next(iter(code_pages or encodings), None),
                decimal=shown_mark(parts[0]),
            )
        )
    return tuple(saved)


def input_paths(request: Request) -> list[str]:
    """The files that a request reads its tables from, none of which an output may replace."""
    sources = [source for kind in ROLES for source in request.tables(kind)]
    sources += [request.zones] if request.zones else []
    return [split_sheet(source)[0] for source in sources if isinstance(source, str)]


def _with_earlier_instance(request: Request) -> Request:
    """The request with the instance loaded, if `--switches` names one and not a table."""
    paths = [path for path in request.switches if isinstance(path, str) and _is_instance(path)]
    if not paths:
        return request
    tables = tuple(source for source in request.switches if source is not paths[0])
    return replace(request, switches=tables, earlier=load(user_path(paths[0])))


def _is_instance(argument: str) -> bool:
    """By its name, or else by its first sign. A pipe cannot be looked into twice."""
    path = user_path(argument)
    if path.suffix.lower() == ".json":
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(1) == b"{"
    return False
