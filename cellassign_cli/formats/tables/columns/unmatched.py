"""What to say where no column of a table names the listed cells."""

from collections.abc import Collection

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.columns.ends import LEAST_MATCHED, needs_its_site
from cellassign_cli.formats.tables.columns.local_ids import is_rounded
from cellassign_cli.formats.tables.columns.mapping import Draft
from cellassign_cli.formats.tables.columns.references import ListedCells, try_column
from cellassign_cli.formats.tables.columns.resolver import list_headers
from cellassign_cli.formats.tables.common.headers import names_something_else
from cellassign_cli.formats.tables.common.ids import rounded_id, rounding_problem
from cellassign_cli.formats.tables.common.messages import Answer, OpenQuestions, Question
from cellassign_cli.formats.tables.common.values import mostly, quoted
from cellassign_cli.formats.tables.layout.table import Column

_MOST_OFFERED = 3


def no_cells_named(
    draft: Draft, role: str, cells: ListedCells, used: Collection[int]
) -> InputError:
    """The cause if it is plain, and else a question. `used` are the columns of the other end."""
    table = draft.table
    proposed = draft.given.get(role) or draft.proposed.get(role) or draft.proposed.get("name", [])
    for column in proposed:
        rounded = rounded_id(table.values(column.first).values)
        if rounded and is_rounded(table, column.first, cells):
            return table.fault(0, column.first, rounding_problem(rounded))

    listed_cell = f"the id or name of a listed cell ({quoted(cells.ids[0])})"
    ending = ""
    if not proposed:
        problem = f"{table.where}: no column for {role!r} holds {listed_cell}"
        ending = f". The headers are {list_headers(table)}" if table.header_row else ""
    elif needs_its_site(try_column(table, proposed[0], "", cells)):
        problem = (
            f"{table.place(0, proposed[0])}: the ids repeat in {cells.mapped.name}, so each fits "
            "several cells, and no column here tells their sites or areas"
        )
    else:
        example = next(filter(None, table.labels(proposed[0]).values), None)
        shown = quoted(example) if example else "all are blank"
        problem = f"{table.place(0, proposed[0])}: no value ({shown}) is {listed_cell}"

    answers = _other_columns(draft, role, cells, used) + _further_names(draft, proposed, cells)
    if answers:
        ways = "Add " + " or ".join(answer.flag() for answer in answers)
    else:
        ways = (
            f"Name the columns that hold the same ids with {draft.mapped.flag(role, 'HEADER')} "
            "and --column cells.cell=HEADER; A+B joins two"
        )
    return OpenQuestions(Question(problem, tuple(answers), message=f"{problem}. {ways}{ending}"))


def _other_columns(
    draft: Draft, role: str, cells: ListedCells, used: Collection[int]
) -> list[Answer]:
    """The columns that do name listed cells, those last whose headers name something else."""
    table = draft.table
    indices = [index for index in range(len(table.headers)) if index not in used]
    indices.sort(key=lambda index: names_something_else(table.headers[index]))
    tried = [try_column(table, Column.of(index), "", cells) for index in indices]
    return [
        draft.mapped.answer(role, reference.column)
        for reference in tried
        if reference.matched_rows > LEAST_MATCHED * table.size and not needs_its_site(reference)
    ][:_MOST_OFFERED]


def _further_names(draft: Draft, proposed: list[Column], cells: ListedCells) -> list[Answer]:
    """The unused columns of the cell list that hold the values of the proposed column."""
    sample = draft.table.sample(proposed[0].first) if proposed else []
    answers = []
    for index in cells.mapped.unused_columns():
        values = set(cells.mapped.table.labels(index).values)
        if mostly([value in values for value in sample]):
            answers.append(
                Answer("--column", f"cells.name={cells.mapped.header(Column.of(index))}")
            )
    return answers[:_MOST_OFFERED]
