"""One run, and the key under which its result is saved."""

import math
from dataclasses import dataclass
from functools import cached_property

from cellassign_cli.experiments.listing.cases import Case
from cellassign_cli.experiments.listing.identity import digest, generator_version
from cellassign_cli.experiments.listing.setups import Setup
from cellassign_cli.problem.instance import Instance


@dataclass(frozen=True)
class Run:
    """One variant on one instance with one seed."""

    case: Case
    variant: str
    setup: Setup
    repeat: int
    seed: int
    traced: bool = False

    @property
    def instance_key(self) -> str:
        """Equal for runs on the very same instance, under the same rules."""
        return instance_key(self.case, self.setup)

    @cached_property
    def key(self) -> str:
        """Equal for runs that give the same result, whatever they are called."""
        setup = self.setup
        made_by = None if self.case.loaded else (setup.generator, generator_version())
        settings = [setup.params, setup.time_limit, setup.bound]
        # These count only where they are given, so that other runs keep their keys.
        if setup.budget:
            settings.append({"budget": self.seconds})
        if setup.problem:
            settings.append(setup.problem)
        return digest(self.case.identity, made_by, setup.code, settings, self.seed)

    @property
    def seconds(self) -> float | None:
        """The wall time that it is allowed: its budget or its time limit, whichever is less."""
        setup = self.setup
        if setup.budget is None:
            return setup.time_limit
        return min(setup.budget.for_cells(self.case.n), setup.time_limit or math.inf)

    def instance(self) -> Instance:
        """The instance, as the config's rules change it."""
        return self.setup.rules.apply(self.case.instance(self.setup.generator))


def instance_key(case: Case, setup: Setup) -> str:
    """A short hash of the problem that a setup makes of a case."""
    parts = [case.identity, setup.generator]
    if setup.problem:
        parts.append(setup.problem)
    return digest(*parts)[:10]
