"""The user's algorithm, bound to one instance: it gets the form of the problem that it takes."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.forms.changes import under_rules_of, with_costs_of
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.forms.network import Network
from cellassign_cli.solvers.forms.reduction import owners, reduce, reduce_sparsely
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.stages.restarts import spend_budget

# A counted search by `hybrid` that only serves the main one gets this share of the usual work.
SIDE_EFFORT = 0.25


class Found(NamedTuple):
    """The outcome of all the searches of a run. Its bound holds for the user's own problem."""

    outcome: Outcome
    relaxation: Network | None = None  # has all the user's best plans; None is the instance itself
    is_exact: bool = True  # whether a plan that reaches the bound is one of those
    fewest_moves_proved: bool = False


class Searcher:
    """Runs searches on an instance, or on variants of its `network`. Forms are built once."""

    def __init__(
        self,
        instance: Instance,
        rules: Rules,
        name: str,
        algorithm: Algorithm,
        settings: Any,
        spends_budget: bool,
        rng: np.random.Generator,
    ) -> None:
        self._instance = instance
        self._rules = rules
        self._algorithm = algorithm
        self._settings = settings
        self._spends_budget = spends_budget
        self._rng = rng
        self._is_hybrid = name == "hybrid"
        self.owner = owners(instance)

    @cached_property
    def network(self) -> Network:
        """The sparse form."""
        network, _ = reduce_sparsely(self._instance, self._rules)
        return network

    @cached_property
    def _model(self) -> Model:
        model, _ = reduce(self._instance, self._rules)
        return model

    def model(self, variant: Network | None = None) -> Model:
        """The dense form of the instance, or of a `variant` of its network."""
        if variant is None:
            return self._model
        model = under_rules_of(self._model, variant)
        has_own_costs = variant.cabling is not self.network.cabling
        has_own_costs |= variant.move_cost != self.network.move_cost
        has_own_costs |= variant.graph is not self.network.graph
        return with_costs_of(model, variant) if has_own_costs else model

    def estimated_seconds(self) -> float:
        """How long the algorithm expects to take without a time limit; 0 if it does not say."""
        estimate = self._algorithm.estimate
        return estimate(self._problem(None), self._settings) if estimate else 0.0

    def run(self, variant: Network | None, control: Control) -> Outcome:
        """Search the instance, or a `variant` of its network."""
        return self._run(self._problem(variant), control)

    def run_on_moves(self, variant: Network, control: Control) -> Outcome:
        """Search a variant whose costs count moves. Few algorithms are made for that."""
        if self._is_hybrid or not self._algorithm.limits_moves:
            return self.run_hybrid(variant, control)
        return self.run(variant, control)

    def run_hybrid(
        self, variant: Network, control: Control, effort: float = SIDE_EFFORT
    ) -> Outcome:
        """Search any variant with `hybrid`, whatever the user's algorithm is.

        It uses all the time that `control` gives only if the user has asked `hybrid` to.
        """
        from cellassign_cli.solvers.hybrid import search  # slow to import

        params = self._settings if self._is_hybrid else search.Params(effort=1)
        if params.effort or control.time_limit is None:
            params = params.model_copy(update={"effort": effort * (params.effort or 1)})
        return search.run(variant, params, control, self._rng)

    def _problem(self, variant: Network | None) -> Any:
        if not self._algorithm.sparse:
            return self.model(variant)
        return self.network if variant is None else variant

    def _run(self, problem: Any, control: Control) -> Outcome:
        if self._spends_budget:
            return spend_budget(self._algorithm, problem, self._settings, control, self._rng)
        return self._algorithm.run(problem, self._settings, control, self._rng)
