"""How well a layout fits the columns that fill it. These tests tell apart layouts with like columns."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from failfit.datasets.cells.states import INEXACT, State, parse_states
from failfit.datasets.profiles import Basis, Holds, Profile
from failfit.datasets.reshaping import period_columns
from failfit.datasets.survey import Roles, Survey
from failfit.datasets.table import ENDLESS, MISSING, Mask, quoted
from failfit.datasets.translating import english_words
from failfit.models.core.units import known_unit


class Level(IntEnum):
    LIKELY = 0
    OPEN = 1  # as likely as another layout, so the user is asked
    POSSIBLE = 2  # offered in a question, and named beside a likelier reading
    NO = 3


class Fit(NamedTuple):
    level: Level
    question: str = ""


LIKELY, POSSIBLE, NO = Fit(Level.LIKELY), Fit(Level.POSSIBLE), Fit(Level.NO)
_OF_FAILURES = re.compile(
    r"(?i)fail|fault|defect|outage|incident|down|break|event|occur|report|creat|ausfall|tbf|^start|error|crash|alarm"
)
_OF_MAKING = re.compile(
    r"(?i)purchas|manufact|produc|fabric|order|buil[dt]|birth|deliver|sale|ship|regist|expir|warrant|releas|inspect|maint"
)
_FEW = 5
_LATE = 10  # times the mean gap, which a first gap at a steady rate passes once in 20,000 logs
_AGES = ("lifetime", "time_to_failure", "time")


def _open(question: str) -> Fit:
    return Fit(Level.OPEN, question)


def _either(fits: object) -> Fit:
    return LIKELY if fits else NO


def _title(profile: Profile) -> str:
    return quoted(profile.column.name)


def _said(profile: Profile) -> str | None:
    return profile.term or profile.hint


def _state(roles: Roles) -> Profile | None:
    return next((roles[role] for role in ("event", "censored", "failed", "fixes") if role in roles), None)


def _ends(roles: Roles) -> int:
    """How many rows are marked as the end of observation."""
    marks = roles.get("event", roles.get("failed"))
    return int((parse_states(marks.column) == State.END).sum()) if marks and State.END in marks.states else 0


def _not_failed(roles: Roles) -> Mask:
    role = next(role for role in ("event", "censored", "failed") if role in roles)
    flag = State.YES if role == "censored" else State.NO
    return np.isin(parse_states(roles[role].column), [State.CENSORED, State.END, State.PASSED, flag])


def _guessed(role: str, roles: Roles, survey: Survey) -> bool:
    """Whether only its cells speak for the column in a role."""
    return role not in survey.given and set(survey.claims[roles[role]].values()) == {Basis.GUESSED}


def ends_each(names: Profile, roles: Roles) -> bool:
    """Whether names recur and each has one row that is no failure, as the systems of a fleet do."""
    if not roles.keys() & {"event", "censored", "failed"} or not names.repeats:
        return False
    others, places = _not_failed(roles), names.column.distinct[1]
    vague = "censored" in roles and roles["censored"].term == "censor"  # its 1 may as well be the failure
    closings = [np.bincount(places, marks) for marks in (others, *[~others] * vague)]
    return any(each.size > (1 if _ends(roles) else 3) and (each == 1).all() for each in closings)


def agree(events: Sequence[Profile]) -> bool:
    """Whether several columns of events mark the same rows as no failures."""
    first, *others = (_not_failed({"event": one}) for one in events)
    return all(np.array_equal(first, other) for other in others)


def always(roles: Roles, survey: Survey) -> Fit:
    return LIKELY


def are_trials(roles: Roles, survey: Survey) -> Fit:
    """A column "Total" may also be the running total of the failures."""
    trials = roles["trials"]
    if "trials" in survey.given:
        return LIKELY
    if exceed_trials(roles, survey) == LIKELY:
        return NO
    if _guessed("failures", roles, survey) and roles["failures"].values.sum() > trials.values.sum():
        return NO
    running = np.array_equal(trials.values, np.cumsum(roles["failures"].values)) and trials.values.size > 1
    if running and trials.column.name.casefold() in ("total", "gesamt"):
        return NO
    ages = [one for one in survey.having(*_AGES, basis=Basis.NAMED) if len(one.levels) > 1]
    if ages and "group" not in roles:
        return _open(f"The rows differ in {_title(ages[0])}. They may be pass/fail totals, or failures over that time.")
    return LIKELY


def exceed_trials(roles: Roles, survey: Survey) -> Fit:
    """Defects on so many units, as for a u chart: in most rows there are more of them than units."""
    units, defects = roles.get("exposure") or roles["trials"], roles["failures"].values
    if units.column.name.casefold() == "trials" or not 2 < defects.size == units.values.size:
        return NO
    return _either((defects > units.values).mean() > 0.5 and not _guessed("failures", roles, survey))


def are_untimed(roles: Roles, survey: Survey) -> Fit:
    return _either(
        not survey.having(*_AGES, "cumulative", "duration", "exposure") and are_counts(roles, survey) == LIKELY
    )


def are_counts(roles: Roles, survey: Survey) -> Fit:
    """A column "Failed" that holds only ones and zeros marks units; it does not count."""
    column = roles.get("failures")
    if (
        "time" in roles
        and _said(roles["time"]) != "exposure"
        and _guessed("time", roles, survey)
        and not roles["time"].ascends
    ):
        return NO
    if "time" in roles and "time" not in survey.given and roles["time"].hint and "period" in roles:
        return _open(f"The failures may be counted over the calendar, or over the time in {_title(roles['time'])}.")
    if column is None or _said(column) != "failed" or "failures" in survey.given or "period" in roles:
        return LIKELY
    return _either(State.UNKNOWN in column.states and column.numeric and column.holds != Holds.FLAGS)


def are_both_counts(roles: Roles, survey: Survey) -> Fit:
    """Passes and failures side by side; two flags a row say the same."""
    return _either(roles["passed"].numeric and roles["failures"].numeric and not _guessed("failures", roles, survey))


def are_bare_counts(roles: Roles, survey: Survey) -> Fit:
    """Counts with nothing to say when, which must be small and recur unless their header names them."""
    column = roles["failures"]
    if survey.having("time", "interval", "date", "created", "period", "trials", "exposure"):
        return NO
    if survey.having("exposure", basis=Basis.GUESSED):
        return NO
    small = column.repeats and column.values.size and np.median(column.values) < 100
    if _guessed("failures", roles, survey):
        return POSSIBLE if small else NO
    alone = not any(one.holds in (Holds.COUNTS, Holds.AMOUNTS) for one in survey.claims if one is not column)
    return LIKELY if small and alone and column.holds == Holds.COUNTS and column.values.size > 2 * _FEW else POSSIBLE


def count_failures(roles: Roles, survey: Survey) -> Fit:
    """A quantity beside a time, and no column for the units' state."""
    if _state(roles) or survey.options.kind or _guessed("failures", roles, survey):
        return NO
    if roles["failures"].column.name.casefold() in ("count", "counts", "anzahl") or "time" not in roles:
        return LIKELY
    return _open(f"Column {_title(roles['failures'])} may count failures by period, or units that failed at one age.")


