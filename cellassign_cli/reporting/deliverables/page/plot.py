"""The empty Bokeh plot of the page. Its scripts fill the layers, which they find by name."""

from typing import Any

from bokeh import models
from bokeh.embed import json_item
from bokeh.resources import Resources

from cellassign_cli.reporting.colours import ISLAND

_INK = "#17212B"


def library() -> str:
    """The source of BokehJS, as the installed package has it."""
    return "\n".join(Resources(mode="inline", components=["bokeh"], log_level="error").js_raw)


def empty_plot() -> Any:
    """A frameless plot on a 2D canvas, which needs no GPU, with a layer for each kind of mark."""
    pan, zoom = models.PanTool(), models.WheelZoomTool(zoom_on_axis=False, speed=1 / 400)
    plot = models.Plot(
        name="map",
        x_range=models.Range1d(0, 1),
        y_range=models.Range1d(0, 1),
        toolbar=models.Toolbar(tools=[pan, zoom], active_drag=pan, active_scroll=zoom),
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
    shape: dict[str, Any] = {"xs": "xs", "ys": "ys", "fill_color": "colour"}
    mark: dict[str, Any] = {"x": "x", "y": "y", "size": "size"}
    outline: dict[str, Any] = {**mark, "fill_color": None}
    text: dict[str, Any] = {
        **{"x": "x", "y": "y", "text": "text", "y_offset": "offset", "anchor": "center"},
        **{"text_color": _INK, "text_font": {"value": "sans-serif"}, "border_radius": 4},
        **{"background_fill_color": "white", "background_fill_alpha": 0.85, "padding": (4, 2)},
    }
    sector = models.Wedge(
        **{"x": "x", "y": "y", "radius": "size", "radius_units": "screen"},
        **{"start_angle": "start", "end_angle": "end", "fill_color": "colour"},
        line_color="white",
    )
    border = {"line_color": "#44515E", "line_width": 1, "line_join": "round"}
    link = {"line_color": _INK, "line_width": "size", "line_alpha": 0.6, "line_cap": "round"}
    return {
        "changed": (models.MultiPolygons(**shape, fill_alpha=0.4, line_color=None), "xs ys colour"),
        "areas": (models.MultiPolygons(**shape, fill_alpha=0.22, **border), "xs ys colour"),
        "links": (models.Segment(x0="x", y0="y", x1="x1", y1="y1", **link), "x y x1 y1 size"),
        "dots": (models.Scatter(**mark, fill_color="colour", line_color=None), "x y size colour"),
        "sectors": (sector, "x y size start end colour"),
        "moved": (models.Scatter(**outline, line_color=_INK, line_width=1.8), "x y size"),
        "islands": (
            models.Scatter(**outline, marker="square", line_color=ISLAND, line_width=2),
            "x y size",
        ),
        "switches": (
            models.Scatter(**mark, marker="star", fill_color="colour", line_color=_INK),
            "x y size colour",
        ),
        "chosen": (models.Scatter(**outline, line_color="#FFC400", line_width=3.5), "x y size"),
        "siteNames": (models.Text(**text, text_font_size="11px"), "x y text offset"),
        "areaNames": (
            models.Text(**text, text_font_size="12px", text_font_style="bold"),
            "x y text offset",
        ),
    }
