"""METIS graphs and `.part` files."""

import re

import numpy as np
import pytest

from cellassign_cli import InputError, evaluate, load, load_assignment
from cellassign_cli.formats.metis import graph_text, parse_graph

from support import make_instance

PATH = "3 2\n2\n1 3\n2\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, switches=2, name="a.graph", **options):
        (tmp_path / name).write_bytes(text.encode())
        return load(tmp_path / name, switches=switches, **options)

    return from_text


@pytest.mark.parametrize(
    "fmt", ["", "0", "1", "001", "10", "010 1", "11 0", "011 3", "100", "101", "110 2", "111"]
)
def test_every_format_code(read, fmt):
    rng, n = np.random.default_rng(0), 12
    code, _, ncon = fmt.partition(" ")
    sized, weighted, costed = map(int, code.zfill(3))
    weights = rng.integers(9, size=(n, max(int(ncon or 1), 1) * weighted))
    edges = np.triu(rng.integers(1, 9 if costed else 2, (n, n)) * (rng.random((n, n)) < 0.3), 1)
    edges[5] = edges[:, 5] = edges[:, -1] = 0
    lines = [f"{n} {np.count_nonzero(edges)} {fmt}"]
    for own, row in zip(weights, edges + edges.T, strict=True):
        listed = [value for j in np.flatnonzero(row) for value in (j + 1, row[j])[: 1 + costed]]
        lines.append(" ".join(map(str, [77] * sized + [*own, *listed])))
    instance = read("\n".join(lines) + "\n", switches=3, slack=50)
    use = weights if weighted else np.ones((n, 1), dtype=int)
    assert np.array_equal(instance.columns.use, use)
    assert np.array_equal(instance.columns.limit, [-(-use.sum(axis=0) // 3) * 3 // 2] * 3)
    part = rng.integers(3, size=n)
    assert evaluate(instance, part).cost.total == edges[part[:, None] != part].sum()


@pytest.mark.parametrize(
    "text",
    [
        "5 2\n3\n\n1 4\n3\n\n",
        "5 2\n3\n\n1 4\n3",  # an editor has trimmed the last, isolated vertex
        "5 2\n3\n\n1 4\n3\n\n\n\n",
        "\ufeff% über\r\n\r\n 5\t2 \r\n3\r\n  % between\r\n \r\n1\xa04 % after\r\n3.0\r\n\r\n%",
    ],
)
def test_comments_blank_lines_and_isolated_vertices(read, text):
    instance = read(text, name="any name")
    assert instance.n == 5
    assert np.argwhere(instance.handoffs.toarray()).tolist() == [[0, 2], [2, 3]]


@pytest.mark.parametrize(
    ("n", "switches", "slack", "capacity"),
    [(200, 2, None, 103), (200, 2, 15, 115), (201, 2, 0, 101), (3, 5, 3, 1), (2000, 2, 0.1, 1001)],
)
def test_capacity_is_rounded_as_in_the_archive(read, n, switches, slack, capacity):
    assert read(f"{n} 0\n", switches, slack=slack).capacity.tolist() == [capacity] * switches


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("% only\n", "nothing but comments"),
        ("%\n3\n2\n", "line 2: a METIS graph starts with"),
        ("3 2 2\n", "line 1: fmt must be"),
        ("3 2 1 2\n", "line 1: ncon is 2"),
        ("99999999999 2\n", "line 1: 99,999,999,999 cells is above the limit"),
        ("3 2\n2\n%\n1 x\n2\n", "line 4: 'x' is not a whole number"),
        ("3 2 1\n2 -1\n", "line 2: '-1' is not a whole number from 0"),
        ("3 2\n2\n1 " + "9" * 30, "line 3: 1e+30 is above the limit"),
        ("3 2\n1\n0 2\n1\n", "line 3: vertex 2 lists 0, but"),
        ("3 2\n2\n1 4\n2\n", "line 3: vertex 2 lists 4, but vertices are numbered from 1 to 3"),
        ("3 2\n2\n1 2\n2\n", "line 3: vertex 2 lists itself"),
        ("3 2\n2\n1 3 1\n2\n", "line 3: vertex 2 lists 1 twice"),
        ("3 2\n2\n1 3\n1\n", "line 3: vertex 2 lists vertex 3 (line 4), which does not list it"),
        ("2 1 1\n2 5\n1 6\n", "line 2: vertex 1 gives its edge to vertex 2 (line 3) the weight 5"),
        ("2 1 1\n2 5\n1\n", "line 3: vertex 2 has 1 number, but the header asks for its neigh"),
        ("2 0 10\n\n1\n", "line 2: vertex 1 has 0 numbers, but the header asks for 1 weight"),
        ("3 4\n2\n1 3\n2\n", "line 1: the header says 4 edges, but there are 2; an edge is"),
        ("3 2\n2\n1 3\n", "line 3: the file ends after 2 of its 3 vertices"),
        ("3 2\n2\n\n1 3\n2\n", "line 5: there are more vertices than the 3 in the header; a blank"),
    ],
)
def test_a_malformed_graph_gets_its_line(read, text, message):
    with pytest.raises(InputError, match=rf"a\.graph: .*{re.escape(message)}"):
        read(text)


def test_part_files(read, tmp_path):
    instance, path = read(PATH), tmp_path / "a.part"
    path.write_text("% by hand\n1\n 0\n1\n\n", "utf-16")
    assert load_assignment(path, instance) == {"c1": "s2", "c2": "s1", "c3": "s2"}
    for text, message in (
        ("0\n1\n", "found 2 switch numbers, but the instance has 3 cells"),
        ("0\n\n1\n2\n", "line 4: there is no switch 2"),
        ("0\n1 1\n", "line 2: expected one switch number"),
        ("0\ns1\n1\n", "line 2: 's1' is not a whole number"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=rf"a\.part: {message}"):
            load_assignment(path, instance)


@pytest.mark.parametrize(
    "text",
    [
        "4 2\n2\n1 3\n2\n\n",
        "3 2 1\n2 5\n1 5 3 7\n2 7\n",
        "2 1 10\n4 2\n0 1\n",
        "2 1 11 2\n4 1 2 9\n3 8 1 9\n",
    ],
)
def test_a_graph_is_written_as_it_was_read(text):
    assert graph_text(parse_graph(text, "g", switches=2, slack=None)) == text


def test_weights_that_are_not_whole_are_scaled_and_no_edge_is_lost():
    handoffs = [[0, 0.25, 1e-12], [0.5, 0, 0.25], [0, 0, 0]]
    written = graph_text(make_instance([0.5, 0.5, 1], [2, 2], handoffs=handoffs))
    instance = parse_graph(written, "g", switches=2, slack=None)
    assert instance.volume.tolist() == [2.5e7, 2.5e7, 5e7]
    assert instance.handoffs.data.tolist() == [3.75e7, 1, 1.25e7]
