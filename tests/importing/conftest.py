import io

import openpyxl
import pytest

from cellassign_cli.formats.tables.common.request import Options, Request
from cellassign_cli.formats.tables.importer import import_network


def _workbook(sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for area in merged:
            sheet.merge_cells(area)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.fixture
def workbook():
    """Make the bytes of an xlsx file from a mapping of sheet names to rows."""
    return _workbook


@pytest.fixture
def imported(tmp_path):
    """Import tables given as text, bytes, rows of a sheet or paths; also get all that was said."""

    def path_of(kind, table):
        if not isinstance(table, str | bytes | list):
            return str(table)
        data = _workbook({"Sheet": table}) if isinstance(table, list) else table
        data = data.encode() if isinstance(data, str) else data
        path = tmp_path / f"{kind}.{'xlsx' if data.startswith(b'PK') else 'csv'}"
        path.write_bytes(data)
        return str(path)

    def run(**options):
        options.setdefault("cells", "cell,volume,current\nA,2,s1\nB,3,s1\nC,4,s2\n")
        options.setdefault("handoffs", "from,to,count\n")
        if "switches" not in options:
            options.setdefault("headroom", 10)
        kinds = options.keys() & {"cells", "handoffs", "volumes", "switches"}
        given = {kind: (path_of(kind, options.pop(kind)),) for kind in kinds}
        given |= {flag: options.pop(flag) for flag in options.keys() & {"columns", "encoding"}}
        done = import_network(Request(**given, options=Options(**options)))
        return done.instance, "\n".join(done.report.notes + done.report.warnings)

    return run
