"""The empty Bokeh plot of the page. Its scripts fill the layers, which they find by name."""

from functools import partial
from typing import Any

from bokeh import models
from bokeh.embed import json_item
from bokeh.resources import Resources

from cellassign_cli.reporting.colours import ISLAND, STRAY

_INK = "#17212B"


def library() -> str:
    """The source of BokehJS, as the installed package has it."""
    return "\n".join(Resources(mode="inline", components=["bokeh"], log_level="error").js_raw)


def empty_plot() -> Any:
    """A frameless plot on a 2D canvas, which needs no GPU, with a layer for each kind of mark."""
    plot = models.Plot(
        name="map",
        x_range=models.Range1d(0, 1),
        y_range=models.Range1d(0, 1),
        toolbar_location=None,
        sizing_mode="stretch_both",
        min_border=0,
        outline_line_color=None,
        background_fill_color="#F4F6F8",
        lod_threshold=None,  # the scripts thin the marks themselves
    )
    # No address until the reader gives one, so that no tile can be asked for.
    plot.add_tile(models.WMTSTileSource(url="", max_zoom=19), name="tiles", visible=False)
    for name, (glyph, columns) in _layers().items():
        source = models.ColumnDataSource({column: [] for column in columns.split()})
        plot.add_glyph(source, glyph, name=name)
    return json_item(plot)


def _layers() -> dict[str, tuple[Any, str]]:
    """From the bottom up, each with its columns. Text glyphs take no markup and no TeX."""
    area = partial(models.MultiPolygons, xs="xs", ys="ys", fill_color="colour")
    link = partial(models.Segment, x0="x", y0="y", x1="x1", y1="y1", line_width="size")
    mark = partial(models.Scatter, x="x", y="y", size="size", fill_color="colour", line_color=_INK)
    wedge = partial(models.Wedge, x="x", y="y", radius="size", radius_units="screen")
    sector = partial(wedge, start_angle="start", end_angle="end", fill_color="colour")
    text = partial(models.Text, x="x", y="y", text="text", y_offset="offset", anchor="center")
    name = partial(text, text_color=_INK, text_font={"value": "sans-serif"}, padding=(4, 1))
    tag = partial(name, background_fill_color="white", background_fill_alpha=0.85, border_radius=4)
    return {
        "changed": (area(fill_alpha=0.4, line_color=None), "xs ys colour"),
        "areas": (area(fill_alpha=0.22, line_color="#44515E", line_join="round"), "xs ys colour"),
        "chosenAreas": (area(fill_alpha=0.25, line_color=_INK, line_width=3), "xs ys colour"),
        "links": (link(line_color=_INK, line_alpha=0.6, line_cap="round"), "x y x1 y1 size"),
        "dots": (mark(line_color=None), "x y size colour"),
        "sectors": (sector(line_color="white"), "x y size start end colour"),
        "switches": (mark(marker="star"), "x y size colour"),
        "siteNames": (tag(text_font_size="11px"), "x y text offset"),
        "areaNames": (tag(text_font_size="12px", text_font_style="bold"), "x y text offset"),
        "moved": (mark(line_width=1.8), "x y size colour"),
        "islands": (
            mark(marker="square", fill_color=None, line_color=ISLAND, line_width=2),
            "x y size",
        ),
        "strays": (
            mark(marker="diamond", fill_color=None, line_color=STRAY, line_width=2),
            "x y size",
        ),
        "chosen": (
            mark(fill_color=_INK, fill_alpha=0.15, line_dash=[4, 3], line_width=1.5),
            "x y size",
        ),
        "chosenSector": (sector(line_color=_INK, line_width=1.5), "x y size start end colour"),
    }
