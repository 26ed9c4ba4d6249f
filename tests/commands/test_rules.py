"""One set of rules, from flags, a rules file, a plan, a config or Python."""

import json
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import yaml

from cellassign_cli import (
    InputError,
    Positions,
    Rules,
    evaluate,
    load,
    load_rules,
    run_experiment,
    save,
    savings,
    solve,
)
from cellassign_cli.commands.rule_flags import FLAGS
from cellassign_cli.problem.rules import KINDS

from support import make_instance

EVERY_RULE = {
    "contiguous": True,
    "mend": 1,
    "max_moves": 9,
    "fewest_moves": True,
    "move_cost": 0.5,
    "move_unmeasured": True,
    "limits": {"cells": 7},
    "floors": {"cells": 2},
    "retire": ["s2"],
    "keep": ["s3"],
    "within_zones": True,
    "split": ["s0=new"],
}
AS_FLAGS = (
    "--contiguous --mend 1 --max-moves 9 --fewest-moves --move-cost 0.5 --move-unmeasured "
    "--limit cells=7 --floor cells=2 --retire s2 --keep s3 --within-zones --split s0=new"
)
QUICK = "-a hybrid --set effort=0.05"


def road(areas, handovers=None, **fields):
    """Cells in a row, with handovers between neighbours."""
    n, m = len(areas), int(max(areas)) + 1
    along = np.column_stack([np.arange(n), np.zeros(n)]).astype(float)
    return make_instance(
        [1] * n,
        [n] * m,
        handoffs=np.diag(handovers or [1 + 7 * i % 5 for i in range(n - 1)], 1),
        positions=Positions(along, np.full((m, 2), np.nan)),
        current={cell: f"s{area}" for cell, area in enumerate(areas)},
        **fields,
    )


@pytest.fixture
def net(folder):
    save(
        road("0000001110122333", measured=np.arange(16) != 3, zone={0: "west", 1: "west"}),
        "net.json",
    )
    return load("net.json")


def answer(run, line, code=0):
    return json.loads(run(f"{line} --json", code).stdout)


def test_every_rule_has_a_field_a_flag_and_a_place_in_these_tests():
    assert [field.name for field in fields(Rules)] == list(KINDS) == list(FLAGS) == list(EVERY_RULE)
    assert all(FLAGS[name].spelling.split("/")[0] == KINDS[name].flag for name in KINDS)


def test_flags_a_file_a_config_and_python_give_the_same_plan(run, net):
    Path("rules.yaml").write_text(yaml.safe_dump(EVERY_RULE))
    config = {"instances": {"files": "net.json"}, "algorithm": "hybrid", "plans": "all"}
    Path("c.yaml").write_text(yaml.safe_dump(config | {"params": {"effort": 0.05}} | EVERY_RULE))
    [row] = run_experiment("c.yaml", "out", jobs=1).runs.itertuples()
    from_config = json.loads(Path("out", row.plan).read_text())
    command = f"solve net.json {QUICK} --seed {row.seed}"
    from_flags = answer(run, f"{command} {AS_FLAGS} -o plan.xlsx")
    plan = solve(net, "hybrid", rules=Rules(**EVERY_RULE), seed=row.seed, params={"effort": 0.05})

    assert {"new", "s0", "s1", "s3"} == set(plan.assignment.values())
    assert plan.assignment["c9"] == "s1"  # the stray of the switch that is split
    for document in (
        from_config,
        from_flags,
        answer(run, f"{command} --rules rules.yaml -o plan.json"),
        answer(run, f"{command} --rules plan.json"),
        answer(run, f"{command} --rules plan.xlsx"),
    ):
        assert (document["assignment"], document["rules"]) == (plan.assignment, EVERY_RULE)
    for name in ("plan.json", "plan.xlsx", Path("out", row.plan).as_posix()):
        assert load_rules(name) == plan.rules
        assert "Feasible." in run(f"check net.json {name} --rules {name}").stdout
    assert evaluate(net, plan.assignment, rules=plan.rules).feasible
    assert evaluate(plan.instance, plan.switch_index, rules=plan.rules).feasible


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
def test_check_names_the_rules_of_a_plan_that_it_was_not_given(run, net, plan):
    run(f"solve net.json {QUICK} --contiguous --max-moves 2 -o {plan}")
    told = run(f"check net.json {plan} --contiguous").stderr
    assert f'not given: {{"max_moves": 2}}; add --rules {plan}' in " ".join(told.split())
    assert "records rules" not in run(f"check net.json {plan} --rules {plan}").stderr


def test_check_counts_moves_against_their_limit(run, net):
    moves = answer(run, f"solve net.json {QUICK} --max-moves 2 -o plan.csv")["moves"]
    run(f"check net.json plan.csv --max-moves {moves}")
    faults = answer(run, f"check net.json plan.csv --max-moves {moves - 1}", 1)["violations"]
    assert [fault["kind"] for fault in faults] == ["moves"]


def test_check_warns_of_an_unmeasured_cell_that_moves_unforced(run, net):
    assignment = {cell: net.current[i] for i, cell in enumerate(net.cell_ids)} | {"c3": "s1"}
    Path("plan.json").write_text(json.dumps({"assignment": assignment}))
    assert "moves 1 unmeasured cell, though no rule" in run("check net.json plan.json").stderr
    assert "unmeasured" not in run("check net.json plan.json --move-unmeasured").stderr


