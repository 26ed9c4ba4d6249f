"""However a table was saved, it reads like a clean one or is refused with the remedy."""

import io
import re
import shlex
import zipfile

import pytest

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.headers import roles_of
from cellassign_cli.formats.tables.read.bounds import MAX_UNPACKED_BYTES

CLEAN = "cell,volume,current\nA,1234.5,s1\nB,3,s1\nC,0.25,s2\n"
ROWS = [["cell", "volume", "current"], ["A", 1234.5, "s1"], ["B", 3, "s1"], ["C", 0.25, "s2"]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "titles": "Traffic, by cell, March\nBSC;all\n\n" + EUROPEAN,
    "padding": CLEAN.replace(",", " , ").replace("A", "\u200bA\u3000"),
    "full width": CLEAN.replace("volume", "ＶＯＬＵＭＥ（Erl）").replace("0.25", "０．２５"),
    "empty columns": CLEAN.replace("\n", "," * 16_381 + "\n"),
    "units row": CLEAN.replace("current\n", "current\n,Erl,\n"),
    "blank rows": CLEAN.replace("\nB", "\n\n,,\nB"),
    "header again": CLEAN.replace("\nB", "\ncell,volume,current\nB"),
    "totals": CLEAN.replace("\nC", "\nSubtotal,1237.5,s1\nC") + "Total,1237.75,\n",
    "remarks": CLEAN + "(3 rows affected)\nEnd of report\n\x1a",
    "letter case": CLEAN.replace("3,s1", "3,S1"),
    "workbook": ROWS,
    "workbook of text": [[], *(["", *map(str, row)] for row in ROWS), ["3 records"]],
}


def assert_clean(instance):
    assert instance.cell_ids == ("A", "B", "C")
    assert instance.volume.tolist() == [1234.5, 3, 0.25]
    assert instance.current == {0: "s1", 1: "s1", 2: "s2"}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(imported, way):
    assert_clean(imported(cells=SAVED[way])[0])


def test_a_last_cell_with_few_fields_is_not_taken_for_a_remark(imported):
    instance, _ = imported(cells="cell,volume,current,site\n1-0,1,s,a\n1-1,1,s,a\nNew,5,,\n")
    assert instance.volume.tolist() == [1, 1, 5]


@pytest.mark.parametrize(
    ("page", "header", "name"),
    [
        ("gbk", "小区,话务量,跟踪区码", "北区"),
        ("gbk", "cell,volume,current", "火车站东"),
        ("cp1251", "Сота,Трафик,Контроллер", "Юг"),
        ("cp1251", "cell,volume,current", "Вокзал"),
        ("cp1252", "cell,volume,current", "Köln-Süd"),
    ],
)
def test_code_pages_are_detected_and_announced(imported, page, header, name):
    instance, said = imported(cells=f"{header}\n{name},1,s\n".encode(page))
    assert instance.cell_ids == (name,)
    assert "give --encoding" in said


def test_encoding_overrides_detection_but_spares_unicode(imported):
    cells = "cell,volume,current\nВокзал,1,s\nЮг,1,s\n".encode("koi8_r")
    instance, _ = imported(cells=cells, handoffs="from,to,count\nВокзал,Юг,4", encoding="koi8_r")
    assert instance.handoffs[0, 1] == 4


