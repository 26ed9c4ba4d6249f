"""Exports of one network in the styles of several vendors, with the faults that real ones have.

The network has four sites of three cells in two areas, and 10 handovers from each cell to the next
in a ring.
"""

import csv
import io
from dataclasses import dataclass, field

import pytest

from cellassign_cli import InputError, import_tables
from importing.exports import zipped

SITES = (700101, 700102, 700103, 700104)
CELLS = [(site, sector) for site in SITES for sector in range(3)]
RING = list(zip(CELLS, CELLS[1:] + CELLS[:1], strict=True))


def name(site, sector, place="Hill"):
    return f"{place}{site % 10}_{sector}"


def area(site):
    return 4100 + SITES.index(site) // 2


def latitude(site):
    return 50 + site % 10 / 100


def joined(site, sector):
    return f"{site}-{sector}"


def eci(site, sector):
    return site * 256 + sector


def table(header, rows, encoding="utf-8"):
    out = io.StringIO()
    csv.writer(out).writerows([header.split(","), *rows])
    return out.getvalue().encode(encoding)


def listing(header, row, encoding="utf-8"):
    """A cell list. `row` makes the fields from a site and a sector."""
    return table(header, [row(*cell) for cell in CELLS], encoding)


def relations(header, row):
    """A handover table. `row` makes all but the count from the sites and sectors of both cells."""
    return table(header, [[*row(*source, *target), 10] for source, target in RING])


def ring(source, target=None, encoding="utf-8"):
    rows = [[source(*a), (target or source)(*b), 10] for a, b in RING]
    return table("Source Cell,Target Cell,HO Attempts", rows, encoding)


@dataclass
class Case:
    name: str
    cells: bytes
    handoffs: bytes
    options: dict = field(default_factory=dict)
    place: str = "Hill"  # how the cells' names begin
    positioned: bool = False

    def read(self, folder, **options):
        (folder / "cells").write_bytes(self.cells)
        (folder / "handoffs").write_bytes(self.handoffs)
        return import_tables(folder / "cells", folder / "handoffs", warn=[].append, **options)

    def check(self, network):
        names = network.origin.get("cell_names", {})
        called = [names.get(cell, cell) for cell in network.cell_ids]
        assert called == [name(*cell, self.place) for cell in CELLS]
        assert network.current == {i: str(area(site)) for i, (site, _) in enumerate(CELLS)}
        assert dict(network.handoffs.todok()) == {(i, (i + 1) % 12): 10 for i in range(12)}
        if self.positioned:
            expected = [[8.25, pytest.approx(latitude(site))] for site, _ in CELLS]
            assert network.positions.cells.tolist() == expected


PLAIN = {"headroom": 20, "volume_from": "one"}


def object_strings(label, order, network_code="01", site_names=False):
    """A pair of cells as one string of keys. The target is its base station and cell identity."""
    cells = listing(
        "eNodeB ID,CELL_ID,CELL_NAME,SectorID,TAC," + ("eNodeB Name" if site_names else "Remark"),
        lambda s, c: [s, 48 + c, name(s, c, "青山"), c, area(s), f"青山{s % 10}"],
    )

    def row(s, c, t, d):
        keys = [
            f"eNodeB名称=青山{s % 10}",
            f"小区标识={48 + d}",
            f"本地小区标识={c}",
            "移动国家码=999",
            f"移动网络码={network_code}",
            f"基站标识={t}",
            f"本地基站标识={s}",
            f"本地小区名称={name(s, c, '青山')}",
        ]
        return [f"青山{s % 10}", ", ".join(keys[int(place)] for place in order)]

    return Case(label, cells, relations("网元名称,邻小区,切换出尝试次数", row), place="青山")


def five_g(area_header="TAC", degrees=float):
    return listing(
        f"nCI,cellLocalId,Cell Name,{area_header},latitude,longitude,gNBId",
        lambda s, c: [eci(s, c), c, name(s, c), area(s), degrees(latitude(s)), degrees(8.25), s],
    )


