"""A table of text, and its forms in the terminal, Markdown and LaTeX."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from cellassign_cli.reporting.console import printable

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # `\\` would read them as its own
    **{character: f"${character}$" for character in "<>|"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$", "×": r"$\times$", "′": "$'$"},
    **{"–": "--", "∞": r"$\infty$"},
}
_WIDEST_TEXT = 30  # columns of a terminal, past which a cell wraps


@dataclass(frozen=True)
class Grid:
    """The first `text_columns` are aligned left, and the rest hold numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1


def print_grid(grid: Grid, console: Console) -> None:
    """Print a table, in several parts if its numbers do not fit side by side."""
    console.print(grid.title, style="bold")
    for columns in _parts(grid, console.width):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for i in columns:
            is_text = i < grid.text_columns
            table.add_column(
                grid.header[i],
                justify="left" if is_text else "right",
                width=None if grid.text_columns > 1 else _width(grid, i),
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
    header, *rows = ([markdown_text(cell) for cell in row] for row in (grid.header, *grid.rows))
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
    note = f"\n{markdown_text(grid.note)}\n" if grid.note else ""
    return f"## {markdown_text(grid.title)}\n\n{table}{note}"


def markdown_text(text: str) -> str:
    """Text in which nothing is markup."""
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", _one_line(text))


def latex(grid: Grid) -> str:
    """A `table` environment that needs no package."""
    alignment = "l" * grid.text_columns + "r" * (len(grid.header) - grid.text_columns)
    header, *rows = (
        " & ".join(map(_latex_text, row)) + r" \\" for row in (grid.header, *grid.rows)
    )
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize",
        rf"\caption{{{_latex_text(f'{grid.title}. {grid.note}'.strip())}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(character) or _greek(character) for character in _one_line(text))


def _greek(character: str) -> str:
    """pdfLaTeX knows Greek letters only by name."""
    name = unicodedata.name(character, "").removeprefix("GREEK SMALL LETTER ")
    known = "α" <= character <= "ω" and character not in "ος"
    return f"$\\{name.lower().replace('lamda', 'lambda')}$" if known else character


def _width(grid: Grid, column: int) -> int:
    """Wide enough for every cell and for each word of the header."""
    pieces = [row[column] for row in grid.rows] + grid.header[column].split()
    if cell_len(grid.header[column]) <= 10:
        pieces.append(grid.header[column])
    return min(max(cell_len(printable(piece)) for piece in pieces), _WIDEST_TEXT)


def _parts(grid: Grid, room: int) -> Iterator[list[int]]:
    """Groups of columns that fit `room`, each led by the first. Prose is wrapped instead."""
    columns, used = [0], _width(grid, 0)
    for i in range(1, len(grid.header)):
        width = _width(grid, i) + 2
        if used + width > room and len(columns) > 1 and grid.text_columns == 1:
            yield columns
            columns, used = [0], _width(grid, 0)
        columns.append(i)
        used += width
    yield columns
