"""`cellassign tune`."""

from cellassign_cli.commands import study_options as shared


def tune(
    config: shared.ConfigName,
    out: shared.Out = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    overrides: shared.Overrides = None,
) -> None:
    """Search an algorithm's parameters, and test the best.

    Optuna searches the config's tune.space on some of the instances. The best settings are then
    raced against the defaults on the others. Writes trials.csv, best.yaml and report.html. The
    same command resumes after a stop.

    \b
    Example:
      cellassign tune colony.yaml --out tuned
      cellassign tune colony.yaml --set tune.trials=100 --out tuned
    """
    from cellassign_cli.commands.tuning import conduct_tuning

    conduct_tuning(config, out, jobs, scheduler, overrides)
