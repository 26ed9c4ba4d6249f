"""Short summaries for a prompt or a notebook. They stay short at any size of network."""

import html
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from cellassign_cli.errors import counted, listing, shortened

if TYPE_CHECKING:
    from cellassign_cli.problem.instance import Instance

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


def size_text(instance: "Instance") -> str:
    """The numbers of cells and switches."""
    return f"{counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}"


def instance_html(instance: "Instance") -> str:
    """An instance's totals, and which of the optional data it has."""
    volume = amount(instance.volume.sum())
    pairs = counted(instance.handoffs.nnz, "pair")
    facts = {
        "Size": size_text(instance),
        "Volume": f"{volume} of a capacity of {amount(instance.capacity.sum())}",
        "Handoffs": f"{amount(instance.handoffs.sum())} over {pairs}",
        "Cabling": "free",
    }
    if instance.per_distance:
        facts["Cabling"] = f"{amount(instance.per_distance)} per unit of distance"
    elif instance.has_cabling:
        facts["Cabling"] = "from a table"
    for label, named in (
        ("Further loads", instance.loads),
        ("Limits on", instance.limits),
        ("Floors on", instance.floors),
    ):
        if named:
            facts[label] = some_names(named)
    for label, count in (
        ("With a position", int(instance.located.sum())),
        ("With a switch today", len(instance.current)),
        ("Unmeasured", int(instance.unmeasured.sum())),
        ("Pinned", len(instance.constraints.pin)),
        ("With an allowed list", len(instance.constraints.allowed)),
        ("In a group", len(instance.constraints.group)),
    ):
        if count:
            facts[label] = counted(count, "cell")
    return html_table(f"Instance {shortened(instance.name)}", facts)
