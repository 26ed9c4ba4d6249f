"""The outer search: a few plans, each improved by its own children, narrowing to the best."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from cellassign_cli.solvers.hybrid.breeding import Breeder, Member
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.coarsening import coarsen
from cellassign_cli.solvers.hybrid.knobs import K

LARGE = 1_500  # cells
BATCH = 4
SAME = 1e-12

Result = TypeVar("Result")


class Population:
    """Tasks get their budget and generator before any runs, so threads change no result."""

    def __init__(self, breeder: Breeder, budget: Budget, rng: np.random.Generator, mapper) -> None:
        self.breeder, self.budget, self.rng, self.mapper = breeder, budget, rng, mapper
        self.members: list[Member] = []

    def generations(self) -> Iterator[Member]:
        """Yield the best member after each generation, until the budget is spent."""
        breeder, model = self.breeder, self.breeder.model
        levels = []
        if breeder.params.coarsen and model.n > LARGE and not breeder.limited:
            levels = coarsen(model, self.rng)
        if levels:
            self._add([partial(breeder.multilevel, levels)], K.big, np.inf)
            del levels[:]
            yield self.members[0]
            while self.budget.progress() < 1:
                self._breed()
                yield self.members[0]
            return
        while not self.members or (self.budget.progress() < K.fshare and len(self.members) < 8 * K.pop):
            self._found(BATCH if model.n <= LARGE else 1)
            yield self.members[0]
        widest, idle = min(K.pop, len(self.members)), 0
        while (progress := self.budget.progress()) < 1:
            best = self.members[0].cost
            size = max(2, round(widest + (2 - widest) * progress * K.cull))
            self._thin(size if idle < K.idle else 1)
            if len(self.members) < size:
                self._found(size - len(self.members))
            self._breed()
            idle = 0 if self.members[0].cost < best * (1 - SAME) or idle == K.idle else idle + 1
            yield self.members[0]

    def _found(self, count: int) -> None:
        self._add([self.breeder.founder] * count, 1 / count, K.s0 * self.breeder.model.n)

    def _add(self, makers, share, most) -> None:
        self.members += self._run(makers, share, most)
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
        parents = np.arange(max(count, BATCH)) % count
        mates = (parents + self.rng.integers(1, max(count, 2), parents.size)) % count
        tasks = [partial(self.breeder.child, members[i], members[j]) for i, j in zip(parents, mates, strict=True)]
        for i, child in zip(parents, self._run(tasks, 1.0, np.inf), strict=True):
            members[i] = self.breeder.adopt(members[i], child)
        members.sort(key=lambda member: member.cost)

    def _run(self, tasks, share, most):
        parts = [self.budget.part(share, most) for _ in tasks]
        return list(self.mapper(lambda task, part, rng: task(part, rng), tasks, parts, self.rng.spawn(len(tasks))))
