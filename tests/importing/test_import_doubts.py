"""Exports that fit two readings, or spell two things nearly alike: read right, or asked about."""

import re
import shlex
from dataclasses import replace

import pytest

from cellassign_cli import InputError, import_tables
from cellassign_cli.formats.tables.common.ids import id_key
from importing.exports import COUNTS, HEAD, NAMES, Export, each, table, zipped
from importing.test_import_operators import (
    CELLS,
    PLAIN,
    RING,
    Case,
    area,
    eci,
    listing,
    name,
    relations,
    ring,
)

RIGHT = {(i, (i + 1) % 12): 10 for i in range(12)}
NAMED = listing("eNodeB ID,Cell ID,TAC,Cell Name", lambda s, c: [s, c, area(s), name(s, c)])
UNNAMED = listing("eNodeB ID,Cell ID,TAC", lambda s, c: [s, c, area(s)])
PACKED = relations(
    "Neighbor Cell,HO Attempts",
    lambda s, c, t, d: [
        f"eNodeB Name=Hill{s % 10}, Cell ID={d}, Local Cell ID={c}, Mobile Country Code=001, "
        f"Mobile Network Code=01, eNodeB ID={t}, Local eNodeB ID={s}, Local Cell Name={name(s, c)}"
    ],
)


def pairs(case, folder, **options):
    return dict(case.read(folder, **PLAIN, **options).handoffs.todok())


def by_site(label, header, row):
    return Case(label, UNNAMED, relations(f"{header},HO", row))


@pytest.mark.parametrize(
    "case",
    [
        Case("the source's site and the target's sector spell a name", NAMED, PACKED),
        Case("packed ids beside a name that is not listed", UNNAMED, PACKED),
        by_site(
            "a name between the id and its site",
            "网元,小区,小区名称,eNodeB,邻区关系",
            lambda s, c, t, d: [s, c, name(s, c), s, f"0:001:01:{t}:{d}"],
        ),
        by_site(
            "ids that a spreadsheet has formatted",
            "eNodeB ID,Cell ID,Target eNodeB ID,Target Cell ID",
            lambda s, c, t, d: [f"{s}.0", f"{c}.0", f"{t:,}", d],
        ),
        by_site(
            "sites after their ids",
            "Cell ID,eNodeB ID,Cell ID,eNodeB ID",
            lambda s, c, t, d: [c, s, d, t],
        ),
        by_site(
            "sites outside their ids",
            "eNodeB ID,Cell ID,Cell ID,eNodeB ID",
            lambda s, c, t, d: [s, c, d, t],
        ),
        by_site(
            "the target first, as only its site says",
            "Target eNodeB ID,Cell ID,Source eNodeB ID,Cell ID",
            lambda s, c, t, d: [t, d, s, c],
        ),
    ],
    ids=lambda case: case.name,
)
def test_each_id_goes_with_its_own_site(case, tmp_path):
    mapping = tmp_path / "mapping.yaml"
    assert pairs(case, tmp_path, save_mapping=mapping) == RIGHT
    assert pairs(case, tmp_path, mapping=mapping) == RIGHT


def test_a_site_that_could_be_either_ends_is_offered_and_the_offer_works(tmp_path):
    case = by_site(
        "",
        "Source ECI,eNodeB ID,Target Cell ID",
        lambda s, c, t, d: [eci(s, c), t, d],
    )
    with pytest.raises(InputError, match="to=eNodeB ID\\+Target Cell ID") as asked:
        pairs(case, tmp_path)
    assert "12 rows" in str(asked.value)
    assert pairs(case, tmp_path, columns=["to=eNodeB ID+Target Cell ID"]) == RIGHT


def test_the_only_site_is_not_taken_for_both_ends(tmp_path):
    case = by_site("", "eNodeB ID,Local Cell ID,Cell ID", lambda s, c, t, d: [s, c, d])
    with pytest.raises(InputError, match="'to'"):
        pairs(case, tmp_path)


