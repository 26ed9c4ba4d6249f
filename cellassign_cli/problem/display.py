"""Short summaries for a prompt or a notebook. They stay short at any size of network."""

import html
from collections.abc import Iterable, Mapping

from cellassign_cli.errors import listing, shortened

MOST_NAMES = 4


def some_names(names: Iterable[str]) -> str:
    """The first few names, and a count of the rest."""
    return listing([shortened(name) for name in names], MOST_NAMES)


def amount(value: float) -> str:
    """A cost or a load, to eight digits."""
    return f"{value:,.8g}"


def html_table(title: str, facts: Mapping[str, str]) -> str:
    """A row for each fact. All text is escaped."""
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(text)}</td></tr>"
        for label, text in facts.items()
    )
    heading = f'<tr><th colspan="2" {left}>{html.escape(title)}</th></tr>'
    # Without these classes, a notebook would typeset the text between two $ as a formula.
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<table class="{classes}"><thead>{heading}</thead><tbody>{rows}</tbody></table>'