def by_site(*further_rows):
    rows = [[s, c, name(s, c), latitude(s), 8.25, area(s)] for s, c in CELLS]
    return table("Site ID,Cell ID,Cell Name,Latitude,Longitude,TAC", [*rows, *further_rows])


def shared(area_of):
    rows = [
        [joined(s, c), area_of(s, c, code), code, name(s, c)]
        for s, c in CELLS
        for code in ("01", "02")
    ]
    return table("CGI,TAC,MNC,Cell Name", rows)


def either(site, sector):
    return site % 100 * 10 + sector if area(site) == 4100 else eci(site, sector)


TWO_TECHNOLOGIES = listing(
    "CI,ECI,Cell Name,TAC",
    lambda s, c: [
        *([either(s, c), ""] if area(s) == 4100 else ["", eci(s, c)]),
        name(s, c),
        area(s),
    ],
)
RUNNING_INDEX = listing(
    "eNBId,cellLocalId,cellName,tac,refEUtranCell",
    lambda s, c: [s, c, name(s, c), area(s), f"ENBFunctionFDD={s},EUtranCellFDD={c + 1}"],
)
TWO_NUMBERINGS = listing(
    "eNodeB ID,Cell ID,Local Cell ID,Cell Name,TAC",
    lambda s, c: [s, c + 1, c, name(s, c), area(s)],
)
STALE_ROW = [SITES[0], 0, name(*CELLS[0]), 50.5, 8.25, 4100]

