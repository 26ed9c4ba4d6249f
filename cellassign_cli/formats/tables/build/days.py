"""Handovers day by day: each pair's typical day, and the days that are far from typical."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.periods import day_in, numbered_day
from cellassign_cli.formats.tables.common.values import mostly, shape
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.read.grid import Coded, combinations
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import handoff_matrix

_FEWEST_DAYS = 3  # with fewer, the median is the mean
_UNUSUAL = 1.25  # times the handovers of the median day
_MOST_UNUSUAL_DAYS = 1 / 3  # of all; more are a pattern, as weekdays are
_WORTH_A_WARNING = 0.05  # the share that unusual days add
_FIELDS_AT_ONCE = 2**22  # of the table of pairs by days
_DAYS_NAMED = 3


@dataclass(frozen=True, eq=False)
class DailyCounts:
    """The handovers between listed cells in one table. A `day` is "" where the table gives none."""

    table_name: str
    source: Ints
    target: Ints
    count: Floats
    day: Coded[str]


def daily_counts(
    mapped: MappedTable, source: Ints, target: Ints, by_period: Floats, kept: Bools
) -> list[DailyCounts]:
    """The `kept` rows of a table, once for each column that holds the counts of a period."""
    rows = slice(None) if kept.all() else kept
    source = source[rows]
    target = target[rows]
    day_of_row = _days_of_rows(mapped).take(rows)
    headers = mapped.period_headers("count") if "count" in mapped else [""]
    found = []
    for header, counts in zip(headers, by_period, strict=True):
        day = day_of_row
        if day_of_header := day_in(header):
            day = Coded([day_of_header], np.zeros(source.size, np.int32))
        found.append(DailyCounts(mapped.name, source, target, counts[rows], day))
    return found


def typical_handovers(
    tables: Sequence[DailyCounts], ids: Sequence[str], log: Log
) -> sparse.csr_array:
    """Each pair's median day times the number of days. A day without a row counts as 0."""
    days = _all_days(tables)
    if obstacle := _why_not_daily(tables, days):
        raise InputError(f"--handoff-days typical {obstacle}")
    source = np.concatenate([table.source for table in tables])
    target = np.concatenate([table.target for table in tables])
    count = np.concatenate([table.count for table in tables])
    day = np.concatenate([_day_numbers(table, days) for table in tables])
    pairs = combinations(source, target)
    by_day = sparse.csr_array((count, (pairs.of_row, day)), shape=(pairs.size, len(days)))
    median = np.zeros(pairs.size)
    step = _FIELDS_AT_ONCE // max(len(days), 1) + 1
    for start in range(0, pairs.size, step):
        median[start : start + step] = np.median(by_day[start : start + step].toarray(), axis=1)
    first = pairs.first_rows
    typical = handoff_matrix(len(ids), source[first], target[first], median * len(days)).tocsr()
    typical.eliminate_zeros()

    log.note(
        None,
        f"each pair's handovers are its median day times {counted(len(days), 'day')}: "
        f"{typical.sum():,.10g} in all, where the days add up to {count.sum():,.10g}",
    )
    if len(days) < _FEWEST_DAYS:
        log.warn(None, f"with fewer than {_FEWEST_DAYS} days, a typical day is just the mean one")
    has_any = np.bincount(source, count, len(ids)) > 0
    lost = [ids[cell] for cell in np.flatnonzero(has_any & (typical.sum(axis=1) == 0)).tolist()]
    if lost:
        log.warn(
            None,
            f"no handover leaves {counted(len(lost), 'cell')} on a typical day, though some do on "
            f"other days ({listing(lost, 3)}): check that the export has every day for them",
        )
    return typical


def warn_of_unusual_days(tables: Sequence[DailyCounts], area: Ints, log: Log) -> None:
    """Name the few days that swell the handovers, or those that cross a border between `area`s."""
    days = _all_days(tables)
    if len(days) < _FEWEST_DAYS or _why_not_daily(tables, days):
        return
    everything = np.zeros(len(days))
    crossing = np.zeros(len(days))
    for table in tables:
        day = _day_numbers(table, days)
        crosses = area[table.source] != area[table.target]
        everything += np.bincount(day, table.count, len(days))
        crossing += np.bincount(day[crosses], table.count[crosses], len(days))
    for what, totals in (("handovers", everything), ("handovers across borders", crossing)):
        usual = np.median(totals)
        unusual = np.flatnonzero(totals > _UNUSUAL * usual)
        added = (totals[unusual] - usual).sum()
        is_few = unusual.size <= _MOST_UNUSUAL_DAYS * len(days)
        if usual and is_few and added > _WORTH_A_WARNING * usual * len(days):
            busiest_first = [days[day] for day in unusual[np.argsort(-totals[unusual])]]
            log.warn(
                None,
                f"{listing(busiest_first, _DAYS_NAMED)} had {totals[unusual].mean() / usual:.1f} "
                f"times the {what} of a median day. The days are added up, so a plan would follow "
                "what happened then; --handoff-days typical plans for ordinary days",
            )
            return


def _days_of_rows(mapped: MappedTable) -> Coded[str]:
    """From the first column that holds dates, or else from one that is called a day."""
    table = mapped.table
    periods = mapped.row_columns("period")
    called_days = [index for index in periods if fits(table.headers[index], "<day column>")]
    for read, indices in ((day_in, periods), (numbered_day, called_days)):
        for index in indices:
            if mostly(list(map(read, table.sample(index)))):
                return table.labels(index).map(read)
    return Coded([""], np.zeros(table.size, np.int32))


def _all_days(tables: Sequence[DailyCounts]) -> list[str]:
    return list(dict.fromkeys(day for table in tables for day in table.day.values))


def _day_numbers(table: DailyCounts, days: list[str]) -> Ints:
    number = {day: place for place, day in enumerate(days)}
    return np.array([number[day] for day in table.day.values], np.int32)[table.day.codes]


def _why_not_daily(tables: Sequence[DailyCounts], days: list[str]) -> str | None:
    for table in tables:
        if "" in table.day.values:
            where = "some rows have none" if any(table.day.values) else "no column gives it"
            return f"needs the day of each count, and in {table.table_name} {where}"
    forms = list({shape(day): day for day in days}.values())
    return (
        f"cannot tell which dates are one day: write {listing(forms, 2)} alike"
        if forms[1:]
        else None
    )
