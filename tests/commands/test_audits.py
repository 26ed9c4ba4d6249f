"""Audits and plans on what real networks have: railways, masts, polygons and a second layer."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

from cellassign_cli import InfeasibleError, Rules, evaluate, load, solve
from cellassign_cli.problem.contacts import border_length

from contest.networks import towns

PLACED = ["Cell", "TAC", "Latitude", "Longitude"]
TRACK = [[f"R{x}", 9, 50.012, 10.005 + x / 100] for x in (0, 2, 4, 6)]
QUICK = "-a hybrid --set effort=0.1"


def town(area_at=lambda x, y: 1):
    """Nine sites by three, a hundredth of a degree apart."""
    return [
        [f"T{x}_{y}", area_at(x, y), 50 + y / 100, 10 + x / 100] for x in range(9) for y in range(3)
    ]


def halves(x, y):
    return 1 if x < 4 else 2


@pytest.fixture
def imported(run):
    """Import rows as net.json, and return all that was printed."""

    def import_rows(rows, flags="", more_columns=(), output="net.json", code=0):
        pd.DataFrame(rows, columns=[*PLACED, *more_columns]).to_csv("cells.csv", index=False)
        line = f"import --cells cells.csv --headroom 50 --volume-from one -o {output} {flags}"
        return " ".join(run(line, code).output.split())

    return import_rows


@pytest.fixture
def answer(run):
    return lambda line, code=0: json.loads(run(f"{line} --json", code).stdout)


def moves_of(document):
    today = load("net.json")
    pairs = zip(today.cell_ids, map(today.current.get, range(today.n)), strict=True)
    return {
        cell: document["assignment"][cell]
        for cell, was in pairs
        if document["assignment"][cell] != was
    }


def test_a_railway_is_one_finding_and_is_not_mended(imported, answer):
    imported(town() + TRACK)
    audit = answer("check net.json")
    assert (audit["scattered"], audit["strays"], audit["enclaves"]) == (["9"], [], [])
    assert answer(f"solve net.json {QUICK} --contiguous --mend 3 --fewest-moves")["moves"] == 0


def test_a_railway_parts_no_area_and_hides_no_stray(imported, answer):
    """Sites in a row, with a station between each two. The first area's far site is a stray."""
    sites = [[f"T{x}", 1 if x < 4 or x == 7 else 2, 50, 10 + x / 100] for x in range(11)]
    stations = [[f"R{x}", 9, 50, 10.005 + x / 100] for x in range(0, 10, 2)]
    imported(sites + stations)
    audit = answer("check net.json")
    assert audit["scattered"] == ["9"]
    assert {"switch": "1", "cells": ["T7"], "into": "2"} in audit["strays"]
    plan = answer(f"solve net.json {QUICK} --contiguous --mend 1 --keep 9")
    assert moves_of(plan) == {"T7": "2"}


def test_a_plan_that_changes_a_scattered_area_names_the_flag_that_holds_it(imported, run, answer):
    Path("ho.csv").write_text("from,to,count\nR0,T0_1,50\nT2_1,R2,50\n")
    imported(town() + TRACK, "--handoffs ho.csv")
    line = f"solve net.json {QUICK} --move-unmeasured --limit volume=99"
    assert "changes the scattered area '9'; --keep 9 would" in run(f"{line} -o p.csv").stdout
    assert answer(line)["changed_scattered"] == ["9"]
    kept = answer(f"{line} --keep 9")
    assert (kept["moves"], "changed_scattered" in kept) == (0, False)
    kinds = {fault["kind"] for fault in answer("check net.json p.csv --keep 9", 1)["violations"]}
    assert kinds & {"keep", "pin"}


def test_a_mistyped_code_is_an_enclave_that_only_retiring_removes(imported, run, answer):
    imported(town(lambda x, y: 77 if (x, y) == (4, 1) else 1))
    assert answer("check net.json")["enclaves"] == [
        {"switch": "77", "cells": ["T4_1"], "into": "1"}
    ]
    assert "solve --retire 77" in run("check net.json").stdout
    assert answer(f"solve net.json {QUICK} --contiguous --mend 3")["moves"] == 0
    assert moves_of(answer(f"solve net.json {QUICK} --retire 77")) == {"T4_1": "1"}


