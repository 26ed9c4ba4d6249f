"""Colours, and the one way in which a figure becomes a file."""

import io
import warnings
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_bytes
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.fonts import lend_fonts

# Okabe and Ito's colours, then some of Paul Tol's: both sets are safe for colour-blind readers.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY_BLUE = "#56B4E9"
VERMILION = "#D55E00"
_TOL_COLOURS = ("#332288", "#999933", "#882255", "#DDCC77")
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY_BLUE, VERMILION, *_TOL_COLOURS)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DPI = 130

# For each format, the metadata that would make two runs differ.
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def figure_format(path: str | Path) -> str:
    """The format that a file's name asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNDATED:
        raise InputError(f"{path}: the name of a figure must end in .png, .svg or .pdf")
    return kind


def figure_bytes(figure: Figure, kind: str) -> bytes:
    """Draw a figure as png, svg or pdf. The same figure gives the same bytes."""
    for axes in figure.axes:  # tick labels get their text only when asked for
        axes.get_xticklabels()
        axes.get_yticklabels()
    for label in figure.findobj(Text):
        text = label.get_text()
        label.set_text(printable(text))
        if "$" in text and not text.startswith(r"$\mathdefault"):  # the ticks of a log axis
            label.set_parse_math(False)
    lend_fonts(label for label in figure.findobj(Text) if label.get_visible())
    drawn = io.BytesIO()
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.hashsalt": "cellassign"}):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(drawn, format=kind, dpi=DPI, metadata=_UNDATED[kind])
    return drawn.getvalue()


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write a figure atomically, in the format that its name asks for."""
    write_bytes(path, figure_bytes(figure, figure_format(path)))
