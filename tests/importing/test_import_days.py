"""Busy hours, typical days, and the limits of an earlier month."""

import numpy as np
import pandas as pd
import pytest

from cellassign_cli import InputError, evaluate, import_tables, load, save, verify
from importing.exports import CELLS, HANDOVERS, Export

IDS = [f"N{cell}" for cell in range(12)]
LIST = pd.DataFrame({"Cell": IDS, "TAC": np.repeat([10, 20, 30], 4)})
DATES = [f"2026-03-{day:02}" for day in range(2, 9)]


def run(cells=LIST, handoffs=None, **options):
    said = []
    options.setdefault("headroom", None if "switches" in options else 10)
    if handoffs is not None:
        options.setdefault("volume_from", "one")
    return import_tables(cells, handoffs, warn=said.append, **options), "\n".join(said)


def traffic(seed=0):
    rows = pd.MultiIndex.from_product([DATES[:3], ["09:00", "21:00"], IDS])
    frame = rows.to_frame(index=False, name=["Date", "Time", "Cell"])
    rng = np.random.default_rng(seed)
    return frame.assign(Traffic=rng.integers(1, 99, len(frame)), Pages=rng.random(len(frame)))


def in_busy_hour(frame, column):
    """By a table of cells and periods, area by area."""
    wide = frame.pivot_table(column, "Cell", ["Date", "Time"], aggfunc="sum").fillna(0).loc[IDS]
    areas = [own for _, own in wide.groupby(LIST["TAC"].to_numpy())]
    return pd.concat([own[own.sum().idxmax()] for own in areas]).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_each_load_is_taken_in_its_areas_own_busy_hour(seed):
    frame = traffic(seed).sample(frac=0.9, random_state=seed)
    network, _ = run(volumes=frame, loads={"paging": "Pages"}, aggregate="busy-hour")
    assert network.volume.tolist() == in_busy_hour(frame, "Traffic")
    assert network.loads["paging"].tolist() == in_busy_hour(frame, "Pages")


def by_hour(frame):
    return frame.pivot_table("Traffic", ["Date", "Cell"], "Time").reset_index()


def by_carrier(frame):
    halves = [frame.assign(Carrier=k, Traffic=frame["Traffic"] / 2) for k in (1, 2)]
    return pd.concat(halves, ignore_index=True)


def by_vendor(frame):
    """Two tools write the time in two ways, and both have cells in every area."""
    moment = pd.to_datetime(frame["Date"] + " " + frame["Time"])
    first = frame["Cell"].isin(IDS[::2])
    return [
        frame[rows].assign(Time=moment.dt.strftime(form)).drop(columns="Date")
        for rows, form in ((first, "%Y-%m-%dT%H:%M:%S"), (~first, "%d.%m.%Y %H:%M"))
    ]


@pytest.mark.parametrize("layout", [by_hour, by_carrier, by_vendor])
def test_busy_hours_in_other_layouts(layout):
    frame = traffic().drop(columns="Pages")
    network, _ = run(volumes=layout(frame), aggregate="busy-hour")
    assert network.volume.tolist() == in_busy_hour(frame, "Traffic")


def two_cells(first, second):
    frame = pd.DataFrame({"Time": ["09:00", "21:00"] * 2, "Cell": list("AABB")})
    return frame.assign(Traffic=[*first, *second])


def test_peaks_that_overstate_an_area_are_warned_of():
    cells = pd.DataFrame({"Cell": ["A", "B"], "TAC": 7})
    network, said = run(cells, volumes=two_cells((60, 10), (40, 46)))
    assert network.volume.tolist() == [60, 46]
    assert "that of '7' by 6%; --aggregate busy-hour" in said
    assert "busy-hour" not in run(cells, volumes=two_cells((60, 10), (40, 44)))[1]
    assert "busy-hour" not in run(cells, volumes=two_cells((60, 10), (4, 46)), aggregate="peak")[1]


def test_a_new_cell_takes_the_networks_busy_hour():
    cells = pd.DataFrame({"Cell": ["A", "B"], "TAC": ["7", ""]})
    network, _ = run(cells, volumes=two_cells((60, 10), (4, 9)), aggregate="busy-hour")
    assert network.volume.tolist() == [60, 4]


def test_an_area_load_is_that_of_its_busiest_period():
    frame = two_cells((3, 1), (1, 1)).assign(Pages=[100, 800, 100, 800])
    cells = pd.DataFrame({"Cell": ["A", "B"], "TAC": 7})
    network, _ = run(cells, volumes=frame, area_loads={"paging": "Pages"}, aggregate="busy-hour")
    assert network.loads["paging"].tolist() == [600, 200]


def test_tables_that_show_no_busy_hour_are_refused():
    frame = traffic().drop(columns="Pages")
    with pytest.raises(InputError, match="needs the date or time"):
        run(volumes=frame[["Cell", "Traffic"]], aggregate="busy-hour")
    own_hours = frame.assign(Time=[f"{IDS.index(cell):02}:00" for cell in frame["Cell"]])[::2]
    own_hours = own_hours.drop_duplicates(["Date", "Cell"])
    with pytest.raises(InputError, match="only its own busy hour"):
        run(volumes=own_hours, aggregate="busy-hour")
    assert "busy-hour" not in run(volumes=own_hours)[1]


def week(event=1, pair=3):
    """A ring of cells. On the last day, one pair has `event` times its usual handovers."""
    rows = [
        (date, IDS[cell], IDS[(cell + 1) % 12], 100 + cell + day)
        for day, date in enumerate(DATES)
        for cell in range(12)
    ]
    frame = pd.DataFrame(rows, columns=["Date", "Source Cell", "Target Cell", "HO Attempts"])
    frame.loc[len(frame) - 12 + pair, "HO Attempts"] *= event
    return frame


