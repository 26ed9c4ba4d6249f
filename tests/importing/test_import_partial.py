"""Exports that cover part of a network, or have no handovers, and loads of a whole area."""

import itertools

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from cellassign_cli import InputError, evaluate, import_tables, load, solve
from cellassign_cli.commands.app import app

SIDE = 16
SITES = list(itertools.product(range(SIDE), repeat=2))
STEPS = [(0, 1), (1, 0), (0, -1), (-1, 0)]


def name(site, sector=0):
    return f"S{site[0]}x{site[1]}_{'AB'[sector]}"


def grid_cells():
    """Sites of two cells on a grid, in four areas that are strips from south to north."""
    rows = [
        [name((x, y), sector), f"S{x}x{y}", 100 + x // 4, 1 + sector, x + 1, y + 1]
        for x, y in SITES
        for sector in (0, 1)
    ]
    return pd.DataFrame(rows, columns=["Cell Name", "Site", "TAC", "Traffic", "X", "Y"])


def grid_handovers(keep=lambda source, target: True):
    """Each cell has handovers with the same sector of the four sites next to it."""
    pairs = [((x, y), (x + east, y + north)) for x, y in SITES for east, north in STEPS]
    rows = [
        [name(source, sector), name(target, sector), 10]
        for source, target in pairs
        for sector in (0, 1)
        if 0 <= min(target) <= max(target) < SIDE and keep(source, target)
    ]
    return pd.DataFrame(rows, columns=["from", "to", "count"])


def run_import(cells, handovers=None, said=None, **options):
    warn = (said if said is not None else []).append
    return import_tables(cells, handovers, headroom=30, warn=warn, **options)


def free_sites(instance):
    return {site for site, held in zip(SITES, instance.unmeasured[::2], strict=True) if not held}


def square(low, high):
    return set(itertools.product(range(low, high), repeat=2))


def inside(district):
    return lambda source, target: {source, target} <= district


def test_rows_kept_by_source_hold_the_sources_that_lead_out():
    district = square(3, 11)
    instance = run_import(grid_cells(), grid_handovers(lambda source, _: source in district))
    assert free_sites(instance) == square(4, 10)


@pytest.mark.parametrize("once", [False, True], ids=["both ways", "each pair once"])
def test_rows_kept_by_both_ends_hold_the_rim_of_each_district(once):
    district = square(1, 7) | square(9, 14)
    handovers = grid_handovers(inside(district))
    if once:
        handovers = handovers[handovers["from"] < handovers["to"]]
    assert free_sites(run_import(grid_cells(), handovers)) == square(2, 6) | square(10, 13)


def test_a_small_gap_is_found_and_an_idle_site_beside_it_has_no_rim():
    gap = square(3, 7)
    idle = {(12, 12)}
    instance = run_import(grid_cells(), grid_handovers(inside(set(SITES) - gap - idle)))
    rim = {(x + east, y + north) for x, y in gap for east, north in STEPS}
    assert set(SITES) - free_sites(instance) == gap | rim | idle


def test_a_vendor_whose_sites_lie_among_the_others_leaves_nothing_measured():
    exported = {(x, y) for x, y in SITES if x % 2}
    assert free_sites(run_import(grid_cells(), grid_handovers(inside(exported)))) <= {
        (x, y) for x, y in SITES if x == SIDE - 1
    }


def test_without_positions_the_areas_that_are_covered_in_part_are_held():
    cells = grid_cells().drop(columns=["X", "Y"])
    district = {(x, y) for x, y in SITES if x < 10}
    by_both = run_import(cells, grid_handovers(inside(district)))
    assert free_sites(by_both) == {(x, y) for x, y in SITES if x < 8}
    by_source = run_import(cells, grid_handovers(lambda source, _: source in district))
    assert free_sites(by_source) == {(x, y) for x, y in SITES if x < 9}


@pytest.mark.parametrize("dropped", [[], ["Site"], ["X", "Y"], ["Site", "X", "Y"]], ids=str)
def test_a_complete_export_marks_nothing(dropped):
    cells = grid_cells().drop(columns=dropped)
    handovers = grid_handovers()
    rng = np.random.default_rng(1)
    idle = {name(SITES[i], sector) for i in rng.choice(len(SITES), 20) for sector in (0, 1)}
    idle |= set(rng.choice(cells["Cell Name"], 25))
    with_idle = handovers[~handovers["from"].isin(idle) & ~handovers["to"].isin(idle)]
    once = handovers[handovers["from"] < handovers["to"]]
    for export in (handovers, with_idle, once):
        assert run_import(cells, export).measured is None


def test_rows_with_no_handovers_or_an_unlisted_target_show_that_a_cell_was_exported():
    quiet = square(0, 6)
    elsewhere = grid_handovers(inside(set(SITES) - quiet))
    zeros = grid_handovers(lambda source, _: source in quiet).assign(count=0)
    assert run_import(grid_cells(), elsewhere).measured is not None
    for rows in (zeros, zeros.assign(to="Abroad_A", count=1)):
        assert run_import(grid_cells(), pd.concat([elsewhere, rows])).measured is None


def test_a_district_of_new_cells_is_no_gap():
    cells = grid_cells()
    cells["TAC"] = cells["TAC"].astype(str).mask((cells["X"] <= 6) & (cells["Y"] <= 6))
    assert run_import(cells, grid_handovers(inside(set(SITES) - square(0, 6)))).measured is None


def test_the_promised_saving_comes_true():
    cells = grid_cells()
    cells.loc[cells["Site"] == "S6x6", "TAC"] = 100  # a stray, whose return saves 4 × 2 × 2 × 10
    partial = run_import(cells, grid_handovers(inside(square(3, 11))))
    whole = run_import(cells, grid_handovers())
    plan = solve(partial, "hybrid", max_moves=40, params={"effort": 0.05})
    today = dict(zip(cells["Cell Name"], cells["TAC"].astype(str), strict=True))
    for instance in (partial, whole):
        after = evaluate(instance, plan.assignment).cost.total
        assert evaluate(instance, today).cost.total - after == 160


def test_the_summary_says_how_many_cells_are_unmeasured_and_why(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid_cells().to_csv("cells.csv", index=False)
    grid_handovers(inside(square(3, 11))).to_csv("ho.csv", index=False)
    command = "import --cells cells.csv --handoffs ho.csv -o net.json"
    for flags in ("--headroom 10 --save-mapping map.yaml", "--mapping map.yaml"):
        printed = CliRunner().invoke(app, f"{command} {flags}").stdout
        assert "Unmeasured cells, which stay where they are: 440 (86%)." in printed
        assert "384 with no handover rows" in printed
        assert "56 on the rim" in printed
        assert free_sites(load("net.json")) == square(4, 10)


def test_a_cell_list_alone_imports_with_or_without_volumes(tmp_path):
    assert run_import(grid_cells()).volume[:2].tolist() == [1, 2]
    cells = grid_cells().drop(columns="Traffic")
    said = []
    instance = run_import(cells, said=said, save_mapping=tmp_path / "map.yaml")
    assert set(instance.volume) == {1}
    assert "every cell has volume 1" in said[0]
    assert (instance.handoffs.nnz, instance.measured) == (0, None)
    assert set(run_import(cells, mapping=tmp_path / "map.yaml").volume) == {1}
    plan = solve(instance, "hybrid", params={"effort": 0.05})
    assert list(plan.assignment.values()) == cells["TAC"].astype(str).tolist()
    with pytest.raises(InputError, match="needs a table for --handoffs"):
        run_import(cells, volume_from="handoffs")


def paging_cells(pages):
    areas = ["7"] * 5 + ["8"] * 5
    volumes = [1, 1, 2, 2, 4, 0, 0, 0, 0, 0]
    names = [f"cell{letter}" for letter in "abcdefghij"]
    return pd.DataFrame({"Cell Name": names, "TAC": areas, "Traffic": volumes, "Pages": pages})


def test_an_area_load_is_the_median_of_the_cells_shared_by_volume(tmp_path):
    cells = paging_cells([3000, 2990, 3010, None, None, 50, 50, 0, 51, 50])
    mapping = tmp_path / "map.yaml"
    instance = run_import(cells, area_loads={"paging": "Pages"}, save_mapping=mapping)
    shared = [300, 300, 600, 600, 1200, 10, 10, 10, 10, 10]
    assert instance.loads["paging"] == pytest.approx(shared)
    assert instance.limits["paging"] == pytest.approx([3900, 65])
    assert run_import(cells, mapping=mapping).loads["paging"] == pytest.approx(shared)
    overridden = run_import(cells, mapping=mapping, loads={"paging": "Pages"})
    assert overridden.loads["paging"][0] == 3000
    with pytest.raises(InputError, match="as --load and as --area-load"):
        run_import(cells, loads={"paging": "Pages"}, area_loads={"paging": "Pages"})


@pytest.mark.parametrize(
    ("pages", "is_area_wide"),
    [
        ([3000, 2999, 3001, 3000, 1200, 300, 301, 299, 300, 300], True),
        ([30, 12, 55, 41, 90, 3, 8, 20, 5, 11], False),
        ([2, 2, 2, 2, 4, 2, 2, 2, 2, 2], False),
    ],
)
def test_a_load_that_looks_area_wide_is_warned_of(pages, is_area_wide):
    said = []
    run_import(paging_cells(pages), said=said, loads={"paging": "Pages"})
    assert any("--area-load paging=" in warning for warning in said) == is_area_wide