def is_exposures(roles: Roles, survey: Survey) -> Fit:
    group, exposure = roles.get("group"), roles["exposure"]
    if are_counts(roles, survey) == NO:
        return NO
    if _said(exposure) == "exposure" or "exposure" in survey.given:
        return _either(group is None or _said(group) not in ("period", "date") or "group" in survey.given)
    if group is None or _said(group) not in ("group", "lot", "system", "serial", None):
        return LIKELY if exposure.column.cells.size == 1 else NO if exposure.ascends else POSSIBLE
    if group.hint and exposure.column.name.casefold() == "time" and exposure.ascends:
        return POSSIBLE
    if not group.term and exposure.column.cells.size > 1 and exposure.ascends:
        return _open(
            f"Column {_title(exposure)} may hold the operating time of each {_title(group)}, "
            "or the times at which periods end."
        )
    if not group.repeats:
        return _either(_said(group) != "serial" or _said(roles["failures"]) == "failures")
    if _said(roles["failures"]) != "failures" or len(group.levels) == 1:
        return POSSIBLE
    return _open(
        f"Names repeat in column {_title(group)}. Column {_title(exposure)} may hold operating times to add up for "
        "each, or each one's age when it failed."
    )


def is_counted_fleet(roles: Roles, survey: Survey) -> Fit:
    if roles.keys() <= survey.given.keys():
        return LIKELY
    return (
        POSSIBLE
        if not _guessed("system", roles, survey) and roles["system"].repeats and len(roles["system"].levels) > 1
        else NO
    )


