"""How wide, deep and hot each cycle goes.

No one setting suits all networks. So each cycle's settings are drawn at random, and draws that
made a plan cheaper are used again with small changes.
"""

from collections import deque
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.refinement.refiner import Cooling


class Span(NamedTuple):
    """The values that a setting may take."""

    low: float
    high: float

    def at(self, share: float) -> float:
        """The value at `share` of the way from `low` to `high`, on a logarithmic scale."""
        return self.low * (self.high / self.low) ** share


class Start(Enum):
    """What a cycle starts from."""

    FRESH = auto()  # no plan
    OWN = auto()  # the plan that it is to improve: a V-cycle
    CROSSOVER = auto()  # that plan, with some regions taken from another


class Ranges(NamedTuple):
    """The ranges and shares that depend on the kind of search."""

    # Fewer cells on the coarsest level make larger changes, and cruder ones.
    cells_per_switch: Span
    fresh_cells_per_switch: Span
    # The finer levels smooth the borders. More heat and sweeps do that better, and take longer.
    fine_heat: Span
    fine_sweeps: Span
    least_greed: float  # more keeps towns together, but makes the cycles more alike
    least_width_share: float  # a narrow window is quick, but holds few changes
    recombining_share: float  # of the cycles; it saves the good parts of a dearer plan
    # With contiguity, the share of the V-cycles that begin without the rule. They reach further,
    # and fail more.
    relaxing_share: float
    # Near today's plan few cells move, and so few islands form. The rule may then stay relaxed on
    # finer levels too, and needs no `CONTACT_BONUS`, which would spend moves on tidy borders.
    expects_few_islands: bool


USUAL_RANGES = Ranges(
    cells_per_switch=Span(3, 100),
    fresh_cells_per_switch=Span(3, 40),
    fine_heat=Span(0.02, 0.3),
    fine_sweeps=Span(6, 100),
    least_greed=0.0,
    least_width_share=0.0,
    recombining_share=0.5,
    relaxing_share=0.7,
    expects_few_islands=True,
)
# For contiguous areas that may be drawn anew. They gain most when whole towns change hands. A plan
# is mended on the coarsest level: with fewer cells there it is hard to balance again, and with
# more its borders cut through towns.
REDRAWING_RANGES = Ranges(
    cells_per_switch=Span(6, 30),
    fresh_cells_per_switch=Span(7, 15),
    fine_heat=Span(0.02, 0.15),
    fine_sweeps=Span(6, 40),
    least_greed=0.5,
    least_width_share=0.25,
    recombining_share=1.0,
    relaxing_share=0.8,
    expects_few_islands=False,
)

# Learning. More reuse and less mutation settle sooner on what works, and explore less.
REUSE_SHARE = 0.7  # of the draws are variations of one that gained
MUTATION_SHARE = 0.25  # of the numbers in such a draw are new
REMEMBERED_DRAWS = 40

# The shares of the cycles that start afresh and from a crossover, where those are possible.
FRESH_SHARE = 0.25
CROSSOVER_SHARE = 0.6

# More heat moves further from the start, and needs more sweeps to become good again.
COARSE_HEAT = Span(0.05, 0.7)
FRESH_COARSE_HEAT = Span(0.25, 0.7)
CROSSOVER_COARSE_HEAT = Span(0.04, 0.33)
COARSE_SWEEPS = Span(40, 800)
# Far switches let room and moves be traded across the network, but share no border to improve.
MOST_JUMP_CHANCE = 0.4

# With contiguity. While the rule is relaxed, cells that touch get this many times the mean weight
# as an extra tie. More leaves fewer islands to mend, but distorts the costs.
CONTACT_BONUS = Span(0.1, 3.0)
FRESH_CONTACT_BONUS = Span(1.5, 3.0)
# Half of the cycles scatter some cells first. A few change one corner, and many change all.
SCATTERING_SHARE = 0.5
SCATTERED_CELLS = Span(1, 30)
# A repair needs clusters that are light enough to balance with, and time to shift many borders.
REPAIR_CELLS_PER_SWITCH = Span(15, 80)
REPAIR_HEAT = Span(0.1, 0.7)
REPAIR_SWEEPS = Span(200, 800)
RESEEDING_SHARE = 0.7  # of the repairs


class Draw(NamedTuple):
    """Uniform random numbers in [0, 1), one for each setting of a `Recipe`."""

    start: float
    width: float
    jump_chance: float
    cells_per_switch: float
    greed: float
    coarse_heat: float
    coarse_sweeps: float
    fine_heat: float
    fine_sweeps: float
    relaxation: float
    disturbance: float  # whether and how many cells are scattered; in a repair, whether it reseeds
    omits_isolated: float
    recombines: float


class Relaxation(NamedTuple):
    """How a cycle begins without the rule of contiguity."""

    depth: float = 0.0  # from 0, for only the coarsest level, to nearly 1, for all of them
    contact_bonus: float = 0.0  # see `CONTACT_BONUS`


class Recipe(NamedTuple):
    """The settings of one cycle, and of the window that it works on."""

    start: Start
    cells_per_switch: float  # on the coarsest level
    greed: float  # from 0 to 1: how far the strongest ties merge first
    coarse_cooling: Cooling  # for the coarsest level
    fine_cooling: Cooling  # for the others
    width_share: float = 0.0  # of the window: 0 is the narrowest, and 1 the widest
    jump_chance: float = 0.0  # that a switch of the window is a far one
    relaxation: Relaxation | None = None  # with None, every move keeps contiguity
    scatter: tuple[int, ...] = ()  # random numbers for `scatter`
    reseeding: int | None = None  # if the cycle begins with a `reseed`, its random seed
    omits_isolated: bool = False  # whether cells with no edges are left out until the end
    recombines: bool = False  # whether a `RECOMBINATION` follows


