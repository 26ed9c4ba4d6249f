"""A plan as one interactive page that needs no other file and no network."""

import json
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.deliverables.overview import facts
from cellassign_cli.reporting.deliverables.page.content import content
from cellassign_cli.reporting.deliverables.page.headline import headline
from cellassign_cli.reporting.deliverables.page.plot import empty_plot, library
from cellassign_cli.reporting.places import Places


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
        purpose=_purpose(review),
        figures=headline(review),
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


def _purpose(review: Review) -> str:
    if review.audit:
        return "Audit of today's areas"
    return "Re-homing plan" if review.today else "Plan"
