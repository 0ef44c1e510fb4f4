"""How reliable is a system, given its parts?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from failfit.models.core.analysis import analysis, request_of
from failfit.models.core.distributions import to_the_limit
from failfit.models.core.errors import InputError, TooLargeError
from failfit.models.core.options import (
    DEFAULT_CONFIDENCE,
    DEFAULT_SEED,
    IntervalRequest,
    Positive,
    SeededRequest,
    TimedRequest,
)
from failfit.models.core.results import Estimate, evaluable
from failfit.models.core.tails import Bound
from failfit.models.core.wording import number
from failfit.models.systems import details, verdicts
from failfit.models.systems.blocks import Work
from failfit.models.systems.compiling import key_of
from failfit.models.systems.components import CommonCause, Component, PartType
from failfit.models.systems.diagram import diagram_of
from failfit.models.systems.estimates import CREDIBLE, Estimates
from failfit.models.systems.inventory import Inventory
from failfit.models.systems.lives import first_to_fail
from failfit.models.systems.logic import Logic
from failfit.models.systems.naming import Name
from failfit.models.systems.propagation import Propagation
from failfit.models.systems.results import FirstFailure, Importance, SystemCurves, SystemResult
from failfit.models.systems.structures import Reader, Structure

MAX_COMPONENTS = 2_000
_NEGATION = (
    "With this negation a failure can make the system work again. So `probability` is that of being failed at that "
    "time, there is no mean life or hazard, and a cut set fails the system only while no other event has occurred."
)


class SystemRequest(TimedRequest, SeededRequest, IntervalRequest):
    components: dict[Name, Component] = Field(
        min_length=1,
        max_length=MAX_COMPONENTS,
        description="By name: a `probability`, a `rate`, a life distribution, evidence, a `report` or a `type`.",
    )
    structure: Structure = Field(
        description="A name, or one of series, parallel, standby, vote (what must work), or, and, at_least, not (fail)."
    )
    time: Positive | None = Field(default=None, description="The mission time, in the unit of the rates and lives.")
    structures: dict[Name, Structure] = Field(
        default_factory=dict, max_length=5_000, description="Sub-structures by name, to be used like components."
    )
    types: dict[Name, PartType] = Field(
        default_factory=dict, max_length=MAX_COMPONENTS, description="By name, what is known of each type of part."
    )
    common_causes: dict[Name, CommonCause] = Field(
        default_factory=dict, max_length=200, description="By name, events that fail several components at once."
    )
    alternative: Structure = Field(default=None, description="A second structure (B) to compare with the first (A).")


class _Study:
    """A request, read and compiled."""

    def __init__(self, request: SystemRequest) -> None:
        self.request, self.work = request, Work()
        self.inventory = Inventory(request.components, request.types)
        reader = Reader(request.components, request.structures)
        roots = [reader.read(request.structure, "structure")]
        roots += [] if request.alternative is None else [reader.read(request.alternative, "alternative")]
        for name, cause in request.common_causes.items():
            self.inventory.add_common_cause(name, cause, reader)
        logics = [Logic(root, self.work) for root in roots]
        self.logic = logics[0]
        self.inventory.keep((name for logic in logics for name in logic.parts), request.unit)
        self.notes = [*self.inventory.notes, *([] if self.logic.monotone else [_NEGATION])]
        ageing = self.inventory.ageing()
        self.ages = not set(ageing).isdisjoint(self.logic.parts)
        if ageing and request.time is None and (len(logics) > 1 or not self.logic.has_life(ageing)):
            raise InputError(f"`{ageing[0]}` fails over time. Add `time`, the length of the mission.", option="time")
        self.notes += () if ageing else request.idle(["time"], "parts with a rate or a life")
        self.time = request.time if ageing else 1.0
        """When to evaluate. Where nothing ages, any time will do."""
        self.propagation = Propagation(self.inventory, self.work, request.tails, request.seed)
        self.estimates, *self.others = (Estimates(each, self.inventory, self.propagation, self.time) for each in logics)

    @contextmanager
    def if_affordable(self, what: str) -> Iterator[None]:
        """An extra that is too much work is left out, and does not take the answer with it."""
        try:
            yield
        except TooLargeError:
            self.notes.append(f"Left out as too much work for this system: {what}.")

    def mttf(self) -> Estimate | None:
        if not self.estimates.has_life:
            return None
        mttf = None
        with self.if_affordable("the mean time to failure, or its interval"):
            mttf = Estimate(self.estimates.mean_life, 0.0, None, CREDIBLE, False)
            mttf = self.estimates.mttf()
        if mttf is None and self.time is None:
            raise TooLargeError("The mean life is too much work for this system. Add `time`.", option="time")
        if mttf and mttf.value is None:
            self.notes.append("The system may last for ever, or beyond a time of 1e200, so its mean life is unbounded.")
        return mttf

    def curves(self) -> SystemCurves | None:
        with self.if_affordable("the curves"):
            if self.ages and len(times := self.estimates.curve_times()):
                hazard = details.hazard_curve(self.estimates.block, times) if self.logic.monotone else None
                return SystemCurves(self.estimates.reliability_curve(times), hazard)
        return None

    def fails_first(self) -> tuple[FirstFailure, ...]:
        chances = {}
        if self.estimates.has_life:
            with self.if_affordable("which part fails first"):
                chances = first_to_fail({name: self.estimates.lives[name] for name in self.logic.running}, self.work)
        return tuple(FirstFailure(*pair) for pair in sorted(chances.items(), key=lambda pair: -float(f"{pair[1]:.8g}")))

    def on_uncertainty(self) -> list[str]:
        if not self.inventory.uncertain:
            return [*self.request.idle(("confidence", "bound", "seed"), "parts known from evidence or a report")]
        return [
            "Intervals are credible intervals, taken over the priors that add from none to the listed failures to "
            f"each part's evidence (at least {number(self.propagation.fewest_draws)} draws, seed {self.request.seed}). "
            "All other figures are for the parts' posterior means."
        ]


def _culprit(importance: tuple[Importance, ...]) -> str | None:
    """The event that is clearly the most critical, if one is."""
    if len(importance) < 2 or (importance[0].criticality or 0) <= 1.01 * max(importance[1].criticality or 0, 0):
        return None
    return importance[0].name


@to_the_limit
def _reliability_at(request: SystemRequest, time: float) -> Estimate:
    """Afresh, as the parts' shares of the prior depend on the time."""
    study = _Study(request.model_copy(update={"time": time}))
    return study.estimates.at_time(study.time or time)[1]


