"""Run a sample of a results folder again, to see whether today's code gives the same costs."""

import math
import os
import random
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from itertools import product, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from cellassign_cli.errors import InputError, listing
from cellassign_cli.experiments.analysis.statistics import TIE
from cellassign_cli.experiments.layout import MANIFEST
from cellassign_cli.experiments.listing.cases import Case, load_file, loaded, seeded
from cellassign_cli.experiments.listing.identity import content_digest
from cellassign_cli.experiments.listing.programs import Program, find_program
from cellassign_cli.experiments.listing.runs import Run, instance_key
from cellassign_cli.experiments.listing.setups import Choice, Setup, find_algorithm
from cellassign_cli.experiments.reading.conditions import Budget
from cellassign_cli.experiments.running.execution import Executor, Result
from cellassign_cli.experiments.storing.inputs import read_inputs
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.registry import locate

Row = Mapping[Hashable, Any]

_COLUMNS = (
    "instance",
    "n",
    "m",
    "repeat",
    "variant",
    "seed",
    "status",
    "cost",
    "stop_reason",
    "instance_seed",
    "instance_key",
)


class SavedRun(NamedTuple):
    """A run, the folder that holds it, and the cost that was saved there."""

    folder: Path
    run: Run
    cost: float


@dataclass(frozen=True)
class Sample:
    """Runs drawn from a folder.

    `timed_out` counts the folder's runs that had a budget or that a time limit ended. No replay
    can repeat them.
    """

    folder: Path
    runs: list[SavedRun]
    total: int
    timed_out: int


class Replayed(NamedTuple):
    """A run of the folder, its saved cost, and what it gave today."""

    folder: Path
    run: Run
    saved: float
    result: Result

    @property
    def verdict(self) -> str:
        """`same`, `different`, or `timed_out` if today a time limit cut it short."""
        cost = self.result.cost
        if cost is not None and math.isclose(cost, self.saved, rel_tol=TIE):
            return "same"
        return "timed_out" if self.result.stop_reason == "time_limit" else "different"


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
    variants = stored.manifest["variants"]
    budgeted = [label for label, setup in variants.items() if "budget" in setup]
    usable = planned[(planned["stop_reason"] != "time_limit") & ~planned["variant"].isin(budgeted)]
    rng = random.Random(seed)
    shuffled = [
        rng.sample(rows.to_dict("records"), len(rows))
        for _, rows in usable.groupby("variant", sort=False)
    ]
    in_turn = [row for turn in zip_longest(*shuffled) for row in turn if row]
    chosen = in_turn[: max(size, len(shuffled))]
    rebuilder = _Rebuilder(folder, places, stored.manifest)
    try:
        runs = [SavedRun(folder, rebuilder.run(row), float(row["cost"])) for row in chosen]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{folder}: runs.csv and {MANIFEST} do not fit ({error})") from None
    return Sample(folder, runs, total=len(stored.runs), timed_out=len(planned) - len(usable))


def replay(samples: Sequence[Sample], executor: Executor) -> Iterator[Replayed]:
    """Carry out the runs, and give each as it finishes. Nothing is written."""
    by_key: dict[str, list[SavedRun]] = {}  # several folders may hold the same run
    for sample in samples:
        for saved in sample.runs:
            by_key.setdefault(saved.run.key, []).append(saved)
    distinct = [copies[0].run for copies in by_key.values()]
    with closing(executor(distinct)) as arrivals:
        for run, result in arrivals:
            for saved in by_key[run.key]:
                yield Replayed(folder=saved.folder, run=saved.run, saved=saved.cost, result=result)


@dataclass
class _Rebuilder:
    """Makes runs from the rows of `runs.csv`."""

    folder: Path
    places: Sequence[Path]
    manifest: dict[str, Any]

    def __post_init__(self) -> None:
        self._inputs = read_inputs(self.folder)
        self._setup = cache(self._find_setup)
        self._file = cache(self._find_file)

    def run(self, row: Row) -> Run:
        name = row["instance"]
        label = row["variant"]
        setup = self._setup(label)
        if math.isnan(row["instance_seed"]):
            case = self._file(name, row["instance_key"], label)
        else:
            case = seeded(name, int(row["n"]), int(row["m"]), int(row["instance_seed"]))
        return Run(
            case=case, variant=label, setup=setup, repeat=int(row["repeat"]), seed=int(row["seed"])
        )

    def _roots(self) -> list[Path]:
        return [*self.places, Path(), *self.folder.resolve().parents[:2]]

    def _find_setup(self, label: str) -> Setup:
        saved = self.manifest["variants"][label]
        if "program" in saved:
            program = self._find_program(label, saved["program"])
            return _saved_setup(saved, Choice(saved["algorithm"], label, program=program))
        options = [(root, saved["algorithm"]) for root in self._roots()]
        if recorded := self._inputs.algorithms.get(label):
            options.insert(len(self.places), (self.folder / recorded.folder, recorded.name))
        for root, text in options:
            if _is_there(text, root):
                return _saved_setup(saved, find_algorithm(text, root))
        raise self._lost(f"the algorithm {saved['algorithm']}")

    def _find_program(self, label: str, entry: dict[str, Any]) -> Program:
        roots = self._roots()
        entries = [entry]  # the manifest has only the names of the files
        if recorded := self._inputs.programs.get(label):
            roots.insert(len(self.places), self.folder / recorded.folder)
            entries.insert(0, entry | {"command": recorded.arguments})
        found = []
        for root, option in product(roots, entries):
            with suppress(InputError):
                found.append(find_program(option, root))
        if not found:
            raise self._lost(f"the program {entry['command'][0]}")
        # An interpreter is found from any folder, but its script only from the right one.
        return max(found, key=lambda program: len(program.files))

    def _find_file(self, name: str, key: str, label: str) -> Case:
        options = [root / name for root in self._roots()]
        if name in self._inputs.instances:
            options.insert(0, self.folder / self._inputs.instances[name])
        found = [path for path in options if path.is_file()]
        for path in found:
            instance = load_file(path, self.manifest["config"]["instances"])
            case = loaded(name, instance, content_digest(instance))
            if instance_key(case, self._setup(label)) == key:
                return case
        changed = f" as it was ({os.path.normpath(found[0])} has other content)" if found else ""
        raise self._lost(f"the instance {name}{changed}")

    def _lost(self, what: str) -> InputError:
        return InputError(f"{self.folder}: cannot find {what}; give its folder with --inputs")


def _saved_setup(saved: dict[str, Any], choice: Choice) -> Setup:
    """The setup that a manifest describes, with today's code of its algorithm."""
    return Setup(
        algorithm=choice.name,
        params=saved["params"],
        generator=saved["generator"],
        time_limit=saved["time_limit"],
        bound=saved["bound"],
        budget=Budget.model_validate(saved["budget"]) if "budget" in saved else None,
        rules=Rules(**saved.get("rules", {}), limits=saved.get("limits", {})),
        own=choice.own,
        program=choice.program,
        given=saved.get("given", {}),
    )


def _is_there(algorithm: str, root: Path) -> bool:
    try:
        locate(algorithm, root)
    except InputError:
        return False
    return True
