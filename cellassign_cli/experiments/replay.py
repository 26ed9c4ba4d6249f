"""Run a sample of a results folder again, to see whether today's code gives the same costs."""

import math
import os
import random
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from cellassign_cli.errors import InputError, listing
from cellassign_cli.experiments.analysis.statistics import TIE
from cellassign_cli.experiments.layout import MANIFEST
from cellassign_cli.experiments.listing.cases import Case, load_file, seeded
from cellassign_cli.experiments.listing.identity import content_digest
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.listing.setups import Setup, find_algorithm
from cellassign_cli.experiments.running.execution import Executor, Result
from cellassign_cli.experiments.storing.inputs import read_inputs
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.solvers.registry import locate

Row = Mapping[Hashable, Any]

_COLUMNS = (
    *("instance", "n", "m", "repeat", "variant", "seed", "status", "cost", "stop_reason"),
    *("instance_seed", "instance_key"),
)


@dataclass(frozen=True)
class Sample:
    """Runs drawn from a folder, each with its saved cost.

    `clocked` counts the folder's runs that a time limit ended, which no replay can repeat.
    """

    folder: Path
    runs: list[tuple[Run, float]]
    total: int
    clocked: int


class Replayed(NamedTuple):
    """A run of the folder, its saved cost, and what it gave today."""

    folder: Path
    run: Run
    saved: float
    result: Result

    @property
    def verdict(self) -> str:
        """`same`, `different`, or `clocked` if today a time limit cut it short."""
        cost = self.result.cost
        if cost is not None and math.isclose(cost, self.saved, rel_tol=TIE):
            return "same"
        return "clocked" if self.result.stop_reason == "time_limit" else "different"


def results_folders(path: Path) -> list[Path]:
    """The folder itself if it holds results, or else those directly inside it that do."""
    if (path / MANIFEST).is_file():
        return [path]
    if folders := sorted(found.parent for found in path.glob(f"*/{MANIFEST}")):
        return folders
    raise InputError(f"{path} is not a results folder, and holds none: there is no {MANIFEST}")


def draw(folder: Path, size: int, seed: int = 0, places: Sequence[Path] = ()) -> Sample:
    """Up to `size` runs with a plan, taken from each variant in turn, and at least one from each.

    Files that have moved are looked for in `places`.
    """
    stored = read_results(folder)
    if missing := [name for name in _COLUMNS if name not in stored.runs]:
        raise InputError(f"{folder / 'runs.csv'} is missing, or lacks {listing(missing)}")
    planned = stored.runs[stored.runs["status"] == "ok"]
    usable = planned[planned["stop_reason"] != "time_limit"]
    piles = [part.to_dict("records") for _, part in usable.groupby("variant", sort=False)]
    rng = random.Random(seed)
    dealt = chain(*zip_longest(*(rng.sample(pile, len(pile)) for pile in piles)))
    rows = [row for row in dealt if row][: max(size, len(piles))]
    rebuilder = _Rebuilder(folder, places, stored.manifest)
    try:
        runs = [(rebuilder.run(row), float(row["cost"])) for row in rows]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{folder}: runs.csv and {MANIFEST} do not fit ({error})") from None
    return Sample(folder, runs, len(stored.runs), len(planned) - len(usable))


def replay(samples: Sequence[Sample], executor: Executor) -> Iterator[Replayed]:
    """Carry out the runs, and give each as it finishes. Nothing is written."""
    saved: dict[str, list[tuple[Path, Run, float]]] = {}
    for sample in samples:
        for run, cost in sample.runs:
            saved.setdefault(run.key, []).append((sample.folder, run, cost))
    with closing(executor([same[0][1] for same in saved.values()])) as arrivals:
        for run, result in arrivals:
            yield from (Replayed(*one, result) for one in saved[run.key])


@dataclass
class _Rebuilder:
    """Makes runs from the rows of `runs.csv`."""

    folder: Path
    places: Sequence[Path]
    manifest: dict[str, Any]

    def __post_init__(self) -> None:
        self._inputs = read_inputs(self.folder)
        self._setup, self._file = cache(self._find_setup), cache(self._find_file)

    def run(self, row: Row) -> Run:
        name, setup = row["instance"], self._setup(row["variant"])
        if math.isnan(row["instance_seed"]):
            case = self._file(name, row["instance_key"], row["variant"])
        else:
            case = seeded(name, int(row["n"]), int(row["m"]), int(row["instance_seed"]))
        return Run(case, row["variant"], setup, int(row["repeat"]), int(row["seed"]), False)

    def _roots(self) -> list[Path]:
        return [*self.places, Path(), *self.folder.resolve().parents[:2]]

    def _find_setup(self, label: str) -> Setup:
        saved = self.manifest["variants"][label]
        options = [(root, saved["algorithm"]) for root in self._roots()]
        if recorded := self._inputs.algorithms.get(label):
            options.insert(len(self.places), (self.folder / recorded[0], recorded[1]))
        for root, text in options:
            if _is_there(text, root):
                name, _, own = find_algorithm(text, root)
                kept = {key: saved[key] for key in ("params", "generator", "time_limit", "bound")}
                return Setup(name, **kept, own=own, given=saved.get("given", {}))
        raise self._lost(f"the algorithm {saved['algorithm']}")

    def _find_file(self, name: str, key: str, label: str) -> Case:
        options = [root / name for root in self._roots()]
        if name in self._inputs.instances:
            options.insert(0, self.folder / self._inputs.instances[name])
        found = [path for path in options if path.is_file()]
        for path in found:
            instance = load_file(path, self.manifest["config"]["instances"])
            case = Case(name, instance.n, instance.m, content_digest(instance), None, instance)
            if Run(case, label, self._setup(label), 0, 0, False).instance_key == key:
                return case
        changed = f" as it was ({os.path.normpath(found[0])} has other content)" if found else ""
        raise self._lost(f"the instance {name}{changed}")

    def _lost(self, what: str) -> InputError:
        return InputError(f"{self.folder}: cannot find {what}; give its folder with --inputs")


def _is_there(algorithm: str, root: Path) -> bool:
    try:
        locate(algorithm, root)
    except InputError:
        return False
    return True
