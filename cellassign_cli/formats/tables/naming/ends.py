"""Which columns speak of the source of a handover, and which of its target."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cellassign_cli.errors import InputError, listing
from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.evidence.mangled_ids import rounded, rounding
from cellassign_cli.formats.tables.grid import distinct
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.objects import unpair
from cellassign_cli.formats.tables.naming.witnesses import Witness, hear, is_rounded, witness_of
from cellassign_cli.formats.tables.roles import qualifier, recognise, roles_of, side_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted


@dataclass(eq=False)
class End:
    """All that a table says of one cell in each row. `context` has the kinds of some columns."""

    role: str
    witnesses: list[Witness]
    context: dict[int, str] = field(default_factory=dict)


def handover_ends(table: Table, cells: Cells) -> list[End]:
    """The source and the target. Where a header does not say which it is, agreement does."""
    asked = {role: table.asked[role] for role in ("from", "to") if table.asked.get(role)}
    if asked.get("from", 0) == asked.get("to"):
        raise InputError(f"{table.name}: 'from' and 'to' cannot be the same column")
    taken = table.wanted.taken(table.headers)
    named = sorted({i for role in ("from", "to") for i in recognise(role, table.headers, True)})
    sides: dict[Column, str] = {(i,): side_of(table.headers[i]) for i in named if i not in taken}
    sides = {column: side for column, side in sides.items() if side not in asked}
    heard = hear(table, cells, sides | {c: role for role in asked for c in asked[role]}, False)
    unsaid = [i for i in table.free_columns() if i not in named]
    ends = _sorted_by_end(table, heard, asked)
    if not any(_is_plainly_named(table, end.role) for end in ends if not end.witnesses):
        heard += _guesses(table, cells, unsaid if not all(e.witnesses for e in ends) else [])
        ends = _sorted_by_end(table, heard, asked)
    if not ends[1].witnesses:
        heard += _pairs(table, cells, [*named, *unsaid])
        ends = _sorted_by_end(table, heard, asked)
    for end in ends:
        if not end.witnesses:
            used = {i for other in ends for w in other.witnesses for i in w.column}
            raise _no_match(table, end.role, cells, used)
    return ends


def only_end(table: Table, cells: Cells) -> End:
    """The cell of a traffic row. Ids and names do one job there, unless the user chose."""
    roles = [role for role in ("cell", "name") if table.asked.get(role)]
    columns = [column for role in roles for column in table.asked[role]]
    named = [i for role in ("cell", "name") for i in recognise(role, table.headers, further=True)]
    heard = hear(table, cells, dict.fromkeys(columns or [(i,) for i in named], ""), False)
    if not heard and not columns:
        guesses = hear(table, cells, {(i,): "" for i in table.free_columns()}, True)
        heard = [w for w in guesses if 4 * w.found >= table.size and (w.reach or not named)]
    role = (roles or [role for role in ("cell", "name") if role in table] or ["cell"])[0]
    if not heard:
        raise _no_match(table, role, cells, set())
    return End(role, heard)


def _guesses(table: Table, cells: Cells, indices: list[int]) -> list[Witness]:
    """Columns that name cells whatever their header. Small numbers may do so by chance."""
    found = hear(table, cells, {(i,): side_of(table.headers[i]) for i in indices}, True)
    found = [w for w in found if w.reach or not qualifier(table.headers[w.column[-1]])]
    best = max((w.found for w in found if not w.reach), default=0)
    return [w for w in found if 4 * w.found >= table.size and (w.reach or w.found >= 0.8 * best)]


def _pairs(table: Table, cells: Cells, indices: list[int]) -> list[Witness]:
    """Split a column that names both cells, as in 'AA1-BB2', into one for each."""
    known = {*cells.ids, *cells.names} - {""}
    for i in indices:
        if halves := unpair(table.labels((i,)), known):
            sides: dict[Column, str] = {}
            for side, half in zip(("from", "to"), halves, strict=True):
                sides[table.add_column(f"{table.headers[i]} ({side})", half),] = side
            return hear(table, cells, sides, True)
    return []


def _sorted_by_end(table: Table, heard: list[Witness], asked: dict[str, list[Column]]) -> list[End]:
    rows = slice(None, None, table.size // 20_000 + 1)

    def agrees(witness: Witness, others: Sequence[Witness]) -> bool:
        pairs = ((witness.index(rows), other.index(rows)) for other in others)
        return any(2 * np.sum((a == b) & (a >= 0)) > np.sum((a >= 0) & (b >= 0)) for a, b in pairs)

    source, target = ([w for w in heard if w.side == role] for role in ("from", "to"))
    unsaid = sorted((w for w in heard if not w.side), key=lambda w: (not w.reach, w.column[-1]))
    has_target = bool(target)
    for witness in unsaid:
        if agrees(witness, target):
            target.append(witness)
        elif has_target or not source or agrees(witness, source):
            source.append(witness)
        elif witness.reach or not _describes(witness, source[0]):
            target.append(witness)
    return [
        End(role, [w for w in own if role not in asked or w.side == role])
        for role, own in (("from", source), ("to", target))
    ]


def _describes(witness: Witness, source: Witness) -> bool:
    """Whether a number is the same in all the rows of a source, as its own local id would be."""
    pairs = distinct(source.labels.codes, witness.labels.codes)[1].size
    return pairs == len(source.labels.values) and (
        source.reach > 0 or pairs < len(source.labels.codes) / 2
    )


def _is_plainly_named(table: Table, role: str) -> bool:
    plain = (i for i, *_ in table.candidates.get(role, ()) if role in roles_of(table.headers[i]))
    return role in table.asked or not table.objects.issuperset(plain)


def _no_match(table: Table, role: str, cells: Cells, used: set[int]) -> InputError:
    for i, *_ in table.candidates.get(role, ()):
        if is_rounded(table, i, cells):
            return table.fault(0, (i,), rounding(rounded(table.values(i).values)))
    others = [(i,) for i in range(len(table.headers)) if i not in used]
    fitting = [c for c in others if 4 * witness_of(table, cells, c, "", True).found > table.size]
    named = [witness_of(table, cells, c, "", False) for c in table.candidates.get(role, ())]
    if cells.unsure and not fitting and not all(witness.reach for witness in named):
        return cells.unsure
    flags = [table.flag(role, column) for column in fitting[:3]]
    cited = [(i,) for i in cells.table.free_columns() if _is_cited_for(table, role, cells.table, i)]
    flags += [
        f"--column {shlex.quote(f'cells.name={cells.table.header_of(c)}')}" for c in cited[:3]
    ]
    ways = (
        f"Add {' or '.join(flags)}"
        if flags
        else (
            "Name the columns that hold the same ids with "
            f"{table.flag(role, 'HEADER')} and --column cells.cell=HEADER; A+B joins two"
        )
    )
    what = f"the id or name of a listed cell ({quoted(cells.ids[0])}). {ways}"
    if role not in table:
        headers = listing([header[:60] for header in table.headers if header], 40)
        headers = f". The headers are {headers}" if headers else ""
        return InputError(f"{table.where}: no column for {role!r} holds {what}{headers}")
    examples = listing([name[:60] for name in table.labels(table.column(role)).values if name][:1])
    return table.fault(0, role, f"no value ({examples or 'all are blank'}) is {what}")


def _is_cited_for(table: Table, role: str, cell_list: Table, index: int) -> bool:
    """Whether a column of the cell list holds the values that a role's column has."""
    sample = table.sample(table.column(role)[0]) if role in table else []
    return 2 * len(set(cell_list.labels((index,)).values).intersection(sample)) > len(sample) > 0