def test_without_groups_a_mast_in_two_areas_is_found_by_its_position(imported, answer):
    imported([["A1", 1, 50, 10], ["B1", 1, 50, 10.01], ["B2", 2, 50, 10.01], ["C1", 2, 50, 10.02]])
    [site] = answer("check net.json")["split_sites"]
    assert site == {"site": "50, 10.01", "cells": ["B1", "B2"], "switches": ["1", "2"]}


def masts(unit_of):
    return [
        [f"C{i}_{k}", 1 + i // 3, 50, 10 + i * 0.085, unit_of(i)]
        for i in range(6)
        for k in range(2)
    ]


def test_a_column_of_sites_is_advised_only_if_its_cells_lie_together(imported, answer):
    column = ["eNodeB Name"]
    assert "group=eNodeB Name" in imported(masts(lambda i: f"E{i}"), more_columns=column)
    pooled = masts(lambda i: "HUB" if i in (0, 5) else f"E{i}")
    said = imported(pooled, more_columns=column)
    assert "group=eNodeB Name" not in said
    assert "--column group=Latitude+Longitude groups by position" in said

    said = imported(pooled, "--column 'group=eNodeB Name'", column)
    assert "have cells far apart, as 'HUB' has by 30.4 km" in said
    [far] = answer("check net.json", 1)["far_members"]
    assert (far["site"], far["cells"]) == ("HUB", ["C5_0", "C5_1"])


def test_groups_by_position_compare_numbers(imported):
    rows = [["A", 1, "51.5", "-0.1"], ["B", 1, "51.50", "-0.10"], ["C", 1, "51.5", "0.1"]]
    imported(rows, "--column group=Latitude+Longitude")
    assert list(load("net.json").constraints.members().values()) == [[0, 1], [2]]


@pytest.mark.parametrize("area_at", [lambda x, y: 1, halves])
def test_limits_from_todays_loads_are_no_check_of_overloads(imported, run, answer, area_at):
    imported(town(area_at))
    assert answer("check net.json")["not_checked"] == ["outside_zone", "overloads"]
    said = run("check net.json").stdout
    assert "Overloads: not checked, as the limits are today's loads plus headroom" in said
    assert "%" not in said
    assert "overloads" not in answer("check net.json --limit volume=99")["not_checked"]


def test_a_bare_list_of_cells_names_each_check_that_it_does_not_allow(run, answer):
    Path("cells.csv").write_text("Cell,TAC\nA,1\nB,1\nC,2\n")
    run("import --cells cells.csv --headroom 10 -o net.json")
    assert len(answer("check net.json")["not_checked"]) == 6
    assert ": none" not in run("check net.json").stdout


def test_no_share_of_the_volume_is_stated_where_most_volumes_are_missing(run):
    rows = "".join(f"C{i},{1 + (i > 2)},50,{10 + i / 100}\n" for i in range(20))
    Path("cells.csv").write_text(f"{','.join(PLACED)}\n{rows}")
    Path("traffic.csv").write_text("Cell,Traffic\nC0,10\nC1,10\nC2,10\n")
    Path("ho.csv").write_text("from,to,count\nC0,C1,99\nC1,C0,99\nC1,C2,99\nC2,C1,99\nC2,C3,1\n")
    run(
        "import --cells cells.csv --volumes traffic.csv --handoffs ho.csv --headroom 15 -o net.json"
    )
    said = run(f"solve net.json {QUICK} --contiguous --max-moves 1").stdout
    assert "% of the cells" in said
    assert "% of the volume" not in said


def test_the_audit_shows_names_and_is_written_as_a_table(imported, run):
    rows = [[*row, f"=Site {row[0]}"] for row in town(lambda x, y: 77 if (x, y) == (4, 1) else 1)]
    imported([*rows, *([*row, f"Rail {row[0]}"] for row in TRACK)], more_columns=["Cell Name"])
    assert "Rail R0, Rail R2, Rail R4 +1" in run("check net.json -o audit.csv").stdout
    table = pd.read_csv("audit.csv", dtype=str)
    assert table["finding"].tolist() == ["scattered area"] * 4 + ["enclave"]
    enclave = ["1", "77", "T4_1", "'=Site T4_1", "50.01", "10.04", "inside 1"]
    assert table.iloc[-1].tolist()[1:] == enclave
    run("check net.json -o audit.xlsx")
    book = openpyxl.load_workbook("audit.xlsx")
    assert (book["Findings"]["E6"].value, book["Findings"]["E6"].data_type) == ("=Site T4_1", "s")
    assert list(book["Checks"].values)[-1][-1].startswith("not checked")
    assert "must end in .xlsx or .csv" in run("check net.json -o audit.json", 2).stderr


WEST = shapely.box(9.99, 49.99, 10.035, 50.03)
EAST = shapely.box(10.035, 49.99, 10.09, 50.03)
BOW_TIE = shapely.Polygon([(11, 50), (11.1, 50.1), (11.1, 50), (11, 50.1)])


def write_layer(name, shapes, crs="EPSG:4326", **fields):
    if crs != "EPSG:4326":
        project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
        shapes = shapely.transform(shapes, project, interleaved=False)
    driver = {"tab": "MapInfo File", "kml": "KML"}.get(name.rpartition(".")[2])
    columns = [np.array(values) for values in fields.values()]
    wkb = shapely.to_wkb(shapes)
    pyogrio.raw.write(
        name, wkb, columns, [*fields], driver=driver, geometry_type="Polygon", crs=crs
    )


def misplaced(x, y):
    return 2 if (x, y) == (1, 1) else halves(x, y)


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("zones.geojson", "EPSG:4326"),
        ("zones.kml", "EPSG:4326"),
        ("zones.tab", "EPSG:4326"),
        ("zones.shp", "EPSG:4326"),
        ("zones.shp", "EPSG:32632"),
        ("zones.tab", "EPSG:25832"),
        ("zones.gpkg", "EPSG:31467"),
    ],
)
def test_each_kind_of_layer_shows_the_cell_outside_its_zone(imported, answer, name, crs):
    write_layer(name, [WEST, EAST, BOW_TIE], crs, Name=np.array(["west", "east", "x"], object))
    assert "repaired 1 invalid polygon" in imported(town(misplaced) + TRACK, f"--zones {name}")
    outside = [{"switch": "2", "zone": "west", "cells": ["T1_1"]}]
    assert answer("check net.json")["outside_zone"] == outside
    assert json.loads(Path("net.json").read_text())["version"] == 4


