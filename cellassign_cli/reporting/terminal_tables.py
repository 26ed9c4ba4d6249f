"""The tables of which summaries are made."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from cellassign_cli.reporting.console import stdout_console

Block = Table | str

COST_DIGITS = 10  # two plans may differ only in the last of these
MOST_DECIMALS = 4
MOST_DECIMALS_BELOW_ONE = 6
# Numbers outside this range are shown with an exponent.
SMALLEST_PLAIN = 0.01
LARGEST_PLAIN = 1e13


def show(blocks: Sequence[Block]) -> None:
    """Print with a blank line between the blocks that are not empty. Text is not wrapped."""
    console = stdout_console()
    for number, block in enumerate(block for block in blocks if block != ""):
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


def number_style(values: Sequence[float], digits: int = COST_DIGITS) -> str:
    """One number format that suits all the values, so that their points line up.

    It has only the decimals that some value needs, and shows the largest to about `digits` digits.
    """
    largest = max(map(abs, values))
    if largest and not SMALLEST_PLAIN <= largest < LARGEST_PLAIN:
        return ".7g"
    if largest < 1:
        most = MOST_DECIMALS_BELOW_ONE
    else:
        whole_digits = len(str(int(largest)))
        most = min(max(digits - whole_digits, 1), MOST_DECIMALS)
    for decimals in range(most):
        if all(round(value, decimals) == round(value, most) for value in values):
            return f".{decimals}f"
    return f".{most}f"
