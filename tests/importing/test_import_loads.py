"""Named loads and their limits, and the summary."""

import pytest

from importing.exports import BARE, CELLS, HANDOVERS, HEAD, NAMES, Export, cells_with, each, table

PAGED = cells_with("Pages", "10 30 20 40")
LOAD = "--load paging=Pages"
LOADS = {"loads": [{"paging": value} for value in (10, 30, 20, 40)]}
TWO_DAYS = table(
    "Day,Cell,Erl,Pages",
    "1 1 1 1 2 2 2 2",
    f"{NAMES} {NAMES}",
    "5 6 7 8 1 1 1 1",
    "1 30 1 40 10 1 20 1",
)


def limits(*values, name="paging"):
    return {"limits": [None if value is None else pytest.approx({name: value}) for value in values]}


def listed(name, header, *columns, **options):
    switches = table(f"TAC,Capacity,{header}", "10 20", "50 50", *columns)
    return Export(
        name, **{"cells": PAGED, "flags": LOAD} | options, more={"switches.csv": switches}
    )


@each(
    Export(
        "with headroom",
        cells=PAGED,
        flags=LOAD,
        says="Load paging: 100 of 110",
        right=LOADS | limits(44, 66),
    ),
    Export(
        "beside no volume",
        more={"volumes.csv": PAGED},
        flags=f"{LOAD} --volume-from one",
        right=LOADS | {"volumes": [1] * 4},
    ),
    Export("not asked for", cells=PAGED, right={"loads": [None] * 4, "limits": [None] * 2}),
    Export(
        "the peak of its own days",
        cells=BARE,
        more={"volumes.csv": TWO_DAYS},
        flags=LOAD,
        right=LOADS,
    ),
    Export(
        "in the list beside a traffic table",
        cells=PAGED,
        more={"volumes.csv": table("Cell,Erl", NAMES, "5 6 7 8")},
        flags=LOAD,
        right=LOADS,
    ),
    Export(
        "in a table of its own",
        cells=BARE,
        more={
            "volumes.csv": table("Cell,Erl", NAMES, "5 6 7 8"),
            "p.csv": table("Cell,Pages", NAMES, "10 30 20 40"),
        },
        flags=f"{LOAD} --volumes p.csv",
        right=LOADS,
    ),
    Export(
        "in the only traffic table",
        more={"volumes.csv": table("Cell,Pages", NAMES, "10 30 20 40")},
        flags=LOAD,
        right=LOADS,
    ),
    Export(
        "in two parts",
        cells=cells_with("CS,PS", "9 29 19 39", "1 1 1 1"),
        flags="--load paging=CS --load paging=PS",
        right=LOADS,
    ),
    Export(
        "by day",
        cells=cells_with("Pages Mon,Pages Tue", "10 1 20 1", "1 30 1 40"),
        flags="--load 'paging=Pages *'",
        right=LOADS,
    ),
    Export(
        "with a header like a volume's",
        cells=cells_with("Paging traffic", "10 30 20 40"),
        flags="--load 'paging=Paging traffic'",
        right=LOADS,
    ),
    Export(
        "the volume itself",
        flags="--load erl=Traffic --column volume=Traffic",
        right={"loads": [{"erl": v} for v in (5, 6, 7, 8)]},
    ),
    Export(
        "with gaps",
        cells=PAGED.replace("30", "NIL"),
        flags=LOAD,
        says="no paging for 1 of 4",
        right=limits(11, 66),
    ),
    Export(
        "one limit for all", cells=PAGED, flags=f"{LOAD} --limit paging=70", right=limits(70, 70)
    ),
    Export(
        "a limit on cells",
        flags="--limit cells=3",
        says="Load cells: 4 of 6",
        right=limits(3, 3, name="cells"),
    ),
    Export(
        "a limit that is too low",
        cells=PAGED,
        flags=f"{LOAD} --limit paging=45",
        says="paging exceeds its limits by 10",
    ),
    listed(
        "limits in the switch table",
        "Paging",
        "70 -",
        says="on 1 of 2",
        right=LOADS | limits(70, None),
    ),
    listed("limits called a capacity", "Paging capacity (1/s)", "70 80", right=limits(70, 80)),
    listed(
        "limits that are named",
        "Most",
        "70 80",
        flags=f"{LOAD} --column switches.paging=Most",
        right=limits(70, 80),
    ),
    listed(
        "no limits", "Remark", "a b", says="paging has no limit", right=LOADS | limits(None, None)
    ),
    listed("limits on cells", "cells", "3 2", flags="", right=limits(3, 2, name="cells")),
    listed(
        "today's number of cells",
        "Cells",
        "2 2",
        flags="",
        says="switches.cells=Cells",
        right=limits(None, None),
    ),
    Export(
        "no such header",
        cells=PAGED,
        flags="--load paging=Page",
        asks=("--load", "did you mean 'Pages'"),
    ),
    Export(
        "no such load",
        cells=PAGED,
        flags=f"{LOAD} --limit pagin=5",
        asks=("did you mean 'paging'",),
    ),
    Export("a built-in name", cells=PAGED, flags="--load cells=Pages", asks=("built in",)),
    Export("two limits", flags="--limit cells=3 --limit cells=4", asks=("twice",)),
    Export(
        "two headers",
        cells=cells_with("Pages,Pages", "1 1 1 1", "10 30 20 40"),
        flags=LOAD,
        answer="--column 'cells.paging=#5'",
        right=LOADS,
    ),
)
def test_loads(export, tmp_path):
    export.check(tmp_path)


def test_the_summary_ends_with_what_can_be_checked_at_a_glance(tmp_path):
    network, said = Export("", CELLS + "CC1,20,4\n", HANDOVERS + "AA1,ZZ9,30\n").run(tmp_path)
    assert network["version"] == 1
    assert said.splitlines()[-4:] == [
        "Wrote net.json: 5 cells, 2 switches, volume 30 of capacity 33.",
        "Handovers matched to listed cells: 210 of 240 (87.5%).",
        "Cells with any handovers: 4 (80.0%).",
        "Handovers between its cells: 210; across switches today: 40 (19.0%).",
    ]
    assert said.count("warning") == 1


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"handoffs": HANDOVERS + "AA1,ZZ9,210\n"}, "only 50% of the handovers"),
        ({"handoffs": HEAD + "AA1,AA2,100\nAA2,BB1,40\n"}, "only 75% of the cells"),
        ({"handoffs": HANDOVERS.replace("40", "830")}, "83% of the handovers cross"),
        ({"handoffs": HANDOVERS.replace("40", "0")}, "no handover crosses"),
        ({"cells": CELLS.replace("20", "10")}, "only one switch"),
        (
            {"cells": CELLS + "".join(f"C{i},3{i},1\n" for i in range(8))},
            "10 switches are very many",
        ),
    ],
)
def test_what_is_implausible_is_a_warning(tables, warning, tmp_path):
    network, said = Export("", **tables).run(tmp_path)
    assert network
    assert warning in said
