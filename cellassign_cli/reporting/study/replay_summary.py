"""What a replay found, for the terminal."""

from collections import Counter
from collections.abc import Sequence

from cellassign_cli.errors import counted
from cellassign_cli.experiments.replay import Replayed, Sample
from cellassign_cli.reporting.console import stdout_console
from cellassign_cli.reporting.study.grid import Grid, print_grid


def print_replay(samples: Sequence[Sample], outcomes: Sequence[Replayed]) -> None:
    """A row per folder, each run that differs, and the verdict."""
    console = stdout_console()
    counts = Counter((outcome.folder, outcome.verdict) for outcome in outcomes)
    rows = [
        [
            sample.folder.resolve().name,
            *(f"{count:,}" for count in (sample.total, len(sample.runs))),
            *(f"{counts[sample.folder, verdict]:,}" for verdict in ("same", "different")),
        ]
        for sample in samples
    ]
    timed_out = sum(sample.timed_out + counts[sample.folder, "timed_out"] for sample in samples)
    note = f"Left out: {counted(timed_out, 'run')} under a budget or cut short by a time limit."
    print_grid(
        Grid(
            "Replay",
            ["Folder", "Runs", "Replayed", "Same", "Changed"],
            rows,
            note if timed_out else "",
        ),
        console,
    )
    changed = sorted(_change(outcome) for outcome in outcomes if outcome.verdict == "different")
    for line in changed:
        console.print(line, soft_wrap=True)
    compared = counted(sum(outcome.verdict != "timed_out" for outcome in outcomes), "replayed run")
    if changed:
        console.print(f"\nToday's code gives a different result in {len(changed):,} of {compared}.")
    else:
        console.print(f"Today's code gives the same cost in every case: {compared}.")


def _change(outcome: Replayed) -> str:
    run = outcome.run
    result = outcome.result
    today = f"no plan: {result.error}" if result.cost is None else f"{result.cost:.12g}"
    return (
        f"{outcome.folder}: {run.variant} on {run.case.name}, seed {run.seed}: "
        f"saved {outcome.saved:.12g}, today {today}"
    )
