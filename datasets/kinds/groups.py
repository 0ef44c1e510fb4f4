"""Pass/fail results and counts over operating time, added up by group."""

from typing import TypedDict

import numpy as np

from failfit.datasets.cells.dates import parse_dates
from failfit.datasets.cells.numbers import is_number
from failfit.datasets.cells.states import State
from failfit.datasets.headers import read_header
from failfit.datasets.kinds.order import read_runs
from failfit.datasets.kinds.outcomes import refuse_unknown
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.table import TEST_REPORTS, Mask, quoted
from failfit.models.core.errors import AmbiguousInputError, InputError
from failfit.models.core.logs import ExposuresLog, Runs, TrialsLog
from failfit.models.core.results import Floats, Integers

_TIME_OPTIONS = ("start", "end", "time_is")
_MOST_CONDITIONS, _MANY_TESTS, _MANY_COPIES = 12, 10, 5


def _groups(reader: Reader, *, row_each: bool) -> tuple[list[str], Integers]:
    """Each row's group. With no column for it, totals are a group each, and single results are one group."""
    if "group" not in reader and row_each and "group" not in reader.options.columns:
        unused = (column for column in reader.table.columns[:50] if column.name not in reader.names.values())
        unused = (column for column in unused if read_header(column.name).term != "remark")
        naming = (c for c in unused if (c.cells != "").all() and not all(map(is_number, c.sample(20))))
        if column := next(naming, None):
            reader.names["group"] = column.name
    if "group" in reader:
        names, places = reader.labels("group")
        added = "; the rows of each were added up" if row_each and len(names) < reader.size else ""
        reader.note(f"Column {reader.title('group')} names the groups{added}.")
        return names, places
    if row_each and reader.size > 1 and "group" not in reader.options.columns:
        reader.note("No column names the groups, so each row is one, named by its number.")
        return [f"row {row}" for row in reader.table.rows.tolist()], np.arange(reader.size)
    return ["all"], np.zeros(reader.size, dtype=np.int64)


class _Strata(TypedDict, total=False):
    runs: Runs | None
    lots: list[str]
    units: list[str]
    conditions: list[str]


def _by_row(reader: Reader, role: str) -> list[str]:
    reader[role].require_filled()
    return reader.texts(reader[role])


