"""`cellassign replay`."""

from pathlib import Path
from typing import Annotated

import typer

from cellassign_cli.commands import study_options as shared
from cellassign_cli.errors import InputError

SOME_DIFFER = 1


def replay(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A results folder, or a folder of them.")
    ],
    sample: Annotated[
        int,
        typer.Option(min=1, metavar="N", help="Runs from each folder; at least one per variant."),
    ] = 20,
    seed: Annotated[int, typer.Option(metavar="S", help="Another seed draws other runs.")] = 0,
    inputs: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Where instance files or your algorithm are now."),
    ] = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Check saved results by running a sample again.

    Says whether today's code gives the same costs, and writes nothing. The exit code is 1 if a
    cost differs. Runs that had a budget, or that a time limit ended, cannot be repeated, and are
    left out.

    \b
    Example:
      cellassign replay results/table1
      cellassign replay results --sample 5
    """
    from cellassign_cli.commands.study import progress_bar, warn_above_bar
    from cellassign_cli.experiments import replay as replaying
    from cellassign_cli.experiments.running.runner import executor_for
    from cellassign_cli.reporting.study.replay_summary import print_replay

    executor = executor_for(jobs, scheduler, warn_above_bar)
    folders = replaying.results_folders(folder)
    samples = [replaying.draw(each, sample, seed, inputs or ()) for each in folders]
    outcomes = []
    with progress_bar(sum(len(each.runs) for each in samples)) as bar:
        for outcome in replaying.replay(samples, executor):
            outcomes.append(outcome)
            bar.update()
    verdicts = {outcome.verdict for outcome in outcomes}
    if verdicts <= {"timed_out"}:
        raise InputError(
            f"nothing in {folder} can be checked: each run has no plan, or a time limit ends it, "
            "or it has a budget"
        )
    print_replay(samples, outcomes)
    if "different" in verdicts:
        raise typer.Exit(SOME_DIFFER)
