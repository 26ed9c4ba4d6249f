"""What each job is to do: its window, its recipe and its random numbers."""

import math

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.forms.today import least_moving
from cellassign_cli.solvers.hybrid.evolution.jobs import Donation, Founding, Improvement
from cellassign_cli.solvers.hybrid.evolution.member import Member, Proposal, Window
from cellassign_cli.solvers.hybrid.multilevel.division import LARGEST_TABLE
from cellassign_cli.solvers.hybrid.multilevel.recipes import (
    REDRAWING_RANGES,
    USUAL_RANGES,
    Draw,
    Recipe,
    RecipeSampler,
    Span,
    Start,
)
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.refinement.refiner import Refiner
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.random import random_state

FOUNDER_HEAT = 0.5
# A founder has the fewest sweeps, and as much of the further ones as the budget affords.
FEWEST_SWEEPS = 8
FURTHER_COARSE_SWEEPS = 1000
FURTHER_FINE_SWEEPS = 100
TODAY_INTERVAL = 3  # where fresh plans are of use too, one founder in so many is today's plan

# Wider windows allow larger changes, but a gain in one corner is then easily lost in another.
WINDOW_SWITCHES = Span(3, 20)

LEAST_GAIN = 1e-7  # a smaller share of the cost earns a recipe no reward