def _divides(reader: Reader, role: str, *, row_each: bool) -> bool:
    """Whether a column of lots, serials or conditions says anything that the groups do not."""
    column, grouped = reader[role], "group" in reader and reader["group"].variety > 1
    if role in reader.options.columns:
        return True
    if (column.cells == "").any() or column.variety == 1 or (column.variety == reader.size and not row_each):
        return False
    if role == "condition":  # a reading of a thermometer is no level of a test
        return grouped and column.variety <= min(_MOST_CONDITIONS, reader.size // 2)
    return (role == "serial" and not row_each) or (grouped and reader["group"].variety < reader.size)


def _strata(reader: Reader, *, row_each: bool) -> _Strata:
    """Each row's lot or unit, and its condition."""
    for role in ("lot", "serial", "condition"):
        if role in reader and not _divides(reader, role, row_each=row_each):
            del reader.names[role]
    if "lot" in reader and "serial" in reader:
        del reader.names["lot" if "serial" in reader.options.columns else "serial"]
    strata = _Strata()
    if "lot" in reader:
        strata["lots"] = _by_row(reader, "lot")
        reader.note(f"Column {reader.title('lot')} names the lots, within which results may be alike.")
    if "serial" in reader:
        strata["units"] = _by_row(reader, "serial")
        reader.note(f"Column {reader.title('serial')} names the units; the results of one unit may be alike.")
    if "condition" in reader:
        strata["conditions"] = _by_row(reader, "condition")
        reader.note(f"Column {reader.title('condition')} names the conditions under which the groups ran.")
    return strata


def _added_up(
    reader: Reader, size: Floats | Integers, failures: Integers, *, row_each: bool
) -> tuple[list[str], Floats, Floats, _Strata]:
    """The groups with their sizes and failures: a row each if there are strata, and else added up."""
    kept = reader.drop((size == 0) & (failures == 0), "nothing was tested or run")
    names, places = _groups(reader, row_each=row_each)
    if strata := _strata(reader, row_each=row_each):
        names, places = [names[place] for place in places.tolist()], np.arange(reader.size)
    designs = bool(strata) and len(set(names)) > 1
    strata["runs"] = read_runs(reader, size[kept], failures[kept], designs=designs)
    sizes, failed = (np.bincount(places, weights=values[kept]).astype(float) for values in (size, failures))
    return names, sizes, failed, strata


def totals(reader: Reader) -> TrialsLog:
    reader.refuse_options("pass/fail totals", *_TIME_OPTIONS, "retests")
    if "trials" in reader and "failures" in reader:
        trials, failures = reader.counts("trials"), reader.counts("failures")
        reader["failures"].refuse(failures > trials, f"is more than the row's {reader.title('trials')}. Correct it.")
        if "passed" in reader and (wrong := reader.counts("passed") + failures != trials).any():
            raise reader["passed"].error(
                np.argmax(wrong),
                f"does not add up with {reader.title('failures')} to {reader.title('trials')}. Correct the row, or set "
                '`columns` to "trials=" to count passes and failures only, or to "passed=" to trust the total.',
                AmbiguousInputError,
                option="columns",
                choices=("trials=", "passed="),
            )
    elif "trials" in reader:
        trials = reader.counts("trials")
        failures = trials - reader.counts("passed")
        reader["passed"].refuse(failures < 0, f"is more than the row's {reader.title('trials')}. Correct it.")
        reader.note(f"The failures are {reader.title('trials')} less {reader.title('passed')}.")
    else:
        failures = reader.counts("failures")
        trials = failures + reader.counts("passed")
        reader.note(f"The trials are {reader.title('passed')} plus {reader.title('failures')}.")
    names, tried, failed, strata = _added_up(reader, trials, failures, row_each=bool(trials.max() > 1))
    return TrialsLog(groups=names, trials=tried, failures=failed, notes=reader.notes, **strata)


def results(reader: Reader) -> TrialsLog:
    """One row for each trial, or for a quantity of trials with the same result."""
    reader.refuse_options("pass/fail data", *_TIME_OPTIONS)
    role = next(role for role in ("result", "failed", "passed") if role in reader)
    states = reader.states(role)
    states = states[reader.drop(states == State.SKIPPED, "skipped, and so not a trial")]
    column = reader[role]
    states[np.isin(column.cells, ["S", "s"])] = State.PASSED  # beside F, S is a success
    known = np.isin(states, [State.FAILED, State.PASSED, State.YES, State.NO]) | (states == State.CENSORED)
    refuse_unknown(column, ~known, "is not a known word for a result. Write pass or fail")
    failed = (states == State.FAILED) | (states == reader.failure_code(role, states, "passed"))
    many = reader.counts("quantity") if "quantity" in reader else np.ones(reader.size, dtype=np.int64)
    stands_for = f"as many trials as {reader.title('quantity')} says" if "quantity" in reader else "one trial"
    reader.note(f"Each row is {stands_for}, with its result in column {reader.title(role)}.")
    if "group" in reader and "quantity" not in reader and _names_trials(reader):
        del reader.names["group"]
    _doubt_copies(reader, failed)
    counted = _attempts(reader, failed)
    names, tried, failures, strata = _added_up(reader, many[counted], (many * failed)[counted], row_each=False)
    return TrialsLog(groups=names, trials=tried, failures=failures, notes=reader.notes, **strata)


def _names_trials(reader: Reader) -> bool:
    """Whether a column such as "Unit" or "Test" names each trial, and not groups of them."""
    return reader.term("group") != "group" and reader["group"].variety == reader.size


def _doubt_copies(reader: Reader, failed: Mask) -> None:
    """A test with a row for each measurement may carry its one verdict in all of them."""
    name = reader.names.get("group", "")
    unasked = not (reader.options.retests or reader.options.columns or reader.table.origin.format in TEST_REPORTS)
    if not (unasked and name.casefold().startswith("test")):
        return
    places = reader["group"].distinct[1]
    rows, failures = np.bincount(places), np.bincount(places, failed)
    alike = ((failures == 0) | (failures == rows)).all() and 1 < np.count_nonzero(failures) < rows.size
    if alike and rows.size >= _MANY_TESTS and rows.mean() >= _MANY_COPIES:
        raise AmbiguousInputError(
            f"All rows of each {quoted(name)} have the same result, so they may repeat one trial.",
            advice="Give that column the role serial and set `retests` to first, or set `retests` to all.",
            option="retests",
            remedies=[{"columns": {"serial": name, "group": ""}, "retests": rule} for rule in ("first", "all")],
        )


def _attempts(reader: Reader, failed: Mask) -> Mask:
    """The rows that count, where a unit is tested more than once. Rows are in order of time, unless dates say."""
    rule, everything = reader.options.retests, np.ones(reader.size, dtype=bool)
    serial_as_group = "group" in reader and reader.term("group") == "system"
    role = "serial" if "serial" in reader else "group" if serial_as_group else None
    if role is None and rule:
        raise InputError("`retests` needs the column that names each unit. Give it the role serial.", option="retests")
    if (
        role is None
        or rule == "all"
        or (not rule and (reader[role].variety == reader.size or "" in reader[role].distinct[0]))
    ):
        return everything
    unit = reader.labels(role)[1]
    if role == "serial" and "group" in reader:  # the same serial in another group is another test
        unit = unit + (unit.max() + 1) * reader.labels("group")[1]
    order = _in_order(reader)
    first, final = np.zeros((2, reader.size), dtype=bool)
    first[order[np.unique(unit[order], return_index=True)[1]]] = True
    final[order[::-1][np.unique(unit[order[::-1]], return_index=True)[1]]] = True
    if rule is None:
        if reader.table.origin.format not in TEST_REPORTS:
            _offer_retests(reader, role, retested=bool((~final).any() and failed[~final].all()))
        return everything
    kept = reader.drop(~first, "a retest") if rule == "first" else reader.drop(~final, "tested again later")
    if role == "group":
        del reader.names["group"]
    return kept


def _in_order(reader: Reader) -> Integers:
    dated = (column for column in reader.table.columns if read_header(column.name).term in ("date", "created"))
    if reader.options.retests and (column := next(dated, None)):
        reader.note(f"A unit's attempts were put in the order of column {quoted(column.name)}.")
        return np.argsort(parse_dates(column, reader.options.date_order).seconds, kind="stable")
    return np.arange(reader.size)


def _offer_retests(reader: Reader, role: str, *, retested: bool) -> None:
    """Where only units that failed come again, counting every attempt mixes first tries with tries after repair."""
    if retested and (role == "group" or "group" not in reader):
        raise AmbiguousInputError(
            f"Units in column {reader.title(role)} were tested again after they failed.",
            advice="Set `retests` to first, final or all.",
            option="retests",
            choices=("first", "final", "all"),
        )
    if retested:
        reader.variants += [{"retests": "first"}, {"retests": "final"}]


def _units_by_row(reader: Reader) -> Integers | int:
    """How many units each ran for the row's time; 1 where that time is a total."""
    if "quantity" not in reader:
        return 1
    if "quantity" in reader.options.columns:
        reader.note(f"Each row's time was multiplied by its {reader.title('quantity')}.")
        return reader.counts("quantity")
    if reader.term("exposure") in ("exposure", "cumulative") or "total" in reader.names["exposure"].casefold():
        del reader.names["quantity"]
        return 1
    choices = [f"quantity={reader.names['quantity']}", "quantity="]
    raise AmbiguousInputError(
        f"Column {reader.title('exposure')} may be the time of each of the {reader.title('quantity')}, or their total.",
        advice=f"Set `columns` to {quoted(choices[0])} for the time of each, or to {quoted(choices[1])} for the total.",
        option="columns",
        choices=choices,
    )


def exposures(reader: Reader) -> ExposuresLog:
    reader.refuse_options("counts over operating time", *_TIME_OPTIONS)
    exposure, failures = reader.amounts("exposure"), reader.counts("failures")
    exposure = exposure * _units_by_row(reader)
    reader["exposure"].refuse((exposure == 0) & (failures > 0), "leaves no time for the row's failures. Correct it.")
    reader.note(f"Each row has the failures in {reader.title('failures')} over the time in {reader.title('exposure')}.")
    names, exposed, failed, strata = _added_up(reader, exposure, failures, row_each=True)
    return ExposuresLog(groups=names, exposure=exposed, failures=failed, unit=reader.unit, notes=reader.notes, **strata)