def test_overlaps_and_cells_in_no_polygon_are_counted(imported):
    inner = shapely.box(10.005, 49.99, 10.015, 50.03)
    write_layer("z.geojson", [WEST, inner], TAC=[4100.0, 4101.0])
    said = imported(town(), "--zones z.geojson")
    assert "zones overlap at 3 cells ('4101 and 4100')" in said
    assert "no zone for 15 cells" in said
    assert list(load("net.json").zone.values()) == ["4100"] * 3 + ["4101"] * 3 + ["4100"] * 6


def test_a_cell_where_two_zones_overlap_is_outside_neither(imported, answer):
    west = shapely.box(9.99, 49.99, 10.045, 50.03)
    east = shapely.box(10.025, 49.99, 10.09, 50.03)
    write_layer("z.geojson", [west, east], TAC=[1, 2])
    assert "zones overlap at 6 cells" in imported(town(halves), "--zones z.geojson")
    assert answer("check net.json")["outside_zone"] == []


def test_a_layer_that_leaves_doubt_or_cannot_be_used_is_refused_by_name(imported):
    def refusal(flags):
        return imported(town(), flags, code=2)

    write_layer("two.shp", [WEST, EAST], TAC=[1, 2], POOL=[7, 8])
    assert "--zones two.shp#POOL ('7', '8')" in refusal("--zones two.shp")
    imported(town(), "--zones two.shp#pool")
    assert set(load("net.json").zone.values()) == {"7", "8"}
    assert "has no field 'LAC'" in refusal("--zones two.shp#LAC")
    write_layer("metres.shp", [WEST], "EPSG:32632", TAC=[1])
    Path("metres.prj").unlink()
    assert "are not degrees, and it names no projection" in refusal("--zones metres.shp")
    write_layer("far.geojson", [shapely.box(0, 0, 1, 1)], TAC=[1])
    assert "no cell lies in any of its polygons" in refusal("--zones far.geojson")
    Path("junk.tab").write_text("junk")
    assert "cannot read it as a layer of polygons" in refusal("--zones junk.tab")
    assert "holds no polygons" in refusal("--zones cells.csv")
    assert "there is no such file" in refusal("--zones none.kml")