class JobMaker:
    """Makes the jobs of one search, and learns from their results which recipes pay."""

    def __init__(
        self, network: Network, params: Params, control: Control, rng: np.random.Generator
    ) -> None:
        self.network = network
        self.window_random = random_state(rng)
        self.redraws = _redraws_contiguous_areas(network)
        self.today = _known_plan(network)
        self.founders_made = 0
        self._params = params
        self._control = control
        self._rng = rng
        ranges = REDRAWING_RANGES if self.redraws else USUAL_RANGES
        self._sampler = RecipeSampler(params, ranges, network.contiguity.applies, rng)
        # A fresh plan has next to no chance of keeping a limit on moves.
        self._is_tied_to_today = network.max_moves < math.inf
        self._window_switches = _window_sizes(network)

    def change_form(self, network: Network, source: Ints) -> None:
        """Go on with another form of the network, whose cell i stands for cell `source[i]`."""
        self.network = network
        if self.today is not None:
            self.today = self.today[source]

    def founding(self, afforded: float, given: Ints | None = None) -> Founding:
        """A job that makes a member of `given`, or else of today's plan or a fresh one.

        A fresh one gets the share `afforded` of the further sweeps.
        """
        self.founders_made += 1
        is_todays_turn = self.founders_made % TODAY_INTERVAL == TODAY_INTERVAL - 1
        # Under a limit on moves all founders are today's plan; their improvements set them apart.
        if self.founders_made == 1 and self.network.contiguity.rooted.any():
            is_todays_turn = True  # a fresh plan may lose a root, so it is no safe first one
        if given is None and (self._is_tied_to_today or is_todays_turn):
            given = self.today
        return Founding(
            network=self.network,
            given=given,
            recipe=self._founder_recipe(afforded),
            rng=self._rng.spawn(1)[0],
            refiner=self._new_refiner(),
        )

    def improvement(self, member: Member, mates: list[Member]) -> Improvement:
        """A job on one window of a member, which it may cross with one of `mates`."""
        m = self.network.m
        draw = self._sampler.draw()
        mate = mates[self._rng.integers(len(mates))]
        recipe = self._sampler.recipe(
            draw, may_be_fresh=not self._is_tied_to_today, may_cross=mate is not member
        )
        width = int(self._window_switches.at(recipe.width_share))
        random = self.window_random
        if recipe.start is Start.CROSSOVER:
            # The donated regions overlap about twice as many of the member's.
            donated = mate.choose_switches(min(width // 2, m), recipe.jump_chance, random)
            switches = member.switches_beneath(mate, donated)
        else:
            donated = None
            switches = member.choose_switches(min(width, m), recipe.jump_chance, random)
        window = self._open_window(member, switches)
        return Improvement(
            member=member,
            window=window,
            donation=None if donated is None else Donation(mate.plan[window.cells], donated),
            draw=draw,
            recipe=recipe,
            refiner=self._new_refiner(),
        )

    def repair(self, member: Member) -> Improvement:
        """A job that only seeks to make a member feasible, in one of the widest windows."""
        draw = self._sampler.draw()
        recipe = self._sampler.repair_recipe(draw)
        width = min(int(_widest_window(self.network)), self.network.m)
        switches = member.choose_switches(width, 0.0, self.window_random)
        return Improvement(
            member=member,
            window=self._open_window(member, switches),
            donation=None,
            draw=draw,
            recipe=recipe,
            refiner=self._new_refiner(),
        )

    def conclude(self, job: Improvement, proposal: Proposal) -> None:
        """Offer a job's result to its member, and reward the recipe if that gains."""
        member = job.member
        member.status.open_windows[job.window.switches] -= 1
        cost_before = member.cost
        member.adopt(proposal)
        if cost_before > 0 and member.cost < cost_before * (1 - LEAST_GAIN):
            self._sampler.reward(job.draw, 1 - member.cost / cost_before, job.refiner.work)

    def _founder_recipe(self, afforded: float) -> Recipe:
        draw = self._sampler.draw()._replace(start=0.0)  # the lowest draws start afresh
        if self.founders_made == 1:
            # All else waits for the first plan. Low draws coarsen the most, which is quick.
            draw = Draw(*(number / 3 for number in draw))
        recipe = self._sampler.recipe(draw, may_be_fresh=True, may_cross=False)
        return recipe._replace(
            coarse_cooling=recipe.coarse_cooling._replace(
                heat=FOUNDER_HEAT,
                sweeps=int(FEWEST_SWEEPS + FURTHER_COARSE_SWEEPS * afforded),
                forgets_start=True,
            ),
            fine_cooling=recipe.fine_cooling._replace(
                sweeps=int(FEWEST_SWEEPS + FURTHER_FINE_SWEEPS * afforded)
            ),
            scatter=(),
        )

    def _open_window(self, member: Member, switches: Ints) -> Window:
        if not self._params.windows:
            switches = np.arange(self.network.m, dtype=np.int32)
        member.status.open_windows[switches] += 1
        return member.window(switches)

    def _new_refiner(self) -> Refiner:
        return Refiner(self._params, self._control, random_state(self._rng))


def _known_plan(network: Network) -> Ints | None:
    """A plan to start from: the one that an earlier search found, or else today's."""
    if network.start.size:
        return network.start
    return least_moving(network) if network.homes.item.size else None


def _redraws_contiguous_areas(network: Network) -> bool:
    """Whether areas must be contiguous, and neither a limit nor a price ties them to a plan."""
    weight = network.graph.weight
    if not network.contiguity.applies or not weight.size:
        return False
    has_listed_costs = network.cabling.listed.otherwise.size > 0
    moves_are_cheap = network.move_cost < weight.mean()
    return bool(network.max_moves == math.inf and moves_are_cheap and not has_listed_costs)


def _window_sizes(network: Network) -> Span:
    """How many switches a window may have.

    Moves are traded only inside a window, so under a limit on moves it may fill a whole table.
    """
    if network.max_moves == math.inf:
        return WINDOW_SWITCHES
    return WINDOW_SWITCHES._replace(high=_widest_window(network))


def _widest_window(network: Network) -> float:
    """About as many switches as fill a table with their cells."""
    filling_a_table = math.sqrt(LARGEST_TABLE * network.m / network.n)
    widest = min(filling_a_table, network.m + 1)  # sizes are rounded down, so m needs m + 1
    return max(widest, WINDOW_SWITCHES.high)
