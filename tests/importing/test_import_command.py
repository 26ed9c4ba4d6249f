"""The real command: a refusal, and a network of real proportions."""

import json
import runpy

import numpy as np

from support import ROOT, cli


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
