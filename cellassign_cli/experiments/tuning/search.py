"""Optuna proposes the values, and the runner scores them.

Optuna keeps nothing on disk. Its seeded sampler makes the same proposals when it is given the same
scores, so a search that was stopped finds all its earlier runs in the journal.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.errors import InputError, NoPlanError
from cellassign_cli.experiments.analysis.pairing import observations
from cellassign_cli.experiments.analysis.statistics import estimate, percent_above
from cellassign_cli.experiments.listing.identity import derive_seed
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.tuning.problem import Dimension, Tuning
from cellassign_cli.problem.arrays import Floats

# Trials that run side by side. More keep a cluster busy, and fewer let each learn from the last.
# It does not follow --jobs, or a search could not resume on other workers.
BATCH = 4
DIGITS = 4  # significant ones of a proposed number, so that a paper can print it whole

# Carries out the runs that are not done yet, and gives results by key.
Perform = Callable[[Sequence[Run]], Mapping[str, Result]]


class Trial(NamedTuple):
    """Values of the parameters, and how they did on the training instances.

    `deviation` is the mean cost above the default's, in percent. It is infinite if the values were
    refused, or gave no plan where the default gave one; `error` then says why.
    """

    number: int
    values: dict[str, Any]
    deviation: float = math.inf
    cost: float = math.nan
    seconds: float = math.nan
    error: str = ""


def import_optuna() -> Any:
    """The library, silenced, or an error that names the extra."""
    try:
        import optuna
    except ImportError:
        raise InputError(
            "tune needs Optuna, which comes with the 'tune' extra: "
            "run `pip install optuna`, or `pip install '.[tune]'` in a clone"
        ) from None
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return optuna


def search(tuning: Tuning, perform: Perform) -> Iterator[Trial]:
    """Give each trial when its batch is done."""
    optuna = import_optuna()
    sampler = optuna.samplers.TPESampler(seed=derive_seed("tune", tuning.experiment.config.seed))
    study = optuna.create_study(direction="minimize", sampler=sampler)
    default_costs = _default_costs(tuning, perform)
    for done in range(0, tuning.trials, BATCH):
        asked = [study.ask() for _ in range(min(BATCH, tuning.trials - done))]
        batch = [
            Trial(number=proposal.number + 1, values=_values(proposal, tuning.space))
            for proposal in asked
        ]
        for proposal, trial in zip(
            asked, _scored(batch, tuning, default_costs, perform), strict=True
        ):
            study.tell(proposal, trial.deviation)
            yield trial


def best_of(trials: Sequence[Trial]) -> Trial | None:
    """The cheapest trial, unless none is cheaper than the default."""
    best = min(trials, key=lambda trial: trial.deviation)
    return best if best.deviation < 0 else None


def _default_costs(tuning: Tuning, perform: Perform) -> Floats:
    runs = tuning.training_runs(tuning.default)
    results = perform(runs)
    outcomes = [results[run.key] for run in runs]
    costs = _measured(outcomes, "cost", tuning)
    if np.isnan(costs).all():
        raise NoPlanError(
            f"with its defaults, {tuning.default.setup.algorithm} gave no plan to compare with: "
            f"{outcomes[0].error}. Start it from settings that work, under params"
        )
    return costs


def _values(proposal: Any, space: Mapping[str, Dimension]) -> dict[str, Any]:
    values = {}
    for name, dimension in space.items():
        if isinstance(dimension, list):
            values[name] = proposal.suggest_categorical(name, dimension)
            continue
        low = dimension.low
        high = dimension.high
        if dimension.integer:
            values[name] = proposal.suggest_int(name, int(low), int(high), log=dimension.log)
        else:
            exact = proposal.suggest_float(name, low, high, log=dimension.log)
            rounded = float(f"{exact:.{DIGITS}g}")
            values[name] = rounded if low <= rounded <= high else exact
    return values


def _scored(
    batch: list[Trial], tuning: Tuning, default_costs: Floats, perform: Perform
) -> Iterator[Trial]:
    runs = {}
    refusals = {}
    for trial in batch:
        try:
            variant = tuning.variant(f"trial {trial.number}", trial.values)
            runs[trial.number] = tuning.training_runs(variant)
        except InputError as error:  # values that are valid one by one may not go together
            refusals[trial.number] = str(error).removeprefix(f"{tuning.document.source}, ")
    results = perform([run for own in runs.values() for run in own])
    for trial in batch:
        if trial.number in refusals:
            yield trial._replace(error=refusals[trial.number])
            continue
        outcomes = [results[run.key] for run in runs[trial.number]]
        costs = _measured(outcomes, "cost", tuning)
        lost_a_plan = (np.isnan(costs) & ~np.isnan(default_costs)).any()
        yield trial._replace(
            deviation=math.inf if lost_a_plan else _mean(percent_above(costs, default_costs)),
            cost=_mean(costs),
            seconds=_mean(_measured(outcomes, "seconds", tuning)),
            error=next((outcome.error for outcome in outcomes if outcome.error), ""),
        )


def _measured(outcomes: list[Result], measure: str, tuning: Tuning) -> Floats:
    """An (instances, repeats) array, with NaN where there is no plan."""
    values = np.array([getattr(outcome, measure) for outcome in outcomes], dtype=float)
    return values.reshape(len(tuning.training), -1)


def _mean(values: Floats) -> float:
    return estimate(observations(values)).mean