@pytest.mark.parametrize(
    ("written", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_an_unclear_decimal_mark_is_asked_for(imported, written, point, comma):
    cells = f"cell;volume;current\nA;{written};s\n"
    with pytest.raises(InputError, match=r"row 2, column 2.*--decimal point.*--decimal comma"):
        imported(cells=cells)
    assert imported(cells=cells, decimal="point")[0].volume[0] == point
    assert imported(cells=cells, decimal="comma")[0].volume[0] == comma
    assert imported(cells=cells + "B;0.5;s")[0].volume[0] == point
    assert imported(cells=cells + "B;0,5;s")[0].volume[0] == comma


@pytest.mark.parametrize(
    ("role", "headers"),
    {
        "cell": ["CGI", "ECI", "CellId", "SECTOR_ID", "EUtranCellFDD", "小区标识"],
        "name": ["Cell Name", "SECTOR_NAME", "小区名称", "Имя соты"],
        "current": ["LAC", "Tracking Area Code", "BSC Name", "current_switch", "所属RNC"],
        "from": ["SCELL", "Source LNCEL name", "源小区CGI", "Cell (source)"],
        "to": ["NCELL", "Target Cell Name", "Neighbour", "邻小区", "Соседняя сота"],
        "count": ["HOATT", "L.HHO.NCell.ExecAttOut", "pmHoExeSuccLteIntraF", "切换次数 (无)"],
        "volume": ["Erlang", "L.Traffic.User.Avg", "Трафик, Эрл", "Max users"],
    }.items(),
)
def test_common_headers(role, headers):
    assert [header for header in headers if role not in roles_of(header)] == []


def test_rates_and_radio_settings_play_no_role():
    assert not any(map(roles_of, ["HOSUCCRATE", "切换成功率", "Traffic share (%)", "PCI", "Date"]))


def test_every_question_is_asked_at_once_and_its_flags_work(imported):
    tables = {
        "cells": "cell,Traffic,Traffic,LAC,BSC name\nA,1,2,a,b\nB,3,4,a,b\n",
        "handoffs": "SCELL,NCELL,HOATT,HOSUCC\nA,B,9,8\n",
    }
    with pytest.raises(InputError) as refusal:
        imported(**tables)
    flags = [shlex.split(line)[1] for line in re.findall("--column.*", str(refusal.value))]
    assert flags[::2] == ["volume=#2", "current=LAC", "count=HOATT"]
    instance, _ = imported(**tables, columns=tuple(flags[1::2]))
    assert (instance.volume.tolist(), instance.switch_ids) == ([2, 4], ("b",))
    assert instance.handoffs[0, 1] == 8


def test_a_named_header_finds_the_header_row_in_each_table_that_has_it(imported):
    instance, _ = imported(
        cells="Cell,BSC\nZelle,Gebiet\nA,n\nB,n\n",
        volumes="Sender,Last\nB,7\n",
        columns=("cell=zelle", "current=Gebiet", "volumes.cell=Sender", "volume=Last"),
    )
    assert (instance.cell_ids, instance.volume.tolist()) == (("A", "B"), [0, 7])


def test_sheets(imported, workbook, tmp_path):
    path = tmp_path / "net #2.xlsx"
    sheets = {"Notes": [["Exported in March"]], "HO": [["from", "to", "count"], ["A", "C", 6]]}
    path.write_bytes(workbook({**sheets, "Cells": ROWS}))
    instance, said = imported(cells=path, handoffs=path)
    assert instance.handoffs[0, 2] == 6
    assert "only sheet 'Cells' fits --cells" in said

    path.write_bytes(workbook({"Old": ROWS[:2], "New #1": ROWS}))
    with pytest.raises(InputError, match=r"'Old', 'New #1' could each.*xlsx#Old"):
        imported(cells=path)
    with pytest.raises(InputError, match=r"no sheet 'Olt' \(did you mean 'Old'"):
        imported(cells=tmp_path / "net #2.xlsx#Olt")
    assert_clean(imported(cells=tmp_path / "net #2.xlsx#new #1")[0])


def test_a_merged_value_is_in_each_of_its_rows(imported, workbook):
    assert_clean(imported(cells=workbook({"S": [["Cells"], *ROWS]}, ["A1:C1", "C3:C4"]))[0])


def test_a_far_flung_cell_is_refused_before_the_sheet_is_loaded(imported, workbook):
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook({"S": ROWS}))) as old,
        zipfile.ZipFile(data, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="C4"', b'r="XFD1048576"'))
    with pytest.raises(InputError, match="reaches row 1,048,576 and column 16,384"):
        imported(cells=data.getvalue())


def test_a_workbook_that_unpacks_hugely_is_refused(imported, workbook):
    data = bytearray(workbook({"S": ROWS}))
    size_field = data.index(b"PK\x01\x02") + 24
    data[size_field : size_field + 4] = MAX_UNPACKED_BYTES.to_bytes(4, "little")
    with pytest.raises(InputError, match="unpacks to"):
        imported(cells=bytes(data))


def test_too_many_columns_are_refused(imported):
    with pytest.raises(InputError, match="column 5,003"):
        imported(cells=CLEAN.replace("current", "current" + ",x" * 5000))
