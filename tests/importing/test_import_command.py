"""The real command: the planner's guide, a refusal, and a network of real proportions."""

import csv
import json
import re
import runpy
import shlex
import shutil

import numpy as np
import pandas as pd

from support import ROOT, cli, code_blocks


def guide_commands():
    blocks = code_blocks("docs/planning.md", "sh")
    return [shlex.split(line)[1:] for line in "".join(blocks).replace("\\\n", "").splitlines()]


def test_the_guide_leads_to_a_move_list_that_saves_handovers(tmp_path):
    shutil.copytree(ROOT / "examples/operator", tmp_path / "examples/operator")
    runs = [cli(*command, cwd=tmp_path) for command in guide_commands()]
    assert {run.returncode for run in runs} == {0}, [run.stderr for run in runs]
    assert re.search(r"current +column 8 'TAC'", runs[0].stdout)
    assert "outside the cell list" in runs[0].stderr
    for figure in ("savings.png", "map.png"):
        assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")

    with (tmp_path / "moves.csv").open(encoding="utf-8-sig") as file:
        plan = list(csv.DictReader(file))
    assert len(plan) == 84
    assert 0 < sum(row["previous"] not in ("", row["switch"]) for row in plan) <= 6
    handovers = pd.read_csv(ROOT / "examples/operator/handovers.csv", sep=";", na_values="NIL")

    def crossing(column):
        home = {row["cell"]: row[column] for row in plan}
        source, target = (handovers[end].map(home) for end in ("Source cell", "Target cell"))
        return handovers["HO attempts"][target.notna() & (source != target)].sum()

    assert f"across switches today: {crossing('previous'):,.0f}" in runs[0].stdout
    assert crossing("switch") < 0.8 * crossing("previous")


def test_a_refusal_is_one_message_and_loses_nothing(tmp_path):
    cells, handoffs, output = (tmp_path / name for name in ("c.csv", "h.csv", "net.json"))
    cells.write_text("cell,volume,current\nA,1,s\nB,[red]\x1b[2J,s\n")
    handoffs.write_text("from,to,count\nA,B,1\n")
    output.write_text(json.dumps("old"))
    command = ["import", "--cells", cells, "--handoffs", handoffs, "--headroom", "10%", "-o"]
    run = cli(*command, output)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr == f"error: {cells}, row 3, column 2 'volume': '[red][2J' is not a number\n"
    assert json.loads(output.read_text()) == "old"
    assert "would overwrite the input" in cli(*command, handoffs).stderr


def test_the_operator_network_has_real_proportions():
    instance = runpy.run_path(str(ROOT / "benchmarks/operator_network.py"))["operator_instance"](0)
    handoffs = instance.handoffs
    district = np.union1d(*handoffs.nonzero())
    sizes = (instance.n, len(instance.constraints.members()), instance.m, handoffs.nnz)
    assert (*sizes, district.size) == (5_500, 2_200, 25, 7_000, 400)
    assert len(set(instance.current_index[district])) >= 3
    assert handoffs.data.max() > 100 * np.median(handoffs.data)
