"""What an experiment or a tuning found, in words."""

from collections.abc import Sequence

from cellassign_cli.errors import counted
from cellassign_cli.experiments.storing.store import Stored
from cellassign_cli.experiments.tuning.problem import DEFAULT, TUNED
from cellassign_cli.experiments.tuning.search import Trial
from cellassign_cli.reporting.study import numbers

MOST_NAMED = 6  # variants in one sentence
LONGER_FACTOR = 1.5  # of the default's CPU time, past which a gain may be owed to time alone


def headline(stored: Stored) -> str:
    """The variant whose costs are lower than those of every other, or that there is none."""
    ranked = stored.overall.sort_values("place").to_dict("records")
    if len(ranked) == 1:
        return "There is no winner, as only one variant ran."
    first, second, *_ = ranked
    if stored.overall["cost"].isna().all():
        return "There is no winner, as no run gave a plan."
    if first["runs"] == 1:
        return "There is no winner, as one run of each variant is too few for a test."
    leaders = [row["variant"] for row in ranked if not row["beaten"]]
    if len(leaders) == 1:
        text = f"The winner on cost is {_named(leaders)}: on average it beats every other variant."
        if first["no_plan"] or second["no_plan"]:
            return f"{text} A run without a plan counts as a loss."
        margin = numbers.effect(second["above_first"])
        return f"{text} The nearest, {_named([second['variant']])}, costs {margin}% more."
    text = (
        f"There is no single winner on cost: {_named(leaders[:1])} is not shown to be cheaper than "
        f"{_named(leaders[1:], 'or')}."
    )
    beaten = [row["variant"] for row in ranked if row["beaten"]]
    return f"{text} {_named(leaders[:1])} does beat {_named(beaten)}." if beaten else text


def time_allowed(stored: Stored) -> str:
    """The budgets and time limits of the runs, or nothing if they had none."""
    groups: dict[str, list[str]] = {}
    for label, setup in stored.manifest["variants"].items():
        parts = []
        if budget := setup.get("budget"):
            parts.append(f"a budget of {_budget(budget)}")
        if limit := setup.get("time_limit"):
            parts.append(f"a time limit of {limit:g} s")
        groups.setdefault(" and ".join(parts), []).append(label)
    sentences = [
        f"Each run{f' of {_named(labels)}' if len(groups) > 1 else ''} had {time}, by the clock."
        for time, labels in groups.items()
        if time
    ]
    return " ".join(sentences)


def warnings(stored: Stored) -> list[str]:
    """A sentence for each doubt about the race."""
    return [f"Warning: {text}." for text in stored.manifest.get("warnings", [])]


def _budget(budget: float | dict[str, float]) -> str:
    if not isinstance(budget, dict):
        return f"{budget:g} s"
    units = {"seconds": "s", "per_cell": "s per cell"}
    return " plus ".join(f"{amount:g} {units[key]}" for key, amount in budget.items())


def _named(labels: Sequence[str], conjunction: str = "and") -> str:
    """A label may hold commas, and is then put in brackets."""
    names = [f"({label})" if "," in label else label for label in labels]
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1:,} others"]
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def tuning_conclusion(best: Trial | None, stored: Stored) -> str:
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
    interval = numbers.interval(tuned["effect_low"], tuned["effect_high"])
    text = (
        f"On {unseen} it changes the cost by {numbers.percent(tuned['effect'])}% "
        f"(95% interval {interval}, {numbers.p_phrase(tuned['p'])})."
    )
    if not tuned["effect"] < 0:
        return f"{text} That is no gain: keep the defaults."
    if tuned["verdict"] != "lower":
        return f"{text} The gain is not significant: it may be chance."
    text += " The gain is significant."
    if tuned["seconds"] > LONGER_FACTOR * default["seconds"] > 0:
        text += (
            f" It takes {tuned['seconds'] / default['seconds']:.1f} times the CPU time; "
            "with a budget in the config, both have the same."
        )
    return text
