"""The splitter for large files against the `csv` module, and a large file against pandas."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.request import Options, Request
from cellassign_cli.formats.tables.importer import import_network
from cellassign_cli.formats.tables.read import bulk
from cellassign_cli.formats.tables.read.bounds import MAX_ROWS
from cellassign_cli.formats.tables.read.delimited import BULK_BYTES

fields = st.lists(
    st.sampled_from(["a", "12345678", "é", "小", " ", ",", '"', "\n"]), max_size=4
).map("".join)


def parsed(content):
    reader, rows, line = csv.reader(io.StringIO(content), skipinitialspace=True), [], 1
    for row in reader:
        if any(values := [field.strip() for field in row]):
            rows.append((line, values))
        line = reader.line_num + 1
    return rows


@settings(max_examples=150)
@given(
    st.lists(st.lists(fields, max_size=4), max_size=6),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, None]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_it_splits_as_the_csv_module_does_or_declines(rows, quoting, end):
    written = io.StringIO()
    if quoting is None:
        written.write("\n".join(map(",".join, rows)))
    else:
        csv.writer(written, lineterminator="\n", quoting=quoting).writerows(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bulk, "_BYTES_AT_ONCE", 16)
        patch.setattr(bulk, "_ROWS_AT_ONCE", 2)
        grid = bulk.split_columns(
            written.getvalue().replace("\n", end).encode(), ",", "", lambda _: None
        )
    if grid is not None:
        assert grid.rows() == parsed(written.getvalue())
    else:
        assert quoting is None or not parsed(written.getvalue())


@pytest.fixture(scope="module")
def large():
    rng = np.random.default_rng(0)
    ids = np.array([f"{7000 + i // 3}-{i % 3}" for i in range(330)])
    source, target, count = rng.integers(0, 330, (3, 20_000))
    rows = pd.DataFrame({"Source": ids[source], "Target": ids[target], "HO": count})
    cells = pd.DataFrame({"Cell": ids[:300], "Erl": 1, "TAC": np.arange(300) // 100})
    assert len(rows.to_csv(index=False)) > BULK_BYTES
    return cells, rows


@pytest.mark.parametrize(
    "saved", [{}, {"sep": ";", "quoting": csv.QUOTE_ALL, "lineterminator": "\r\n"}]
)
def test_a_large_table_adds_up_as_in_pandas(imported, large, saved):
    cells, rows = large
    content = f"Handovers\n\n{rows.to_csv(index=False, **saved)}20000 rows\n"
    instance, said = imported(cells=cells.to_csv(index=False), handoffs=content)
    sums = rows.pivot_table("HO", "Source", "Target", "sum", fill_value=0)
    expected = sums.loc[cells["Cell"], cells["Cell"]].to_numpy() * (1 - np.eye(300))
    assert (instance.handoffs.toarray() == expected).all()
    assert "row 20004 '20000 rows'" in said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("7000-1,5", "a field is missing"),
        ("7000-1,7000-2,5,5", "more fields"),
        ('"7000-1,7000-2,5', "quotation mark"),
    ],
)
def test_damage_deep_in_a_large_table_is_found(imported, large, line, message):
    lines = large[1].to_csv(index=False).split("\n")
    lines[15_000] = line
    with pytest.raises(InputError, match=f"row 15001.*{message}"):
        imported(cells=large[0].to_csv(index=False), handoffs="\n".join(lines))


def test_too_many_rows_are_refused(imported):
    with pytest.raises(InputError, match=f"reaches row {MAX_ROWS + 1:,}"):
        imported(handoffs="from,to,count\n" + "A\n" * MAX_ROWS)


def test_progress_is_told_as_a_large_table_is_read(large, tmp_path):
    paths = [str(tmp_path / name) for name in ("cells.csv", "handovers.csv")]
    for frame, path in zip(large, paths, strict=True):
        frame.to_csv(path, index=False)
    steps = []
    request = Request(cells=(paths[0],), handoffs=(paths[1],), options=Options(headroom=10))
    import_network(request, lambda *step: steps.append(step))
    assert [share for step, share in steps if step == f"reading {paths[1]}"] == [0, 1 / 3, 2 / 3, 1]