def is_fleet(roles: Roles, survey: Survey) -> Fit:
    system, state = roles["system"], _state(roles)
    if "system" in survey.given:
        return LIKELY
    if _guessed("system", roles, survey):
        if state is None:
            return POSSIBLE if _said(system) == "serial" and system.repeats else NO
        return _either(ends_each(system, roles))
    if _said(system) not in ("system", "serial"):
        return _either(_ends(roles) == system.column.variety > 1)
    if state is None:
        fit = _either(system.repeats and system.column.variety > 1)
        vague = (
            "time" in roles and "time" not in survey.given and roles["time"].hint and survey.having("date", "created")
        )
        return POSSIBLE if fit == LIKELY and vague else fit
    if not system.repeats:
        return _either(_ends(roles))
    if "fixes" in roles or State.START in state.states or _ends(roles) or survey.options.failed_if:
        return LIKELY
    if _said(state) == "censor":
        return LIKELY
    closings = np.bincount(system.column.distinct[1], _not_failed(roles))
    # A system has one end, but its parts each have a life; and among many units, a name may recur by chance.
    by_chance = system.column.variety > 0.8 * system.column.cells.size and (closings == 0).mean() > 0.5
    return POSSIBLE if closings.max() > 1 or by_chance else LIKELY


def is_one_system(roles: Roles, survey: Survey) -> Fit:
    """Rows of failures and one row for the end, as against units of which some still work."""
    ends, options = _ends(roles), survey.options
    if ("phase" in roles and ends) or ends == 1 or roles["event"].column.name.casefold() == "retirement":
        return LIKELY
    return _either(options.end is not None or options.time_is is not None)


def is_life(roles: Roles, survey: Survey) -> Fit:
    time, state, options = roles["time"], _state(roles), survey.options
    name = _title(time)
    numbering = _numbers_rows(time) and not state and "time" not in survey.given
    if (state and state.term == "passed" and state.holds == Holds.COUNTS) or time.holds_years or numbering:
        return NO
    if state and options.failed_if and time.ascends and _said(time) != "lifetime" and "time" not in survey.given:
        return _open(f"Column {name} may hold the ages of many units, or the running time of one system.")
    if state and "failed" in roles and "time" not in survey.given and time.hint == "time":
        return _open(f"Column {name} may be the age that each unit reached, or have no bearing on its result.")
    if state or _said(time) == "lifetime" or (survey.is_worksheet and time.ascends):
        return LIKELY
    if options.time_is or options.end is not None or options.start is not None or _said(time) == "cumulative":
        return NO
    if _said(time) == "period" and survey.is_regular(time):
        return NO
    question = _open(f"Column {name} may hold the lives of many units, or one system's failures.")
    units = [one for one in survey.having("system", "serial") if one.column.name.casefold() != "id" and not one.repeats]
    numbered = any(re.search("(?i)^fn$|fail|fault|ausfall|fehler", one.column.name) for one in survey.having("number"))
    if _said(time) == "time_to_failure":  # one system cannot have a new name in each row
        return (
            LIKELY if units and time.column.cells.size > 2 else POSSIBLE if numbered and not time.ascends else question
        )
    figures = [one for one in survey.claims if one not in roles.values() and one.holds in (Holds.COUNTS, Holds.AMOUNTS)]
    if "stress" in roles and roles["stress"].repeats and roles["stress"].levels[1:] and not (time.ascends or figures):
        return LIKELY  # a life test: several specimens at each of several levels
    if units or (not time.ascends and survey.having("group", "stress", "setting")):
        return question
    if numbered or survey.having("phase", "date", "created"):
        return NO if numbered or time.ascends else POSSIBLE
    bare = known_unit(time.column.name) or not time.header.term or time.header.term == "duration"
    if time.column.name.startswith("column "):
        bare = _starts_late(time)
    return question if bare and "time" not in survey.given else POSSIBLE


def _starts_late(time: Profile) -> bool:
    """Sorted lives leave a long stretch before the first, which a system's running time seldom does."""
    values, headless = time.values, time.column.name.startswith("column ")
    return headless and values.size > _FEW and time.ascends and bool(values[0] > _LATE * np.diff(values).mean())


def _numbers_rows(time: Profile) -> bool:
    return time.counts_up and time.values.size > 2 * _FEW


def has_state(roles: Roles, survey: Survey) -> Fit:
    state = _state(roles)
    return _either(state and not _guessed("time", roles, survey) and not any(map(INEXACT.fullmatch, state.levels)))


def is_chart(roles: Roles, survey: Survey) -> Fit:
    return _either(period_columns(survey.table))