CASES = [
    object_strings("a network code that could be a sector", "01234567"),
    object_strings("a target of two keys", "01234567", network_code="77"),
    object_strings("keys in another order", "75436210"),
    object_strings("the source's site beside the target's id", "01234567", site_names=True),
    object_strings("no site of the source but its name", "0123457", site_names=True),
    object_strings("no name of the source", "0123456"),
    Case(
        "a PCI that could be a sector",
        by_site(),
        relations(
            "Cell Name,eNodeB ID,PCI,Zelle,HO", lambda s, c, t, d: [name(s, c), t, (d + 1) % 3, d]
        ),
    ),
    Case(
        "a numbering that the list lacks, beside the target's site",
        by_site(),
        relations(
            "Neighboring cell,HO",
            lambda s, c, t, d: [
                f"eNodeB ID={t}, Local cell identity={(c + 1) % 3}, "
                f"Local cell name={name(s, c)}, Cell ID={d}"
            ],
        ),
    ),
    Case("a stale row", by_site(STALE_ROW), ring(joined), {"keep_first": True}, positioned=True),
    Case("no stale row after all", by_site(), ring(joined), {"keep_first": True}),
    Case("a running index beside the id", RUNNING_INDEX, ring(joined)),
    Case("a running index as the id", RUNNING_INDEX, ring(lambda s, c: joined(s, c + 1))),
    Case(
        "two numberings, one at each end",
        TWO_NUMBERINGS,
        relations(
            "eNodeB ID,Local Cell ID,Target eNodeB ID,Target Cell ID,HO",
            lambda s, c, t, d: [s, c, t, d + 1],
        ),
    ),
    Case(
        "two numberings with the same numbers",
        listing(
            "eNodeB ID,Cell ID,Local Cell ID,Cell Name,TAC",
            lambda s, c: [s, 2 - c, c, name(s, c), area(s)],
        ),
        relations(
            "eNodeB ID,Local Cell ID,Target eNodeB ID,Target Cell ID,HO",
            lambda s, c, t, d: [s, c, t, 2 - d],
        ),
    ),
    Case(
        "a row for each operator",
        shared(lambda s, c, code: "" if (s, c, code) == (*CELLS[0], "01") else area(s)),
        ring(joined),
    ),
    Case(
        "an area for each operator",
        shared(lambda s, c, code: area(s) if code == "02" else 9),
        ring(joined),
        {"networks": ["999-02"]},
    ),
    *(
        Case(f"an area called {header}", five_g(header), ring(eci), positioned=True)
        for header in ("5GS TAC", "nRTAC", "TAC_LTE", "EPS Tracking Area Code")
    ),
    *(
        Case(
            f"degrees times {k}",
            five_g(degrees=lambda d, k=k: round(d * k)),
            ring(eci),
            positioned=True,
        )
        for k in (10**6, 10**7)
    ),
    Case("automatic relations", five_g(), ring(eci, lambda s, c: f"auto{eci(s, c)}")),
    Case("relations by site", five_g(), ring(eci, lambda s, c: f"ANR_{s}_{c}")),
    Case("an NCI that is not listed", by_site(), ring(lambda s, c: s * 2**14 + c)),
    Case("an id in either column", TWO_TECHNOLOGIES, ring(either), {"columns": ["cell=CI+ECI"]}),
    Case("an id in either column, unasked", TWO_TECHNOLOGIES, ring(either)),
    Case("dots in a zip", zipped({"../export/cells.csv": five_g()}), ring(eci), positioned=True),
    Case("backslashes in a zip", zipped({".\\export\\cells.csv": five_g()}), ring(eci)),
    *(
        Case(
            f"{place} in {page}",
            listing("Cell Name,TAC", lambda s, c, place=place: [name(s, c, place), area(s)], page),
            ring(lambda s, c, place=place: name(s, c, place), encoding=page),
            place=place,
        )
        for place, page in [
            ("台北", "cp950"),
            ("青山", "gbk"),
            ("大阪", "cp932"),
            ("서울역", "cp949"),
        ]
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_it_is_read_right_and_again_from_its_mapping(case, tmp_path):
    mapping = tmp_path / "mapping.yaml"
    case.check(case.read(tmp_path, **PLAIN, **case.options, save_mapping=mapping))
    case.check(case.read(tmp_path, mapping=mapping))


def test_a_code_page_that_the_text_does_not_show_is_asked_for(tmp_path):
    cells = listing("Cell Name,TAC", lambda s, c: [name(s, c, "高雄"), area(s)], "cp950")
    case = Case("", cells, ring(lambda s, c: name(s, c, "高雄"), encoding="cp950"), place="高雄")
    with pytest.raises(
        InputError, match=r"--encoding big5hkscs \('高雄1_0'\) or --encoding gb18030"
    ):
        case.read(tmp_path, **PLAIN)
    case.check(case.read(tmp_path, **PLAIN, encoding="big5hkscs"))


@pytest.mark.parametrize("header", ["MNC", "Target PCI", "Latitude", "Target TAC", "Cell Index"])
def test_a_header_that_names_something_else_is_not_taken_for_its_values(header, tmp_path):
    cells = listing("Cell ID,TAC", lambda s, c: [either(s, c) % 1000, area(s)])
    rows = relations(
        f"Source Cell,{header},HO", lambda s, c, t, d: [either(s, c) % 1000, either(t, d) % 1000]
    )
    with pytest.raises(InputError, match="'to'"):
        Case("", cells, rows).read(tmp_path, **PLAIN)


@pytest.mark.parametrize("keep_first", [False, True])
def test_sectors_without_their_sites_are_refused_whatever_the_flags(keep_first, tmp_path):
    case = Case("", by_site(), ring(lambda site, sector: sector))
    with pytest.raises(InputError, match="each fits several cells"):
        case.read(tmp_path, **PLAIN, keep_first=keep_first)


def test_operators_that_disagree_are_asked_about(tmp_path):
    case = Case("", shared(lambda s, c, code: area(s) if code == "02" else 9), ring(joined))
    with pytest.raises(InputError, match="--network MCC-MNC"):
        case.read(tmp_path, **PLAIN)


def test_whole_numbers_that_two_units_would_explain_are_no_position(tmp_path):
    case = Case("", five_g(degrees=lambda d: round(d * 1e5)), ring(eci))
    with pytest.raises(InputError, match="is not a number from"):
        case.read(tmp_path, **PLAIN)
