"""The columns of the switch table that limit named loads, or the number of cells."""

from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.questions import Question
from cellassign_cli.formats.tables.roles import LOAD, plain
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.problem.loads import CELLS


def choose_limits(table: Table) -> list[Question]:
    """A column called like a load, perhaps with 'max' or 'limit', is its limit and no capacity."""
    questions = []
    for role in (role for role in table.wanted.roles if role.startswith(LOAD)):
        name = plain(role.removeprefix(LOAD))
        called = {name}
        if name != CELLS:
            called |= {
                form for w in ("max", "limit", "capacity", "cap") for form in (w + name, name + w)
            }
        unitless = [plain(header.partition("(")[0]) for header in table.headers]
        found: list[Column] = [(i,) for i, header in enumerate(unitless) if header in called]
        found = table.asked.get(role, [c for c in found if unitless[c[0]] == name] or found)
        if found:
            table.candidates[role] = found
            if "capacity" in table and "capacity" not in table.asked:
                table.candidates["capacity"] = [
                    c for c in table.candidates["capacity"] if c not in found
                ]
        questions += [Question(table, role, found)] * (len(found) > 1)
    return questions
