"""Judge the paper's claims under many readings, making each run that they share only once."""

import json
from collections.abc import Mapping
from itertools import product
from pathlib import Path

import pandas as pd

from cellassign_cli.experiments.analysis.findings import judge
from cellassign_cli.experiments.analysis.tidy import runs_table
from cellassign_cli.experiments.layout import JOURNAL
from cellassign_cli.experiments.listing.experiment import load_experiment
from cellassign_cli.experiments.paper import DEFAULT_READING, READINGS, STUDIES, Reading
from cellassign_cli.experiments.reading.catalog import shipped
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.execution import Executor, Result
from cellassign_cli.experiments.running.runner import carry_out, pending
from cellassign_cli.experiments.storing.store import read_results

FOLDER = "readings"  # in the results: the journal of these runs, and a folder for some readings
COLUMNS = ["study", "claim", "source", "verdict", "effect", "low", "high"]

# The readings among which the closest was chosen, on instances that no reported study uses.
CANDIDATES = [
    Reading(*values)
    for values in product(
        ("incremental", "cumulative"), ("constructed", "improved"), (1, 5e-4, 5e-5, 5e-6)
    )
]
TRIAL_SEED = 100
TRIAL_COUNT = 5  # instances of each size
TRIAL_COUNT_OF_TABLE2 = 1  # which has 37 sizes


class Judge:
    """Runs the paper's studies. It takes what runs it can from the journals below `root`.

    The caller holds the lock of `root / FOLDER`. `overrides` are as `--set` gives them.
    """

    def __init__(self, root: Path, executor: Executor, overrides: Mapping[str, str]) -> None:
        self._root = root
        self._executor = executor
        self._overrides = overrides
        self._results: dict[str, Result] = {}
        for path in sorted(root.rglob(JOURNAL)):
            self._results |= journal.finished(path.parent)

    def readings(self) -> pd.DataFrame:
        """The rows of `readings.csv`. A study that has a folder keeps the verdicts given there."""
        parts = []
        for name, study in product(READINGS, STUDIES):
            home = self._root if name == DEFAULT_READING else self._root / FOLDER / name
            if (home / study).is_dir():
                findings = read_results(home / study).findings
            else:
                findings = self._findings(study, {"reading": name})
            parts.append(_of_the_paper(findings).assign(reading=name, study=study))
        return pd.concat(parts)[["reading", *COLUMNS]]

    def trials(self) -> pd.DataFrame:
        """The rows of `reading_trials.csv`: each candidate's counts, the closest first."""
        rows = []
        for reading in CANDIDATES:
            verdicts = pd.concat(self._trial(study, reading) for study in STUDIES)["verdict"]
            names = ("supported", "inconclusive", "contradicted")
            rows.append(reading._asdict() | {name: (verdicts == name).sum() for name in names})
        table = pd.DataFrame(rows)
        table["score"] = table["supported"] - table["contradicted"]
        return table.sort_values(["score", "supported"], ascending=False)

    def _trial(self, study: str, reading: Reading) -> pd.DataFrame:
        settings = {
            "seed": str(TRIAL_SEED),
            "instances.count": str(TRIAL_COUNT_OF_TABLE2 if study == "table2" else TRIAL_COUNT),
            "colony": json.dumps(reading._asdict()),
        }
        return _of_the_paper(self._findings(study, settings))

    def _findings(self, study: str, settings: dict[str, str]) -> pd.DataFrame:
        experiment = load_experiment(shipped()[study], {**settings, **self._overrides})
        if runs := pending(experiment.runs, self._results):
            self._results |= carry_out(runs, self._root / FOLDER, self._executor, lambda *_: None)
        return judge(experiment.findings, runs_table(experiment, self._results))


def _of_the_paper(findings: pd.DataFrame) -> pd.DataFrame:
    """Our own claims have no source."""
    return findings[findings["source"].fillna("") != ""]
