"""What is to be tuned: one algorithm, a space of its parameters, and two sets of instances."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

from pydantic import TypeAdapter, ValidationError

from cellassign_cli.experiments.listing.cases import Case
from cellassign_cli.experiments.listing.experiment import Experiment, experiment_of, list_runs
from cellassign_cli.experiments.listing.given import Given
from cellassign_cli.experiments.listing.identity import derive_seed
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.listing.setups import Setup, build_setup
from cellassign_cli.experiments.listing.variants import Variant
from cellassign_cli.experiments.reading.config import Range
from cellassign_cli.experiments.reading.schema import OneOrMore, Value, explained
from cellassign_cli.formats.yaml_document import Document

DEFAULT = "Default"
TUNED = "Tuned"
FEWEST_TO_TEST = 6  # fewer instances could all favour one side by chance, one time in 16 or more

Dimension = Range | list[Any]  # the numbers of a range, or these values

_SPACE = ("tune", "space")
_CHOICES: TypeAdapter[list[Any]] = TypeAdapter(OneOrMore[Value])


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """A valid config of `tune`. `default` is the algorithm with the config's own `params`."""

    experiment: Experiment
    document: Document
    default: Variant
    trials: int
    space: dict[str, Dimension]
    training: list[Case]
    test: list[Case]

    def variant(self, label: str, values: Mapping[str, Any]) -> Variant:
        """The algorithm with these values of its parameters, or an error if it refuses them."""
        changes = [Given(f"params.{name}", values[name], (*_SPACE, name)) for name in values]
        settings = self.default.settings + changes
        return Variant(label=label, setup=build_setup(settings, self.document), settings=settings)

    def training_runs(self, variant: Variant) -> list[Run]:
        """Every variant has the same instances and seeds here."""
        untraced = self.experiment.config.model_copy(update={"traces": False})
        return list_runs(untraced, self.training, [variant])

    def final_race(self, values: Mapping[str, Any]) -> Experiment:
        """These values against the defaults, on the instances that the search never saw."""
        variants = [self.default, self.variant(TUNED, values)]
        return replace(
            self.experiment,
            variants=variants,
            reference=DEFAULT,
            findings=[],
            runs=list_runs(self.experiment.config, self.test, variants),
            showcase=[],
            libraries=("optuna",),
        )


def tuning_of(document: Document) -> Tuning:
    """Validate a config for `tune`. Whatever is wrong is refused here."""
    experiment = experiment_of(document)
    config = experiment.config
    if config.tune is None:
        raise document.error(
            ("tune",), "is missing; add such as tune: {space: {beta: {low: 0, high: 6}}}"
        )
    if len(experiment.variants) > 1:
        raise document.error(
            ("tune",),
            f"takes one algorithm, without vary or variants, but the config has "
            f"{len(experiment.variants)} variants",
        )
    default = replace(experiment.variants[0], label=DEFAULT)
    cases = list({run.case.name: run.case for run in experiment.runs}.values())
    training, test = _split(cases, config.tune.test_share, config.seed)
    if not training or not test:
        raise document.error(
            ("instances",),
            f"{len(training)} would be trained on and {len(test)} tested on; give more instances",
        )
    if len(test) < FEWEST_TO_TEST:
        document.warnings.append(
            f"a test on fewer than {FEWEST_TO_TEST} instances says little of others, and "
            f"the config leaves {len(test)}; give more instances"
        )
    tuning = Tuning(
        experiment=experiment,
        document=document,
        default=default,
        trials=config.tune.trials,
        space={
            name: _dimension(name, given, default.setup, document)
            for name, given in config.tune.space.items()
        },
        training=training,
        test=test,
    )
    for name, dimension in tuning.space.items():
        for value in _extremes(dimension):
            tuning.variant(TUNED, {name: value})
    return tuning


def _split(cases: list[Case], test_share: float, seed: int) -> tuple[list[Case], list[Case]]:
    """Deal the instances out in order of size, so that both sets have all sizes."""
    dealt = sorted(cases, key=lambda c: (c.n, c.m, derive_seed("split", seed, c.identity)))
    for_test: set[str] = set()
    for count, case in enumerate(dealt, start=1):
        if len(for_test) < round(count * test_share):
            for_test.add(case.name)
    training = [case for case in cases if case.name not in for_test]
    return training, [case for case in cases if case.name in for_test]


def _dimension(name: str, given: Any, default: Setup, document: Document) -> Dimension:
    path = (*_SPACE, name)
    try:
        if not isinstance(given, dict):
            return list(dict.fromkeys(_CHOICES.validate_python(given)))
        numbers = Range.model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        raise explained(problem, document, (*path, *problem["loc"])) from None
    if not numbers.low < numbers.high or math.isinf(numbers.high - numbers.low):
        raise document.error(path, "low should be less than high")
    if numbers.log and numbers.low <= 0:
        raise document.error(path, "low should be above 0 on a log scale")
    has_whole_ends = numbers.low.is_integer() and numbers.high.is_integer()
    integer = numbers.integer
    if integer is None and default.program:
        integer = has_whole_ends and default.params.get(name, "").lstrip("-").isdecimal()
    elif integer is None:
        integer = _takes_only_integers(name, default)
    if integer and not has_whole_ends:
        raise document.error(path, "low and high should be whole numbers")
    return numbers.model_copy(update={"integer": integer})


def _takes_only_integers(name: str, setup: Setup) -> bool:
    field = setup.method().params.model_fields.get(name)
    types = (field.annotation, *get_args(field.annotation)) if field else ()
    return int in types and float not in types


def _extremes(dimension: Dimension) -> list[Any]:
    """The values to check before the search starts."""
    if isinstance(dimension, list):
        return dimension
    ends = [dimension.low, dimension.high]
    return [int(end) for end in ends] if dimension.integer else ends
