"""What a tuning found, in words."""

from cellassign_cli.errors import counted
from cellassign_cli.experiments.analysis.statistics import ALPHA
from cellassign_cli.experiments.storing.store import Stored
from cellassign_cli.experiments.tuning.problem import DEFAULT, TUNED
from cellassign_cli.experiments.tuning.search import Trial
from cellassign_cli.reporting.study import numbers

LONGER_FACTOR = 1.5  # of the default's CPU time, past which a gain may be owed to time alone


def conclusion(best: Trial | None, stored: Stored) -> str:
    """The best trial, and whether its gain holds on the test instances, whose race is `stored`."""
    if best is None:
        return (
            "No gain: no trial was cheaper than the defaults on the training instances, "
            "so the defaults stay."
        )
    values = ", ".join(f"{name}={value}" for name, value in best.values.items())
    training = (
        f"The best is trial {best.number}, {-best.deviation:.2f}% cheaper than the defaults on the "
        f"training instances: {values}."
    )
    return f"{training}\n{_on_the_test_instances(stored)}"


def _on_the_test_instances(stored: Stored) -> str:
    overall = stored.overall.set_index("variant").to_dict("index")
    tuned = overall[TUNED]
    default = overall[DEFAULT]
    unseen = counted(tuned["instances"], "unseen instance")
    if tuned["no_plan"] > default["no_plan"]:
        return f"No gain: on {unseen} it gives no plan in {counted(tuned['no_plan'], 'run')}."
    interval = numbers.interval(tuned["deviation_low"], tuned["deviation_high"])
    text = (
        f"On {unseen} it changes the cost by {numbers.percent(tuned['deviation'])}% "
        f"(95% interval {interval}, {numbers.p_phrase(tuned['p'])})."
    )
    if not tuned["deviation"] < 0:
        return f"{text} That is no gain: keep the defaults."
    if not (tuned["p"] < ALPHA and tuned["deviation_high"] < 0):
        return f"{text} The gain is not significant: it may be chance."
    text += " The gain is significant."
    if tuned["seconds"] > LONGER_FACTOR * default["seconds"] > 0:
        text += (
            f" It takes {tuned['seconds'] / default['seconds']:.1f} times the CPU time; "
            "with a budget in the config, both have the same."
        )
    return text
