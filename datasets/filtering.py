"""Conditions on rows: `where` says which stay, and `failed_if` which are failures."""

import operator
import re
from dataclasses import replace

import numpy as np

from failfit.datasets.cells.dates import is_date, parse_dates, parse_option_date
from failfit.datasets.cells.numbers import is_number, parse_numbers
from failfit.datasets.cells.states import State, parse_states, state_of, states_in
from failfit.datasets.headers import read_header
from failfit.datasets.options import Condition, ReadOptions
from failfit.datasets.table import TEXT, Column, Mask, Table, quoted
from failfit.models.core.errors import InputError
from failfit.models.core.units import DAY
from failfit.models.core.wording import listing

OUTCOME = "(failed_if)"
_WORK, _MOST_SEARCHED = {State.FAILED, State.PLANNED}, 60
_DECIDING = {"failures", "cumulative_failures", "fixes", "failed", "passed", "result", "censor", "censored", "trials"}
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def filtered(table: Table, options: ReadOptions) -> Table:
    for text in options.where:
        meets = _meeting(table, Condition.parse(text), options, "where")
        if not meets.any():
            column = table.column(Condition.parse(text).column, "where")
            detail = f"No row meets {quoted(text)}: {_holding(column)}. Correct `where`."
            raise InputError(detail, column=column.name, option="where")
        if meets.all() and not text.endswith("~"):
            table = table.noting(f"Every row meets {quoted(text)}, so it left none out.")
        table = table.without(~meets, unmet(text))
    return table


def unmet(condition: str) -> str:
    """The reason for which `where` passes over rows."""
    return f"not meeting {quoted(condition, 200)}"


def tested_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that `failed_if` names."""
    return [table.column(Condition.parse(text).column, "failed_if") for text in options.failed_if]


def unplanned_work(table: Table) -> list[str]:
    """The condition for failures, if a column sorts every row into planned work and repairs and none other decides."""
    found = []
    for column in table.columns[:_MOST_SEARCHED]:
        texts = column.distinct[0] if {state_of(cell) for cell in column.sample(20)} <= _WORK else []
        if len(texts) <= _MOST_SEARCHED and set(map(state_of, texts)) == _WORK:
            repairs = {text.casefold(): text for text in texts if state_of(text) == State.FAILED}
            found.append(str(Condition(column.name, "=", tuple(repairs.values()))))
        elif {(header := read_header(column.name)).term, header.hint} & _DECIDING:
            return []
    return found if len(found) == 1 else []


def with_outcomes(table: Table, options: ReadOptions) -> Table:
    """The table with a column `OUTCOME`, in which the rows that meet `failed_if` have failed."""
    if not options.failed_if:
        return table
    meets = np.logical_and.reduce(
        [_meeting(table, Condition.parse(t), options, "failed_if") for t in options.failed_if]
    )
    first = tested_columns(table, options)[0]
    states, cells = parse_states(first), np.full(meets.size, "passed", dtype=TEXT)
    cells[states == State.START], cells[states == State.END], cells[meets] = "start", "end", "failed"
    rule = listing([quoted(text, 200) for text in options.failed_if])
    note = f"A row is a failure if it meets {rule}, as {int(meets.sum()):,} of {meets.size:,} do."
    if not meets.any():
        note = f"No row meets {rule}, so none is a failure: {_holding(first)}. Check `failed_if`."
        _refuse_misspelt(first, Condition.parse(options.failed_if[0]), note)
    return replace(table, columns=(*table.columns, Column(OUTCOME, cells, table.rows))).noting(note)


def _refuse_misspelt(column: Column, condition: Condition, detail: str) -> None:
    """A slip of the pen must not turn a column with failures, or with unknown words, into a clean record."""
    harmless = {State.PASSED, State.CENSORED, State.END, State.START, State.PLANNED, State.NO}
    in_words = condition.operator in ("=", "~") and not _matching(column, condition).any()
    if in_words and not states_in(column) <= harmless and not all(map(is_number, condition.values)):
        raise InputError(detail, column=column.name, option="failed_if")


def _holding(column: Column) -> str:
    held = listing([quoted(cell) for cell in dict.fromkeys(column.sample())], most=6) or "only blanks"
    return f"column {quoted(column.name)} holds {held}"


def _meeting(table: Table, condition: Condition, options: ReadOptions, option: str) -> Mask:
    """Jira repeats a header for each of an issue's labels, so a test of text looks at all columns of that name."""
    column = table.column(condition.column, option)
    if condition.operator in _ORDERINGS:
        return _ordered(column, condition, options, option, from_1904=table.origin.counts_from_1904)
    repeats = [other for other in table.columns if re.fullmatch(rf"{re.escape(column.name)} #\d+", other.name)]
    found: Mask = np.logical_or.reduce([_matching(one, condition) for one in [column, *repeats]])
    if repeats and "" in condition.values:  # blank only if all are
        found = np.logical_and.reduce([one.cells == "" for one in [column, *repeats]])
        named = condition._replace(values=tuple(filter(None, condition.values)))
        found |= np.logical_or.reduce([_matching(one, named) for one in [column, *repeats]])
    return ~found if condition.operator.startswith("!") else found


def _matching(column: Column, condition: Condition) -> Mask:
    wanted = [value.casefold() for value in condition.values]
    texts, places = column.distinct
    test = operator.contains if condition.operator.endswith("~") else operator.eq
    found = np.array([any(test(text.casefold(), value) for value in wanted) for text in texts], dtype=bool)
    return np.asarray(found[places])


def _ordered(column: Column, condition: Condition, options: ReadOptions, option: str, *, from_1904: bool) -> Mask:
    """A comparison of numbers or of dates, which no blank cell meets."""
    text = "|".join(condition.values)
    meets: Mask = column.cells != ""
    if not meets.any():
        return meets
    if is_date(text):
        dates = parse_dates(column.take(meets), options.date_order, from_1904=from_1904)
        bound = parse_option_date(text, option, dates.order)
        values, limit = dates.seconds, float(bound.seconds[0])
        if bound.span == "day":  # up to a day means up to its end
            values = values // DAY * DAY
    else:
        try:
            limit = float(text)
        except ValueError:
            detail = (
                f"`{option}` compares with {quoted(text)}. Give a number such as 12.5 or a date such as 2025-03-01."
            )
            raise InputError(detail, option=option) from None
        values = parse_numbers(column.take(meets), options.decimal, lambda mark: None).values
    meets[meets.copy()] = _ORDERINGS[condition.operator](values, limit)
    return meets
