"""Small exports of one network, and what `import` must make of them.

AA1 and AA2 are in area 10, BB1 and BB2 in area 20. Their volumes are 5, 6, 7 and 8. There are
100 + 40 + 70 handovers, of which the 40 cross the border.
"""

import contextlib
import io
import json
import re
import shlex
import zipfile
from dataclasses import dataclass, field

import openpyxl
import pytest
import typer
from typer.testing import CliRunner

from cellassign_cli.commands.import_ import import_tables
from cellassign_cli.errors import InputError

from support import as_suggested

NAMES, AREAS, VOLUMES, COUNTS = "AA1 AA2 BB1 BB2", "10 10 20 20", "5 6 7 8", "100 40 70"
CELLS = "Cell Name,TAC,Traffic\nAA1,10,5\nAA2,10,6\nBB1,20,7\nBB2,20,8\n"
BARE = "Cell Name,TAC\nAA1,10\nAA2,10\nBB1,20\nBB2,20\n"
HEAD = "Source Cell,Target Cell,HO Attempts\n"
HANDOVERS = HEAD + "AA1,AA2,100\nAA2,BB1,40\nBB1,BB2,70\n"
DAY = "Date," + HEAD
MONDAY = "2026-03-02,AA1,AA2,60\n2026-03-02,AA2,BB1,15\n2026-03-02,BB1,BB2,30\n"
TUESDAY = "2026-03-03,AA1,AA2,40\n2026-03-03,AA2,BB1,25\n2026-03-03,BB1,BB2,40\n"
RIGHT = {"volumes": [5, 6, 7, 8], "areas": 2, "handovers": 210, "crossing": 40}

_app = typer.Typer()
_app.command()(import_tables)


@dataclass
class Export:
    """If it is refused, the message holds all of `asks`, and the `answer` that makes it right."""

    name: str
    cells: str | bytes = CELLS
    handoffs: str | bytes = HANDOVERS
    more: dict = field(default_factory=dict)  # further files, by name
    flags: str = ""
    asks: tuple = ()
    answer: str = ""
    says: str = ""
    right: dict = field(default_factory=dict)  # where it differs from RIGHT
    tables: str = "--cells cells.csv --handoffs handoffs.csv"

    def run(self, folder, answer=""):
        """The instance file's content or None, and all that was printed."""
        for name, data in (
            {"cells.csv": self.cells, "handoffs.csv": self.handoffs} | self.more
        ).items():
            (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        options = [self.tables, self.flags, answer, "-o net.json"]
        options += [
            f"--{name[:-4]} {name}" for name in ("volumes.csv", "switches.csv") if name in self.more
        ]
        options += ["--headroom 10"] * ("--switches" not in " ".join(options))
        with contextlib.chdir(folder):
            done = CliRunner().invoke(_app, shlex.split(" ".join(options)))
        if isinstance(done.exception, InputError):
            return None, str(done.exception)
        if done.exception:
            raise done.exception
        return json.loads((folder / "net.json").read_text(encoding="utf-8")), done.output

    def check(self, folder):
        network, said = self.run(folder)
        if self.asks or self.answer:
            assert network is None, said
            words = map(as_suggested, (*self.asks, self.answer))
            assert [word for word in words if word not in said] == [], said
            for flag in re.findall(r"""(?m)^    (--\w+ (?:'.*?'|".*?"|\S+))""", said):
                again = self.run(folder, flag)
                assert again[0] or flag not in again[1], again[1]
            if not self.answer:
                return
            network, said = self.run(folder, self.answer)
        assert network, said
        assert self.says in said
        expected = RIGHT | self.right
        assert {key: value for key, value in _read(network).items() if key in expected} == expected


def _read(network):
    cells, switches = network["cells"], network["switches"]
    at = {cell["id"]: cell.get("current") for cell in cells}
    return {
        "volumes": [cell["volume"] for cell in cells],
        "areas": len(switches),
        "handovers": sum(count for _, _, count in network["handoffs"]),
        "crossing": sum(count for a, b, count in network["handoffs"] if at[a] != at[b]),
        "first": network["handoffs"][:1],
        "ids": list(at),
        "current": list(at.values()),
        "latitudes": [cell.get("lat") for cell in cells],
        "groups": [cell.get("group") for cell in cells],
        "loads": [cell.get("loads") for cell in cells],
        "switches": [switch["id"] for switch in switches],
        "capacities": [switch["capacity"] for switch in switches],
        "limits": [switch.get("limits") for switch in switches],
        "switch latitudes": [switch.get("lat") for switch in switches],
    }


def each(*exports):
    """Run a test on each export."""
    return pytest.mark.parametrize("export", exports, ids=lambda export: export.name)


def table(header, *columns):
    """CSV text from its columns, each given as words with spaces between, or as a list."""
    fields = [column.split() if isinstance(column, str) else column for column in columns]
    return (
        "\n".join([header, *(",".join(map(str, row)) for row in zip(*fields, strict=True))]) + "\n"
    )


def cells_with(header, *columns):
    """The cell list with further columns."""
    return table(
        f"Cell Name,TAC,Traffic,{header}", "AA1 AA2 BB1 BB2", "10 10 20 20", "5 6 7 8", *columns
    )


def pairs_with(header, *columns):
    """The three pairs of cells with these columns in place of their count."""
    return table(f"Source Cell,Target Cell,{header}", "AA1 AA2 BB1", "AA2 BB1 BB2", *columns)


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def book(hidden=(), **sheets):
    """An xlsx file with a sheet for each CSV text. Digits are stored as numbers."""
    workbook, data = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, content in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line in content.splitlines():
            sheet.append([int(value) if value.isdigit() else value for value in line.split(",")])
    workbook.save(data)
    return data.getvalue()


TRAFFIC = "Date,Cell Name,Traffic\n" + "".join(
    f"2026-03-0{day},{name},{volume - day + 2}\n"
    for day in (2, 3)
    for name, volume in zip(NAMES.split(), (5, 6, 7, 8), strict=True)
)


def volumes(name, content, **options):
    """An export whose volumes are in this traffic table."""
    return Export(
        name, cells=BARE, more={"volumes.csv": content, **options.pop("more", {})}, **options
    )


def listed(name, header, *columns, **options):
    """An export whose cell list has these columns in place of its traffic."""
    return Export(name, cells=table(f"Cell Name,TAC,{header}", NAMES, AREAS, *columns), **options)


BY_SITE = table("eNodeB ID,Cell ID,TAC,Traffic", "500 500 600 600", "1 2 1 2", AREAS, VOLUMES)


FULL = table(
    "eNodeB ID,Cell ID,Cell Name,TAC,Traffic", "500 500 600 600", "1 2 1 2", NAMES, AREAS, VOLUMES
)


JOINED = table("Cell ID,Cell Name,TAC,Traffic", "500-1 500-2 600-1 600-2", NAMES, AREAS, VOLUMES)
