"""The tables of which summaries are made."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from cellassign_cli.reporting.console import stdout_console

Block = Table | str


def show(blocks: Sequence[Block]) -> None:
    """Print with a blank line between blocks. Text is not wrapped."""
    console = stdout_console()
    for number, block in enumerate(blocks):
        if number:
            console.print()
        console.print(block, soft_wrap=isinstance(block, str))


def table(titles: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> Table:
    """The first `names` columns are text, and the rest numbers."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, title in enumerate(titles):
        made.add_column(title, justify="left" if column < names else "right", overflow="fold")
    for row in rows:
        made.add_row(*row)
    return made


def number_style(values: Sequence[float]) -> str:
    """One number format that suits all the values, so that their points line up."""
    largest = max(map(abs, values))
    if largest and not 0.01 <= largest < 1e13:
        return ".7g"
    if all(float(value).is_integer() for value in values):
        return ".0f"
    return ".6f" if largest < 1 else ".4f" if largest < 1e6 else ".2f"
