"""The parameters of `hybrid`. None needs tuning; the flags exist to measure each part."""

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
    coarsen: bool = Field(True, description="merge tied cells, and search on several levels")
    ejection: bool = Field(True, description="swaps and chains of two moves")
    crossover: bool = Field(True, description="keep several plans, and combine them")
    windows: bool = Field(True, description="rework a few adjacent switches at a time")
    relabel: bool = Field(True, description="give regions their cheapest switches")
    ballast: bool = Field(True, description="place isolated cells, which have no handoffs, last")
    learning: bool = Field(True, description="favour the kinds of cycle that have paid off")
    clumps: bool = Field(True, description="no effect: coarsen does this work")
    patches: bool = Field(True, description="no effect: coarsen does this work")
