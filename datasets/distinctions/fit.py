"""How well a layout fits the columns that fill it, and what the tests of fit share."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from failfit.datasets.cells.states import State, parse_states
from failfit.datasets.profiles import Basis, Profile
from failfit.datasets.survey import Roles, Survey
from failfit.datasets.table import Mask, quoted


class Level(IntEnum):
    LIKELY = 0
    OPEN = 1  # as likely as another layout, so the user is asked
    POSSIBLE = 2  # offered in a question, and named beside a likelier reading
    NO = 3


class Fit(NamedTuple):
    level: Level
    question: str = ""


LIKELY, POSSIBLE, NO = Fit(Level.LIKELY), Fit(Level.POSSIBLE), Fit(Level.NO)
OF_FAILURES = re.compile(
    r"(?i)fail|fault|defect|outage|incident|down|break|event|occur|report|creat|ausfall|tbf|^start|error|crash|alarm"
)
FEW = 5
AGES = ("lifetime", "time_to_failure", "time")


def open_question(question: str) -> Fit:
    return Fit(Level.OPEN, question)


def either(fits: object) -> Fit:
    return LIKELY if fits else NO


def title(profile: Profile) -> str:
    return quoted(profile.column.name)


def said_of(profile: Profile) -> str | None:
    return profile.term or profile.hint


def state_column(roles: Roles) -> Profile | None:
    return next((roles[role] for role in ("event", "censored", "failed", "fixes") if role in roles), None)


def end_rows(roles: Roles) -> int:
    """How many rows are marked as the end of observation."""
    marks = roles.get("event", roles.get("failed"))
    return int((parse_states(marks.column) == State.END).sum()) if marks and State.END in marks.states else 0


def not_failed(roles: Roles) -> Mask:
    role = next(role for role in ("event", "censored", "failed") if role in roles)
    flag = State.YES if role == "censored" else State.NO
    return np.isin(parse_states(roles[role].column), [State.CENSORED, State.END, State.PASSED, flag])


def is_guessed(role: str, roles: Roles, survey: Survey) -> bool:
    """Whether only its cells speak for the column in a role."""
    return role not in survey.given and set(survey.claims[roles[role]].values()) == {Basis.GUESSED}


def ends_each(names: Profile, roles: Roles) -> bool:
    """Whether names recur and each has one row that is no failure, as the systems of a fleet do."""
    if not roles.keys() & {"event", "censored", "failed"} or not names.repeats:
        return False
    others, places = not_failed(roles), names.column.distinct[1]
    vague = "censored" in roles and roles["censored"].term == "censor"  # its 1 may as well be the failure
    closings = [np.bincount(places, marks) for marks in (others, *[~others] * vague)]
    return any(each.size > (1 if end_rows(roles) else 3) and (each == 1).all() for each in closings)


def agree(events: Sequence[Profile]) -> bool:
    """Whether several columns of events mark the same rows as no failures."""
    first, *others = (not_failed({"event": one}) for one in events)
    return all(np.array_equal(first, other) for other in others)


def always(roles: Roles, survey: Survey) -> Fit:
    return LIKELY
