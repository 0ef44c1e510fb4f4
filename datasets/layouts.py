"""The layouts that failfit knows, most particular first. A new layout is one more entry.

An entry maps each role to the terms (see `headers`) that may fill it, best first.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from failfit.datasets.cells.numbers import rough_values
from failfit.datasets.cells.states import State, parse_states
from failfit.datasets.headers import read_header
from failfit.datasets.kinds import calendar, counts, fleet, groups, life, times
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.options import ReadOptions
from failfit.datasets.table import Column, quoted
from failfit.models.errors import AmbiguousInputError
from failfit.models.logs import Kind, Log

Roles = dict[str, Column]

PLAIN_HEADERS: dict[Kind, str] = {
    "times": "interval, or time, or date",
    "counts": "time and failures",
    "fleet": "system, time and event",
    "trials": "trials and failures, or result",
    "exposures": "exposure and failures",
    "life": "time and event",
}


@dataclass(frozen=True)
class Layout:
    """One way to keep a log.

    It applies if the table fills all that it `needs` and passes `fits`; asking for the first of its `kinds` waives
    that test. A layout `on_request` needs a `kind`, or all its roles in `columns`. Of two `rivals`, which state
    the same thing, naming one in `columns` sets the other aside.
    """

    kinds: tuple[Kind, ...]
    build: Callable[[Reader], Log]
    needs: dict[str, str]
    takes: dict[str, str] = field(default_factory=dict)
    fits: Callable[[Roles, ReadOptions], bool] = lambda roles, options: True
    on_request: bool = False
    rivals: tuple[tuple[str, ...], ...] = (
        ("interval", "time"),
        ("failures", "cumulative_failures"),
        ("event", "censored", "failed", "fixes"),
        ("result", "failed", "passed"),
    )


def _term(column: Column) -> str | None:
    return read_header(column.name).term


def _repeats(column: Column) -> bool:
    return column.variety < column.cells.size


def _rises(column: Column) -> bool:
    return column.cells.size > 1 and bool((np.diff(rough_values(column)) > 0).all())


def _are_trials(roles: Roles, options: ReadOptions) -> bool:
    """A column "Total" may also be the running total of the failures."""
    if "trials" in options.columns or roles["trials"].name.casefold() not in ("total", "gesamt"):
        return True
    total = rough_values(roles["trials"])
    return total.size == 1 or not np.array_equal(total, np.cumsum(rough_values(roles["failures"])))


def _count_failures(roles: Roles, options: ReadOptions) -> bool:
    """A quantity beside a time, and no column for the units' state."""
    if _has_state(roles) or options.kind:
        return False
    if roles["failures"].name.casefold() in ("count", "counts", "anzahl") or "date" in roles:
        return True
    question = f"Column {quoted(roles['failures'].name)} may count failures by period, or units that failed at one age."
    raise _ask_kind(question, "counts", "life")


def _ends(roles: Roles) -> int:
    """How many rows are marked as the end of observation."""
    return int((parse_states(roles["event"]) == State.END).sum()) if "event" in roles else 0


def _has_state(roles: Roles) -> bool:
    return any(role in roles for role in (*_STATE, "fixes", "result"))


def _ask_kind(question: str, *kinds: Kind) -> AmbiguousInputError:
    return AmbiguousInputError(f"{question} Set `kind` to {' or '.join(kinds)}.", option="kind", choices=kinds)


def _is_fleet(roles: Roles, options: ReadOptions) -> bool:
    system = roles["system"]
    if options.kind:
        return False
    if _term(system) in ("group", "lot"):
        return _ends(roles) == system.variety > 1
    if not _has_state(roles):
        return _repeats(system) and system.variety > 1
    return _repeats(system) or _ends(roles) > 0


def _is_one_system(roles: Roles, options: ReadOptions) -> bool:
    """Rows of failures and one row for the end, as against units of which some still work."""
    if ("phase" in roles and _ends(roles)) or _ends(roles) == 1 or roles["event"].name.casefold() == "retirement":
        return True
    return options.end is not None or options.time_is is not None


def _is_life(roles: Roles, options: ReadOptions) -> bool:
    if _has_state(roles) or _term(roles["time"]) == "lifetime":
        return True
    units = "system" in roles and roles["system"].name.casefold() != "id" and not _repeats(roles["system"])
    if (units or _term(roles["time"]) == "time_to_failure") and not options.time_is and options.end is None:
        name = quoted(roles["time"].name)
        raise _ask_kind(f"Column {name} may hold the lives of many units, or one system's failures.", "life", "times")
    return False


