"""From data frames to a plan, a table and a map.

Run this as a script, or paste each `# %%` block into a cell of a notebook. There the last value of
a cell shows itself, so `print` and `savefig` can go.
"""

# %% Six cells along a road, and a switch at each end.
import pandas as pd

from cellassign_cli import import_tables, solve

cells = pd.DataFrame(
    {
        "cell": ["A", "B", "C", "D", "E", "F"],
        "volume": [4, 3, 2, 2, 3, 4],
        "x": [0, 1, 2, 3, 4, 5],
        "y": [0, 1, 0, 1, 0, 1],
    }
)
switches = pd.DataFrame({"switch": ["west", "east"], "capacity": [11, 11]})
handoffs = pd.DataFrame(
    {
        "from": ["A", "B", "C", "D", "E"],
        "to": ["B", "C", "D", "E", "F"],
        "count": [5, 4, 6, 1, 5],
    }
)
cabling = pd.DataFrame(
    {"west": [0, 1, 2, 3, 4, 5], "east": [5, 4, 3, 2, 1, 0]},
    index=["A", "B", "C", "D", "E", "F"],
)

instance = import_tables(cells, handoffs, switches=switches, name="road").with_cabling(cabling)
print(instance)

# %% Solve it.
plan = solve(instance, "hybrid")
print(plan)

# %% The plan as a data frame, and the volume on each switch.
frame = plan.to_frame()
print(frame.groupby("switch")["volume"].sum())

# %% Its map.
plan.plot().savefig("road.png")
