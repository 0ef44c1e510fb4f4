"""The `life` analysis: lives given as lists, or a distribution given by its parameters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from failfit.models.core.analysis import LogLike, analysis, request_of, typed_log
from failfit.models.core.columns import LARGEST, SMALLEST, refuse
from failfit.models.core.distributions import to_the_limit
from failfit.models.core.errors import InputError
from failfit.models.core.logs import LifeLog
from failfit.models.core.options import DEFAULT_CONFIDENCE, Numbers, Request, TimedRequest
from failfit.models.core.phrases import Phrases
from failfit.models.core.providers import provided
from failfit.models.core.results import Verdict, amended, evaluable, finite, known
from failfit.models.core.tails import Bound
from failfit.models.core.units import Time, Times
from failfit.models.core.wording import percent
from failfit.models.lifetimes.assessment import LifeAssessment
from failfit.models.lifetimes.catalogue import MODELS
from failfit.models.lifetimes.given import LifeDistribution
from failfit.models.lifetimes.options import FitOptions
from failfit.models.lifetimes.question import Question
from failfit.models.lifetimes.replacement import replacement
from failfit.models.lifetimes.results import AgeCurve, Life, LifeCurves

_EVENTS = {"failure": 1, "censored": 0, "f": 1, "s": 0, True: 1, False: 0}
_COLUMNS = ("events", "quantity", "groups", "lower", "entry", "modes", "stress")
_OF_DATA = ("model", "method", *FitOptions.model_fields, "period", "periods", "shipments", "warranty")


def _as_lines(given: object) -> object:
    return given.splitlines() if isinstance(given, str) else given


def _as_flags(given: object) -> object:
    events = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(events, list | tuple):
        return events
    events = [event.lower() if isinstance(event, str) else event for event in events]
    flags = [_EVENTS.get(event, event) if isinstance(event, str | bool) else event for event in events]
    if any(isinstance(flag, str) for flag in flags):
        raise ValueError("should hold 1 or `failure` for a failure, and 0 or `censored` for a unit still working")
    return flags


class _Lives(Request):
    table: Annotated[tuple[str, ...], BeforeValidator(_as_lines)] | None = Field(
        default=None, description="A pasted table: a line for each age, with F (failed) or S (still working)."
    )
    times: Numbers | None = Field(default=None, description="The age that each unit reached.")
    events: Annotated[Numbers, BeforeValidator(_as_flags)] | None = Field(
        default=None, description="For each age, 1 or F (failure), or 0 or S (still working). Default: all failed."
    )
    quantity: Numbers | None = Field(default=None, description="How many units each age stands for. Default: 1.")
    groups: tuple[str, ...] | None = Field(default=None, description="For each age, its design or lot.")
    lower: Numbers | None = Field(
        default=None, description="For failures found by inspection: the age at which each row was last seen working."
    )
    entry: Numbers | None = Field(default=None, description="The age from which each row was watched. Default: 0.")
    modes: tuple[str, ...] | None = Field(default=None, description="For each age, the cause of its failure.")
    stress: Numbers | None = Field(default=None, description="For each age, its level in an accelerated test.")
    distribution: LifeDistribution | None = Field(
        default=None, description='Instead of data, a known one, as in {"weibull": {"shape": 2, "scale": 5000}}.'
    )


class LifeRequest(TimedRequest, Question, _Lives):
    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(getattr(self, name) is not None for name in ("table", "times", "distribution")) != 1:
            raise InputError(
                "Give either `times` or a `table` (data), or a `distribution` (a known one), and not both."
            )
        if self.times is None:
            source = "table" if self.distribution is None else "distribution"
            for name in (*_COLUMNS, *(_OF_DATA if self.distribution else ())):
                if getattr(self, name) is not None:
                    raise InputError(f"`{name}` goes with `times`, not with `{source}`. Leave it out.", option=name)
            return self
        for name in _COLUMNS:
            if (column := getattr(self, name)) is not None and len(column) != self.times.size:
                detail = f"`{name}` has {len(column)} entries and `times` {self.times.size}. Give one for each age."
                raise InputError(detail, option=name)
        if self.events is not None:
            refuse(
                (self.events != 0) & (self.events != 1), self.events, "events", "must be 1 (failure) or 0 (censored)"
            )
        if self.lower is not None:
            refuse(self.lower > self.times, self.lower, "lower", "cannot lie after its age in `times`")
        return self


def _pasted(lines: Sequence[str], unit: str | None) -> LifeLog:
    """Rows of an age, F or S and perhaps a quantity need no header; anything else is read as a file would be."""
    rows = [re.split(r"\s*[;\t]\s*|\s*,\s*(?=\D)|(?<=\D),\s*|\s+", line.strip()) for line in lines if line.strip()]
    if any(len(row) == 3 and row[1].lower() in _EVENTS for row in rows):
        rows = [[*row, "1"] if len(row) == 2 else row for row in rows]
    states = {tuple(cell.lower() in _EVENTS for cell in row) for row in rows}
    if len(states) == 1 and (pattern := states.pop()) in ((False, True), (True, False), (False, True, False)):
        header = ("state", "age") if pattern[0] else ("age", "state", "quantity")[: len(pattern)]
        words = {
            cell: ("censored", "failure")[_EVENTS[cell.lower()]] for row in rows for cell in [row[pattern.index(True)]]
        }
        lines = ["\t".join(words.get(cell, cell) for cell in row) for row in [header, *rows]]
    log: LifeLog = provided("read", "\n".join(lines).encode(errors="replace"), kind="life", unit=unit)
    return log


def _log(request: LifeRequest) -> LifeLog:
    if (times := request.times) is None:
        return _pasted(request.table or (), request.unit)
    places = {name: place for place, name in enumerate(dict.fromkeys(request.groups or ()))}
    failed = np.ones(times.size) if request.events is None else request.events
    ages: dict[str, Any] = {"times": times, "failed": failed}
    if request.lower is not None:
        ages = {"lower": np.where(failed, request.lower, times), "upper": np.where(failed, times, np.inf)}
    return LifeLog(
        **ages,
        entry=request.entry,
        quantity=request.quantity,
        group=[places[name] for name in request.groups] if request.groups else None,
        groups=list(places) or None,
        mode=request.modes,
        stress=request.stress,
    )


@to_the_limit
def _of_given(given: LifeDistribution, request: LifeRequest) -> Life:
    distribution, mission, horizon = given.distribution, request.mission_time, request.horizon
    say = Phrases(request.unit, request.confidence)
    age = say.time
    last = max(float(np.clip(distribution.quantile(0.99), SMALLEST, LARGEST)), mission or 0, horizon or 0)
    ages = np.linspace(0, last, 201)[1:]
    reliability, hazard = distribution.survival(ages), distribution.hazard(ages)
    b10, mean = known(distribution.quantile(0.1)), known(distribution.mean)
    text = f"With this {MODELS[given.name].title} life, "
    text += f"a tenth fail by {age(b10.value)}" if b10.value is not None else "under a tenth ever fail"
    text += f"; the mean life is {'unbounded' if mean.value is None else age(mean.value)}"
    if mission:
        text += f"; {percent(float(distribution.survival(mission)))} survive to {age(mission)}"
    found = Life(
        verdict=Verdict("estimate", f"{text}."),
        model=given.name,
        parameters={name: known(value) for name, value in getattr(given, given.name)},
        b10=b10,
        median_life=known(distribution.quantile(0.5)),
        mean_life=mean,
        reliability=known(distribution.survival(mission)) if mission else None,
        hazard=known(distribution.hazard(mission)) if mission else None,
        mean_life_to_horizon=known(distribution.mean_life_up_to(horizon)) if horizon else None,
        mean_life_of_failed=finite(distribution.mean_life_of_failed(horizon)) if horizon else None,
        curves=LifeCurves(AgeCurve.of(ages, *[reliability] * 3), AgeCurve.of(ages, *[hazard] * 3)),
        mission_time=mission,
        horizon=horizon,
        unit=request.unit,
        replacement=replacement(distribution, request, say) if request.planned_cost else None,
        notes=request.idle(("confidence", "bound"), "lives fitted to data"),
    )
    return evaluable(found, reliability=lambda time: known(distribution.survival(time)))


def _of_log(log: LifeLog, request: LifeRequest) -> Life:
    assessment = LifeAssessment(log, request, request.unit or log.unit)
    lead, reason = assessment.overall.choice
    together = " of all groups together" if assessment.groups else ""
    choice = f"The fitted figures{together} are those of the {lead.title} distribution. {reason}"
    notes = (choice, *lead.notes, *assessment.cautions(), *assessment.assumptions(), *log.notes)
    return amended(assessment.result(), notes=notes)


def _columns(log: LifeLog) -> dict[str, Any]:
    """The options that a log takes the place of. It is analysed as it is, so the request needs only its ages."""
    return {"times": log.times} | dict.fromkeys((*_COLUMNS, "table"))


@analysis(LifeRequest, Life)
def life(
    log: LogLike | None = None,
    *,
    table: str | Sequence[str] | None = None,
    times: Times | None = None,
    events: ArrayLike | None = None,
    quantity: ArrayLike | None = None,
    groups: Iterable[str] | None = None,
    lower: Times | None = None,
    entry: Times | None = None,
    modes: Iterable[str] | None = None,
    stress: ArrayLike | None = None,
    distribution: Mapping[str, Any] | None = None,
    model: str | None = None,
    method: str | None = None,
    shape: float | None = None,
    ages_are: str | None = None,
    age_step: Time | None = None,
    acceleration: str | None = None,
    use_stress: float | None = None,
    stress_unit: str | None = None,
    mission_time: Time | None = None,
    horizon: Time | None = None,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    period: Time | None = None,
    periods: int | None = None,
    shipments: Sequence[int] | None = None,
    warranty: Time | None = None,
    unit: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    bound: Bound = "two-sided",
) -> Life:
    """Estimate how long units last from their ages, some still working; or work out a known life distribution.

    Parameters
    ----------
    log : LifeLog or DataFrame, optional
        The lives, instead of a `table` or the lists from `times` to `stress`.
    {options}

    Returns
    -------
    Life
        The B10, median and mean life by the leading distribution, its curves, and each group's own figures.
        `observed` holds what the units show without a distribution, and names the figures that lie beyond their ages.
        `modes`, `acceleration`, `returns` and `replacement` are there where the data and the options ask for them.
        `reliability_at(time)` gives the chance of surviving to any age.

    References
    ----------
    Meeker and Escobar (1998), Statistical Methods for Reliability Data.
    Barndorff-Nielsen (1986), Biometrika 73, 307-322.

    Examples
    --------
    >>> from failfit import life
    >>> found = life(times=[410, 620, 790, 960, 1130, 1380, 1500], events=[1] * 6 + [0], quantity=[1] * 6 + [4])
    >>> found.model, f"{found.b10.value:.0f}", f"{found.reliability_at(162).lower:.2f}"
    ('weibull', '522', '0.90')
    """
    log = None if log is None else typed_log(log, ["life"])
    request = request_of(LifeRequest, locals(), {"life": _columns})
    if request.distribution:
        return _of_given(request.distribution, request)
    return _of_log(log if isinstance(log, LifeLog) else _log(request), request)
