"""Any file of tables, opened as rows."""

from dataclasses import dataclass

from cellassign_cli.formats.tables.choices import Wanted
from cellassign_cli.formats.tables.code_pages import decode_table
from cellassign_cli.formats.tables.delimited import read_delimited
from cellassign_cli.formats.tables.opening import _named_sheet, split_sheet
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.formats.tables.roles import ROLES
from cellassign_cli.formats.tables.values import Row
from cellassign_cli.formats.tables.workbook import Workbook, is_workbook
from cellassign_cli.formats.text import read_bytes


@dataclass
class Sheet:
    """A sheet of a workbook, or a text file. `name` is for messages."""

    name: str
    title: str
    hidden: bool
    _rows: list[Row]

    def rows(self) -> list[Row]:
        """The rows that are not blank."""
        return self._rows


def read_sheets(argument: str, report: Report | None = None) -> list[Sheet]:
    """The sheets of `path`, or the one of `path#sheet`."""
    path, title = split_sheet(argument)
    data = read_bytes(path)
    if is_workbook(data):
        book = Workbook(data, path)
        titles = [_named_sheet(book, title)] if title else book.sheets
        return [Sheet(f"{path}#{title}", title, False, book.rows(title)) for title in titles]
    content = decode_table(data, path, None, report or Report())
    rows, _ = read_delimited(content, path, Wanted("cells", ROLES["cells"], [], []))
    return [Sheet(path, "", False, rows)]
