"""What a notebook shows of instances and results, and data frames in and out."""

import io
import pickle
import runpy
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import sparse

from cellassign_cli import (
    CurvePoint,
    InputError,
    Instance,
    evaluate,
    generate,
    import_tables,
    read_results,
    solve,
)

from support import ROOT, code_blocks, enumerated_optimum, tiny

HOSTILE = r"<script>&$\nope$"
CABLING = pd.DataFrame({"s1": [8, 7, 6, 5], "s0": [4, 3, 2, 1]}, index=["c3", "c2", "c1", "c0"])


@pytest.fixture(scope="module")
def plan():
    """The optimum of `tiny`, which moves c1."""
    return solve(replace(tiny(), current={0: "s0", 1: "s1", 2: "s1", 3: "s1"}), "opt")


def facts(thing):
    """The title and the rows of its HTML, which must be well formed."""
    title, *rows = ElementTree.fromstring(thing._repr_html_()).iter("tr")
    return {"title": title[0].text} | {label.text: value.text for label, value in rows}


def test_an_instance_and_its_plan_show_their_figures(plan):
    assert repr(plan.instance) == "<Instance 'test': 4 cells, 2 switches>"
    assert facts(plan.instance) == {
        "title": "Instance test",
        "Size": "4 cells, 2 switches",
        "Volume": "8 of a capacity of 10",
        "Handoffs": "5 over 4 pairs",
        "Cabling": "from a table",
        "With a switch today": "4 cells",
    }
    assert repr(plan) == "<Plan for 'test' by opt: cost 3, 1 move, optimal>"
    expected = {"Cost": "3", "Cabling": "2", "Handoff": "1", "Moves": "1 of 4 cells"}
    assert facts(plan).items() >= expected.items()
    assert facts(replace(plan, optimal=False, lower_bound=1.5))["Gap"] == "at most 50.00%"


def test_users_text_stays_text(plan):
    instance = replace(plan.instance, name=HOSTILE, loads={HOSTILE: np.ones(4)})
    renamed = replace(plan, instance=instance, algorithm=HOSTILE, stop_reason=HOSTILE)
    assert facts(instance)["title"] == f"Instance {HOSTILE}"
    assert facts(instance)["Further loads"] == repr(HOSTILE)
    assert facts(renamed)["Stop reason"] == HOSTILE
    renamed.plot().savefig(io.BytesIO())  # as a formula, the name could not be drawn


def test_summaries_of_a_large_network_are_short(plan):
    n, m = 100_000, 900
    instance = Instance(
        name="long " * 1000,
        cell_ids=tuple(map(str, range(n))),
        switch_ids=tuple(map(str, range(m))),
        volume=np.ones(n),
        capacity=np.ones(m),
        handoffs=sparse.eye_array(n, k=1),
    )
    switch_index = np.arange(n) % m
    large_plan = replace(plan, instance=instance, switch_index=switch_index)
    score = evaluate(instance, switch_index)
    point = CurvePoint(5, "ok", emptied=instance.switch_ids)
    stored = read_results(ROOT / "results" / "table2")
    assert repr(score) == "<Score: cost 99,999, 900 violations (capacity)>"
    assert all(len(repr(each)) < 300 for each in (instance, large_plan, point, stored))
    assert all(len(each._repr_html_()) < 1500 for each in (instance, large_plan))


def test_the_frame_has_a_row_for_each_cell(plan):
    expected = {
        "cell": ["c0", "c1", "c2", "c3"],
        "switch": ["s0", "s0", "s1", "s1"],
        "previous": ["s0", "s1", "s1", "s1"],
        "moved": [False, True, False, False],
        "volume": [2, 3, 2, 1],
    }
    assert plan.to_frame().to_dict("list") == expected
    loaded = replace(plan, instance=replace(tiny(), loads={"switch": np.arange(4)}))
    assert list(loaded.to_frame()) == ["cell", "switch", "volume", "load_switch"]


def test_the_figure_shows_itself_and_is_unknown_to_pyplot(plan):
    figure = plan.plot()
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"
    assert "After: cost 3, 1 cell moved" in [axes.get_title() for axes in figure.axes]
    assert figure.canvas.manager is None  # else a notebook would show it a second time


def test_a_plan_that_was_shown_still_pickles_and_compares_by_identity(plan):
    shown = (repr(plan), facts(plan), plan.to_frame().to_dict())
    copy = pickle.loads(pickle.dumps(plan))
    assert (repr(copy), facts(copy), copy.to_frame().to_dict()) == shown
    assert len({plan, plan, copy}) == 2


def test_plain_frames_give_the_very_instance_that_they_describe():
    drawn = generate(40, 3)
    pairs = drawn.handoffs.tocoo()
    cabling = pd.DataFrame(drawn.cabling_matrix())
    built = import_tables(
        pd.DataFrame({"volume": drawn.volume}).rename_axis("cell"),
        pd.DataFrame({"from": pairs.row, "to": pairs.col, "count": pairs.data}),
        switches=pd.DataFrame({"switch": range(3), "capacity": drawn.capacity}),
        warn=pytest.fail,
    ).with_cabling(cabling)
    assert np.array_equal(built.volume, drawn.volume)
    assert np.array_equal(built.capacity, drawn.capacity)
    assert np.array_equal(built.handoffs.toarray(), drawn.handoffs.toarray())
    assert np.array_equal(built.cabling_matrix(), drawn.cabling_matrix())


def test_cabling_is_matched_by_its_labels_and_replaces_distances():
    assert tiny().with_cabling(CABLING).cabling.tolist() == [[1, 5], [2, 6], [3, 7], [4, 8]]
    drawn = generate(9, 2)
    flat = pd.DataFrame(1, index=drawn.cell_ids, columns=drawn.switch_ids)
    assert drawn.with_cabling(flat).cabling_matrix().sum() == 18


@pytest.mark.parametrize(
    ("cabling", "cause"),
    [
        (CABLING.drop("c1"), "no row for cell 'c1'"),
        (CABLING.T, "no row for cell 'c0', .*; its rows are labelled 's1', 's0'"),
        (CABLING.assign(s9=1), "a column for unknown switch 's9'"),
        (pd.concat([CABLING, CABLING[:1]]), "row id 'c3' is repeated"),
        (CABLING.replace(7, np.nan), "cabling of cell 'c2' to switch 's1' is nan"),
        (CABLING.replace(7, -1), "cabling of cell 'c2' to switch 's1' is -1"),
        (CABLING.assign(s0="far"), "only numbers.*'far'"),
        (CABLING.to_numpy(), "takes a data frame, not ndarray"),
    ],
)
def test_wrong_cabling_is_refused(cabling, cause):
    with pytest.raises(InputError, match=cause):
        tiny().with_cabling(cabling)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_example_script_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "examples" / "data_frames.py")
    # A to D on the west switch: cabling 0 + 1 + 2 + 3 + 1 + 0, and the handoff from D to E.
    assert "<Plan for 'road' by hybrid: cost 8>" in capsys.readouterr().out
    assert Path("road.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in code_blocks("docs/python.md", "python"):
        exec(block, names)
    assert enumerated_optimum(names["small"]) == enumerated_optimum(names["same"]) == 4
    assert names["curve"]["cost"].tolist() == [3, 1, 1]
    assert all(Path(name).is_file() for name in ("plan.csv", "plan.html", "plan.json"))
