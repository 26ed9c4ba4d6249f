"""What a results folder holds, what it never loses, and its replay."""

import json
import math
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from cellassign_cli import InputError, evaluate, generate, load_assignment, read_results, save
from cellassign_cli.experiments import replay
from cellassign_cli.experiments.reading.best_known import read_best_known
from cellassign_cli.experiments.reading.catalog import locate
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.storing.store import write_results
from cellassign_cli.reporting.study.figures import all_figures
from cellassign_cli.reporting.study.replay_summary import print_replay
from cellassign_cli.reporting.study.tables import all_tables

from support import ROOT, tiny

RELEASED = Path(__file__).parent / "fixtures" / "results_v1_journal"
TWO = "instances: {sizes: [[8, 2]], count: 2}\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def verdicts(in_process):
    def verdicts(folder, size=99, **options):
        outcomes = replay.replay([replay.draw(folder, size, **options)], in_process)
        return {(outcome.run.variant, outcome.verdict) for outcome in outcomes}

    return verdicts


def test_replaced_outputs_go_to_earlier_and_no_others(study, write, here):
    out, config = here / "out", f"{TWO}algorithms: [h, ts]\nplans: best"
    study(config)
    write("out/notes.txt", "mine")
    first = contents(out)
    assert study(config)[2] == []
    assert not (out / "earlier").exists()
    stored, ran, [warning] = study(f"{TWO}algorithms: [h]")
    assert (ran, len(stored.runs)) == ([], 2)
    assert warning.endswith(f"they are kept in {out / 'earlier' / '1'}")
    staying = {"notes.txt", "journal.jsonl", ".lock"}
    assert contents(out / "earlier" / "1") == {k: v for k, v in first.items() if k not in staying}
    assert len(list((out / "earlier" / "1" / "plans").rglob("*.json"))) == 4
    assert (out / "notes.txt").exists()
    study(config)
    assert len(read_results(out / "earlier" / "2").runs) == 2


def test_a_folder_of_the_first_release_opens_and_loses_no_row(study, here, verdicts):
    out = shutil.copytree(RELEASED, here / "out")
    old = contents(RELEASED)
    assert {"cost_time", "profile"} <= {name for name, _, _ in all_figures(read_results(out))}
    assert ("H", "same") in verdicts(out)
    stored, _, _ = study(old.pop("config.yaml").decode())
    assert (out / "journal.jsonl").read_bytes().startswith(old.pop("journal.jsonl"))
    assert contents(out / "earlier" / "1") == old
    paired = ["instance", "variant", "seed", "instance_seed", "instance_key"]
    assert stored.runs[paired].equals(read_results(out / "earlier" / "1").runs[paired])


@pytest.mark.parametrize(("plans", "count"), [("none", 0), ("best", 3), ("all", 9)])
def test_plans_are_plan_files_of_the_costs_in_the_table(plans, count, study, own, here):
    own()
    save(instance := generate(12, 3), here / "net.json")
    config = "instances: {files: net.json}\nrepeats: 3\nalgorithm: mine.py\n"
    runs = study(config + "variants: {../a: {}, A: {}, con: {}}", plans=plans)[0].runs
    files = sorted((here / "out").glob("plans/net/*.json"))
    assert len({file.name.casefold() for file in files}) == count
    for file in files:
        [cost] = runs[runs["plan"] == file.relative_to(here / "out").as_posix()]["cost"]
        assert evaluate(instance, load_assignment(file, instance)).cost.total == approx(cost)
        assert plans == "all" or cost == runs["cost"].min() < runs["cost"].max()