def test_a_flag_overrides_the_file(run, net):
    Path("r.yaml").write_text("contiguous: yes\nmax_moves: 3\nlimits: {cells: 9, volume: 12}\n")
    line = "check net.json --rules r.yaml --no-contiguous --max-moves none --limit cells=8"
    assert answer(run, line)["rules"] == {"limits": {"cells": 8, "volume": 12}}
    rules = load_rules("r.yaml")
    assert solve(net, "hybrid", rules=rules, max_moves=1).rules == replace(rules, max_moves=1)


def test_savings_ends_its_curve_at_the_limit_of_the_rules(run, net):
    Path("r.yaml").write_text("max_moves: 2\nfewest_moves: true\n")
    curve = answer(run, "savings net.json -a opt --rules r.yaml")["curve"]
    assert [point["max_moves"] for point in curve][-1] == 2
    assert curve[-1]["saving"] == savings(net, [2], "opt")[0].saving > 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "contiguous: true\nmax_move: 3",
            "line 2: max_move: unknown rule (did you mean 'max_moves'",
        ),
        ("limit: {cells: 3}", "line 1: limit: unknown rule (did you mean 'limits'?)"),
        ("\nmax_moves: 2.5", "line 2: max_moves: must be a whole number 0 or more, not '2.5'"),
        ("contiguous: maybe", "line 1: contiguous: must be true or false"),
        ("contiguous: [true]", "line 1: contiguous: must be true or false"),
        ("move_cost: -1", "line 1: move_cost: must be a number from 0"),
        ("limits:\n  cells: 9\n  volume: lots", "line 3: limits.volume: takes a number from 0"),
        ("limits: 7", "line 1: limits: takes loads with their values"),
        ("floors:\n  pagin: 1", "line 2: floors.pagin: there is no load 'pagin'"),
        ("\n\nsplit: s7", "line 3: split: there is no switch 's7'"),
        ("split: [s0=s1]", "the new switch needs an id of its own"),
        ("split: {s0: s9}", "line 1: split: takes the ids of switches"),
        ("max_moves: 1\nmend: 2", "line 2: mend: --mend needs --contiguous"),
        ("max_moves: 1\nmax_moves: 2", "line 2: max_moves: repeats the key of line 1"),
        ("- contiguous", "rules are keys with values"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "savings", "check"])
def test_a_wrong_rule_is_refused_with_its_line(run, net, command, text, message):
    Path("r.yaml").write_text(text)
    assert message in run(f"{command} net.json --rules r.yaml", code=2).stderr


@pytest.mark.parametrize(
    ("text", "warning"), [("", "holds no rules"), ("limits:\n  cells:", "lifts that limit")]
)
def test_a_file_that_may_have_been_cut_short_is_warned_of(run, net, text, warning):
    Path("r.yaml").write_text(text)
    assert warning in run("solve net.json -a h --rules r.yaml").stderr


def test_a_file_that_records_no_rules_says_so_and_a_rules_file_is_not_overwritten(run, net):
    run("solve net.json -a h -o plan.csv")
    assert "records no rules" in run("check net.json --rules plan.csv", code=2).stderr
    Path("r.json").write_text('{"max_moves": 1}')
    run("solve net.json --rules r.json -o r.json", code=2)
    assert load_rules("r.json") == Rules(max_moves=1)
    with pytest.raises(InputError, match="--max-moves must be"):
        Rules(max_moves=-1)


def test_without_an_algorithm_a_rule_that_the_colony_refuses_chooses_hybrid(run, net):
    assert answer(run, "solve net.json --move-cost 1")["algorithm"] == "aco"
    said = run("solve net.json --floor cells=1").stdout
    assert "hybrid was chosen, as the colony cannot keep to the floors on 'cells'." in said
    assert "aco cannot keep to" in run("solve net.json -a aco --floor cells=1", code=2).stderr
    assert solve(net, None, max_moves=1).algorithm == "hybrid"


def test_todays_cost_counts_the_cells_of_a_retired_switch_in_every_output(run, folder):
    """Today costs 1,020 in handovers and 12 in cabling. The best plan costs 20 and 6."""
    cabling = np.tile([1.0, 4.0, 1.0], (6, 1))
    instance = road("001122", [10, 1000, 500, 20, 10], cabling=cabling)
    save(instance.with_limits({"volume": 4}), "net.json")
    line = f"solve net.json {QUICK} --contiguous --retire s1"
    document = answer(run, f"{line} -o plan.xlsx --report plan.html")
    assert (document["previous_cost"], document["previous_status"]) == (1032, "infeasible")
    assert document["cost"]["total"] == 26
    assert "Saving: 1006 (97.5%)" in run(line).stdout
    assert "Saving: 1006" in run("check net.json plan.xlsx --rules plan.xlsx").stdout
    assert answer(run, "check net.json --retire s1", 1)["cost"]["total"] == 1032
    assert answer(run, "savings net.json --retire s1 --moves 2")["curve"][0]["saving"] == 1006
    assert "today 1,032" in Path("plan.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook("plan.xlsx")
    assert ("Total cost", 1032, 26, 1006) in [row[:4] for row in book["Summary"].values]
    titles, *moves = book["Moves"].values
    shares = [titles.index(f"{term} saved, cell's share") for term in ("Handovers", "Cabling")]
    assert [sum(move[column] for move in moves) for column in shares] == [1000, 6]
