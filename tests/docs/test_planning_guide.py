"""The planner's guide is run once, and each job's result is checked against the tables."""

import shlex
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

from cellassign_cli import load
from cellassign_cli.commands.app import app

from support import ROOT, code_blocks

QUICKLY = ["--set", "effort=0.05"]


@pytest.fixture(scope="module")
def guide(tmp_path_factory):
    """The folder in which the guide's commands have run, and all that they printed."""
    folder = tmp_path_factory.mktemp("guide")
    shutil.copytree(ROOT / "examples/operator", folder / "examples/operator")
    lines = "".join(code_blocks("docs/planning.md", "sh")).replace("\\\n", "").splitlines()
    printed = ""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for line in lines:
            words = shlex.split(line)[1:]
            if words[0] == "solve":
                words += QUICKLY
            result = CliRunner().invoke(app, words, catch_exceptions=False)
            assert result.exit_code == 0, (line, result.output)
            printed += result.output
    return folder, printed


def read_plan(path):
    return pd.read_csv(path, dtype=str, index_col="cell")


def moved(plan):
    return plan[plan["previous"].notna() & (plan["previous"] != plan["switch"])]


def area_totals(folder, plan, name):
    network = load(folder / "network.json")
    values = network.volume if name == "volume" else network.loads[name]
    return pd.Series(values, network.cell_ids).groupby(plan["switch"]).sum()


def test_the_audit_finds_each_wrong_code_and_one_plan_puts_them_right(guide):
    folder, _ = guide
    wrong = {"130027-0": "4203", "130027-1": "4203", "130107-1": "4204"}
    mistyped = {"130112-0": "4202", "130112-1": "4202"}
    audit = (
        pd.read_excel(folder / "audit.xlsx", dtype=str, engine="calamine")
        .groupby("Finding")["Cell"]
        .agg(set)
    )
    assert (audit["stray"], audit["enclave"]) == (set(wrong), set(mistyped))
    assert (len(audit["scattered area"]), len(audit["split site"])) == (7, 2)
    assert moved(read_plan(folder / "mended.csv"))["switch"].to_dict() == wrong | mistyped
    outside = pd.read_csv(folder / "outside.csv").query("finding == 'outside zone'")
    assert set(outside["cell"]) == set(wrong)


def test_each_5g_area_ends_within_one_polygon(guide):
    folder, _ = guide
    cells = pd.read_csv(ROOT / "examples/operator/town_nr.csv", index_col="Cell ID")
    quarter = (cells["Longitude"] > 24.278) + 2 * (cells["Latitude"] > 46.636)
    plan = read_plan(folder / "nr.csv")
    assert quarter.groupby(plan["previous"]).nunique().max() > 1
    assert quarter.groupby(plan["switch"]).nunique().max() == 1


def test_new_sites_join_the_area_around_them(guide):
    folder, _ = guide
    plan = read_plan(folder / "placed.csv")
    assert moved(plan).empty
    assert plan[plan["previous"].isna()]["switch"].tolist() == ["4101"] * 3 + ["4104"] * 3


def test_an_area_is_relieved_split_and_retired(guide):
    folder, printed = guide
    assert "--area-load" not in printed
    relief = read_plan(folder / "relief.csv")
    assert area_totals(folder, relief, "paging").max() <= 245
    assert len(moved(relief)) <= 6
    split = pd.read_excel(folder / "split.xlsx", "Plan", dtype=str, engine="calamine").rename(
        columns=str.lower
    )
    shared = split[split["previous"] == "4104"].set_index("cell")
    halves = area_totals(folder, shared, "volume")
    assert list(halves.index) == ["4104", "4110"]
    assert halves.min() >= 0.4 * halves.sum()
    assert "4103" not in set(read_plan(folder / "retired.csv")["switch"])


def test_six_moves_cut_the_crossings(guide):
    folder, printed = guide
    plan = read_plan(folder / "moves.csv")
    assert 0 < len(moved(plan)) <= 6
    handovers = pd.read_csv(ROOT / "examples/operator/handovers.csv", sep=";", na_values="NIL")

    def crossings(column):
        source = handovers["Source cell"].map(plan[column])
        target = handovers["Target cell"].map(plan[column])
        return handovers["HO attempts"][target.notna() & (source != target)].sum()

    assert f"across switches today: {crossings('previous'):,.0f}" in printed
    assert crossings("switch") < 0.8 * crossings("previous")
    for figure in ("savings.png", "map.png"):
        assert (folder / figure).read_bytes().startswith(b"\x89PNG")


def test_two_months(guide):
    folder, printed = guide
    [shown] = code_blocks("docs/planning.md", "text")
    assert shown in printed
    march, april = (load(folder / f"{month}.json") for month in ("march", "april"))
    assert april.capacity.tolist() == march.capacity.tolist()

    week = pd.read_csv(ROOT / "examples/operator/april_handovers.csv")
    pairs = week.groupby(["Source cell", "Target cell"], as_index=False)["HO attempts"].median()
    now = {april.cell_ids[cell]: area for cell, area in april.current.items()}
    was = now | {march.cell_ids[cell]: area for cell, area in march.current.items()}

    def crossings(area):
        source, target = (pairs[end].map(area) for end in ("Source cell", "Target cell"))
        return 5 * pairs["HO attempts"][target.notna() & (source != target)].sum()

    assert f"Saving achieved: {crossings(was) - crossings(now):,.0f} crossings" in shown
