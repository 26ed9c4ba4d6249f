"""A table of text, and its forms in the terminal, Markdown and LaTeX."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from cellassign_cli.reporting.console import printable

_WIDEST_TEXT = 30  # characters, past which a cell wraps
_SHORT_HEADER = 10  # characters; a longer header may wrap between its words
COLUMN_GAP = 2  # characters


@dataclass(frozen=True)
class Grid:
    """The first `text_columns` are aligned left, and the rest hold numbers.

    `best` has the row and column of each cell that LaTeX sets in bold.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1
    best: frozenset[tuple[int, int]] = frozenset()


def print_grid(grid: Grid, console: Console) -> None:
    """Print a table, in several parts if its numbers do not fit side by side."""
    console.print(grid.title, style="bold")
    for columns in column_groups(grid, console.width):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for i in columns:
            is_text = i < grid.text_columns
            table.add_column(
                grid.header[i],
                justify="left" if is_text else "right",
                width=None if grid.text_columns > 1 else column_width(grid, i),
                overflow="fold",
            )
        for row in grid.rows:
            table.add_row(*(row[i] for i in columns))
        console.print(table)
        console.print()
    if grid.note:
        console.print(grid.note, style="dim", end="\n\n")


def markdown(grid: Grid) -> str:
    """A section with a pipe table."""
    rule = [":--" if i < grid.text_columns else "--:" for i in range(len(grid.header))]
    header = [markdown_text(cell) for cell in grid.header]
    rows = [[markdown_text(cell) for cell in row] for row in grid.rows]
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
    note = f"\n{markdown_text(grid.note)}\n" if grid.note else ""
    return f"## {markdown_text(grid.title)}\n\n{table}{note}"


def markdown_text(text: str) -> str:
    """Text in which nothing is markup."""
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", one_line(text))


def one_line(text: str) -> str:
    """Text without line breaks or control characters."""
    return printable(text).replace("\n", " ")


def column_width(grid: Grid, column: int) -> int:
    """Wide enough for every cell and for each word of the header."""
    pieces = [row[column] for row in grid.rows] + grid.header[column].split()
    if cell_len(grid.header[column]) <= _SHORT_HEADER:
        pieces.append(grid.header[column])
    return min(max(cell_len(printable(piece)) for piece in pieces), _WIDEST_TEXT)


def column_groups(grid: Grid, room: int) -> Iterator[list[int]]:
    """Groups of columns that fit `room`, each led by the first. Prose is wrapped instead."""
    columns = [0]
    used = column_width(grid, 0)
    for i in range(1, len(grid.header)):
        width = column_width(grid, i) + COLUMN_GAP
        if used + width > room and len(columns) > 1 and grid.text_columns == 1:
            yield columns
            columns = [0]
            used = column_width(grid, 0)
        columns.append(i)
        used += width
    yield columns
