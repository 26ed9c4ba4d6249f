"""The outer search: a few plans, each improved by its own children, narrowing to the best."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.children import adopt, breed
from cellassign_cli.solvers.hybrid.coarsening import Level, coarsen
from cellassign_cli.solvers.hybrid.founders import founder, multilevel_founder
from cellassign_cli.solvers.hybrid.members import Member, Workshop

SIZE = 16  # at first; it falls to 2 as the budget runs out
MOST_FOUNDERS, FOUNDING_SHARE = 128, 0.15
PATIENCE = 40  # generations without a new best, after which all members but the best are replaced
BATCH = 4  # the fewest tasks that are handed out together
LARGE = 1_500  # cells; beyond this, one well-annealed plan beats a population
MULTILEVEL_SHARE = 0.7
SAME = 1e-12  # costs this close, relatively, are taken to be one plan

Result = TypeVar("Result")
Task = Callable[[Budget, np.random.Generator], Result]
Mapper = Callable[..., Iterable[Any]]


class Population:
    """Tasks get their budget and generator before any runs, so threads change no result."""

    def __init__(
        self, shop: Workshop, budget: Budget, rng: np.random.Generator, mapper: Mapper, lanes: int
    ) -> None:
        """`mapper` works like `map`. `lanes` is how many threads the search may plan for."""
        self.shop, self.budget, self.rng, self.mapper = shop, budget, rng, mapper
        self.lanes, self.batch = lanes, max(BATCH, lanes)
        self.members: list[Member] = []

    def generations(self) -> Iterator[Member]:
        """Yield the best member after each generation, until the budget is spent."""
        shop = self.shop
        large = shop.params.coarsen and shop.model.n > LARGE and not shop.limited
        levels = coarsen(shop.model, self.budget, self.rng) if large else []
        return self._refine_one(levels) if levels else self._evolve()

    def _refine_one(self, levels: list[Level]) -> Iterator[Member]:
        self._add([partial(multilevel_founder, self.shop, levels)] * self.lanes, MULTILEVEL_SHARE)
        levels.clear()  # they take as much memory as the model
        self._thin(1)
        yield self.members[0]
        while self.budget.progress() < 1:
            self._breed()
            yield self.members[0]

    def _evolve(self) -> Iterator[Member]:
        while not self.members or (
            self.budget.progress() < FOUNDING_SHARE and len(self.members) < MOST_FOUNDERS
        ):
            self._found(self.batch if self.shop.model.n <= LARGE else self.lanes)
            yield self.members[0]
        widest, idle = min(SIZE, len(self.members)), 0
        while (progress := self.budget.progress()) < 1:
            best = self.members[0].cost
            size = max(2, round(widest + (2 - widest) * progress))
            self._thin(size if idle < PATIENCE else 1)
            if len(self.members) < size:
                self._found(size - len(self.members))
            self._breed()
            improved = self.members[0].cost < best * (1 - SAME)
            idle = 0 if improved or idle == PATIENCE else idle + 1
            yield self.members[0]

    def _found(self, count: int) -> None:
        self._add([partial(founder, self.shop)] * count, 1 / math.ceil(count / self.lanes))

    def _add(self, founders: Sequence[Task[Member]], share: float) -> None:
        self.members += filter(None, self._run(founders, share))
        self.members.sort(key=lambda member: member.cost)

    def _thin(self, size: int) -> None:
        """Keep the best few, and only one of each cost."""
        kept = self.members[:1]
        for member in self.members[1:]:
            if len(kept) < size and member.cost > kept[-1].cost * (1 + SAME):
                kept.append(member)
        self.members = kept

    def _breed(self) -> None:
        members, count = self.members, len(self.members)
        parents = np.arange(max(count, self.batch)) % count
        mates = (parents + self.rng.integers(1, max(count, 2), parents.size)) % count
        pairs = zip(parents, mates, strict=True)
        tasks = [partial(breed, self.shop, members[i], members[j]) for i, j in pairs]
        for parent, child in zip(parents, self._run(tasks, 1.0), strict=True):
            if child:
                members[parent] = adopt(self.shop, members[parent], child)
        members.sort(key=lambda member: member.cost)

    def _run(self, tasks: Sequence[Task[Result]], share: float) -> list[Result | None]:
        """Give each task `share` of what is left. Once time is up, only the first still runs."""
        visits = share * self.budget.left()

        def start(number: int, rng: np.random.Generator) -> Result | None:
            if number and self.budget.out_of_time():
                return None
            return tasks[number](self.budget.allot(visits, share), rng)

        return list(self.mapper(start, range(len(tasks)), self.rng.spawn(len(tasks))))
