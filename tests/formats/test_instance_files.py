"""Instance files and the two public formats."""

import json
import math
import re
import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InputError, evaluate, generate, load, save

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


def test_version_2_loads_and_saves(tmp_path):
    instance = load(FIXTURES / "instance-v2.json")
    names, use, limit = instance.columns
    assert names == ("volume", "paging", "cells")
    assert use.T.tolist() == [[2, 3, 2, 1], [6, 5, 1, 0], [1, 1, 1, 1]]
    assert limit.tolist() == [[5, 10, math.inf], [5, math.inf, 3]]
    save(instance, tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert again["version"] == 2
    assert again["cells"][0] == {"id": "A", "volume": 2, "loads": {"paging": 6}}
    assert [switch["limits"] for switch in again["switches"]] == [{"paging": 10}, {"cells": 3}]
    assert np.array_equal(load(tmp_path / "again.json").columns.use, use)


def test_version_3_loads_and_saves(tmp_path):
    instance = load(FIXTURES / "instance-v3.json")
    assert instance.measured.tolist() == [False, False, True, True]
    assert instance.unmeasured.tolist() == [True, False, False, False]  # B shares a site with C
    assert instance.columns.names == ("volume", "paging", "cells")
    assert instance.columns.floor.tolist() == [[1, 0, 1], [0, 0.5, 0]]
    save(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (FIXTURES / "instance-v3.json").read_text()


def test_version_3_is_written_only_when_its_keys_are_used(tmp_path):
    plain = load(FIXTURES / "instance-v1.json")
    for instance, version in (
        (replace(plain, measured=[True] * 4).with_floors({"cells": 0}), 1),
        (replace(plain, measured=[True, True, True, False]), 3),
        (plain.with_floors({"volume": 1}), 3),
    ):
        save(instance, tmp_path / "a.json")
        assert json.loads((tmp_path / "a.json").read_text())["version"] == version


@pytest.mark.parametrize("style", [{}, {"indent": 2}, {"separators": ",:"}])
def test_many_handoffs_in_any_layout_and_with_any_ids(tmp_path, style):
    ids = ["plain", "a], [b", '"], ["', "]]}", "\\", '"handoffs": [', "東京"]
    rng, expected = np.random.default_rng(0), np.zeros((7, 7))
    pairs = rng.integers(7, size=(6000, 2))
    np.add.at(expected, tuple(pairs.T), pairs[:, 0] != pairs[:, 1])
    document = {
        "handoffs": [[ids[i], ids[j], 1] for i, j in pairs],
        "origin": {"handoffs": [[1], [2]]},
        "cells": [{"id": name, "volume": 1} for name in ids],
        "switches": [{"id": "s", "capacity": 9}],
        "cabling": {"matrix": [[0]] * 7},
    }
    path = tmp_path / "a.json"
    path.write_text(json.dumps(document, **style))
    assert np.array_equal(load(path).handoffs.toarray(), expected)
    assert load(path).origin == document["origin"]
    for row, message in (
        (["plain", "ghost", 1], " names the unknown cell 'ghost'"),
        (["plain", "plain"], " must be [from, to, cost]"),
        (["plain", 1.0, 1], "[1] must be text, not 1.0"),
        (["plain", "plain", 10**400], "[2] must be a finite number"),
    ):
        document["handoffs"][5432] = row
        path.write_text(json.dumps(document, **style))
        with pytest.raises(InputError, match=re.escape(f"handoffs[5432]{message}")):
            load(path)


def test_nothing_is_cells_times_switches(tmp_path):
    n, m = 20_000, 3_000
    cells = [{"id": i, "volume": 1, "x": i, "y": 0} for i in range(n)]
    switches = [{"id": k, "capacity": 7, "x": k, "y": 0} for k in range(m)]
    document = {"cells": cells, "switches": switches, "cabling": {"per_distance": 1}}
    (tmp_path / "a.json").write_text(json.dumps(document))
    tracemalloc.start()
    instance = load(tmp_path / "a.json")
    score = evaluate(instance, np.arange(n) // 7)
    save(instance, tmp_path / "b.json")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert score.feasible
    assert peak < n * m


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
        ('"version": 1', '"version": 5', "version 5 is newer"),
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
        ('"volume": 3', '"volume": 3, "loads": 4', "cells[1].loads (id 'B') must be an object"),
        ('"volume": 3', '"volume": 3, "loads": {"p": "4"}', "loads['p'] (id 'B') must be a number"),
        ('"volume": 3', '"volume": 3, "loads": {"p": -4}', "the 'p' load of cell 'B' is -4"),
        ('"volume": 3', '"volume": 3, "loads": {"cells": 4}', "'cells' cannot name a load"),
        ('"volume": 3', '"volume": 3, "loads": {"": 4}', "a load needs a name"),
        ('"id": "s2"', '"id": "s2", "limits": {"p": -1}', "the 'p' limit of switch 's2' is -1"),
        ('"id": "s2"', '"id": "s2", "limits": {"volume": 1}', "'volume' cannot name"),
        ('"id": "s2"', '"id": "s2", "limit": {}', "(did you mean 'limits'?)"),
        ('"id": "s2"', '"id": "s2", "floors": {"p": -1}', "the 'p' floor of switch 's2' is -1"),
        ('"id": "s2"', '"id": "s2", "floors": 1', "switches[1].floors (id 's2') must be an object"),
        ('"volume": 3', '"volume": 3, "measured": 0', "measured (id 'B') must be true or false"),
        ('"name"', '"handoffs": [], "name"', "the key 'handoffs' is repeated"),
        ("2.0]]\n}", "2.0]]} {}", "extra data"),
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
