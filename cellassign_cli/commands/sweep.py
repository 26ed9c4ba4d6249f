"""`cellassign sweep`."""

from cellassign_cli.commands import study_options as shared

TABLES = ("cost", "iterations", "seconds", "gap", *shared.CLOSING_TABLES)


def sweep(
    config: shared.ConfigName,
    out: shared.Out = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    overrides: shared.Overrides = None,
    dry_run: shared.DryRun = False,
) -> None:
    """Study how parameters change the results.

    Varies parameters of an algorithm or of the generator: one at a time, as a grid or as named
    variants. Writes CSV files, figures and report.html. The same command resumes after a stop.

    \b
    Example:
      cellassign sweep beta --set instances.count=2
      cellassign sweep my.yaml --set "vary.rho=[0.01, 0.1]" --out rho-study
    """
    from cellassign_cli.commands.study import conduct

    conduct(TABLES, config, out, jobs, scheduler, overrides, dry_run)
