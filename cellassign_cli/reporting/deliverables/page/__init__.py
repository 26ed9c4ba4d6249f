"""A plan as one interactive page that needs no other file and no network."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from cellassign_cli.errors import counted
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.deliverables.overview import facts, totals
from cellassign_cli.reporting.deliverables.page.content import content
from cellassign_cli.reporting.deliverables.page.plot import empty_plot, library
from cellassign_cli.reporting.deliverables.review import Review
from cellassign_cli.reporting.places import Places


class Figure(NamedTuple):
    """One of the headline figures. Its tone is `good`, `bad` or nothing."""

    label: str
    value: str
    detail: str = ""
    tone: str = ""


def page_text(review: Review) -> str:
    """The HTML, with its styles, scripts, data and plotting library inside."""
    places = Places(review.instance, review.switch)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("page.html.jinja").render(
        name=printable(review.instance.name),
        figures=_headline(review),
        facts={topic: printable(text) for topic, text in facts(review).items()},
        rehoming=review.today is not None,
        geographic=places.geographic,
        note=places.note("Outside this view"),
        library=Markup(library()),
        plot=_script_data(empty_plot()),
        data=_script_data(content(review, places)),
    )


def _script_data(data: Any) -> Markup:
    """JSON in which no text can end the script element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def _headline(review: Review) -> list[Figure]:
    costs = totals(review)
    figures = [
        Figure(c.label, _amount(c.plan), "" if c.today is None else f"today {_amount(c.today)}")
        for c in (costs if len(costs) == 1 else costs[::2])
    ]
    if (saved := costs[-1].saved) is not None:
        share = costs[-1].share
        value = _amount(abs(saved)) if share is None else f"{abs(share):.1%}"
        good = "good" if saved and not review.violations else ""
        word, tone = ("Extra cost", "bad") if saved < 0 else ("Saving", good)
        figures.append(Figure(word, value, "" if share is None else _amount(abs(saved)), tone))
        moved = f"{review.moved.sum():,}"
        figures.append(Figure("Cells moved", moved, f"of {review.instance.n:,}"))
    if (unmeasured := review.unmeasured.mean()) > 0.1:  # then the saving is not the whole story
        figures.append(Figure("Handover data for", f"{1 - unmeasured:.0%}", "of cells"))
    if review.islands is not None:
        cells = counted(review.on_island.sum(), "cell") if review.islands else ""
        figures.append(Figure("Islands", f"{len(review.islands):,}", cells, "bad" if cells else ""))
    if lacking := int((review.switch < 0).sum()):
        figures.append(Figure("Cells with no switch", f"{lacking:,}", "cost nothing here", "bad"))
    if broken := len(review.violations):
        return [*figures, Figure("Rules broken", f"{broken:,}", "not feasible", "bad")]
    return [*figures, Figure("Rules broken", "0", "feasible")]


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= value < 1e15 else f"{value:,.6g}"
