"""Any file of tables, opened as sheets: a text file, a workbook, or an archive of those."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.formats.tables.choices import Wanted
from cellassign_cli.formats.tables.code_pages import as_utf8, unicode_words
from cellassign_cli.formats.tables.delimited import read_grid
from cellassign_cli.formats.tables.files.archives import unpack
from cellassign_cli.formats.tables.grid import Grid
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.formats.tables.roles import ROLES
from cellassign_cli.formats.tables.values import Row, folded, text
from cellassign_cli.formats.tables.workbook import Workbook, is_workbook
from cellassign_cli.formats.text import read_bytes
from cellassign_cli.paths import user_path

_ANY_TABLE = Wanted("cells", ROLES["cells"], (), ())


@dataclass
class Sheet:
    """One table of a file, read when it is first used. `path#title` chooses it.

    `name` is for messages; `is_file` tells a text file from a sheet of a workbook.
    """

    name: str
    title: str
    hidden: bool
    is_file: bool
    _read: Callable[[], tuple[Grid, str | None]]

    @cached_property
    def content(self) -> tuple[Grid, str | None]:
        """The fields, and the separator if this is a text file."""
        return self._read()

    def rows(self) -> list[Row]:
        """The rows that are not blank."""
        return self.content[0].rows()


def split_sheet(argument: str) -> tuple[str, str | None]:
    """Part `book.xlsx#Sheet`. Both the path and the sheet's name may hold a '#' of their own."""
    for end in range(len(argument), 0, -1):
        if argument[end : end + 1] in ("", "#") and (path := user_path(argument[:end])).exists():
            return str(path), argument[end + 1 :] or None
    return argument, None


def read_sheets(
    argument: str,
    report: Report | None = None,
    wanted: Wanted = _ANY_TABLE,
    encoding: str | None = None,
    trim: bool = True,
) -> list[Sheet]:
    """The sheets of `path`, or those that `path#title` names.

    `wanted` helps to find a separator. Without `trim`, a workbook's text keeps its spaces.
    """
    path, title = split_sheet(argument)
    files = unpack(read_bytes(path), path)
    sheets, report = [], report or Report()
    for member, data in files.items():
        name = f"{path}#{member}" if member else path
        if not is_workbook(data):
            read = partial(_read_text, data, name, wanted, encoding, report)
            report.words.update(unicode_words(data))
            sheets.append(Sheet(name, member, False, True, read))
            continue
        report.progress(f"reading {name}", 0)
        book = Workbook(data, name)
        for sheet in book.sheets:
            shown = f"{name}#{sheet}" if len(book.sheets) > 1 else name
            full_title = f"{member}#{sheet}" if member else sheet
            read = partial(_read_sheet, book, sheet, trim)
            sheets.append(Sheet(shown, full_title, sheet in book.hidden, False, read))
    return _named(sheets, path, title) if title else sheets


def _named(sheets: list[Sheet], path: str, title: str) -> list[Sheet]:
    titles = [sheet.title for sheet in sheets if sheet.title]
    if not titles:
        raise InputError(f"{path} is not a workbook, so it has no sheet {title!r}")
    for form in (str, lambda t: t.rpartition("/")[2], lambda t: t.partition("#")[0]):
        if found := [s for s in sheets if folded(text(form(s.title))) == folded(text(title))]:
            return found
    raise InputError(
        f"{path} has no sheet {title!r}{suggestion(title, titles)}; "
        f"its sheets are {listing(titles, 20)}"
    )


def _read_sheet(book: Workbook, sheet: str, trim: bool) -> tuple[Grid, str | None]:
    return Grid.of(book.rows(sheet, trim=trim)), None


def _read_text(
    data: bytes, name: str, wanted: Wanted, encoding: str | None, report: Report
) -> tuple[Grid, str | None]:
    report.progress(f"reading {name}", 0)
    content = as_utf8(data, name, encoding, report)
    if content[:4096].lstrip().startswith(b"<"):
        raise InputError(f"{name} is HTML or XML; open it and save it as xlsx or CSV")
    return read_grid(content, name, wanted, partial(report.progress, f"reading {name}"))
