"""The parameters of `hybrid`. None needs tuning; the switches exist to measure each part."""

from pydantic import Field

from cellassign_cli.settings import Settings


class Params(Settings):
    """How long to search, and with which parts."""

    effort: float | None = Field(
        None,
        gt=0,
        le=1e6,
        description="the counted budget, times the usual one; none: 1, or all of --time-limit",
    )
    ejection: bool = Field(True, description="swaps and chains of two moves")
    crossover: bool = Field(True, description="take whole regions from other plans")
    windows: bool = Field(True, description="re-anneal a few adjacent switches at a time")
    relabel: bool = Field(True, description="give regions their cheapest switches")
    clumps: bool = Field(True, description="with heavy-tailed handoffs, move tied cells as one")
    patches: bool = Field(True, description="under --max-moves, move adjacent cells together")
    ballast: bool = Field(True, description="in re-homing, set aside cells with no handoffs")
    coarsen: bool = Field(True, description="start large networks from merged cells")