def test_instances_and_curves_worked_by_hand(load, write, here):
    write("known.csv", "instance,cost\n8x2-1,10.001\n")
    experiment = load(f"{TWO}repeats: 2\nalgorithms: [h, ts]\nbest_known: known.csv")
    assert experiment.warnings == ["known.csv has no cost for 1 instance: '8x2-2'"]
    costs = {"H": [10.0014, 14, 20, None], "TS": [10.002, 12, 25, 20]}
    results = {}
    for run in experiment.runs:
        cost = costs[run.variant].pop(0)
        steps = cost and [(0.25, 2 * cost), (0.5, cost)]
        done = cost and Result(status="ok", cost=cost, seconds=4, improvements=steps)
        results[run.key] = done or Result(status="no_plan")
    write_results(here, experiment, results)
    stored = read_results(here)
    h1, ts1, h2, ts2 = stored.instances.to_dict("records")
    names = ("best", "mean", "worst", "std", "hits", "time_to_best", "best_known_gap")
    assert [h1[name] for name in names] == approx([10, 12, 14, 8**0.5, 1, 2, 20], rel=1e-3)
    assert (ts1["hits"], h2["hits"], h2["no_plan"], ts2["hits"]) == (0, 1, 1, 1)
    assert math.isnan(h2["std"]) and math.isnan(h2["best_known_gap"])
    assert all_tables(stored)["best_known_gap"].rows == [
        ["(8, 2)", "20.00 (1/2) [1]", "10.00 (0/2)"]
    ]

    curve = stored.progress[stored.progress["variant"] == "TS"][["seconds", "excess"]].to_numpy()
    assert [*curve[0], *curve[-1]] == approx([1, 122.5, 4, 11.25], abs=0.02)  # 0, 20, 25 and 0%
    figures = {name: figure for name, _, figure in all_figures(stored)}
    assert figures["cost_time"].axes[0].lines[1].get_xydata()[0] == approx([4, 11.25], abs=0.02)
    h, ts = (line.get_ydata().tolist() for line in figures["profile"].axes[0].lines)
    assert (h, ts) == ([25, 50, 75, 75], [25, 50, 75, 100, 100])


# Windows counts CPU time in steps of 16 ms, so a run must work for longer to show any.
WORK_ON = """
from time import process_time
def work_on():
    end = process_time() + 0.05
    while process_time() < end: pass
"""


def test_time_to_best_comes_from_an_honest_trace(study, own):
    report = "control.record(1, 0, total_cost(model, plan) * {}); work_on()"
    own("early.py", report.format(1), WORK_ON)
    own("boasts.py", report.format(0.5), WORK_ON)
    runs = study(f"{TWO}algorithms: [early.py, boasts.py]")[0].runs
    assert (runs["time_to_best"] < runs["seconds"]).tolist() == [True, False] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Instance;Cost\r\na;1234,5\r\n\r\nb;7\r\nc;\r\n",
        '\ufeffBest costs\nn,cost , instance\n1,"1,234.5",a\n2,7.0,b\n2,7,b\n',
        "instance\tbest_known\na\t1.234,5\nb\t7e0",
    ],
)
def test_best_known_files_however_saved(text, write):
    assert read_best_known(write("k.csv", text)) == {"a": 1234.5, "b": 7}


@pytest.mark.parametrize(("other", "cost"), [("0,5", 1234), ("0.5", 1.234)])
def test_the_other_costs_say_what_a_point_means(other, cost, write):
    assert read_best_known(write("k.csv", f"instance;cost\na;1.234\nb;{other}"))["a"] == cost


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,value\na,1", "needs a header row with the columns instance and cost"),
        ("instance,cost\na,low", "line 2: the cost of 'a' must be a number"),
        ("instance;cost\na;1,234", "can be read in two ways"),
        ("instance,cost\na,1,5", "line 2: the row has more values"),
        ("instance,cost\na,1\na,2", "line 3: 'a' has a second, different cost"),
    ],
)
def test_a_wrong_best_known_file(text, message, write, load):
    write("k.csv", text)
    with pytest.raises(InputError, match=f"line 2: best_known: .*{re.escape(message)}"):
        load(f"{TWO}best_known: k.csv")


