"""The savings curve."""

import csv
import json
from dataclasses import replace

import pytest

from cellassign_cli import InputError, generate, save, savings
from cellassign_cli.solvers.savings import round_limits

from support import enumerated_optimum, make_instance, tiny

CROSSED = replace(tiny(), current={0: "s1", 1: "s0", 2: "s1", 3: "s0"})
OVERLOADED = replace(tiny(), current=dict.fromkeys(range(4), "s0"))


@pytest.mark.parametrize("algorithm", ["hybrid", "opt"])
def test_the_default_curve_equals_enumeration(run, algorithm):
    save(CROSSED, "a.json")
    document = json.loads(run(f"savings a.json -a {algorithm} --time-limit 0.3 --json").stdout)
    assert [point["max_moves"] for point in document["curve"]] == [0, 1, None]
    for point in document["curve"]:
        best = enumerated_optimum(CROSSED, max_moves=point["max_moves"])
        assert (point["cost"], point["saving"]) == (best, 10 - best)


def test_the_curve_never_rises_however_poor_each_search_is(run):
    save(replace(generate(120, 4), current={i: f"s{i % 4 + 1}" for i in range(120)}), "a.json")
    limits = ",".join(map(str, range(40, 60)))
    result = run(f"savings a.json --moves {limits} --time-limit 0.005 --json")
    curve = json.loads(result.stdout)["curve"]
    costs = [point["cost"] for point in curve]
    assert costs == sorted(costs, reverse=True)
    assert all(point["moves"] <= point["max_moves"] for point in curve)


def test_a_limit_that_is_too_small_is_a_row(run, folder):
    save(OVERLOADED, "a.json")
    text = run("savings a.json -a opt --moves 2,0,all,2 -o c.csv --plot c.svg").stdout
    assert "limit too small" in text
    assert "Today's plan is infeasible" in text
    rows = csv.DictReader((folder / "c.csv").read_text().splitlines())
    assert [(row["max_moves"], row["status"], row["cost"]) for row in rows] == [
        ("0", "limit_too_small", ""),
        ("2", "ok", "3.0"),
        ("", "ok", "3.0"),
    ]
    assert "no limit (2 moved)" in (folder / "c.svg").read_text()


def test_no_plan_at_any_limit_is_exit_code_3(run):
    save(OVERLOADED, "a.json")
    assert "limit too small" in run("savings a.json --moves 0", code=3).stdout
    save(make_instance([4, 4], [7], current={0: "s0"}), "a.json")
    result = run("savings a.json --moves 0", code=3)
    assert "short by 1" in result.stderr
    assert not result.stdout


def test_an_algorithm_with_no_limit_on_moves_is_refused(run):
    save(CROSSED, "a.json")
    assert "use hybrid or opt" in run("savings a.json -a sa", code=2).stderr


def test_the_curve_from_python():
    points = savings(CROSSED, [None, 1, 0], "opt")
    assert [(point.max_moves, point.cost) for point in points] == [
        (limit, enumerated_optimum(CROSSED, max_moves=limit)) for limit in (0, 1, None)
    ]
    with pytest.raises(InputError, match="whole number from 0, or None, not 'all'"):
        savings(CROSSED, ["all"])


def test_default_limits_are_round_numbers():
    assert round_limits(0) == [0]
    assert round_limits(20) == [0, 1, 2, 5, 10]
    assert round_limits(340) == [0, 5, 10, 20, 50, 100, 200]
