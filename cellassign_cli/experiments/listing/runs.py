"""One run, and the key under which its result is saved."""

from dataclasses import dataclass
from functools import cached_property

from cellassign_cli.experiments.listing.cases import Case
from cellassign_cli.experiments.listing.identity import digest, generator_version
from cellassign_cli.experiments.listing.setups import Setup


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
        """Equal for runs on the very same instance."""
        return instance_key(self.case, self.setup)

    @cached_property
    def key(self) -> str:
        """Equal for runs that give the same result, whatever they are called."""
        setup = self.setup
        made_by = None if self.case.loaded else (setup.generator, generator_version())
        settings = (setup.params, setup.time_limit, setup.bound)
        return digest(self.case.identity, made_by, setup.code, settings, self.seed)


def instance_key(case: Case, setup: Setup) -> str:
    """A short hash of the instance that a setup makes of a case."""
    return digest(case.identity, setup.generator)[:10]
