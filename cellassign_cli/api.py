"""`solve`, `savings` and `Plan` as programs and notebooks use them.

Below this layer the rules are one value, and a plan is only data. Here the oldest rules are also
keywords of their own, and a plan can show itself.
"""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cellassign_cli.errors import counted, shortened
from cellassign_cli.problem import plan as plans
from cellassign_cli.problem.display import amount, html_table
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import TracePoint
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.rules import NO_RULES, Rules
from cellassign_cli.solvers import run
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.savings import CurvePoint, CurveSearch

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Plan(plans.Plan):
    """A feasible assignment as `solve` returns it, with its cost and how it was reached.

    The rules from `max_moves` to `mend` can also be read under their own names.
    """

    max_moves: int | None = None
    move_cost: float = 0.0
    contiguous: bool = False
    move_unmeasured: bool = False
    fewest_moves: bool = False
    mend: int | None = None

    def __post_init__(self) -> None:
        names = vars(self).keys() & vars(NO_RULES).keys()
        rules = _with_keywords(self.rules, **{name: getattr(self, name) for name in names})
        vars(self).update({name: getattr(rules, name) for name in names}, rules=rules)

    def _repr_html_(self) -> str:
        instance = self.instance
        facts = {
            "Cost": amount(self.cost.total),
            "Cabling": amount(self.cost.cabling),
            "Handoff": amount(self.cost.handoff),
        }
        if instance.current:
            facts["Moves"] = f"{self.moves:,} of {counted(instance.n, 'cell')}"
        facts["Switches in use"] = f"{np.unique(self.switch_index).size:,} of {instance.m:,}"
        if self.optimal:
            facts["Gap"] = "none: proved optimal"
        elif self.gap is not None:
            facts["Gap"] = f"at most {self.gap:.2%}"
        facts["Search"] = f"{shortened(self.algorithm)}, seed {self.seed}, {self.seconds:.2f} s"
        facts["Stop reason"] = shortened(self.stop_reason)
        return html_table(f"Plan for {shortened(instance.name)}", facts)

    def to_frame(self) -> "pd.DataFrame":
        """The plan as a data frame, with a row for each cell in the instance's order.

        Returns:
            The columns `cell`, `switch`, `volume` and one for each further load. A running network
                adds `previous` and `moved`. `name`, `site`, `island`, `stray`, `measured` and
                `note` are there where they apply.
        """
        import pandas as pd  # these are slow to import

        from cellassign_cli.reporting.deliverables.records import cell_fields, load_fields

        review = Review.of_plan(self)
        columns = cell_fields(review)
        return pd.DataFrame(columns | load_fields(review, taken=columns))

    def plot(self) -> "Figure":
        """Draw the map and the convergence curve, as `solve --plot` does.

        Returns:
            A matplotlib figure. A notebook shows it as the value of a cell, and `savefig` writes
                it to a file.
        """
        from cellassign_cli.reporting.plan_figure import plan_figure  # these are slow to import
        from cellassign_cli.reporting.style import figure_bytes

        figure = plan_figure(self)
        draw = partial(figure_bytes, figure, "png")
        draw()  # which gives users' text its fonts and keeps it from being read as a formula
        # IPython's hook. Without it, a notebook shows figures only after pyplot has drawn one.
        figure._repr_png_ = draw  # type: ignore[attr-defined]
        return figure


