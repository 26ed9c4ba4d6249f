"""A damaged table gives a clean error or an instance that can be saved and loaded."""

import io
import os
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellassign_cli.errors import InputError
from cellassign_cli.formats.instance_file import load, save

TABLES = {
    "cells": "cell,name,lat,lon,TAC,site,pin,allowed\n1,M,4.5,3,a,g,a,\n2,Q,4,3,b,,,a;b\n3,P",
    "handoffs": "from,to,count\n1,2,10\n2,3,0.5\n3,9,NIL",
    "volumes": "day,name,traffic\n1,M,2.5\n2,M,3\n1,Q,1",
    "switches": "switch,capacity,lat,lon\na,10,4,3\nb,10,5,2",
}
PIECES = [
    *',;\t\n"#-.0<>/',
    "",
    "\0",
    "\x1b",
    "é",
    "小区",
    "NIL",
    "1e999",
    "9" * 10,
    "1,234",
    "Total",
]
insertions = st.sampled_from([piece.encode() for piece in PIECES]) | st.binary(max_size=3)
edits = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 9), insertions), min_size=1, max_size=4
)


def edited(data, changes):
    for place, length, insertion in changes:
        at = place % (len(data) + 1)
        data = data[:at] + insertion + data[at + length :]
    return data


@pytest.fixture
def survives(imported, tmp_path):
    def check(kind, data, headroom):
        tables = {**TABLES, kind: data}
        if headroom and kind != "switches":
            del tables["switches"]
        try:
            instance, _ = imported(**tables)
        except InputError as error:
            assert f"{tmp_path}{os.sep}" in str(error)
            return
        save(instance, tmp_path / "saved.json")
        again = load(tmp_path / "saved.json")
        assert (again.cell_ids, again.current) == (instance.cell_ids, instance.current)
        assert again.volume.tolist() == instance.volume.tolist()

    assert imported(**TABLES)[0].n == 3
    return check


@settings(max_examples=200)
@given(kind=st.sampled_from(list(TABLES)), changes=edits, headroom=st.booleans())
def test_mutated_csv(survives, kind, changes, headroom):
    survives(kind, edited(TABLES[kind].encode(), changes), headroom)


@settings(max_examples=120)
@given(
    kind=st.sampled_from(list(TABLES)),
    changes=edits,
    part=st.sampled_from(["sheet1.xml", "sharedStrings.xml", "workbook.xml", "styles.xml", None]),
)
def test_mutated_workbook(survives, workbook, kind, changes, part):
    whole = workbook({"S": [line.split(",") for line in TABLES[kind].split("\n")]})
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(whole)) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, edited(content, changes) if name.endswith(f"/{part}") else content)
    survives(kind, data.getvalue() if part else edited(data.getvalue(), changes), False)
