"""Instance files and the two public formats."""

import json
import math
import re
import shutil

import numpy as np
import pytest

from cellassign_cli import InputError, generate, load, save

from support import ROOT, random_instance, tiny

FIXTURES = ROOT / "tests" / "fixtures"
TINY = (FIXTURES / "instance-v1.json").read_text(encoding="utf-8")
NETWORK = (FIXTURES / "network-v1.json").read_text(encoding="utf-8")


def numbers(instance):
    arrays = instance.volume, instance.capacity, instance.cabling_matrix()
    return [array.tolist() for array in (*arrays, instance.handoffs.toarray())]


@pytest.mark.parametrize("name", ["instance-v1.json", "tiny.don", "tiny.cap"])
def test_the_worked_example_loads_from_each_format(name):
    instance = load(FIXTURES / name)
    assert (instance.name, numbers(instance)) == ("tiny", numbers(tiny()))


def test_a_handover_file_is_recognised():
    assert numbers(load(FIXTURES / "handover")) == [
        [2, 2.5, 3],
        [4.5, 4.5],
        [[0, 0]] * 3,
        [[0, 5, 1], [4, 0, 0], [2, 0, 0]],
    ]


def test_every_optional_field_of_version_1_loads_and_saves(tmp_path):
    instance = load(FIXTURES / "network-v1.json")
    rules = instance.constraints
    assert (rules.pin, rules.allowed, rules.group) == ({0: 0}, {3: (1,)}, {1: "g", 2: "g"})
    assert instance.current == {0: "Süd", 1: "07", 2: "07", 3: "old"}
    assert instance.cabling_matrix()[0, 1] == pytest.approx(0.5 * 6371 * math.pi / 180, rel=1e-5)
    save(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text(encoding="utf-8") == NETWORK


def test_saving_loses_nothing(tmp_path):
    drawn = (random_instance(seed, constrained=True, current=True) for seed in range(25))
    for instance in (generate(12, 3), *drawn):
        save(instance, tmp_path / "a.json")
        again = load(tmp_path / "a.json")
        assert numbers(again) == numbers(instance)
        for field in ("name", "cell_ids", "switch_ids", "constraints", "current", "origin"):
            assert getattr(again, field) == getattr(instance, field)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_other_encodings_read_the_same(tmp_path, encoding):
    for source in FIXTURES.iterdir():
        text = source.read_text(encoding="utf-8")
        (tmp_path / source.name).write_text(text, encoding, newline="\r\n")
    for name in ("network-v1.json", "handover", "tiny.don"):
        again, clean = load(tmp_path / name), load(FIXTURES / name)
        assert (numbers(again), again.cell_ids) == (numbers(clean), clean.cell_ids)


def test_the_least_file_with_numbers_for_ids(tmp_path):
    cells = [{"id": 1, "volume": 0, "pin": 7, "group": None}, {"id": "2", "volume": 1}]
    handoffs = [[1, 2, 1], ["1", 2, 2], [1, 1, 9]]
    path = tmp_path / "least"
    document = {"cells": cells, "switches": [{"id": 7, "capacity": 1}], "handoffs": handoffs}
    path.write_text(json.dumps(document))
    instance = load(path)
    assert (instance.name, instance.cell_ids) == ("least", ("1", "2"))
    assert np.array_equal(instance.handoffs.toarray(), [[0, 3], [0, 0]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (TINY, " \n", "the file is empty"),
        (TINY, "[]", "expected a JSON object"),
        (TINY, "[" * 100_000, "nested deeper than the limit of 32"),
        ('"tiny"', "[" * 32 + "]" * 32, "nested deeper than the limit of 32"),
        ("2.0]]\n}", "2.0]]", "the file ends too soon"),
        ("2.0]]", "2.0],]", "comma"),
        ('"tiny",', '"tiny"', "line 3, column 3: not valid JSON: expecting ',' delimiter"),
        ('"version": 1', '"version": 3', "version 3 is newer"),
        ('"version": 1', '"version": true', "version must be a whole number"),
        ("-instance", "-plan", 'its format is "cellassign-plan"'),
        ('"handoffs"', '"handofs"', "unknown key 'handofs' (did you mean 'handoffs'?)"),
        ('"volume": 3', '"volum": 3', "cells[1] (id 'B') has the unknown key 'volum' (did you"),
        (', "volume": 3', "", "cells[1] (id 'B') has no 'volume'"),
        ('"volume": 3', '"volume": 3, "volume": 1', "'volume' is repeated in the object that"),
        ('"volume": 3', '"volume": true', "cells[1].volume (id 'B') must be a number, not true"),
        ('"volume": 3', '"volume": "3"', 'must be a number, not "3"'),
        ('"volume": 3', '"volume": NaN', "must be a finite number, not NaN"),
        ('"volume": 3', '"volume": -3', "the volume of cell 'B' is -3"),
        ('"volume": 3', '"volume": ' + "9" * 5000, "thousands of digits"),
        ('"volume": 3', '"volume": 3, "x": 1', "cell 'B' has x but no y"),
        ('"volume": 3', '"volume": 3, "x": 1, "y": 1, "lat": 1, "lon": 1', "one kind of position"),
        ('"volume": 3', '"volume": 3, "lat": 91, "lon": 1', "the lat of cell 'B' is 91"),
        ('"volume": 3', '"volume": 3, "pin": "S1"', "unknown switch 'S1' (did you mean 's1'?)"),
        ('"volume": 3', '"volume": 3, "allowed": "s1"', "allowed (id 'B') must be a list"),
        ('"volume": 3', '"volume": 3, "pin": "s1", "allowed": ["s2"]', "cell 'B' is pinned"),
        ('"id": "B"', '"id": "A"', "the cell id 'A' is repeated (entries 1 and 2"),
        ('"id": "B"', '"id": ""', "cells[1].id must be some text"),
        ('"id": "B"', '"id": "\\ud800"', "must be valid Unicode"),
        (", [2, 1]]", "]", "cabling.matrix has 3 rows; it needs 4"),
        ("[1, 1]", "[1]", "cabling.matrix[1] (cell 'B') has 1 values; it needs 2"),
        ("[1, 1]", "[1, false]", "cabling.matrix[1][1] must be a number, not false"),
        ('"D", 2.0', '"E", 2.0', "handoffs[3] names the unknown cell 'E'"),
        ('"D", 2.0', '"D"', 'handoffs[3] must be [from, to, cost], not ["C", "D"]'),
        ('"D", 2.0', '"D", -2.0', "the handoff from 'C' to 'D' is -2"),
    ],
    ids=lambda text: text[:24],
)
def test_a_fault_is_named_with_its_file_and_place(tmp_path, old, new, message):
    path = tmp_path / "bad.json"
    path.write_text(TINY.replace(old, new))
    with pytest.raises(InputError, match=rf"bad\.json: .*{re.escape(message)}"):
        load(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1\n4 2,5 0", "line 2, column 3: '2,5' is not a number; use a decimal point"),
        ("cell,volume\nA,1", "`cellassign import` makes one from tables"),
        ("2 2 4 1 1 0 0", "found 7 numbers but expected 9"),
        ("1.5 2 4", "the first two numbers must be the counts"),
        ("1e9 2 4", "above the limit"),
        ("1 1 4 nan 0", "the volume of cell 'c1' is nan"),
        ((FIXTURES / "tiny.don").read_text(), "looks like a .don file"),
    ],
)
def test_faults_in_a_list_of_numbers(tmp_path, text, message):
    (tmp_path / "bad").write_text(text)
    with pytest.raises(InputError, match=f"bad: .*{re.escape(message)}"):
        load(tmp_path / "bad")


def test_the_faulty_half_of_a_pair_is_named(tmp_path):
    don = shutil.copy(FIXTURES / "tiny.don", tmp_path / "tiny.DON")
    with pytest.raises(InputError, match=r"tiny\.cap, is missing"):
        load(don)
    (tmp_path / "tiny.CAP").write_text("1 2 3")
    with pytest.raises(InputError, match=r"(?i)tiny\.cap: found 3 numbers but expected 6"):
        load(don)
