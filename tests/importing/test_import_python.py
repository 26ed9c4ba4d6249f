"""`import_tables`, with paths and data frames."""

import io

import numpy as np
import pandas as pd
import pytest

from cellassign_cli import InputError, import_tables
from importing.exports import CELLS, HANDOVERS

from support import ROOT, code_blocks


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "cells",
    [
        frame(CELLS),
        frame(CELLS, dtype=str),
        frame(CELLS, dtype="category"),
        frame(CELLS, index_col="Cell Name"),
        frame(CELLS).convert_dtypes().set_axis([7, 3, 9, 1]),
        frame("Cells in March,,\n,,\n" + CELLS, header=None),
    ],
    ids=["plain", "text", "categories", "an index of ids", "row labels", "header in the rows"],
)
def test_a_data_frame_reads_like_its_file(cells, tmp_path):
    (tmp_path / "h.csv").write_text(HANDOVERS)
    before = cells.copy()
    network = import_tables(cells, tmp_path / "h.csv", headroom=0, name="north")
    assert (network.name, network.cell_ids) == ("north", ("AA1", "AA2", "BB1", "BB2"))
    assert (network.switch_ids, network.capacity.tolist()) == (("10", "20"), [11, 15])
    assert network.handoffs.sum() == 210
    assert cells.equals(before)


def test_gaps_long_ids_and_dates_keep_their_meaning():
    ids = [46000123456789012 + i for i in range(3)]
    cells = pd.DataFrame({"CGI": ids, "TAC": [10, np.nan, 20], "Erl": [1.234, None, 2]})
    days = [
        pd.DataFrame({"Date": pd.Timestamp(day), "from": ids[:2], "to": ids[1:], "count": [3, 4]})
        for day in ("2026-03-02", "2026-03-03")
    ]
    heard = []
    network = import_tables(cells, days, headroom=0, warn=heard.append)
    assert network.cell_ids == tuple(map(str, ids))
    assert (network.current, network.volume.tolist()) == ({0: "10", 2: "20"}, [1.234, 0, 2])
    assert dict(network.handoffs.todok()) == {(0, 1): 6, (1, 2): 8}
    assert any("the data frame of cells: no volume for 1 of 3" in warning for warning in heard)


def test_what_is_skipped_is_a_warning_and_a_question_is_an_error():
    handoffs = frame(HANDOVERS + "AA1,ZZ9,1\n")
    with pytest.warns(UserWarning, match="skipped 1 row"):
        import_tables(frame(CELLS), handoffs, headroom=10)
    with pytest.raises(InputError, match="--column current=BSC"):
        import_tables(frame(CELLS).assign(BSC=list("abbb")), handoffs, headroom=10)
    with pytest.raises(InputError, match="cells takes a path or a data frame, not dict"):
        import_tables({}, handoffs, headroom=10)
    with pytest.raises(InputError, match="--aggregate takes peak or busy-hour or mean or sum"):
        import_tables(frame(CELLS), handoffs, headroom=10, aggregate="median")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_example_of_the_manual_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(code_blocks("docs/import.md", "python")[0], names)
    assert (names["network"].n, names["network"].m) == (84, 4)
