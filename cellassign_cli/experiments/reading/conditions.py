"""The keys of a config that say how long a run may take, and what its plan must keep to."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, create_model, model_serializer

from cellassign_cli.experiments.reading.schema import One, OneOrNone, Seconds, Section
from cellassign_cli.problem.rules import KINDS, read_rule


class Budget(Section):
    """The time that a run is to use up: so many seconds, and so many for each cell."""

    seconds: Seconds = 0.0
    per_cell: Seconds = 0.0

    def for_cells(self, cells: int) -> float:
        """The seconds of a run on an instance of this size."""
        return self.seconds + self.per_cell * cells

    @model_serializer
    def _as_written(self) -> Any:
        if not self.per_cell:
            return self.seconds
        return {name: value for name, value in self if value}

    @classmethod
    def _spelt_out(cls, values: Any) -> Any:
        if values == {}:
            raise ValueError("should be a number of seconds, or such as {per_cell: 0.01}")
        return values if isinstance(values, dict) else {"seconds": values}


class Timing(Section):
    """How long a run may take, and whether it also proves a bound."""

    time_limit: OneOrNone[Seconds] = None
    budget: OneOrNone[Budget] = None
    bound: One[bool] = False


def _rule_field(name: str) -> Any:
    return Annotated[Any, BeforeValidator(partial(read_rule, name))], read_rule(name, None)


if TYPE_CHECKING:  # a type checker cannot follow `create_model`
    Conditions = Timing
else:
    Conditions = create_model(
        "Conditions",
        __base__=Timing,
        __doc__="What a run takes besides its algorithm's parameters: its time, and every rule.",
        __module__=__name__,
        **{name: _rule_field(name) for name in KINDS},
    )