TYPICAL = {(cell, (cell + 1) % 12): 7 * (103 + cell) for cell in range(12)}


def dated(form):
    return lambda frame: frame.assign(Date=pd.to_datetime(frame["Date"]).dt.strftime(form))


def hourly(frame):
    shares = {"T08:00:00": 0.25, "T17:30:00": 0.75}
    parts = [
        frame.assign(Date=frame["Date"] + time, **{"HO Attempts": frame["HO Attempts"] * share})
        for time, share in shares.items()
    ]
    return pd.concat(parts, ignore_index=True)


LAYOUTS = {
    "plain": lambda frame: frame,
    "hourly": hourly,
    "american": dated("%m/%d/%Y 12:00 AM"),
    "in words": dated("%d %b %Y 11:00"),
    "unspaced": dated("%Y%m%d00"),
    "weekdays": dated("%a"),
    "numbered": dated("%d"),
    "a column a day": lambda frame: frame.pivot_table(
        "HO Attempts", ["Source Cell", "Target Cell"], "Date"
    ).reset_index(),
    "a table a day": lambda frame: [own for _, own in frame.groupby("Date")],
    "two tools": lambda frame: [frame[::2], dated("%d.%m.%Y")(frame[1::2])],
    "exported twice": lambda frame: [frame, frame[-24:]],
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_a_typical_day_is_the_median(layout):
    network, said = run(handoffs=layout(week(event=50)), handoff_days="typical")
    assert dict(network.handoffs.todok()) == TYPICAL
    assert "median day" not in said


def test_a_day_without_a_row_counts_as_none():
    frame = week()
    is_gone = (frame["Source Cell"] == "N0") & (frame["Date"] < DATES[4])
    is_gone |= (frame["Source Cell"] == "N1") & (frame["Date"] > DATES[4])
    network, said = run(handoffs=frame[~is_gone], handoff_days="typical")
    assert [network.handoffs[0, 1], network.handoffs[1, 2]] == [0, 7 * 102]
    assert "('N0')" in said


def test_unusual_days_are_named():
    assert "'2026-03-08' had" in run(handoffs=week(event=10, pair=1))[1]
    assert "across borders" in run(handoffs=week(event=3, pair=3))[1]
    assert "median day" not in run(handoffs=week(event=3, pair=1))[1]
    assert "median day" not in run(handoffs=week(event=10), handoff_days="sum")[1]
    weekdays = week()
    weekdays.loc[weekdays["Date"] < DATES[5], "HO Attempts"] *= 3
    assert "median day" not in run(handoffs=weekdays)[1]


def test_days_that_cannot_be_told_are_refused():
    with pytest.raises(InputError, match="no column gives it"):
        run(handoffs=week().drop(columns="Date"), handoff_days="typical")
    with pytest.raises(InputError, match="write '2026-03-08', '3/8/2026' alike"):
        run(handoffs=[week()[::2], dated("%m/%d/%Y")(week()[1::2])], handoff_days="typical")


def test_the_mapping_keeps_both_choices(tmp_path):
    tables = {"handoffs": week(event=50), "volumes": traffic(), "volume_from": None}
    options = {"aggregate": "busy-hour", "handoff_days": "typical"}
    run(**tables, **options, save_mapping=tmp_path / "m.yaml")
    network, _ = run(**tables, mapping=tmp_path / "m.yaml")
    assert dict(network.handoffs.todok()) == TYPICAL
    assert network.volume.tolist() == in_busy_hour(traffic(), "Traffic")


def test_an_earlier_instance_keeps_its_limits_against_a_saved_headroom(tmp_path):
    first, _ = Export("", flags="--limit cells=3 --save-mapping m.yaml").run(tmp_path)
    (tmp_path / "net.json").rename(tmp_path / "old.json")
    tripled = CELLS.replace(",5", ",15").replace(",6", ",18")
    second, _ = Export("", tripled, HANDOVERS, flags="--mapping m.yaml --switches old.json").run(
        tmp_path
    )
    assert second["switches"] == first["switches"]
    today = {"AA1": "10", "AA2": "10", "BB1": "20", "BB2": "20"}
    assert len(evaluate(load(tmp_path / "net.json"), today).violations) == 1


def test_what_an_earlier_instance_lacks_or_has_besides(tmp_path):
    cells = LIST.assign(Traffic=2, Pages=1)
    earlier, _ = run(cells[:8], loads={"paging": "Pages"}, headroom=50)
    save(earlier.with_floors({"cells": 2}), tmp_path / "old")

    network, said = run(cells, switches=earlier)
    assert (network.switch_ids, network.limits) == (("10", "20"), {})
    assert "'30': not in the earlier instance" in said
    assert "'paging' are left out" in said

    network, _ = run(cells, switches=tmp_path / "old", loads={"paging": "Pages"}, headroom=25)
    assert network.capacity.tolist() == [12, 12, 10]
    assert network.limits["paging"].tolist() == [6, 6, 5]
    assert network.floors["cells"].tolist() == [2, 2, 0]


def test_a_limit_on_sites_is_kept_and_verified():
    cells = LIST.assign(Traffic=2, Site=[f"M{cell // 2}" for cell in range(12)])
    earlier = run(cells, columns=["group=Site"])[0].with_limits({"sites": 3})
    network, _ = run(cells, columns=["group=Site"], switches=earlier)
    assert verify(earlier, network).loads["sites"]["10"] == ((2, 3), (2, 3))