def test_the_handover_config_runs_a_folder_beside_the_best_known(study, write, here):
    write("mine/README", "Not an instance")
    shutil.copy(ROOT / "tests" / "fixtures" / "handover", here / "mine" / "20_5_270002")
    changes = {"instances.files": "mine", "algorithms": "[h]", "repeats": "1"}
    stored, _, [warning] = study(locate("handover").read_text(encoding="utf-8"), **changes)
    assert "'README'" in warning
    assert all_tables(stored)["best_known"].rows[0][:2] == ["20_5_270002", "54"]


def test_claims_are_held_against_the_other_runs(study, own, here):
    save(tiny(), here / "net.json")
    own("proud.py", "return Outcome([1, 1, 0, 0], 1, 'optimal', 8)")
    own("gloomy.py", "return Outcome(None, 1, 'infeasible')")
    own("sound.py", "return Outcome([1, 1, 0, 0], 1, 'complete', 2)")
    stored = study("instances: {files: net.json}\nalgorithms: [h, proud.py, gloomy.py, sound.py]")[
        0
    ]
    assert stored.runs["error"].tolist() == [
        "",
        "proud.py claimed the lower bound 8, but a plan of H costs 3",
        "gloomy.py claimed that no plan exists, but there is a plan of H",
        "",
    ]
    assert (stored.overall["gap"][0], stored.overall["proved"][0]) == (50, 0)


def test_a_small_overrun_gets_a_warning(study, own):
    busy = "end = time.process_time() + 0.2\n    while time.process_time() < end: pass"
    own(top="import time", body=busy)
    [warning] = study("instances: {sizes: [[8, 2]]}\nalgorithm: mine.py\ntime_limit: 0.01")[2]
    assert "mine used far more CPU time than its time limit of 0.01 s in 1 run" in warning


def test_replay_tells_the_same_from_the_changed(study, own, here, verdicts, in_process, capsys):
    own("code/mine.py")
    own("clock.py", "return Outcome(plan, 1, 'time_limit')")
    (here / "nets").mkdir()
    save(generate(12, 3), here / "nets" / "a.json")
    study("instances: {files: nets}\nrepeats: 3\nalgorithms: [ts, code/mine.py, clock.py]")
    out = here / "out"
    (out / "journal.jsonl").unlink()
    before = contents(out)
    assert verdicts(out, 1) == {("TS", "same"), ("mine", "same")}
    own(
        "code/mine.py",
        "h = get_algorithm('h'); return h.run(model, h.params(), control, rng)",
    )
    samples = [replay.draw(folder, 99) for folder in replay.results_folders(here)]
    print_replay(samples, list(replay.replay(samples, in_process)))
    printed = capsys.readouterr().out
    assert len(re.findall(r"mine on a\.json, seed \d+: saved [\d.]+, today", printed)) == 3
    assert "Left out: 3 runs" in printed and "a different result in 3 of 6" in printed
    assert contents(out) == before

    (here / "nets").rename(here / "moved")
    with pytest.raises(InputError, match=r"cannot find the instance a\.json; .* --inputs"):
        verdicts(out)
    assert ("TS", "same") in verdicts(out, places=[here / "moved"])
    save(generate(12, 3, seed=5), here / "moved" / "a.json")
    with pytest.raises(InputError, match="has other content"):
        verdicts(out, places=[here / "moved"])


def test_replay_catches_an_edited_table(study, here, verdicts):
    study(f"{TWO}algorithms: [h]")
    table = pd.read_csv(here / "out" / "runs.csv", dtype={"instance_key": str})
    table.assign(cost=table["cost"] * [1, 0.999999]).to_csv(here / "out" / "runs.csv", index=False)
    assert verdicts(here / "out") == {("H", "same"), ("H", "different")}


def test_no_table_holds_a_local_path(study, own, write, here):
    own(body="1 / 0")
    write("k.csv", "instance,cost\n")
    study(f"{TWO}algorithms: [h, '{here}/mine.py']\nbest_known: '{here}/k.csv'")
    written = contents(here / "out")
    assert [name for name in written if here.name.encode() in written[name]] == ["journal.jsonl"]
    assert json.loads(written["manifest.json"])["variants"]["mine"]["algorithm"] == "mine.py"
