"""What `tune` does: load, search, race the best against the defaults, store, report."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tqdm import tqdm

from cellassign_cli.commands.options import parse_assignments
from cellassign_cli.commands.study import (
    Failures,
    exit_if_runs_failed,
    progress_bar,
    resumable,
    warn_above_bar,
)
from cellassign_cli.errors import counted
from cellassign_cli.experiments.layout import BEST, TRIALS
from cellassign_cli.experiments.listing.experiment import read_config
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.reading.catalog import locate
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.execution import Executor, Result
from cellassign_cli.experiments.running.runner import carry_out, lasting_executor, pending
from cellassign_cli.experiments.study import conclude, results_folder
from cellassign_cli.experiments.tuning.files import write_best, write_trials
from cellassign_cli.experiments.tuning.problem import TUNED, Tuning, tuning_of
from cellassign_cli.experiments.tuning.search import Trial, best_of, import_optuna, search
from cellassign_cli.reporting.console import stdout_console, tell, warn
from cellassign_cli.reporting.study.conclusions import tuning_conclusion
from cellassign_cli.reporting.study.grid import print_grid
from cellassign_cli.reporting.study.report import write_report

TABLES = ("cost", "seconds", "overall")


def conduct_tuning(
    config: str,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    overrides: list[str] | None,
) -> None:
    """Tune, and print the test of the best trial."""
    import_optuna()
    tuning = tuning_of(read_config(locate(config), parse_assignments(overrides)))
    for text in tuning.document.warnings:
        warn(text)
    folder = results_folder(tuning.experiment, out)
    with journal.locked(folder):
        results = journal.finished(folder)
        tell(
            f"{tuning.experiment.config.name}: {counted(tuning.trials, 'trial')} on "
            f"{counted(len(tuning.training), 'instance')}, then a test on {len(tuning.test)} more; "
            f"{counted(len(results), 'run')} saved in {folder}"
        )
        with (
            lasting_executor(jobs, scheduler, warn_above_bar) as executor,
            resumable(folder),
            progress_bar(_run_count(tuning)) as bar,
        ):
            runner = _Runner(folder=folder, executor=executor, results=results, bar=bar)
            trials = _search(tuning, runner)
            best = best_of(trials)
            best_values = best.values if best else {}
            race = tuning.final_race(best_values)
            runner.perform(race.runs)
        stored = conclude(race, results, folder, runner.failures.report, warn)
        write_trials(folder, trials)
        write_best(folder, tuning.variant(TUNED, best_values))
        tables = write_report(folder, stored)
    console = stdout_console()
    for name in TABLES:
        print_grid(tables[name], console)
    console.print(tuning_conclusion(best, stored), soft_wrap=True)
    if failed := [trial for trial in trials if trial.error]:
        warn(f"{counted(len(failed), 'trial')} had runs without a plan; {TRIALS} gives the causes")
    tell(f"wrote {folder / BEST}, with {TRIALS} and the test's report.html beside it")
    exit_if_runs_failed(stored.manifest)


@dataclass(kw_only=True)
class _Runner:
    """Carries out runs batch by batch, and shows how far the search is."""

    folder: Path
    executor: Executor
    results: dict[str, Result]
    bar: tqdm
    failures: Failures = field(default_factory=Failures)

    def perform(self, runs: Sequence[Run]) -> dict[str, Result]:
        to_do = pending(runs, self.results)
        self.bar.update(len(runs) - len(to_do))
        if to_do:
            self.results |= carry_out(to_do, self.folder, self.executor, self._finished)
        return self.results

    def _finished(self, run: Run, result: Result) -> None:
        self.bar.update()
        # All trials count as one variant, so that a mistake which they share is not shown for each.
        self.failures.report(replace(run, variant=run.setup.algorithm), result)


def _search(tuning: Tuning, runner: _Runner) -> list[Trial]:
    trials = []
    for trial in search(tuning, runner.perform):
        trials.append(trial)
        status = f"trial {trial.number} of {tuning.trials}"
        best = best_of(trials)
        if best:
            status += f", best {best.deviation:.2f}%"
        runner.bar.set_postfix_str(status)
        if runner.bar.disable and best is trial:  # a log file gets a line for each improvement
            tell(status)
    return trials


def _run_count(tuning: Tuning) -> int:
    """The default and each trial on the training instances, and two variants on the others."""
    each_repeat = (1 + tuning.trials) * len(tuning.training) + 2 * len(tuning.test)
    return each_repeat * tuning.experiment.config.repeats
