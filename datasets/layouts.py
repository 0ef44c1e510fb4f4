"""The layouts that failfit knows, most particular first. A new layout is one more entry.

An entry maps each role to the terms (see `headers`) that may fill it, best first.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from failfit.datasets.distinctions import counted, dated, timed
from failfit.datasets.distinctions.fit import Fit, always
from failfit.datasets.kinds import calendar, counts, fleet, groups, life, times, warranty
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.survey import Roles, Survey
from failfit.models.core.logs import Kind, Log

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

    It is proposed if the table fills all that it `needs`, and `fits` weighs it; asking for the first of its `kinds`
    waives that test, unless it is `strict`.
    Of two `rivals`, which state the same thing, naming one in `columns` sets the other aside.
    """

    kinds: tuple[Kind, ...]
    build: Callable[[Reader], Log]
    needs: dict[str, str]
    takes: dict[str, str] = field(default_factory=dict)
    fits: Callable[[Roles, Survey], Fit] = always
    strict: bool = False
    rivals: tuple[tuple[str, ...], ...] = (
        ("interval", "time"),
        ("failures", "cumulative_failures"),
        ("event", "censored", "failed", "fixes"),
        ("result", "failed", "passed"),
    )


_CLOCK = "cumulative time time_to_failure"
_AGE = "lifetime time_to_failure time cumulative duration"
_DATE = "created date"
_FAILURES = "failures failed fault"
_LABEL = "group lot system phase serial period date label"
_STRATA = {"lot": "lot", "serial": "serial system", "condition": "stress setting", "phase": ""}
_GROUPED = {"group": _LABEL} | _STRATA
_TRIAL = {"group": "group lot phase system", "quantity": "quantity n"} | _STRATA
_STATE = {"event": "event status result", "censored": "censored censor passed", "failed": "failed"}
_ORDER = {"number": "number", "phase": "phase"}
_DATED = {"time_of_day": "time_of_day", "phase": "phase"}
_FLEETS = {"phase": "phase", "group": ""}  # `kinds.fleet` finds the groups, unless they are given
_FLEET = _STATE | _FLEETS | {"fixes": "fixes", "quantity": "quantity n"}
_UNITS = {"group": "group setting lot", "entry": "entry", "stress": "stress"}
_LIFE = _STATE | _UNITS | {"quantity": "quantity n", "entry": "entry start"}
_LOWER = "lower start period_start"
_PERIODS = {"period": "date created period", "phase": "phase"}
_COUNTED = _STATE | {"phase": "phase"}
_CUMULATIVE = {"cumulative_failures": "cumulative_failures"}