def solve(
    instance: Instance,
    algorithm: str | Algorithm | None = "aco",
    *,
    rules: Rules = NO_RULES,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    budget: float | None = None,
    jobs: int = 1,
    bound: bool = False,
    max_moves: int | None = None,
    move_cost: float = 0.0,
    contiguous: bool = False,
    move_unmeasured: bool = False,
    fewest_moves: bool = False,
    mend: int | None = None,
    progress: Callable[[TracePoint], None] | None = None,
    warn: Callable[[str], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Plan:
    """Find a feasible plan of low cost.

    Args:
        instance: The network to plan.
        algorithm: `aco`, `h`, `h2`, `h4`, `sa`, `ts`, `ma`, `opt` or `hybrid`; or one of your own,
            as an `Algorithm` or a name such as `mine.py`. None is `aco`, or `hybrid` where `aco`
            would refuse a rule or the size.
        rules: What the plan must keep to.
        seed: Without a time limit or a budget, one seed gives one plan.
        params: The algorithm's parameters, such as `{"beta": 3}`.
        time_limit: Seconds after which to stop with the best plan so far. The search may end
            sooner. Start-up and compilation do not count.
        budget: In place of `time_limit`: seconds to use up, if more time can help the algorithm.
        jobs: How many cores may be used.
        bound: Whether to prove a `lower_bound` too.
        max_moves: In place of `rules.max_moves`.
        move_cost: In place of `rules.move_cost`.
        contiguous: In place of `rules.contiguous`.
        move_unmeasured: In place of `rules.move_unmeasured`.
        fewest_moves: In place of `rules.fewest_moves`.
        mend: In place of `rules.mend`.
        progress: Called with each point of the trace, as the search reaches it.
        warn: Called with a notice before a very long run.
        interrupt: Set this event to end the search with the best plan so far.

    Returns:
        The best plan found. The scorer has checked it and computed its cost.

    Raises:
        InputError: An argument is wrong, or the algorithm cannot keep to a rule in force.
        InfeasibleError: It is proved that no feasible plan exists.
        NoPlanError: The search found no feasible plan, though one may exist.
    """
    rules = _with_keywords(
        rules,
        max_moves=max_moves,
        move_cost=move_cost,
        contiguous=contiguous,
        move_unmeasured=move_unmeasured,
        fewest_moves=fewest_moves,
        mend=mend,
    )
    if algorithm is None:
        algorithm, _ = run.default_algorithm(instance, rules)
    plan = run.solve(
        instance,
        algorithm,
        rules,
        seed=seed,
        params=params,
        time_limit=time_limit,
        budget=budget,
        jobs=jobs,
        bound=bound,
        progress=progress,
        warn=warn,
        interrupt=interrupt,
    )
    return Plan(**{field.name: getattr(plan, field.name) for field in fields(plan)})


def savings(
    instance: Instance,
    moves: Iterable[int | None] | None = None,
    algorithm: str | Algorithm = "hybrid",
    *,
    rules: Rules = NO_RULES,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    budget: float | None = None,
    jobs: int = 1,
    bound: bool = False,
    contiguous: bool = False,
    move_unmeasured: bool = False,
    mend: int | None = None,
    progress: Callable[[TracePoint], None] | None = None,
    warn: Callable[[str], None] | None = None,
    interrupt: threading.Event | None = None,
) -> list[CurvePoint]:
    """Find what a running network saves for each limit on the number of cells that move.

    There is one search for each limit. The keywords mean what they do in `solve`, and apply to
    each search. The rule `fewest_moves` is left out.

    Args:
        instance: A network whose cells have a `current` switch.
        moves: The limits, in which None is no limit. By default they are 0, round numbers below
            what the best plan moves, and `rules.max_moves`.
        algorithm: One that can keep to a limit on moves, such as `hybrid` or `opt`.
        interrupt: Set this event to get the points so far.

    Returns:
        A point for each limit, in rising order. `pandas.DataFrame(points)` makes a table of them.

    Raises:
        InputError: An argument is wrong, or no cell has a switch today.
        InfeasibleError: No plan exists, however many cells move.
        NoPlanError: `moves` was left out, and the search with no limit found no plan.
    """
    search = CurveSearch(
        instance,
        algorithm,
        _with_keywords(rules, contiguous=contiguous, move_unmeasured=move_unmeasured, mend=mend),
        interrupt or threading.Event(),
        seed=seed,
        params=params,
        time_limit=time_limit,
        budget=budget,
        jobs=jobs,
        bound=bound,
        progress=progress,
        warn=warn,
    )
    return search.run(moves)


def _with_keywords(rules: Rules, **keywords: Any) -> Rules:
    """A keyword that is not at its default overrides the rule of its name."""
    given = {name: value for name, value in keywords.items() if value != getattr(NO_RULES, name)}
    return rules.overridden(given)