def are_intervals(roles: Roles, survey: Survey) -> Fit:
    """ "Start" and "End" may also bound periods, outages or the time for which a unit was watched."""
    lower, upper, state = roles["lower"], roles["upper"], _state(roles)
    if {"lower", "upper"} & survey.given.keys():
        return LIKELY
    if _guessed("upper", roles, survey) or (
        state and state.holds == Holds.COUNTS and state.term == "censored" and state.column.name != "c"
    ):
        return NO
    open_ended = bool(np.isin(upper.column.cells, [*MISSING, *ENDLESS]).any())
    if state and any(map(INEXACT.fullmatch, state.levels)):
        return LIKELY
    if "quantity" in roles and _said(roles["quantity"]) == "failures" and not open_ended:
        return POSSIBLE
    if _said(lower) != "lower":
        return NO if state else LIKELY if open_ended and "quantity" in roles else POSSIBLE
    if _said(upper) == "upper":  # else they may bound an estimate
        return POSSIBLE if survey.having(*_AGES, "exposure", "trials") else LIKELY
    return LIKELY if lower.term and "last" in lower.column.name.casefold() else POSSIBLE


def are_inspected_once(roles: Roles, survey: Survey) -> Fit:
    """At each age, so many units were opened, and so many of them had failed."""
    sure = not any(_guessed(role, roles, survey) for role in ("time", "trials", "failures"))
    return POSSIBLE if sure and len(roles["time"].levels) > 1 else NO


def are_tallied_lives(roles: Roles, survey: Survey) -> Fit:
    """At each age, how many units failed and how many were taken off test."""
    return _either(roles["censored"].holds == Holds.COUNTS and not _guessed("censored", roles, survey))


def are_gaps(roles: Roles, survey: Survey) -> Fit:
    gaps = roles["interval"]
    if _guessed("interval", roles, survey) and gaps.ascends and gaps.values.size > 4:
        return POSSIBLE
    if "interval" in survey.given or not gaps.hint:
        return LIKELY
    return LIKELY if _OF_FAILURES.search(gaps.column.name) and not survey.having("date", "created") else POSSIBLE


def are_times(roles: Roles, survey: Survey) -> Fit:
    """One system's running time, which ascends."""
    time, state = roles["time"], _state(roles)
    if "time" in survey.given or survey.options.time_is:
        return LIKELY
    if _said(time) == "time_to_failure" and is_life(roles, survey) == LIKELY and not state:
        return POSSIBLE
    if _said(time) == "period" and (time.holds_years or not time.numeric):
        return NO
    if state and not survey.options.failed_if and _not_failed(roles).sum() > 1 and survey.options.end is None:
        return NO
    if _numbers_rows(time) and survey.profiles[1:] and not state:
        return _open(f"Column {_title(time)} runs 1, 2, 3 and so on. It may only number the rows.")
    if _starts_late(time) and (lives := is_life(roles, survey)).level == Level.OPEN:
        return lives
    if survey.is_worksheet and _said(time) != "cumulative":
        return POSSIBLE
    if time.ascends or _said(time) == "cumulative":
        return LIKELY
    if _guessed("time", roles, survey):
        return NO
    return POSSIBLE if survey.having("date", "created", "group", "stress", "setting") else LIKELY


def is_pass_fail(roles: Roles, survey: Survey) -> Fit:
    """A result in each row, unless the row also has the age at which a unit failed or survived."""
    role = next(role for role in ("result", "passed", "failed") if role in roles)
    outcome, options = roles[role], survey.options
    if options.failed_if and State.PLANNED in survey.tested[0].states and not options.kind:
        return POSSIBLE  # planned work is no trial that passed
    said = _said(survey.tested[0]) if options.failed_if else _said(outcome)
    if role in options.columns:
        return LIKELY
    if _guessed(role, roles, survey) and role not in survey.claims[outcome]:
        return NO
    listed = survey.having("date", "created", "mode") and outcome.column.cells.size > _FEW and not options.failed_if
    if listed and outcome.states == {State.FAILED} and not (outcome.column.cells == "").any():
        return _open(f"Every row has failed by {_title(outcome)}, so the table may list only the failures.")
    if outcome.states & {State.CENSORED, State.END} and not set(outcome.levels) <= {"S", "F", "s", "f"}:
        return NO if State.END in outcome.states or survey.having(*_AGES) else POSSIBLE
    ages = [one for one in survey.having(*_AGES) if len(one.levels) > 1]
    if not ages or (survey.names_test_cases and State.PASSED in outcome.states):  # then it is how long each took
        return _dated_trials(survey, said)
    passes = outcome.states & {State.PASSED, State.YES, State.NO}
    if role == "failed" or said in ("event", "status") or not passes or "surviv" in outcome.column.name.casefold():
        return POSSIBLE if role == "failed" and (ages[0].hint or options.failed_if) else NO
    return _open(
        f"Each row has a result and a time, {_title(ages[0])}. The rows may be pass/fail trials, "
        "or units that failed or survived at that age."
    )