LAYOUTS = (
    # A Nevada chart: a row for each lot, and a column for each period's returns
    Layout(("life",), warranty.chart, {"quantity": "shipped"}, {"period": "period"}, timed.is_chart, strict=True),
    # Lives between inspections, and the start, stop and event of survival analysis
    Layout(
        ("life",),
        life.by_intervals,
        {"lower": _LOWER, "upper": f"upper period_end {_AGE}"},
        _STATE | _UNITS | {"quantity": "quantity n failures"},
        timed.are_intervals,
    ),
    Layout(
        ("life",),
        life.by_age,
        {"time": "period_end", "entry": "start"},
        _STATE | {"quantity": "quantity n", "group": _UNITS["group"], "stress": "stress"},
        timed.has_state,
    ),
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
        {"passed": "passed"} | _GROUPED,
        counted.are_trials,
        rivals=(),
    ),
    Layout(
        ("trials",),
        groups.totals,
        {"passed": "passed", "failures": _FAILURES},
        _GROUPED,
        counted.are_both_counts,
        rivals=(),
    ),
    Layout(("trials",), groups.totals, {"trials": "trials n quantity", "passed": "passed"}, _GROUPED),
    Layout(("trials",), groups.totals, {"trials": "n quantity", "failures": _FAILURES}, _GROUPED, counted.are_untimed),
    Layout(
        ("exposures",),
        groups.exposures,
        {"exposure": "trials", "failures": _FAILURES},
        _GROUPED,
        counted.exceed_trials,
        strict=True,
    ),
    # Several systems, as in Minitab, SurPyval and JMP
    Layout(
        ("fleet",),
        fleet.by_age,
        {"system": "system serial", "time": _AGE, "fixes": "fixes"},
        _FLEETS,
        timed.is_fleet,
    ),
    Layout(
        ("fleet",),
        fleet.by_age,
        {"system": "system serial group", "time": _AGE, "fixes": "failures"},
        _FLEETS,
        timed.is_counted_fleet,
    ),
    Layout(
        ("exposures",),
        groups.exposures,
        {"exposure": f"exposure {_CLOCK} duration", "failures": _FAILURES},
        _GROUPED | {"quantity": "quantity n"},
        counted.is_exposures,
    ),
    Layout(("fleet",), fleet.by_age, {"system": "system serial group lot", "time": _AGE}, _FLEET, timed.is_fleet),
    Layout(("fleet",), fleet.by_age, {"system": "system serial", "interval": "interval"}, _FLEET, timed.is_fleet),
    Layout(
        ("life",),
        life.by_tallies,
        {"time": f"upper period_end {_AGE} period", "failures": _FAILURES, "censored": "censored"},
        _UNITS | {"lower": _LOWER},
        timed.are_tallied_lives,
        strict=True,
        rivals=(),
    ),
    Layout(
        ("life",),
        life.by_inspections,
        {"time": _AGE, "trials": "trials", "failures": _FAILURES},
        _UNITS,
        timed.are_inspected_once,
    ),
    # Failures by period, as in SFRAT (T, FC, CFC)
    Layout(
        ("counts",),
        counts.by_time,
        {"time": f"{_CLOCK} period_end upper exposure", "failures": _FAILURES},
        _PERIODS | _CUMULATIVE,
        counted.are_counts,
    ),
    Layout(
        ("counts",),
        counts.by_time,
        {"interval": "interval duration", "failures": _FAILURES},
        _PERIODS | _CUMULATIVE,
        counted.are_counts,
    ),
    Layout(("counts",), counts.by_time, {"time": _CLOCK} | _CUMULATIVE, _PERIODS),
    Layout(
        ("counts",),
        calendar.counts_by_date,
        {"date": _DATE, "failures": _FAILURES},
        _DATED | _CUMULATIVE,
        counted.are_counts,
    ),
    Layout(("counts",), calendar.counts_by_date, {"date": _DATE} | _CUMULATIVE, _DATED),
    Layout(
        ("counts",), counts.by_period, {"period": "period", "failures": _FAILURES}, {"phase": "phase"} | _CUMULATIVE
    ),
    Layout(
        ("counts",),
        counts.by_period,
        {"period": "period", "failures": "quantity"},
        _COUNTED,
        counted.count_failures,
    ),
    Layout(("counts",), counts.by_time, {"interval": "interval"} | _CUMULATIVE, _PERIODS),
    Layout(("counts",), counts.by_period, {"period": "period"} | _CUMULATIVE, {"phase": "phase"}),
    Layout(("counts",), counts.by_time, {"time": _CLOCK, "failures": "quantity n"}, _COUNTED, counted.count_failures),
    Layout(
        ("counts",),
        calendar.counts_by_date,
        {"date": "date", "failures": "quantity"},
        _DATED | _COUNTED,
        counted.count_failures,
    ),
    # JMP: how many failures there were at each time
    Layout(("times",), times.one_system, {"time": f"{_CLOCK} period", "fixes": "fixes"}, {"phase": "phase"}),
    # One row a trial
    *(Layout(("trials",), groups.results, {role: role}, _TRIAL, counted.is_pass_fail) for role in ("result", "passed")),
    # One system, as in SFRAT (FN, IF, FT)
    Layout(
        ("times",),
        times.one_system,
        {"interval": "interval"},
        {"time": _CLOCK, "quantity": "quantity"} | _ORDER | _STATE,
        timed.are_gaps,
    ),
    Layout(("times",), times.one_system, {"time": _CLOCK, "event": "event status"}, _ORDER, timed.is_one_system),
    # One row a unit, or a quantity of units as in ReliaSoft
    Layout(("life",), life.by_age, {"time": _AGE}, _LIFE, timed.is_life),
    Layout(
        ("life",),
        life.by_dates,
        {"in_service": "in_service", "date": f"{_DATE} removed"},
        _LIFE,
        dated.is_dated_life,
    ),
    Layout(
        ("times",),
        times.one_system,
        {"time": f"{_CLOCK} lifetime"},
        _ORDER | _STATE | {"quantity": "quantity n"},
        timed.are_times,
    ),
    # Dated logs and issue trackers
    Layout(
        ("fleet",),
        fleet.by_date,
        {"system": "system serial", "date": _DATE},
        _FLEET | {"time_of_day": "time_of_day"},
        dated.is_dated_fleet,
    ),
    Layout(("trials",), groups.results, {"failed": "failed"}, _TRIAL, counted.is_pass_fail),
    Layout(
        ("times", "counts"),
        calendar.dated,
        {"date": _DATE},
        _DATED | {"fixes": "fixes", "event": "event status result", "failed": "failed", "quantity": "quantity"},
        dated.is_one_plant,
    ),
    # Times under a header such as "Day"
    Layout(("times",), times.one_system, {"time": "period", "event": "event status"}, _ORDER, timed.is_one_system),
    Layout(("life",), life.by_age, {"time": "period"}, _LIFE, timed.is_life),
    Layout(("times",), times.one_system, {"time": "period"}, _ORDER | {"failed": "failed"}, timed.are_times),
    # What is left when nothing says when
    Layout(("trials",), groups.results, {"result": "status event"}, _TRIAL, counted.is_pass_fail),
    Layout(
        ("counts",),
        counts.by_period,
        {"failures": "failures"},
        {"phase": "phase"} | _CUMULATIVE,
        counted.are_bare_counts,
    ),
)
