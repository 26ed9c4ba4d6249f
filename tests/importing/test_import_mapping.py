"""Next month's export is read as this month's, or refused with the header that has gone."""

import re

import pytest
import yaml

from cellassign_cli import InputError, import_tables
from importing.exports import (
    AREAS,
    BARE,
    CELLS,
    HANDOVERS,
    HEAD,
    NAMES,
    TRAFFIC,
    VOLUMES,
    Export,
    book,
    cells_with,
    pairs_with,
    table,
    zipped,
)


@pytest.fixture
def month(tmp_path):
    """Import some tables: the first time with a mapping saved, and from then on with that."""
    mapping = tmp_path / "mapping.yaml"

    def run(cells=CELLS, handoffs=HANDOVERS, **options):
        tables = {"cells": cells, "handoffs": handoffs}
        tables |= {kind: options.pop(kind) for kind in options.keys() & {"volumes", "switches"}}
        for kind, content in tables.items():
            options[kind] = []
            for place, data in enumerate(content if isinstance(content, list) else [content]):
                path = tmp_path / f"{kind}{place}.csv"
                path.write_bytes(data.encode() if isinstance(data, str) else data)
                options[kind].append(path)
        if mapping.exists():
            return import_tables(**options, mapping=mapping, warn=[].append)
        return import_tables(**{"headroom": 10} | options, save_mapping=mapping, warn=[].append)

    run.mapping = mapping
    return run


def assert_usual(network):
    assert network.volume.tolist() == [5, 6, 7, 8]
    assert list(network.current.values()) == AREAS.split()
    assert dict(network.handoffs.todok()) == {(0, 1): 100, (1, 2): 40, (2, 3): 70}


def test_the_file_holds_every_choice_by_header(month):
    cells = cells_with("Pages,Größe", "1 2 3 4", "a b c d").encode("cp1252")
    handoffs = book(Notes="March", HO=pairs_with("Intra,Inter", "100 0 70", "0 40 0"))
    month(cells, handoffs, columns={"count": "Intra+Inter"}, loads={"paging": "Pages"}, strict=True)
    saved = yaml.safe_load(month.mapping.read_text(encoding="utf-8"))
    assert (saved["options"], saved["loads"]) == ({"headroom": 10, "strict": True}, ["paging"])
    [cell_list] = saved["cells"]
    assert cell_list["columns"] == {"cell": "Cell Name", "volume": "Traffic", "current": "TAC"}
    assert (cell_list["loads"], cell_list["encoding"][:5]) == ({"paging": "Pages"}, "cp125")
    ends = {"from": "Source Cell", "to": "Target Cell"}
    assert saved["handoffs"] == [
        {"sheets": ["HO"], "columns": ends | {"count": ["Intra", "Inter"]}}
    ]


def test_columns_may_move_and_new_ones_are_not_taken(month):
    month()
    cells = "April\n\n" + table(
        "Site,Erlang,Traffic,BSC,ECI,TAC,Cell Name",
        *("m m m m", "1 1 1 1", VOLUMES, "x y x y", "71 72 73 74", AREAS, NAMES),
    )
    network = month(
        cells.replace(",", ";"), pairs_with("HO Succ,HO Attempts", "9 9 9", "100 40 70")
    )
    assert_usual(network)
    assert network.cell_ids == tuple(NAMES.split())
    assert not network.constraints.group


@pytest.mark.parametrize(
    ("tables", "header"),
    [
        ({"cells": CELLS.replace("TAC", "LAC")}, "'TAC'"),
        ({"cells": CELLS.replace("Cell Name", "Cell")}, "'Cell Name'"),
        ({"handoffs": HANDOVERS.replace("Target Cell", "Neighbour")}, "'Target Cell'"),
        ({"handoffs": HANDOVERS.replace("Attempts", "Successes")}, "'HO Attempts'"),
        ({"handoffs": HANDOVERS.removeprefix(HEAD)}, "'Source Cell'"),
    ],
)
def test_a_header_that_has_gone_is_named(month, tables, header):
    month()
    with pytest.raises(
        InputError, match=f"the header {header}, which the mapping uses .* has gone"
    ):
        month(**tables)


def test_a_column_that_keeps_foreign_cells_out_must_not_go(month):
    cells = table("LAC,Cell ID,Traffic", AREAS, "101 102 201 202", VOLUMES)
    handoffs = table(
        "Source Cell,Target LAC,Target Cell,HO",
        *("101 102 201 101", "10 20 20 77", "102 201 202 202", "100 40 70 900"),
    )
    assert_usual(month(cells, handoffs))
    assert_usual(month(cells, handoffs))
    with pytest.raises(
        InputError, match="'Target LAC', which the mapping uses for the area of 'to'"
    ):
        month(cells, handoffs.replace("Target LAC", "Remark"))


def test_a_further_id_may_go_unless_a_table_uses_it(month):
    cells = table(
        "ECI,CGI,CI,TAC,MME,Traffic", "71 72 73 74", NAMES, "1 2 3 4", AREAS, "m m m m", VOLUMES
    )
    month(cells)
    assert_usual(month(table("ECI,CGI,TAC,Traffic", "71 72 73 74", NAMES, AREAS, VOLUMES)))
    with pytest.raises(InputError, match="the header 'CGI'"):
        month(cells.replace("CGI", "Remark"))


