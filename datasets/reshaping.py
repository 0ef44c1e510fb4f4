"""Tables kept in another shape than a row for each observation."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from failfit.datasets.cells.dates import is_date
from failfit.datasets.cells.months import COMMON_MONTHS
from failfit.datasets.cells.numbers import is_number
from failfit.datasets.cells.states import State, state_of
from failfit.datasets.headers import AMOUNTS, read_header
from failfit.datasets.table import MISSING, TEXT, Column, Table, quoted
from failfit.models.core.errors import InputError
from failfit.models.core.wording import listing

_MOST_TURNED = 5
_NUMBERED_PERIOD = re.compile(r"(?i)((month|monat|week|woche|quarter|year|period|mis|[mwq])[ _]?)?\d{1,4}")
_OF_FAILURES, _OF_SURVIVORS = re.compile("(?i)fail|ausf[aä]ll"), re.compile("(?i)suspen|censored|surviv|zensiert")


def _runs_across(lines: list[list[str]]) -> bool:
    """Whether each line but perhaps the first is a known header followed by numbers; or one line holds a list."""
    if len(lines) == 1:
        first, *rest = filter(None, lines[0])
        return len(rest) > 1 and all(map(is_number, rest)) and bool(is_number(first) or read_header(first).term)
    if any(read_header(cell).term for cell in lines[0][1:]):
        return False
    headed = [
        line for line in lines if read_header(line[0]).term and line[1] and all(map(is_number, filter(None, line[1:])))
    ]
    return len({read_header(line[0]).term for line in headed}) >= max(2, len(lines) - 1)


def upright(grid: Table) -> Table:
    """A grid whose headers run down its first column, turned so that they run across."""
    if grid.rows.size > _MOST_TURNED or len(grid.columns) < 2:
        return grid
    lines = [grid.line(place) for place in range(grid.rows.size)]
    if not _runs_across(lines):
        return grid
    used = [place for place in range(len(grid.columns)) if any(line[place] for line in lines)]
    rows = np.array(used) + 1
    stored = np.array([np.zeros(len(lines), dtype=bool) if c.stored is None else c.stored for c in grid.columns])[used]
    columns = tuple(
        Column(f"column {place + 1}", np.array(line, dtype=TEXT)[used], rows, stored[:, place])
        for place, line in enumerate(lines)
    )
    turned = replace(grid, columns=columns, rows=rows, widths=None)
    return turned.noting("The log runs from left to right, so each of the file's columns counts as a row.")


def _holds_results(column: Column) -> bool:
    states = [state_of(cell) for cell in column.sample(20)]
    return 2 * sum(state in (State.PASSED, State.FAILED) for state in states) > len(states)


def _stacked_lives(table: Table, wide: list[Column]) -> Table | None:
    """A column of failure times beside one of survivors' times, as one row for each unit."""
    events = [
        "censored" if _OF_SURVIVORS.search(c.name) else "failure" * bool(_OF_FAILURES.search(c.name)) for c in wide
    ]
    if sorted(events) != ["censored", "failure"] or not all(all(map(is_number, c.sample(20))) for c in wide):
        return None
    survivors = wide[events.index("censored")]
    header = read_header(survivors.name)
    if set(survivors.sample()) <= {"0", "1", "-1", "2"} or not (
        header.hint in AMOUNTS or header.unit or any((c.cells == "").any() for c in wide)
    ):
        return None
    if len({read_header(column.name).unit for column in wide} - {None}) > 1:
        return None
    long = _one_below_another(table, wide, "event", events)
    return long.noting(f"Column {quoted(survivors.name)} holds the ages of units that still worked.")


def _one_below_another(table: Table, wide: Sequence[Column], header: str, labels: Sequence[str]) -> Table:
    """Columns of ages as one, beside a column with the label of each."""
    unit = next(filter(None, (read_header(column.name).unit for column in wide)), None)
    rows, cells = np.tile(table.rows, len(wide)), np.concatenate([column.cells for column in wide])
    marks = [column.stored for column in wide if column.stored is not None]
    columns = (
        Column(f"time [{unit}]" if unit else "time", cells, rows, np.concatenate(marks) if marks else None),
        Column(header, np.repeat(np.array(labels, dtype=TEXT), table.rows.size), rows),
    )
    return replace(table, columns=columns, rows=rows, widths=None).take(~np.isin(cells, MISSING))


def side_by_side(table: Table, names: str) -> Table | None:
    """With names such as "A|B", the table of these columns' lives, each column a group."""
    if "|" not in names or any(column.name.casefold() == names.casefold() for column in table.columns):
        return None
    wide = [table.column(name.strip(), "columns") for name in names.split("|")]
    if len({read_header(column.name).unit for column in wide} - {None}) > 1:
        raise InputError("The columns for `time` are in different units. Give them in one.", option="columns")
    unused = [quoted(column.name) for column in table.columns if column not in wide]
    long = _one_below_another(table, wide, "group", [column.name for column in wide])
    note = f"Each of the columns {listing([quoted(column.name) for column in wide])} holds the lives of one group."
    return long.noting(note, *[f"Columns not used: {listing(unused)}."] * bool(unused))


def stacked(table: Table) -> Table:
    """A table with a column for each group's results, or for each fate of its units, as one row for each."""
    wide = [column for column in table.columns if read_header(column.name).term not in ("number", "serial", "n")]
    if table.named and len(wide) == 2 and (lives := _stacked_lives(table, wide)):
        return lives
    if (
        not table.named
        or len(wide) < 2
        or not all(read_header(c.name).term is None and _holds_results(c) for c in wide)
    ):
        return table
    rows = np.tile(table.rows, len(wide))
    groups = np.repeat(np.array([column.name for column in wide], dtype=TEXT), table.rows.size)
    results = np.concatenate([column.cells for column in wide])
    long = replace(
        table, columns=(Column("group", groups, rows), Column("result", results, rows)), rows=rows, widths=None
    )
    return long.without(results == "", "blank for one of the groups").noting(
        "Each column was read as one group's results."
    )


def names_period(name: str) -> bool:
    """Whether a header is a month, a date or a period's number, as in a chart of returns."""
    month = re.sub(r"[\W\d_]", "", name).casefold()
    return month in COMMON_MONTHS or is_date(name) or bool(_NUMBERED_PERIOD.fullmatch(name))


def period_columns(table: Table) -> list[Column]:
    """The columns of counts that are each headed by a period, if there are several."""
    named = [column for column in table.columns if names_period(column.name)]
    counts = [column for column in named if all(is_number(cell) or cell in MISSING for cell in column.sample(20))]
    return counts if counts[1:] and len(counts) == len(named) else []