def _answer(study: _Study) -> SystemResult:
    request, logic, estimates, time = study.request, study.logic, study.estimates, study.time
    probability, reliability = estimates.at_time(time) if time else (None, None)
    importance, hazard = details.importance(logic, estimates.block, time) if time else ((), None)
    failed = estimates.block.event_chances(np.array([time])).failed[:, 0].tolist() if time else None
    comparison = None
    if study.others and time and probability:
        comparison = estimates.compared(study.others[0], probability, study.others[0].at_time(time)[0])
    mttf = study.mttf()
    cut_sets, further_testing = details.CutSetSummary(), None
    with study.if_affordable("the minimal cut sets"):
        cut_sets = details.cut_sets(logic, failed)
    with study.if_affordable("which part to test further"):
        further_testing = estimates.further_testing()
    if comparison:
        verdict = verdicts.compared(comparison, request.confidence)
    else:
        by = time if study.ages else None
        verdict = verdicts.estimated(probability, mttf, by, _culprit(importance), request.confidence, request.unit)
    return SystemResult(
        verdict=verdict,
        probability=probability,
        reliability=reliability,
        mttf=mttf,
        time=request.time,
        hazard=hazard if study.ages and logic.monotone else None,
        comparison=comparison,
        cut_set_count=cut_sets.number,
        cut_set_sum=cut_sets.probability,
        cut_sets=cut_sets.listed,
        importance=importance,
        fails_first=study.fails_first(),
        further_testing=further_testing or (),
        priors=estimates.priors(),
        curves=study.curves(),
        diagram=diagram_of(logic.root, dict(zip(map(key_of, logic.events), failed or (), strict=False))),
        notes=(*study.notes, *cut_sets.notes, *study.on_uncertainty()),
        confidence=request.confidence,
        unit=request.unit,
    )


@analysis(SystemRequest, SystemResult)
def system(
    *,
    components: Mapping[str, Any],
    structure: str | Mapping[str, Any],
    time: float | None = None,
    structures: Mapping[str, Any] | None = None,
    types: Mapping[str, Any] | None = None,
    common_causes: Mapping[str, Any] | None = None,
    alternative: str | Mapping[str, Any] | None = None,
    unit: str | None = None,
    seed: int = DEFAULT_SEED,
    confidence: float = DEFAULT_CONFIDENCE,
    bound: Bound = "two-sided",
) -> SystemResult:
    """Work out a system's failure probability and mean life from its parts, with what is uncertain about them.

    Parameters
    ----------
    {options}

    Returns
    -------
    SystemResult
        The failure probability, the mean time to failure, the minimal cut sets and each part's importance.
        `reliability_at(time)` gives the reliability for any other mission.

    References
    ----------
    Rauzy (1993), Reliability Engineering and System Safety 40, 203-211.

    Examples
    --------
    >>> from failfit import system
    >>> pair = system(components={"A": {"rate": 0.001}, "B": {"rate": 0.001}}, structure={"parallel": ["A", "B"]})
    >>> f"{pair.reliability_at(100).value:.4f}"
    '0.9909'
    """
    request = request_of(SystemRequest, locals())
    with np.errstate(all="ignore"):  # overflow and the logarithm of 0 give the right limits; NaN cannot enter a result
        return evaluable(_answer(_Study(request)), reliability=partial(_reliability_at, request))