def test_a_flag_overrides_the_file(month):
    month(limits={"cells": 3})
    assert_usual(month(CELLS.replace("TAC", "Zone"), columns={"current": "Zone"}))
    assert month(headroom=0).capacity.tolist() == [11, 15]
    assert month(limits={"cells": 9}).limits["cells"].tolist() == [9, 9]
    assert month(BARE, volume_from="one").volume.tolist() == [1] * 4
    assert month(switches="TAC,Capacity\n10,50\n20,60\n").capacity.tolist() == [50, 60]


def test_a_table_of_the_mapping_must_be_given(month):
    month(BARE, volumes=TRAFFIC)
    assert_usual(month(BARE, volumes=TRAFFIC.replace("-03-", "-04-")))
    with pytest.raises(InputError, match="saved with a table for --volumes"):
        month(CELLS)


def test_other_days_and_more_files_are_read_alike(month):
    days = pairs_with("HO 2026-03-02,HO 2026-03-03", "60 15 30", "40 25 40")
    month(handoffs=zipped({"ho_202603.csv": days, "cells_202603.csv": CELLS}))
    first = pairs_with("HO 2026-04-01,HO 2026-04-02,HO 2026-04-03", "1 1 1", "1 1 1", "8 8 8")
    second = pairs_with("HO 2026-04-04", "90 30 60")
    assert_usual(
        month(handoffs=zipped({"ho_202604.csv": first, "ho_202605.csv": second, "x": "y"}))
    )
    assert_usual(month(handoffs=[first, second]))


def test_files_of_two_vendors_may_come_in_any_order(month):
    files = [HEAD + "AA1,AA2,100\nAA2,BB1,15\n", "NCELL;SCELL;HOATT\nBB2;BB1;70\nBB1;AA2;25\n"]
    month(handoffs=files)
    assert_usual(month(handoffs=files[::-1]))


def test_the_sheet_is_the_saved_one(month):
    month(book(Notes="March", Cells=CELLS))
    assert_usual(month(book(Draft=CELLS.replace("20", "30"), Cells=CELLS)))
    with pytest.raises(InputError, match="has no sheet 'Cells'"):
        month(book(Notes="April", Draft=CELLS))


def test_one_of_two_equal_headers_is_found_by_its_place_among_them(month):
    month(cells_with("Traffic", "1 1 1 1"), columns={"volume": "#3"})
    assert_usual(
        month(table("No,Cell Name,TAC,Traffic,Traffic", AREAS, NAMES, AREAS, VOLUMES, AREAS))
    )
    with pytest.raises(InputError, match=re.escape("'Traffic (1 of 2)'")):
        month(CELLS)


def test_a_table_with_no_header_must_keep_its_width(month):
    rows = HANDOVERS.removeprefix(HEAD)
    month(handoffs=rows)
    assert_usual(month(handoffs=rows))
    with pytest.raises(InputError, match="has 4 columns, but the mapping is for 3"):
        month(handoffs=rows.replace("\n", ",1\n"))


def test_the_code_page_and_the_decimal_mark_are_not_guessed_again(month):
    cells = "Cell Name;TAC;Traffic\nЩ1;10;{}\n"
    month(cells.format("0,5").encode("koi8-r"), HEAD, encoding="koi8-r")
    network = month(cells.format("1.234").encode("koi8-r"), HEAD)
    assert (network.cell_ids, network.volume.tolist()) == (("Щ1",), [1234])
    month.mapping.write_text(month.mapping.read_text().replace("koi8-r", "utf-8"))
    with pytest.raises(InputError, match=r"is not UTF-8 text.*--encoding"):
        month(cells.format("5").encode("koi8-r"), HEAD)


def test_a_file_written_by_hand_is_read_as_text(month):
    month.mapping.write_text(
        "options: {headroom: 10}\n"
        "cells:\n- columns: {cell: No, current: 010, volume: 2026-03-02, group: }\n"
        "handoffs:\n- columns: {from: Source Cell, to: target_cell, count: '#3'}\n"
    )
    assert_usual(month(table("No,010,2026-03-02,Site", NAMES, AREAS, VOLUMES, AREAS)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("headroom:", "headrom:", "'headrom' is no option (did you mean 'headroom'?)"),
        ("headroom: 10", "headroom: much", "options.headroom: Input should be a valid number"),
        ("headroom: 10", "headroom: -1", "--headroom must be a number from 0"),
        ("current:", "curent:", "'curent' is no role of cells (did you mean 'current'?)"),
        ("current: TAC", "volume: TAC", "the key is repeated"),
        ("current: TAC", "current: [TAC", "not valid YAML"),
        ("current: TAC", "current: &a [TAC]\n    pin: *a", "aliases"),
        ("version: 1", "version: 2", "version 2"),
        ("cellassign-mapping", "cellassign-plan", "this is not a mapping"),
    ],
)
def test_a_slip_in_the_file_is_named(month, old, new, message):
    month()
    month.mapping.write_text(month.mapping.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"mapping.yaml: .*{re.escape(message)}"):
        month()


def test_the_command_saves_and_uses_it_and_overwrites_no_table(tmp_path):
    export = Export("", cells_with("BSC", "B1 B2 B2 B2"))
    first, said = export.run(tmp_path, "--column current=TAC --save-mapping m.yaml")
    assert "saved these choices in m.yaml" in said
    assert export.run(tmp_path, "--mapping m.yaml")[0] == first
    assert "overwrite the input" in export.run(tmp_path, "--save-mapping cells.csv")[1]
    assert "give two files" in export.run(tmp_path, "--save-mapping net.json")[1]
