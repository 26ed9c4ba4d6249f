"""Tables as LaTeX, with booktabs, cut into parts that fit a page."""

import re
import textwrap
import unicodedata
from collections.abc import Mapping

from cellassign_cli.reporting.study.grid import (
    COLUMN_GAP,
    Grid,
    column_groups,
    column_width,
    one_line,
)

PREAMBLE = "% These tables need \\usepackage{booktabs}.\n"

# What the standard article class has room for in small type. Journals' pages are no smaller.
LINE_CHARACTERS = 80
PAGE_ROWS = 45
LONGEST_WORD = 15  # characters; a wider column of text is taken for prose

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # `\\` would read them as its own
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "×": r"$\times$",
    "′": "$'$",
    "²": "$^2$",
    "–": "--",
    "−": "$-$",
    "∞": r"$\infty$",
}


def latex_file(name: str, grids: Mapping[str, Grid], headline: str, conditions: str) -> str:
    """All the tables of an experiment, with labels such as `tab:NAME-cost`.

    A table may be copied out alone, so each caption has the `conditions` of the runs.
    """
    tables = [latex(grid, f"{name}-{key}", conditions) for key, grid in grids.items()]
    return "\n".join([f"% {one_line(headline)}\n{PREAMBLE}", *tables])


def latex(grid: Grid, name: str, conditions: str = "") -> str:
    """A `table` environment, or several if one would not fit. Their labels end in -2, -3, ..."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9_.-]+", "-", name)
    bold = "The lowest values are in bold." if grid.best else ""
    title = re.sub(r"^(Table \d)\.", r"As the paper's \1:", grid.title)  # LaTeX adds its own number
    caption = " ".join(filter(None, [f"{title}.", grid.note, bold, conditions]))
    tables: list[str] = []
    for columns in column_groups(grid, LINE_CHARACTERS):
        for first in range(0, len(grid.rows), PAGE_ROWS):
            rows = range(first, min(first + PAGE_ROWS, len(grid.rows)))
            ending = f"-{len(tables) + 1}" if tables else ""
            lines = [
                r"\begin{table}",
                r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
                r"\setlength{\belowcaptionskip}{4pt}",
                rf"\caption{{{_text(f'{title}, continued.' if tables else caption)}}}",
                rf"\label{{{label}{ending}}}",
                *_tabular(grid, rows, columns),
                r"\end{table}",
            ]
            tables.append("\n".join(lines) + "\n")
    return "\n".join(tables)


def _tabular(grid: Grid, rows: range, columns: list[int]) -> list[str]:
    header = [_heading(grid, column) for column in columns]
    body = [[_cell(grid, row, column) for column in columns] for row in rows]
    for column in _prose_columns(grid):
        for cells in (header, *body):
            cells[column] = rf"\raggedright {cells[column]}"
    return [
        rf"\begin{{tabular}}{{{''.join(_alignment(grid, column) for column in columns)}}}",
        r"\toprule",
        _line(header),
        r"\midrule",
        *map(_line, body),
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _alignment(grid: Grid, column: int) -> str:
    """Columns of prose wrap, and share what the others leave of the line."""
    if column >= grid.text_columns:
        return "r"
    prose = _prose_columns(grid)
    if column not in prose:
        return "l"
    others = [column_width(grid, i) for i in range(len(grid.header)) if i not in prose]
    room = LINE_CHARACTERS - sum(others) - COLUMN_GAP * len(others)
    return rf"p{{{room / LINE_CHARACTERS / len(prose):.2f}\linewidth}}"


def _prose_columns(grid: Grid) -> list[int]:
    if grid.text_columns == 1:
        return []
    return [i for i in range(grid.text_columns) if column_width(grid, i) > LONGEST_WORD]


def _heading(grid: Grid, column: int) -> str:
    """A heading that is wider than its column is stacked in lines."""
    lines = textwrap.wrap(
        one_line(grid.header[column]), max(column_width(grid, column), 1), break_on_hyphens=False
    )
    if len(lines) < 2 or column < grid.text_columns:
        return _text(grid.header[column])
    return r"\shortstack[r]{" + r"\\".join(map(_text, lines)) + "}"


def _cell(grid: Grid, row: int, column: int) -> str:
    text = grid.rows[row][column]
    if column >= grid.text_columns:
        text = re.sub(r"(?<!\w)-", "−", text)  # a minus sign, where it is not part of 1e-05
    return rf"\textbf{{{_text(text)}}}" if (row, column) in grid.best else _text(text)


def _text(text: str) -> str:
    return "".join(_ESCAPES.get(character) or _greek(character) for character in one_line(text))


def _greek(character: str) -> str:
    """pdfLaTeX knows Greek letters only by name."""
    name = unicodedata.name(character, "").removeprefix("GREEK SMALL LETTER ")
    known = "α" <= character <= "ω" and character not in "ος"
    return f"$\\{name.lower().replace('lamda', 'lambda')}$" if known else character
