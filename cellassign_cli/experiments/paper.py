"""The paper's readings: what its colony does at the three points that its text leaves open."""

from typing import NamedTuple


class Reading(NamedTuple):
    """Parameters of the colony: the form of Eq. 7, the rule for a new best, the unit of cost."""

    heuristic: str
    new_best: str
    cost_scale: float

    def departures(self) -> dict[str, str | float]:
        """The parameters in which it differs from the colony's defaults."""
        defaults = READINGS[DEFAULT_READING]._asdict()
        return {name: value for name, value in self._asdict().items() if value != defaults[name]}


DEFAULT_READING = "default"
SMALL_UNIT = 5e-5  # of the units tried, the one that comes closest to the paper
READINGS = {
    DEFAULT_READING: Reading("incremental", "constructed", 1),
    "improved": Reading("incremental", "improved", 1),
    "cumulative": Reading("cumulative", "constructed", 1),
    "literal": Reading("cumulative", "improved", 1),
    "closest": Reading("incremental", "constructed", SMALL_UNIT),
    "scaled-improved": Reading("incremental", "improved", SMALL_UNIT),
    "scaled-cumulative": Reading("cumulative", "constructed", SMALL_UNIT),
    "scaled-literal": Reading("cumulative", "improved", SMALL_UNIT),
}

# The shipped configs that hold the paper's claims.
STUDIES = (
    *("beta", "q0", "update", "evaporation", "rho", "decay", "phi", "local_search", "tau0", "ants"),
    *("table1", "table2"),
)
