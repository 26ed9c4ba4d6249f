import numpy as np
import pytest

from cellassign_cli import Instance, Plan, evaluate
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import handoff_matrix

IDS = (
    "0042",
    "=1+1",
    "東京-1",
    "שלום",
    "</script><img src=x onerror=alert(1)>",
    "1e3",
    "$$x$$",
    "lost",
)
SWITCHES = ("07", "@Süd & <b>")


@pytest.fixture(scope="session")
def planned():
    """A `Plan` for any assignment."""

    def plan(instance, switches):
        score = evaluate(instance, switches)
        run = {"iterations": 1, "seconds": 0.0, "cpu_seconds": 0.0, "stop_reason": "", "trace": ()}
        found = {"switch_index": np.array(switches), "cost": score.cost, "load": score.load}
        return Plan(instance=instance, algorithm="hand", params={}, seed=0, **found, **run)

    return plan


@pytest.fixture(scope="session")
def street():
    """Six sites on one line, the third with cells 2 and 3; and a cell with no position.

    Today cells 0 to 3 are on the first switch. The handovers 3 → 4 (50) and 4 → 2 (30) cross.
    """
    lon = [8.0, 8.01, 8.02, 8.02, 8.03, 8.04, 8.05, np.nan]
    pairs = [
        (0, 1, 9),
        (1, 2, 4),
        (2, 3, 7),
        (3, 4, 50),
        (4, 2, 30),
        (4, 5, 8),
        (5, 6, 2),
        (7, 5, 1),
    ]
    return Instance(
        name="<i>Straße</i>",
        cell_ids=IDS,
        switch_ids=SWITCHES,
        volume=np.arange(1, 9),
        capacity=[20, 40],
        handoffs=handoff_matrix(8, *zip(*pairs, strict=True)),
        positions=Positions(np.c_[lon, np.full(8, 47.0)], np.full((2, 2), np.nan), True),
        constraints=Constraints(group={2: "+mast", 3: "+mast"}),
        current={i: SWITCHES[i > 3] for i in range(8)},
        loads={"paging": np.full(8, 2.5)},
        limits={"paging": [np.inf, 25]},
        origin={"cell_names": {"0042": "Bahnhofstraße Nörd"}},
    )


@pytest.fixture(scope="session")
def street_plan(street, planned):
    """The third site moves, which saves 80 and adds 4. The last becomes an island, and adds 2."""
    return planned(street, [0, 0, 1, 1, 1, 1, 0, 1])