def _dated_trials(survey: Survey, said: str | None) -> Fit:
    dates = survey.having("date", "created")
    if survey.having("interval", "cumulative") or (survey.having("in_service") and (dates or survey.having("removed"))):
        return POSSIBLE
    if said in ("event", "status") and any(one.holds in (Holds.COUNTS, Holds.AMOUNTS) for one in survey.claims):
        return POSSIBLE
    if not dates or said in ("result", "passed"):
        return LIKELY
    if survey.is_tracker or said in ("event", "status"):
        return POSSIBLE
    if (
        survey.options.failed_if
        or any(one.repeats for one in survey.having("system", "serial"))
        or survey.having("created")
    ):
        return _open(f"The rows may be pass/fail trials, or records of events dated by {_title(dates[0])}.")
    return LIKELY


def _are_dated_failures(roles: Roles, survey: Survey) -> Fit:
    """A failure in each row, on its date."""
    if "date" in survey.given:
        return LIKELY
    date = _title(roles["date"])
    if (ages := survey.having(*_AGES, basis=Basis.NAMED)) and not survey.is_tracker:
        return _open(f"The failures may be timed by their dates in {date}, or by column {_title(ages[0])}.")
    marks = roles.get("failed", roles.get("event"))
    if marks and not survey.options.failed_if and ("failed" in roles or State.PASSED in marks.states):
        return LIKELY if survey.is_tracker and _said(marks) != "result" else POSSIBLE
    named = _OF_FAILURES.search(" ".join(english_words(roles["date"].column.name)))
    told = survey.speaks_of_failures and not (roles["date"].is_bookkeeping or _OF_MAKING.search(date))
    if marks and marks.holds == Holds.FLAGS and _said(marks) == "status":
        return _open(f"Nothing says whether 1 or 0 in {_title(marks)} is a failure.")
    if roles["date"].hint and not marks and not named and not told:
        return _open(f"Nothing says that the dates in {date} are those of failures.")
    used = [one for role, one in roles.items() if role != "system"]
    others = [one.holds for one in survey.claims if one not in used and one.holds != Holds.IDS]
    if _said(roles["date"]) == "date" and not marks and others[2:] and set(others) <= {Holds.AMOUNTS, Holds.COUNTS}:
        return _open(f"Beside {date} the table holds only numbers, so its rows may be measurements and no failures.")
    if _said(roles["date"]) == "date" and not marks and others[2:] and not survey.speaks_of_failures:
        return _open(f"Nothing says that the rows dated by {date} are failures.")
    return LIKELY


def is_one_plant(roles: Roles, survey: Survey) -> Fit:
    """Where the rows name their systems, pooling them is the second reading."""
    fit = _are_dated_failures(roles, survey)
    named = any(_are_systems(one, survey) for one in survey.claims)
    return POSSIBLE if fit == LIKELY and named and not _pooled(survey) else fit


def _pooled(survey: Survey) -> bool:
    """Whoever names the date or the kind, and not the systems, means one log of all."""
    return "date" in survey.given or survey.options.kind is not None


def _are_systems(names: Profile, survey: Survey) -> bool:
    """Whether a column plainly says which of several systems each row is about."""
    return (
        names in survey.having("system")
        and names is not survey.split
        and not survey.is_tracker
        and _recur(names)
        and "" not in names.column.distinct[0]
    )


def _recur(names: Profile) -> bool:
    """Among many units, a name may recur by chance."""
    return names.repeats and len(names.levels) > 1 and names.column.variety <= max(20, 0.8 * names.column.cells.size)


def is_dated_fleet(roles: Roles, survey: Survey) -> Fit:
    system = roles["system"]
    if _guessed("system", roles, survey):
        return _either(ends_each(system, roles))
    if system.term == "remark" and "system" not in survey.given:
        return NO
    if "system" in survey.given or ((_ends(roles) or "fixes" in roles) and is_fleet(roles, survey) == LIKELY):
        return LIKELY
    if _are_systems(system, survey) and not _pooled(survey):
        return _are_dated_failures(roles, survey)
    return POSSIBLE if _recur(system) else NO


def is_dated_life(roles: Roles, survey: Survey) -> Fit:
    entered, left = roles["in_service"], roles["date"]
    if _state(roles) or "in_service" in survey.given:
        return LIKELY
    if _guessed("in_service", roles, survey) or survey.basis(entered, ["in_service"]) == Basis.GUESSED:
        return POSSIBLE if (left.column.cells == "").any() and not survey.is_tracker else NO
    if "start" in entered.column.name.casefold() and "end" in left.column.name.casefold():
        return POSSIBLE
    if (left.column.cells == "").any():
        return LIKELY
    return _open(
        f"Each row may be a unit that served from {_title(entered)} to {_title(left)}, or one of a system's failures."
    )