def _is_pass_fail(roles: Roles, options: ReadOptions) -> bool:
    if "time" not in roles or "result" in options.columns or "time" in options.columns:
        return "time" not in options.columns
    if "result" in roles and roles["time"].variety == 1:
        return True
    if "result" in roles and not np.isin(parse_states(roles["result"]), [State.PASSED, State.YES, State.NO]).any():
        return False
    if "result" in roles and _term(roles["result"]) == "result":
        raise _ask_kind(
            f"Each row has a result and a time, {quoted(roles['time'].name)}. The rows may be pass/fail trials, "
            "or units that failed or survived at that age.",
            "trials",
            "life",
        )
    return False


def _is_exposures(roles: Roles, options: ReadOptions) -> bool:
    group, exposure = roles.get("group"), roles["exposure"]
    if _term(exposure) == "exposure" or "exposure" in options.columns:
        return group is None or _term(group) not in ("period", "date") or "group" in options.columns
    if group is None or _term(group) not in ("group", "lot", "system", "serial", None):
        return exposure.cells.size == 1
    if _term(group) is None and _rises(exposure):
        raise _ask_kind(
            f"Column {quoted(exposure.name)} may hold the operating time of each {quoted(group.name)}, "
            "or the times at which periods end.",
            "exposures",
            "counts",
        )
    if not _repeats(group):
        return _term(group) != "serial" or _term(roles["failures"]) == "failures"
    if _term(roles["failures"]) != "failures" or group.variety == 1:
        return False
    raise _ask_kind(
        f"Names repeat in column {quoted(group.name)}. Column {quoted(exposure.name)} may hold operating times to add "
        "up for each, or each one's age when it failed.",
        "exposures",
        "fleet",
        "counts",
    )


def _are_counts(roles: Roles, options: ReadOptions) -> bool:
    """A column "Failed" that holds only ones and zeros marks units; it does not count."""
    column = roles.get("failures")
    if column is None or _term(column) != "failed" or "failures" in options.columns or "period" in roles:
        return True
    return bool((parse_states(column) == State.UNKNOWN).any())


_CLOCK = "cumulative time time_to_failure"
_AGE = "lifetime time_to_failure time cumulative duration"
_DATE = "created date"
_FAILURES = "failures failed fault"
_LABEL = "group lot system phase serial period date label"
_STATE = {"event": "event status result", "censored": "censored censor", "failed": "failed"}
_ORDER = {"number": "number", "phase": "phase"}
_DATED = {"time_of_day": "time_of_day", "phase": "phase"}
_FLEET = _STATE | {"fixes": "fixes", "quantity": "quantity n"}
_LIFE = _STATE | {"quantity": "quantity n", "group": "group lot"}
_PERIODS = {"period": "period date created", "phase": "phase"}
_CUMULATIVE = {"cumulative_failures": "cumulative_failures"}

