"""A damaged file gives an error that names it, or something that can be scored."""

import json
import math
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellassign_cli import InputError, evaluate, load
from cellassign_cli.formats.plan_reader import load_assignment

from support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
PLANS = {"plan-v1.json": "instance-v1.json", "network-plan-v1.csv": "network-v1.json"}
NAMES = sorted(path.name for path in FIXTURES.iterdir())

SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [b"-", b"9", b"e999", b"nan", b'"', b",", b"\n", b" ", b"[", b"}", b"\\", b"\xff\xfe"]
)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["", "A", "s1", "07"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["id", "volume", "x", "matrix", "?"]), inner, max_size=3)
    ),
    max_leaves=4,
)


def assert_clean(folder, name, content):
    for half in ("tiny.don", "tiny.cap"):
        shutil.copy(FIXTURES / half, folder)
    (folder / name).write_bytes(content)
    try:
        if name in PLANS:
            instance = load(FIXTURES / PLANS[name])
            score = evaluate(instance, load_assignment(folder / name, instance))
        else:
            instance = load(folder / name, switches=2 if name.endswith(".graph") else None)
            score = evaluate(instance, [0] * instance.n)
    except InputError as error:
        assert name in str(error)
        assert "\n" not in str(error)
    else:
        assert 0 <= score.cost.total < math.inf


def slots(node):
    """Every (container, key) in a JSON document."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=60)
@given(data=st.data())
def test_changed_bytes(tmp_path, name, data):
    content = bytearray((FIXTURES / name).read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 4))] = data.draw(SCRAPS)
    assert_clean(tmp_path, name, content)


@pytest.mark.parametrize("name", [name for name in NAMES if name.endswith(".json")])
@settings(max_examples=120)
@given(data=st.data())
def test_changed_values(tmp_path, name, data):
    document = json.loads((FIXTURES / name).read_bytes())
    places = list(slots(document))
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    if data.draw(st.integers(0, 4)):
        container[key] = data.draw(VALUES)
    else:
        del container[key]
    assert_clean(tmp_path, name, json.dumps(document).encode())
