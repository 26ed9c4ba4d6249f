"""`cellassign compare`."""

from cellassign_cli.commands import study_options as shared

TABLES = ("cost", "deviation", "seconds", "gap", *shared.CLOSING_TABLES)


def compare(
    config: shared.ConfigName,
    out: shared.Out = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    overrides: shared.Overrides = None,
    dry_run: shared.DryRun = False,
) -> None:
    """Compare algorithms on the same instances.

    Prints mean cost, deviation from the reference, CPU time and paired tests. Writes them also as
    CSV, Markdown, LaTeX and report.html. The same command resumes after a stop.

    \b
    Example:
      cellassign compare table1
      cellassign compare table2 --set instances.count=2 --out quick
    """
    from cellassign_cli.commands.study import conduct

    conduct(TABLES, config, out, jobs, scheduler, overrides, dry_run)
