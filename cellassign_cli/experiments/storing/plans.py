"""The plans of an experiment, as plan files under `plans/`."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from cellassign_cli.experiments.layout import PLANS
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.formats.plan_file import save_plan
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import evaluate

_LONGEST_NAME = 150  # bytes; most file systems allow 255, and an ending is still to come
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # no file's name on Windows


def plan_paths(experiment: Experiment, results: Mapping[str, Result]) -> list[str]:
    """For each run of the tables, the path of its plan in the folder; empty if it is not kept."""
    runs = experiment.runs
    paths = [""] * len(runs)
    if experiment.config.plans == "none":
        return paths
    folders = _file_names(run.case.name for run in runs)
    files = _file_names(run.variant for run in runs)
    costs_by_path: dict[str, dict[int, float]] = {}  # the runs that could fill each file, by index
    for index, run in enumerate(runs):
        cost = results[run.key].cost
        if cost is not None:
            ending = f".{run.repeat}.json" if experiment.config.plans == "all" else ".json"
            path = f"{PLANS}/{folders[run.case.name]}/{files[run.variant]}{ending}"
            costs_by_path.setdefault(path, {})[index] = cost
    for path, costs in costs_by_path.items():
        cheapest = min(costs, key=costs.__getitem__)
        paths[cheapest] = path
    return paths


def save_plans(
    folder: Path, runs: list[Run], paths: list[str], results: Mapping[str, Result]
) -> None:
    """Write the plan of each run that has a path."""
    for run, path in zip(runs, paths, strict=True):
        if path:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            save_plan(_plan(run, results[run.key]), folder / path)


def _plan(run: Run, result: Result) -> Plan:
    instance = run.instance()
    switch_index = result.switch_index()
    score = evaluate(instance, switch_index)
    return Plan(
        instance=instance,
        switch_index=switch_index,
        cost=score.cost,
        load=score.load,
        loads=score.loads,
        algorithm=run.setup.algorithm,
        params=run.setup.params,
        seed=run.seed,
        iterations=result.iterations or 0,
        seconds=result.seconds or 0,
        cpu_seconds=result.seconds or 0,
        stop_reason=result.stop_reason,
        trace=(),
        lower_bound=result.lower_bound,
        optimal=result.optimal,
        budget=run.seconds if run.setup.budget else None,
        rules=run.setup.rules,
    )


def _file_names(labels: Iterable[str]) -> dict[str, str]:
    """A name for each label that every file system takes, and tells from the others."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for label in dict.fromkeys(labels):
        stem = re.sub(r"[^\w=.+-]+", "_", label.removesuffix(".json"))
        stem = stem.encode()[:_LONGEST_NAME].decode(errors="ignore").strip("._-") or "_"
        if _DEVICE.match(stem):
            stem = f"_{stem}"
        name = stem
        count = 1
        while name.casefold() in taken:
            count += 1
            name = f"{stem}~{count}"
        taken.add(name.casefold())
        names[label] = name
    return names