def test_a_second_layer_is_brought_within_the_areas_of_the_first(imported, answer, run):
    imported(town(halves), output="lte.json")
    second = town(lambda x, y: 701 if x < 5 else 702)
    imported([*second, ["New", None, 50.005, 10.036]], "--zones lte.json")
    plan = answer(f"solve net.json {QUICK} --contiguous --within-zones")
    assert moves_of(plan) == dict.fromkeys(["T4_0", "T4_1", "T4_2", "New"], "702")
    assert "(its zone is '2')" in run("check net.json --within-zones", 1).stdout


def test_a_new_cell_joins_an_area_of_its_zone_and_not_the_nearest(imported, answer):
    rows = [[*row, f"pool{row[1]}"] for row in town(halves)]
    imported([*rows, ["New", None, 50, 10.031, "pool2"]], "--column zone=Pool", ["Pool"])
    assert moves_of(answer(f"solve net.json {QUICK}")) == {"New": "2"}


def test_what_prevents_a_plan_within_zones_is_named(imported, run):
    rows = [[*row, "b" if row[0] == "T1_1" or row[1] == 2 else "a"] for row in town(halves)]
    imported([*rows, ["Free", 1, 49.9, 10, None]], "--column zone=Pool", ["Pool"])
    said = " ".join(run("solve net.json --within-zones --contiguous", 3).stderr.split())
    assert "--within-zones leaves free 1 cell with no zone" in said
    assert (
        "cells 'T1_1' of zone 'b' can only be on switch '2', but cells that may not be there"
        in said
    )
    with pytest.raises(InfeasibleError, match="can only be on switch '2', whose capacity is short"):
        solve(load("net.json"), "opt", rules=Rules(within_zones=True, limits={"volume": 15}))


def test_a_limit_on_sites_counts_groups(imported, run):
    imported(masts(lambda i: f"E{i}"), "--column group=Unit", ["Unit"])
    network = load("net.json")
    rules = Rules(limits={"sites": 2})
    score = evaluate(network, network.current_index, rules=rules)
    assert (score.loads["sites"].tolist(), score.feasible) == ([3, 3], False)
    own = replace(network, loads={"sites": np.zeros(network.n)})
    assert evaluate(own, own.current_index, rules=rules).feasible


def test_without_handovers_the_border_is_short_and_is_no_proof_or_saving(imported, run, answer):
    """Cutting the town across parts three pairs of sites. Any other cut parts more."""
    imported(town())
    line = f"solve net.json {QUICK} --contiguous --split 1=5"
    plan = answer(line)
    assert (plan["border"], plan["optimal"]) == ({"plan": 3, "today": 0}, False)
    said = run(line).stdout
    assert "Border: 3 pairs of neighbouring sites parted (today 0)" in said
    assert not any(word in said for word in ("Saving", "optimal", "Lower bound"))


def test_a_first_plan_from_positions_alone_has_about_the_border_that_handovers_give():
    measured = towns(600, 6, 1)
    bare = replace(measured, handoffs=0 * measured.handoffs)
    plans = (solve(each, "hybrid", params={"effort": 0.1}) for each in (bare, measured))
    from_positions, from_handovers = (border_length(bare, plan.switch_index) for plan in plans)
    assert from_positions <= from_handovers