@pytest.mark.parametrize("bits", range(22, 33))
@pytest.mark.parametrize("whole_in", ["cells", "handovers"])
def test_a_gnb_id_has_any_length(bits, whole_in, tmp_path):
    def nci(site, sector):
        return site * 2 ** (36 - bits) + sector

    case = Case("", UNNAMED, ring(nci))
    if whole_in == "cells":
        cells = listing("NCI,TAC", lambda s, c: [nci(s, c), area(s)])
        case = Case("", cells, ring(lambda s, c: f"{s}-{c}"))
    assert pairs(case, tmp_path) == RIGHT


def test_a_foreign_eci_is_not_read_with_an_unusual_length(tmp_path):
    """With 128 cells to a site, the ECI of the foreign 350051-1 would be that of 700102-1."""
    foreign = "".join(f"{name(*CELLS[0])},{eci(site, 1)},9\n" for site in (350051, 5, 6, 7))
    assert pairs(Case("", NAMED, ring(name) + foreign.encode()), tmp_path) == RIGHT


def test_two_lengths_that_fit_alike_are_not_guessed(tmp_path):
    """These are the sites 100 and 101 if a site has 1,024 cells, and 400 and 404 if it has 256."""
    (tmp_path / "cells").write_text("gNB ID,Cell ID,TAC\n100,1,1\n101,1,1\n400,1,2\n404,1,2\n")
    (tmp_path / "ho").write_text(f"{HEAD}{100 * 1024 + 1},{101 * 1024 + 1},5\n")
    with pytest.raises(InputError, match="fits several"):
        import_tables(tmp_path / "cells", tmp_path / "ho", **PLAIN)


@pytest.mark.parametrize("corner", ["Cell Name", ""])
@pytest.mark.parametrize("called", [name, eci])
def test_a_matrix_is_called_one(corner, called, tmp_path):
    ids = [str(called(*cell)) for cell in CELLS]
    columns = [[10 * ((source, target) in RING) for source in CELLS] for target in CELLS]
    case = Case("", NAMED, table(",".join([corner, *ids]), ids, *columns).encode())
    with pytest.raises(InputError, match="is a matrix"):
        pairs(case, tmp_path)


def test_the_advice_on_ids_that_repeat_works(tmp_path):
    (tmp_path / "cells").write_text("".join(f"{c},{area(s)},{s}\n" for s, c in CELLS))
    with pytest.raises(InputError) as asked:
        import_tables(tmp_path / "cells", columns=["cell=#1", "current=#2"], **PLAIN)
    offered = [shlex.split(flag)[0] for flag in re.findall(r"--column (\S+)", str(asked.value))]
    assert offered == ["cells.cell=#3+#1"]
    network = import_tables(tmp_path / "cells", columns=[*offered, "current=#2"], **PLAIN)
    assert network.n == 12


def test_a_site_under_an_unknown_header_is_not_lost(tmp_path):
    (tmp_path / "cells").write_bytes(listing("Standort,Cell ID,TAC", lambda s, c: [s, c, area(s)]))
    with pytest.raises(InputError, match=r"cell=Standort\+Cell ID"):
        import_tables(tmp_path / "cells", **PLAIN)


def operators(label, header, ours, theirs, flag="--network 001-01", ids=NAMES):
    """Two more cells, of another network that uses the same area codes."""
    cells = table(
        f"Cell Name,TAC,Traffic,{header}",
        f"{ids} ZZ1 ZZ2",
        "10 10 20 20 10 20",
        "5 6 7 8 9 9",
        [ours] * 4 + [theirs] * 2,
    )
    return Export(label, cells=cells, answer=flag, says="2 rows of other networks")


CGIS = [f"001-01-500-{k}" for k in range(4)]