LAYOUTS = (
    # Rsrat: a gap, the failures within it, and whether one ended it
    Layout(
        ("times", "counts"),
        counts.rsrat,
        {"time": "time interval", "failures": "fault", "indicator": "indicator status"},
    ),
    Layout(("times",), counts.rsrat, {"time": "time interval", "indicator": "indicator"}),
    # Pass/fail totals
    Layout(
        ("trials",),
        groups.totals,
        {"trials": "trials", "failures": _FAILURES},
        {"passed": "passed", "group": _LABEL},
        _are_trials,
        rivals=(),
    ),
    Layout(("trials",), groups.totals, {"passed": "passed", "failures": _FAILURES}, {"group": _LABEL}, rivals=()),
    Layout(("trials",), groups.totals, {"trials": "trials n quantity", "passed": "passed"}, {"group": _LABEL}),
    Layout(
        ("trials",),
        groups.totals,
        {"trials": "n quantity", "failures": _FAILURES},
        {"group": _LABEL, "time": f"{_AGE} exposure"},
        lambda roles, options: "time" not in roles,
    ),
    # Several systems, as in Minitab, SurPyval and JMP
    Layout(("fleet",), fleet.by_age, {"system": "system serial", "time": _AGE, "fixes": "fixes"}, fits=_is_fleet),
    Layout(
        ("fleet",), fleet.by_age, {"system": "system serial group", "time": _AGE, "fixes": "failures"}, on_request=True
    ),
    Layout(
        ("exposures",),
        groups.exposures,
        {"exposure": f"exposure {_CLOCK} duration", "failures": _FAILURES},
        {"group": _LABEL, "quantity": "quantity n"},
        lambda roles, options: _are_counts(roles, options) and _is_exposures(roles, options),
    ),
    Layout(("fleet",), fleet.by_age, {"system": "system serial group lot", "time": _AGE}, _FLEET, _is_fleet),
    Layout(("fleet",), fleet.by_age, {"system": "system serial", "interval": "interval"}, _FLEET, _is_fleet),
    # Failures by period, as in SFRAT (T, FC, CFC)
    Layout(
        ("counts",),
        counts.by_time,
        {"time": f"{_CLOCK} period_end exposure", "failures": _FAILURES},
        _PERIODS | _CUMULATIVE,
        _are_counts,
    ),
    Layout(
        ("counts",),
        counts.by_time,
        {"interval": "interval duration", "failures": _FAILURES},
        _PERIODS | _CUMULATIVE,
        _are_counts,
    ),
    Layout(("counts",), counts.by_time, {"time": _CLOCK} | _CUMULATIVE, _PERIODS),
    Layout(
        ("counts",), calendar.counts_by_date, {"date": _DATE, "failures": _FAILURES}, _DATED | _CUMULATIVE, _are_counts
    ),
    Layout(("counts",), calendar.counts_by_date, {"date": _DATE} | _CUMULATIVE, _DATED),
    Layout(
        ("counts",),
        counts.by_period,
        {"period": "period", "failures": f"{_FAILURES} quantity"},
        {"phase": "phase"} | _CUMULATIVE,
    ),
    Layout(("counts",), counts.by_period, {"period": "period"} | _CUMULATIVE, {"phase": "phase"}),
    Layout(
        ("counts",),
        counts.by_time,
        {"time": _CLOCK, "failures": "quantity n"},
        {"phase": "phase"} | _STATE,
        _count_failures,
    ),
    Layout(
        ("counts",),
        calendar.counts_by_date,
        {"date": "date", "failures": "quantity"},
        _DATED | _STATE | {"result": "result"},
        _count_failures,
    ),
    # JMP: how many failures there were at each time
    Layout(("times",), times.one_system, {"time": f"{_CLOCK} period", "fixes": "fixes"}, {"phase": "phase"}),
    # One row a trial
    *(
        Layout(
            ("trials",),
            groups.results,
            {role: terms},
            {"group": "group lot phase system", "quantity": "quantity n", "time": "lifetime time_to_failure time"},
            _is_pass_fail,
        )
        for role, terms in (("result", "result"), ("passed", "passed"))
    ),
    # One system, as in SFRAT (FN, IF, FT)
    Layout(("times",), times.one_system, {"interval": "interval"}, {"time": _CLOCK} | _ORDER | _STATE),
    Layout(("times",), times.one_system, {"time": _CLOCK, "event": "event status"}, _ORDER, _is_one_system),
    # One row a unit, or a quantity of units as in ReliaSoft
    Layout(("life",), life.by_age, {"time": _AGE}, _LIFE | {"system": "system serial"}, _is_life),
    Layout(
        ("life",),
        life.by_dates,
        {"in_service": "in_service", "date": f"{_DATE} removed"},
        _LIFE,
        lambda roles, options: _has_state(roles) or "in_service" in options.columns,
    ),
    Layout(("times",), times.one_system, {"time": f"{_CLOCK} lifetime"}, _ORDER | _STATE | {"quantity": "quantity n"}),
    # Dated logs and issue trackers
    Layout(
        ("fleet",),
        fleet.by_date,
        {"system": "system serial", "date": _DATE},
        _FLEET | {"time_of_day": "time_of_day"},
        lambda roles, options: (
            "system" in options.columns or ((_ends(roles) > 0 or "fixes" in roles) and _is_fleet(roles, options))
        ),
    ),
    Layout(
        ("trials",), groups.results, {"failed": "failed"}, {"group": "group lot phase system", "quantity": "quantity n"}
    ),
    Layout(
        ("times", "counts"),
        calendar.dated,
        {"date": _DATE},
        _DATED | {"fixes": "fixes", "event": "event", "quantity": "quantity"},
    ),
    Layout(("times",), times.one_system, {"time": "period"}, _ORDER),
    Layout(
        ("trials",),
        groups.results,
        {"result": "status event"},
        {"group": "group lot phase system", "quantity": "quantity n"},
    ),
    Layout(("counts",), counts.by_period, {"failures": "failures"}, {"phase": "phase"} | _CUMULATIVE, on_request=True),
)
