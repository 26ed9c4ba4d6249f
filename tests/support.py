"""Small instances, oracles that share no code with the package, and marks for Windows."""

import ctypes
import itertools
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.instance import Instance

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "cellassign_cli"]

ON_WINDOWS = sys.platform == "win32"
UNDER_WINE = ON_WINDOWS and hasattr(ctypes.CDLL("ntdll"), "wine_get_version")
HOME_VARIABLE = "USERPROFILE" if ON_WINDOWS else "HOME"

needs_signals = pytest.mark.skipif(ON_WINDOWS, reason="Windows sends no signal to one process")
needs_terminal = pytest.mark.skipif(ON_WINDOWS, reason="Python has no pseudo-terminal on Windows")
needs_caps = pytest.mark.skipif(ON_WINDOWS, reason="Windows has no setrlimit")
needs_special_files = pytest.mark.skipif(ON_WINDOWS, reason="Windows has no /dev and no mkfifo")
needs_posix_files = pytest.mark.skipif(
    ON_WINDOWS, reason="Windows has no file modes or flock, and links need a privilege"
)
needs_windows = pytest.mark.skipif(not ON_WINDOWS, reason="only Windows behaves so")
needs_dask = pytest.mark.skipif(UNDER_WINE, reason="Dask hangs on Wine's fine-grained clock")
needs_cpu_times = pytest.mark.skipif(UNDER_WINE, reason="Wine keeps no CPU time of other processes")


def capped(limit_name, size):
    """Options for a child process that may use only so much of a resource, such as RLIMIT_AS."""
    import resource  # which Windows lacks

    limit = getattr(resource, limit_name)
    return {"preexec_fn": lambda: resource.setrlimit(limit, (size, size))}


def as_suggested(text):
    """A text with flags in the quotes of sh, as a message has it here: cmd needs double quotes."""
    return re.sub(r"(--[\w-]+) '(.*?)'", r'\1 "\2"', text) if ON_WINDOWS else text


def cli(*args, **options):
    """Run the real command in its own process."""
    command = [*COMMAND, *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, timeout=280, **options)


def code_blocks(page, language):
    """The fenced blocks of a Markdown page of this project."""
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))


def make_instance(volume, capacity, cabling=None, handoffs=None, **fields):
    """An instance with cells c0, c1, ... and switches s0, s1, ... from dense arrays."""
    n = len(volume)
    return Instance(
        name="test",
        cell_ids=tuple(f"c{i}" for i in range(n)),
        switch_ids=tuple(f"s{k}" for k in range(len(capacity))),
        volume=volume,
        capacity=capacity,
        cabling=cabling,
        handoffs=np.zeros((n, n)) if handoffs is None else np.array(handoffs, dtype=float),
        **fields,
    )


def tiny():
    """Worked by hand: the optimum is [0, 0, 1, 1], with cabling 2 and handoff 1."""
    handoffs = [[0, 1.5, 0, 0], [0.5, 0, 1, 0], [0, 0, 0, 2], [0, 0, 0, 0]]
    return make_instance([2, 3, 2, 1], [5, 5], [[0, 2], [1, 1], [2, 0], [2, 1]], handoffs)


def random_instance(seed, constrained=False, current=False):
    """Up to 7 cells and 3 switches. It may be infeasible, but never contradicts itself."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, 8)), int(rng.integers(1, 4))
    volume = rng.integers(0, 6, n).astype(float)
    capacity = np.ceil(volume.sum() / m * rng.uniform(0.9, 2.0, m))
    cabling = rng.uniform(0, 5, (n, m)) * rng.integers(0, 2)
    handoffs = rng.uniform(0, 4, (n, n)) * (rng.random((n, n)) < 0.4)
    fields = {}
    if constrained:
        group = {i: f"g{rng.integers(2)}" for i in range(n) if rng.random() < 0.35}
        shared = {name: int(rng.integers(m)) for name in ("g0", "g1")}
        home = [shared[group[i]] if i in group else int(rng.integers(m)) for i in range(n)]
        pin = {i: home[i] for i in range(n) if rng.random() < 0.15}
        allowed = {
            i: tuple({home[i], int(rng.integers(m))}) for i in range(n) if rng.random() < 0.3
        }
        fields["constraints"] = Constraints(pin, allowed, group)
    if current:
        names = [f"s{k}" for k in range(m)] * 4 + ["retired"]
        fields["current"] = {
            i: str(rng.choice(names)) for i in range(n) if i == 0 or rng.random() < 0.9
        }
    return make_instance(volume, capacity, cabling, handoffs, **fields)


def naive_cost(instance, switch):
    """Eq. 5, term by term."""
    cabling, handoffs, cells = instance.cabling_matrix(), instance.handoffs.toarray(), instance.n
    return sum(cabling[i, switch[i]] for i in range(cells)) + sum(
        handoffs[i, j] for i in range(cells) for j in range(cells) if switch[i] != switch[j]
    )


def naive_feasible(instance, switch):
    """Eq. 2, pins, allowed lists and groups."""
    rules, group = instance.constraints, instance.constraints.group
    loads = [
        sum(v for v, on in zip(instance.volume, switch, strict=True) if on == k)
        for k in range(instance.m)
    ]
    return (
        all(load <= limit + 1e-9 for load, limit in zip(loads, instance.capacity, strict=True))
        and all(switch[i] == k for i, k in rules.pin.items())
        and all(switch[i] in options for i, options in rules.allowed.items())
        and all(switch[i] == switch[j] for i in group for j in group if group[i] == group[j])
    )


def naive_moves(instance, switch):
    return sum(instance.switch_ids[switch[i]] != name for i, name in instance.current.items())


def enumerated_optimum(instance, move_cost=0.0, max_moves=None):
    """The least cost, move prices included, over all assignments; None if none is feasible."""
    costs = [
        naive_cost(instance, switch) + move_cost * naive_moves(instance, switch)
        for switch in itertools.product(range(instance.m), repeat=instance.n)
        if naive_feasible(instance, switch)
        and (max_moves is None or naive_moves(instance, switch) <= max_moves)
    ]
    return min(costs, default=None)