@each(
    operators("two columns", "MCC,MNC", "001,01", "001,02"),
    operators("as numbers", "mcc,net", "1,1", "1.0,2.0"),
    operators("two countries", "MCC,MNC", "001,01", "999,01"),
    operators("one column", "PLMN", "00101", "00102"),
    operators("some shared", "PLMN", "00107|00101", "00102"),
    operators("by name", "Operator", "Alpha", "Beta", flag="--network Alpha"),
    operators("no country", "MNC", "01", "02", flag="--network MCC-01"),
    replace(operators("no country, given", "MNC", "1", "2"), answer="", flags="--network 262-01"),
    Export(
        "in the ids",
        cells=table(
            "CGI,Cell Name,TAC,Traffic",
            [*CGIS, "001-02-500-0"],
            f"{NAMES} ZZ1",
            "10 10 20 20 10",
            "5 6 7 8 9",
        ),
        answer="--network 001-01",
    ),
    replace(
        operators("neither", "PLMN", "00101", "00102"),
        answer="",
        flags="--network 001-03",
        asks=("'001-01', '001-02'",),
    ),
    replace(
        operators("both", "PLMN", "00101", "00102"),
        answer="",
        flags="--network 001-01 --network 001-02",
        says="",
        right={"volumes": [5, 6, 7, 8, 9, 9]},
    ),
)
def test_several_networks_in_one_list(export, tmp_path):
    export.check(tmp_path)


def areas(label, written, read, **options):
    cells = table("Cell Name,TAC", NAMES, written)
    current = [None if code == "-" else code for code in read.split()]
    right = {"current": current, "volumes": [1] * 4, "areas": len(set(current) - {None})}
    right["crossing"] = sum(
        n for n, a, b in zip((100, 40, 70), current, current[1:], strict=False) if a != b
    )
    return Export(label, cells=cells, flags="--volume-from one", right=right, **options)


@each(
    areas("hexadecimal", "1A01 01A1 0B01 00B1", "1A01 01A1 0B01 00B1"),
    areas("hexadecimal, unpadded", "0B01 b01 0x1A2B 1A2B", "b01 b01 1A2B 1A2B"),
    areas("reserved", "1A2B 1A2C FFFE 0000", "1A2B 1A2C - -"),
    areas("reserved in 5G", "001A2B 002710 FFFFFE 000000", "001A2B 002710 - -"),
    areas("quoted", ["4100", "'4100'", "'4101", "`4101"], "4100 4100 4101 4101"),
    areas("names or codes", "A1 A1 A01 A01", "A1 A1 A01 A01", says="'A1' and 'A01' for two"),
    areas("numbered parts", "7.1 7.1 7.10 7.10", "7.1 7.1 7.10 7.10", says="for two"),
)
def test_spellings_of_areas(export, tmp_path):
    export.check(tmp_path)


def test_no_two_hexadecimal_codes_share_a_key():
    assert len({id_key(f"{code:04X}") for code in range(2**16)}) == 2**16


def spelt_twice(label, listed, written, **options):
    first, second, third, fourth, *foreign = written.split()
    handoffs = table(
        HEAD.strip(),
        [first, second, third, *[first] * len(foreign)],
        [second, third, fourth, *foreign],
        COUNTS + " 900" * len(foreign),
    )
    cells = table("Cell ID,TAC,Traffic", listed, "10 10 20 20", "5 6 7 8")
    return Export(label, cells=cells, handoffs=handoffs, **options)


@each(
    spelt_twice("padded names", "C01 C02 C03 C04", "C1 c2 C-3 C004"),
    spelt_twice("a foreign code", "1A01 0B01 C001 00D1", "1a01 B01 C001 D1 01A1 00B1 C1"),
    spelt_twice("a foreign code beside names", "C001 C002 C003 C004", "C001 C002 C003 C004 00C2"),
    spelt_twice("a zero that a spreadsheet dropped", "7.10 7.20 7.3 7.4", "7.1 7.2 7.3 7.4"),
)
def test_ids_that_another_table_spells_otherwise(export, tmp_path):
    export.check(tmp_path)


def test_merged_cells_in_ods(tmp_path):
    def field(value, more=""):
        if not value:
            return "<table:covered-table-cell/>"
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string"{more}>{text}</table:table-cell>'

    rows = [field("Cell Name") + field("TAC") + field("Traffic")]
    for cell, code, volume in zip(NAMES.split(), (10, "", 20, ""), (5, 6, 7, 8), strict=True):
        rows.append(field(cell) + field(code, ' table:number-rows-spanned="2"') + field(volume))
    body = '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    body += "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{word}="urn:oasis:names:tc:opendocument:xmlns:{word}:1.0"'
        for word in ("office", "table", "text", "manifest")
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="A &amp; B">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }
    Export("", cells=zipped(parts), right={"current": ["10", "10", "20", "20"]}).check(tmp_path)
