"""Write an experiment's tables, figures and self-contained page into its folder."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import yaml
from matplotlib.figure import Figure
from PIL import Image

from cellassign_cli.experiments.layout import FIGURES, figure_formats
from cellassign_cli.experiments.storing.store import Stored
from cellassign_cli.formats.atomic import write_bytes, write_text
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.study.conclusions import headline, time_allowed, warnings
from cellassign_cli.reporting.study.figures import all_figures
from cellassign_cli.reporting.study.grid import Grid, markdown, markdown_text
from cellassign_cli.reporting.study.latex import latex_file
from cellassign_cli.reporting.study.tables import all_tables
from cellassign_cli.reporting.style import figure_bytes

VERDICT_TABLES = ("ranks", "overall", "findings")  # these come first


def write_report(folder: Path, stored: Stored) -> dict[str, Grid]:
    """Write `tables.md`, `tables.tex`, the figures and `report.html`; return the tables."""
    tables = all_tables(stored)
    write_text(folder / "tables.md", _markdown_file(stored, tables))
    conditions = " ".join(_conditions(stored))
    latex = latex_file(stored.config["name"], tables, headline(stored), conditions)
    write_text(folder / "tables.tex", latex)
    for name in FIGURES:
        (folder / f"{name}.png").unlink(missing_ok=True)
    figures = {}
    formats = figure_formats(stored.config)
    for name, caption, figure in all_figures(stored) if formats else []:
        image = _with_palette(figure_bytes(figure, "png"))  # the page always has this
        for kind in formats:
            content = image if kind == "png" else _for_print(figure, kind)
            write_bytes(folder / f"{name}.{kind}", content)
        figures[caption] = base64.b64encode(image).decode()
    write_text(folder / "report.html", _page(stored, tables, figures))
    return tables


def _conditions(stored: Stored) -> list[str]:
    """What a reader must know before trusting a table."""
    return [text for text in (time_allowed(stored), *warnings(stored)) if text]


def _markdown_file(stored: Stored, tables: dict[str, Grid]) -> str:
    opening = [
        f"# {markdown_text(stored.config['name'])}",
        f"**{markdown_text(headline(stored))}**",
        *map(markdown_text, _conditions(stored)),
    ]
    in_order = [*_verdict_tables(tables), *_other_tables(tables)]
    return "\n\n".join(opening) + "\n" + "".join(f"\n{markdown(grid)}" for grid in in_order)


def _verdict_tables(tables: dict[str, Grid]) -> list[Grid]:
    return [tables[name] for name in VERDICT_TABLES if name in tables]


def _other_tables(tables: dict[str, Grid]) -> list[Grid]:
    return [grid for name, grid in tables.items() if name not in VERDICT_TABLES]


def _for_print(figure: Figure, kind: str) -> bytes:
    """A PDF gets TrueType fonts, since many publishers refuse Matplotlib's usual Type 3."""
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        return figure_bytes(figure, kind)


def _with_palette(png: bytes) -> bytes:
    """The same picture in 256 colours, at a third of the size."""
    small = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
    return small.getvalue()


def _page(stored: Stored, tables: dict[str, Grid], figures: dict[str, str]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=_as_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("report.html.jinja").render(
        manifest=stored.manifest,
        config=stored.config,
        config_text=yaml.safe_dump(
            stored.config, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        headline=headline(stored),
        time_allowed=time_allowed(stored),
        warnings=warnings(stored),
        verdict_tables=_verdict_tables(tables),
        tables=_other_tables(tables),
        figures=figures,
    )


def _as_text(value: Any) -> Any:
    return printable(value) if type(value) is str else value  # markup is a subclass of str
