"""The one reader of tables. Any file is opened as sheets: text, a workbook, or an archive."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.formats.tables.common.folding import folded
from cellassign_cli.formats.tables.common.values import text
from cellassign_cli.formats.tables.read.archives import is_workbook, unpack
from cellassign_cli.formats.tables.read.code_pages import to_utf8
from cellassign_cli.formats.tables.read.delimited import SeparatorChooser, read_delimited
from cellassign_cli.formats.tables.read.grid import Grid
from cellassign_cli.formats.tables.read.workbook import Workbook
from cellassign_cli.formats.text import read_bytes
from cellassign_cli.paths import user_path

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[str, float], None]  # it is told what is being done, and the share that is done


def no_progress(step: str, share: float) -> None:
    """Show nothing."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a sheet. `encoding` and `known_words` are as in `to_utf8`."""

    choose_separator: SeparatorChooser
    encoding: str | None = None
    known_words: Container[str] = ()
    trim: bool = True  # whether fields lose the spaces around them
    progress: Progress = no_progress


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet(ABC):
    """One table that has not been read yet. `path#title` chooses it, and `name` is for messages."""

    name: str
    title: str = ""
    hidden: bool = False

    @abstractmethod
    def read(self, options: ReadOptions) -> Grid:
        """The fields."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TextFile(Sheet):
    """A CSV or TSV file, on its own or from an archive."""

    data: bytes

    def read(self, options: ReadOptions) -> Grid:
        advance = partial(options.progress, f"reading {self.name}")
        advance(0)
        content, encoding = to_utf8(self.data, self.name, options.encoding, options.known_words)
        if content[:4096].lstrip().startswith(b"<"):
            raise InputError(
                f"{self.name}: this is HTML or XML; open it and save it as xlsx or CSV"
            )
        grid = read_delimited(content, self.name, options.choose_separator, options.trim, advance)
        return replace(grid, encoding=encoding)


@dataclass(frozen=True, kw_only=True, eq=False)
class Worksheet(Sheet):
    """A sheet of a workbook."""

    book: Workbook
    title_in_book: str

    def read(self, options: ReadOptions) -> Grid:
        options.progress(f"reading {self.name}", 0)
        return Grid.of(self.book.rows(self.title_in_book, options.trim))


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame(Sheet):
    """A pandas data frame."""

    frame: "pd.DataFrame"

    def read(self, options: ReadOptions) -> Grid:
        from cellassign_cli.formats.tables.read.frames import frame_grid  # it imports pandas

        return frame_grid(self.frame, self.name)


def read_tables(sheets: list[Sheet], options: ReadOptions) -> dict[Sheet, Grid]:
    """The grid of each sheet. Among several, an archive may hold files that are no tables."""
    grids = {}
    for sheet in sheets:
        try:
            grids[sheet] = sheet.read(options)
        except InputError:
            is_called_a_table = sheet.title.lower().endswith((".csv", ".tsv"))
            if len(sheets) == 1 or is_called_a_table or not isinstance(sheet, TextFile):
                raise
    return grids


def split_sheet(argument: str) -> tuple[str, str | None]:
    """Part `book.xlsx#Sheet`. Both the path and the sheet's name may hold a '#' of their own."""
    marks = [place for place, character in enumerate(argument) if character == "#" and place]
    for end in (len(argument), *reversed(marks)):
        path = user_path(argument[:end])
        if path.exists():
            return str(path), argument[end + 1 :] or None
    return argument, None


def sheets_at(argument: str) -> list[Sheet]:
    """The sheets of `path`, or those that `path#title` names."""
    path, title = split_sheet(argument)
    return with_title(open_sheets(read_bytes(path), path), path, title)


def open_sheets(data: bytes, path: str) -> list[Sheet]:
    """The sheets in the content of a file."""
    sheets: list[Sheet] = []
    for member, content in unpack(data, path).items():
        name = f"{path}#{member}" if member else path
        if is_workbook(content, name):
            sheets += _worksheets(Workbook(content, name), member)
        else:
            sheets.append(TextFile(name=name, title=member, data=content))
    return sheets


def _worksheets(book: Workbook, member: str) -> list[Worksheet]:
    return [
        Worksheet(
            name=f"{book.name}#{title}" if len(book.sheets) > 1 else book.name,
            title=f"{member}#{title}" if member else title,
            hidden=title in book.hidden,
            book=book,
            title_in_book=title,
        )
        for title in book.sheets
    ]


def with_title(sheets: list[Sheet], path: str, title: str | None) -> list[Sheet]:
    """The sheets that `path#title` names; all of them if there is no title."""
    if title is None:
        return sheets
    if not any(sheet.title for sheet in sheets):
        raise InputError(f"{path} is not a workbook, so it has no sheet {title!r}")
    for shorten in (str, _without_folder, _without_sheet):
        found = [s for s in sheets if folded(text(shorten(s.title))) == folded(text(title))]
        if found:
            return found
    raise no_such_sheet(sheets, path, title)


def no_such_sheet(sheets: list[Sheet], path: str, title: str) -> InputError:
    """The error for a title that none of the sheets of a file has."""
    titles = [sheet.title for sheet in sheets if sheet.title]
    return InputError(
        f"{path} has no sheet {title!r}{suggestion(title, titles)}; "
        f"its sheets are {listing(titles, 20)}"
    )


def _without_folder(title: str) -> str:
    return title.rpartition("/")[2]


def _without_sheet(title: str) -> str:
    return title.partition("#")[0]
