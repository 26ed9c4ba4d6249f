"""A plan as a data frame and as a figure, for `Plan.to_frame` and `Plan.plot`."""

from functools import partial
from typing import TYPE_CHECKING

from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.deliverables.records import cell_fields, load_fields

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def plan_frame(plan: Plan) -> "pd.DataFrame":
    """A row for each cell, with the attributes that GeoJSON gives it."""
    import pandas as pd

    review = Review.of_plan(plan)
    fields = cell_fields(review)
    return pd.DataFrame(fields | load_fields(review, taken=fields))


def notebook_figure(plan: Plan) -> "Figure":
    """The figure of `--plot`. pyplot does not know of it, so a notebook shows it only once."""
    from cellassign_cli.reporting.plan_figure import plan_figure
    from cellassign_cli.reporting.style import figure_bytes

    figure = plan_figure(plan)
    draw = partial(figure_bytes, figure, "png")
    draw()  # which gives users' text its fonts and keeps it from being read as a formula
    # IPython's hook. Without it, a notebook shows figures only after pyplot has drawn one.
    figure._repr_png_ = draw  # type: ignore[attr-defined]
    return figure
