"""How wide, deep and hot each cycle goes. No setting suits all networks, so the search learns."""

from collections import deque
from typing import NamedTuple

import numpy as np

from cellassign_cli.solvers.hybrid.params import Params

REUSE, MUTATION, MEMORY = 0.7, 0.25, 40  # so often, a draw varies one of the last that gained
FRESH_SHARE, CROSSING_SHARE = 0.25, 0.6
# Each is drawn between its two ends. A heat is a temperature over a level's cost scale.
GRAIN, FRESH_GRAIN = (3, 100), (3, 40)
HEAT, FRESH_HEAT, CROSSING_HEAT, FINE_HEAT = (0.05, 0.7), (0.25, 0.7), (0.04, 0.33), (0.02, 0.3)
SWEEPS, FINE_SWEEPS = (40, 800), (6, 100)
MOST_JUMPS, MOST_SCATTERED = 0.4, 30


class Recipe(NamedTuple):
    """The settings of one cycle."""

    start: str  # "fresh", "own" or "crossing": from no plan, one or two
    width: float  # of the window: 0 is the narrowest, and 1 the widest
    jumps: float  # the chance that a switch of the window is a far one
    grain: float  # cells for each switch on the coarsest level
    greed: float  # from 0 to 1: how far the strongest ties merge first
    heat: float  # on the coarsest level
    sweeps: int
    fine_heat: float  # on the others
    fine_sweeps: int
    loose: float  # the share of the levels, from the coarsest, on which pieces may break
    scatter: list[int]  # random numbers; before the mending, each throws one cell on some switch
    afloat: bool  # whether cells with no ties are left out until the end
    recombine: bool  # whether the result is crossed with the plan that it came from


# A short, cool cycle that takes the better parts of a child and its parent.
RECOMBINING = Recipe("recombining", 0, 0, 10.0, 0.5, 0.1, 60, 0.02, 6, 0, [], False, False)


class Cookbook:
    """A draw is a row of numbers in [0, 1), and `recipe` says what each stands for."""

    def __init__(self, params: Params, contiguous: bool, rng: np.random.Generator) -> None:
        self.params, self.contiguous, self.rng = params, contiguous, rng
        self._gainful: deque[tuple[np.ndarray, float]] = deque(maxlen=MEMORY)

    def draw(self) -> np.ndarray:
        """New numbers, or those of a cycle that gained, with some drawn again."""
        draw, mutation = self.rng.random((2, len(Recipe._fields)))
        if not self._gainful or self.rng.random() >= REUSE:
            return draw
        odds = np.cumsum([worth for _, worth in self._gainful])
        model = self._gainful[np.searchsorted(odds, self.rng.random() * odds[-1])][0]
        return np.where(mutation < MUTATION, draw, model)

    def reward(self, draw: np.ndarray, gain: float, work: float) -> None:
        """Remember a draw that saved the share `gain` of a plan's cost."""
        if self.params.learning:
            self._gainful.append((draw, gain**0.5 / work))

    def recipe(self, draw: np.ndarray, may_be_fresh: bool, may_cross: bool) -> Recipe:
        """The settings that a draw stands for."""
        kind, width, jumps, grain, greed, heat, sweeps, fine, longer, *flags = draw.tolist()
        start, grains, heats = "own", GRAIN, HEAT
        if may_be_fresh and kind < FRESH_SHARE:
            start, grains, heats = "fresh", FRESH_GRAIN, FRESH_HEAT
        elif may_cross and kind > 1 - CROSSING_SHARE:
            start, heats = "crossing", CROSSING_HEAT
        thrown = int(MOST_SCATTERED * (2 * flags[1] - 1)) if self.contiguous else 0
        return Recipe(
            start,
            width,
            MOST_JUMPS * jumps**3,
            between(grains, grain),
            greed,
            between(heats, heat),
            int(between(SWEEPS, sweeps)),
            between(FINE_HEAT, fine),
            int(between(FINE_SWEEPS, longer)),
            0.5 + 0.3 * flags[0] if start == "fresh" else flags[0] ** 1.5,
            self.rng.integers(2**31, size=thrown).tolist() if thrown > 0 else [],
            flags[2] < 0.5 and self.params.ballast,
            flags[3] < 0.5 and self.params.crossover,
        )


def between(ends: tuple[float, float], share: float) -> float:
    """A number between the two ends, on a logarithmic scale."""
    return ends[0] * (ends[1] / ends[0]) ** share
