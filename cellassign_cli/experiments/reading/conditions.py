"""The keys of a config that say how long a run may take, and what its plan must keep to."""

from typing import Annotated, Any

from pydantic import Field, model_serializer

from cellassign_cli.experiments.reading.schema import ByName, One, OneOrNone, Seconds, Section
from cellassign_cli.limits import MAX_VALUE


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


class Conditions(Section):
    """What a run takes besides its algorithm's parameters: its time, and the rules of its plan."""

    time_limit: OneOrNone[Seconds] = None
    budget: OneOrNone[Budget] = None
    bound: One[bool] = False
    contiguous: One[bool] = False
    max_moves: OneOrNone[Annotated[int, Field(ge=0)]] = None
    move_cost: One[float] = Field(0.0, ge=0, le=MAX_VALUE)
    limits: ByName[OneOrNone[Annotated[float, Field(ge=0, le=MAX_VALUE)]]] = Field({})
