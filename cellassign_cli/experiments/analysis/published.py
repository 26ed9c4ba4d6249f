"""The values printed in the paper's Tables 1 to 3, copied in `published.csv`."""

from pathlib import Path

import pandas as pd

CITATION = (
    "S. J. Shyu, B. M. T. Lin and T.-S. Hsiao, Ant colony optimization for the cell assignment "
    "problem in PCS networks, Computers & Operations Research 33 (2006) 1713–1740"
)

# For each value of a config's `published`: the tables that hold its deviations and its times.
TABLES = {"table1": {"deviation": 1, "seconds": 1}, "table2": {"deviation": 2, "seconds": 3}}


def published_values(name: str, measure: str) -> dict[tuple[int, int, str], str]:
    """What the paper prints for each n, m and algorithm; `measure` is deviation or seconds."""
    rows = pd.read_csv(Path(__file__).with_suffix(".csv"), comment="#", dtype={"value": str})
    rows = rows[rows["table"] == TABLES[name][measure]]
    rows = rows[(rows["measure"] == "cpu_seconds") == (measure == "seconds")]
    return {
        (row["n"], row["m"], row["algorithm"]): "<" * row["upper_limit"] + row["value"]
        for row in rows.to_dict("records")
    }