# A short, cool cycle that takes the better parts of a new plan and the one that it came from.
RECOMBINATION = Recipe(
    start=Start.OWN,
    cells_per_switch=10.0,
    greed=0.5,
    coarse_cooling=Cooling(heat=0.1, sweeps=60),
    fine_cooling=Cooling(heat=0.02, sweeps=6),
)


class _Success(NamedTuple):
    """A draw that made a plan cheaper, and its odds of being used again."""

    draw: Draw
    odds: float


class RecipeSampler:
    """Makes draws, turns them into recipes, and remembers which of them paid."""

    def __init__(
        self, params: Params, ranges: Ranges, contiguous: bool, rng: np.random.Generator
    ) -> None:
        self._params = params
        self._ranges = ranges
        self._contiguous = contiguous
        self._rng = rng
        self._successes: deque[_Success] = deque(maxlen=REMEMBERED_DRAWS)

    def draw(self) -> Draw:
        """New numbers, or those of a cycle that gained with some of them drawn again."""
        numbers = self._rng.random(len(Draw._fields))
        is_mutated = self._rng.random(len(Draw._fields)) < MUTATION_SHARE
        if self._successes and self._rng.random() < REUSE_SHARE:
            odds = np.cumsum([success.odds for success in self._successes])
            chosen = self._successes[np.searchsorted(odds, self._rng.random() * odds[-1])]
            numbers = np.where(is_mutated, numbers, chosen.draw)
        return Draw(*numbers.tolist())

    def reward(self, draw: Draw, gain: float, work: float) -> None:
        """Remember a draw that saved the share `gain` of a plan's cost with so much `work`."""
        if self._params.learning:
            # The root keeps one lucky, large gain from crowding out all the others.
            self._successes.append(_Success(draw, odds=gain**0.5 / work))

    def recipe(self, draw: Draw, may_be_fresh: bool, may_cross: bool) -> Recipe:
        """The settings that a draw stands for. A power of a number favours its small values."""
        ranges = self._ranges
        start = Start.OWN
        cells_per_switch = ranges.cells_per_switch
        coarse_heat = COARSE_HEAT
        if may_be_fresh and draw.start < FRESH_SHARE:
            start = Start.FRESH
            cells_per_switch = ranges.fresh_cells_per_switch
            coarse_heat = FRESH_COARSE_HEAT
        elif may_cross and draw.start > 1 - CROSSOVER_SHARE:
            start = Start.CROSSOVER
            coarse_heat = CROSSOVER_COARSE_HEAT
        scatter = self._scatter(draw)
        return Recipe(
            start=start,
            cells_per_switch=cells_per_switch.at(draw.cells_per_switch),
            greed=_from(ranges.least_greed, draw.greed),
            coarse_cooling=Cooling(
                heat=coarse_heat.at(draw.coarse_heat),
                sweeps=int(COARSE_SWEEPS.at(draw.coarse_sweeps)),
                # The borders of a new coarse plan are rough, so it seems dearer than the start
                # until the finer levels have smoothed them. Scattering has already left the start.
                forgets_start=not scatter,
            ),
            fine_cooling=_fine_cooling(ranges, draw),
            width_share=_from(ranges.least_width_share, draw.width),
            jump_chance=MOST_JUMP_CHANCE * draw.jump_chance**3,
            relaxation=_relaxation(start, draw, ranges),
            scatter=scatter,
            omits_isolated=self._params.ballast and draw.omits_isolated < 0.5,
            recombines=self._params.crossover and draw.recombines < ranges.recombining_share,
        )

    def repair_recipe(self, draw: Draw) -> Recipe:
        """The settings of a cycle that is to end the overloads of a contiguous plan."""
        reseeds = draw.disturbance < RESEEDING_SHARE
        return Recipe(
            start=Start.OWN,
            cells_per_switch=REPAIR_CELLS_PER_SWITCH.at(draw.cells_per_switch),
            greed=draw.greed,
            coarse_cooling=Cooling(
                heat=REPAIR_HEAT.at(draw.coarse_heat),
                sweeps=int(REPAIR_SWEEPS.at(draw.coarse_sweeps)),
            ),
            fine_cooling=_fine_cooling(USUAL_RANGES, draw),
            reseeding=int(self._rng.integers(2**31)) if reseeds else None,
        )

    def _scatter(self, draw: Draw) -> tuple[int, ...]:
        if not self._contiguous or draw.disturbance >= SCATTERING_SHARE:
            return ()
        count = int(SCATTERED_CELLS.at(draw.disturbance / SCATTERING_SHARE))
        return tuple(self._rng.integers(2**31, size=count).tolist())


def _from(least: float, share: float) -> float:
    """The number at `share` of the way from `least` to 1."""
    return least + (1 - least) * share


def _fine_cooling(ranges: Ranges, draw: Draw) -> Cooling:
    sweeps = int(ranges.fine_sweeps.at(draw.fine_sweeps))
    return Cooling(heat=ranges.fine_heat.at(draw.fine_heat), sweeps=sweeps)


def _relaxation(start: Start, draw: Draw, ranges: Ranges) -> Relaxation | None:
    if start is Start.FRESH:
        return Relaxation(contact_bonus=FRESH_CONTACT_BONUS.at(draw.relaxation))
    if draw.relaxation >= ranges.relaxing_share:
        return None
    share = draw.relaxation / ranges.relaxing_share
    if ranges.expects_few_islands:
        return Relaxation(depth=share)
    return Relaxation(contact_bonus=CONTACT_BONUS.at(share))
