"""What `--plot` draws."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial.distance import pdist

from cellassign_cli import generate, load, solve
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.reporting.cell_map import CellMap
from cellassign_cli.reporting.places import graph_layout
from cellassign_cli.reporting.plan_figure import plan_figure
from cellassign_cli.reporting.style import figure_bytes

from support import make_instance

pytestmark = pytest.mark.filterwarnings("error")


def marks(axes, ringed=False):
    """The places of the cells in a panel, with the colour of each."""
    return {
        tuple(point): tuple(drawn.get_facecolor()[0])
        for drawn in axes.collections
        if (drawn.get_linewidth()[0] > 0) == ringed
        for point in drawn.get_offsets().tolist()
    }


def placed(points, geographic=True, switches=1, **fields):
    positions = Positions(np.array(points), np.full((switches, 2), np.nan), geographic)
    n = len(points)
    return make_instance([1] * n, [n] * switches, positions=positions, **fields)


def test_the_command_writes_a_picture(run, folder):
    run("solve handover --plot map.png")
    assert (folder / "map.png").read_bytes().startswith(b"\x89PNG")


def test_before_and_after_ring_the_moved_cells_and_close_in():
    points = [(8 + i % 40 / 100, 47 + i // 40 / 100) for i in range(1600)]
    today = {i: f"s{int(i % 40 >= 20)}" for i in range(1600)}
    switch = (np.arange(1600) % 40 >= 20).astype(np.int32)
    switch[[819, 859]] = 1
    instance = placed(points, switches=2, current=today)
    plan = replace(solve(make_instance([1], [1])), instance=instance, switch_index=switch)
    panels = {axes.get_label(): axes for axes in plan_figure(plan).axes}
    west, east = (marks(panels["after"])[points[i]] for i in (0, 39))
    assert west != east
    for view in ("", ", close up"):
        assert marks(panels[f"before{view}"], True) == {points[819]: west, points[859]: west}
        assert marks(panels[f"after{view}"], True) == {points[819]: east, points[859]: east}
    assert len(marks(panels["after, close up"])) < len(marks(panels["after"])) / 4


def test_missing_and_stray_positions_are_left_out_and_counted():
    points = [(8 + i / 100, 47.0) for i in range(98)] + [(0, 0), (np.nan, np.nan)]
    cell_map = CellMap(placed(points), np.zeros(100, dtype=int))
    assert cell_map.shown.tolist() == [True] * 98 + [False] * 2
    assert cell_map.note() == "Not drawn: 1 cell with no position and 1 cell far from the rest."


def test_a_network_across_the_date_line_stays_together():
    cell_map = CellMap(placed([(179.5, -17), (-179.5, -17)]), np.zeros(2, dtype=int))
    assert np.ptp(cell_map.points[:, 0]) == 1


@pytest.mark.parametrize(
    "instance",
    [
        make_instance([0], [0]),
        make_instance([1] * 5, [9] * 60, current={0: "gone"}),
        placed([(1e30, 1e30)] * 3, geographic=False),
        placed([(0.0, 90.0), (0.0, 0.0)]),
    ],
    ids=["one cell", "no handoffs", "one far place", "the pole"],
)
def test_odd_networks_are_drawn(instance):
    axes, switch = Figure().subplots(), np.zeros(instance.n, dtype=int)
    cell_map = CellMap(instance, switch)
    cell_map.draw(axes, switch, switch > 0)
    assert set(marks(axes)) == set(map(tuple, cell_map.points.tolist()))


def test_the_layout_recovers_a_grid_from_its_handoffs():
    instance = generate(100, 2)
    points = graph_layout(instance.handoffs, np.zeros(100, dtype=int))
    assert np.corrcoef(pdist(points), pdist(instance.positions.cells))[0, 1] > 0.9


def test_names_stay_text_and_bytes_repeat(folder):
    instance = replace(load("instance-v1.json"), name="$\\x$ \x1b東", switch_ids=("_a", "$b^$"))
    plan = solve(instance)
    drawn = figure_bytes(plan_figure(plan), "svg")
    assert drawn == figure_bytes(plan_figure(plan), "svg")
    assert ElementTree.fromstring(drawn).tag.endswith("svg")
    assert b"<!-- _a -->" in drawn


def test_islands_are_marked_with_the_flag_that_prevents_them():
    points = [(8 + i / 100, 47.0) for i in range(6)]
    instance = placed(points, switches=2, current={i: f"s{i // 3}" for i in range(6)})
    solved = solve(make_instance([1], [1]))
    for switch, expected in (([0, 0, 0, 0, 1, 1], []), ([0, 0, 0, 1, 1, 0], [[8.05, 47.0]])):
        figure = plan_figure(replace(solved, instance=instance, switch_index=np.array(switch)))
        after = next(axes for axes in figure.axes if axes.get_label() == "after")
        squares = [drawn for drawn in after.collections if drawn.get_label() == "islands"]
        assert [point for drawn in squares for point in drawn.get_offsets().tolist()] == expected
        assert ("--contiguous" in figure.get_supxlabel()) == bool(expected)


def test_no_switch_vanishes_from_a_crowded_map():
    instance, figure = generate(28_000, 70, "uniform"), Figure((4, 4), dpi=130)
    switch, axes = np.arange(instance.n) * 70 // instance.n, figure.subplots()
    cell_map = CellMap(instance, switch)
    cell_map.draw(axes, switch, switch < 0)
    picture = np.asarray(Image.open(io.BytesIO(figure_bytes(figure, "png"))).convert("L"))
    across, up = axes.transData.transform(cell_map.points).astype(int).T
    assert (picture[-1 - up, across] < 255).mean() > 0.99
