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
from cellassign_cli.reporting.study.figures import all_figures
from cellassign_cli.reporting.study.grid import Grid, markdown, markdown_text
from cellassign_cli.reporting.study.latex import latex_file
from cellassign_cli.reporting.study.tables import all_tables
from cellassign_cli.reporting.style import figure_bytes


def write_report(folder: Path, stored: Stored) -> dict[str, Grid]:
    """Write `tables.md`, `tables.tex`, the figures and `report.html`; return the tables."""
    tables = all_tables(stored)
    heading = f"# {markdown_text(stored.config['name'])}\n"
    write_text(folder / "tables.md", "\n".join([heading, *map(markdown, tables.values())]))
    write_text(folder / "tables.tex", latex_file(stored.config["name"], tables))
    for name in FIGURES:
        (folder / f"{name}.png").unlink(missing_ok=True)
    figures = {}
    for name, caption, figure in all_figures(stored):
        image = _with_palette(figure_bytes(figure, "png"))  # the page always has this
        for kind in figure_formats(stored.config):
            content = image if kind == "png" else _for_print(figure, kind)
            write_bytes(folder / f"{name}.{kind}", content)
        figures[caption] = base64.b64encode(image).decode()
    write_text(folder / "report.html", _page(stored, tables, figures))
    return tables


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
    first = ("findings", "overall", "ranks")
    return environment.get_template("report.html.jinja").render(
        manifest=stored.manifest,
        config=stored.config,
        config_text=yaml.safe_dump(
            stored.config, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        headline=[tables[name] for name in first if name in tables],
        tables=[grid for name, grid in tables.items() if name not in first],
        figures=figures,
    )


def _as_text(value: Any) -> Any:
    return printable(value) if type(value) is str else value  # markup is a subclass of str
