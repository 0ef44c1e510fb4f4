"""How long to test: demonstrations with their risks (Grams 2008, 4.2), and Duane's time to a target (11.2)."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Annotated, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from failfit.models.core.analysis import analysis, request_of
from failfit.models.core.columns import MAX_COUNT
from failfit.models.core.errors import InputError, TooLargeError
from failfit.models.core.options import (
    DEFAULT_CONFIDENCE,
    Confidence,
    Count,
    Number,
    Positive,
    PositiveCount,
    TimedRequest,
)
from failfit.models.core.quantities import timed
from failfit.models.core.requirements import rounded_up
from failfit.models.core.results import Estimate, Floats, Line, Points, Result, Verdict, finite, points
from failfit.models.core.tails import Tails, within
from failfit.models.core.wording import count, number, percent
from failfit.models.growth_models.managing.planning import GrowthPlanRequest, PlanningCurve, growth_plan
from failfit.models.rates.poisson import rate_estimate
from failfit.models.rates.sequential_plans import (
    MAX_FAILURES,
    Boundaries,
    Decision,
    ExpectedLength,
    RatioTest,
    handbook_truncation,
    too_many_failures,
)
from failfit.models.rates.weibull_plans import WeibullTest

_MOST_ALLOWED = 2_000
_Fraction = Annotated[Positive, Field(lt=1)]
_Reliability = Annotated[Number, Field(ge=1e-6, lt=1)]
_GROWTH = ("failures", "exposure", "alpha", "target_mtbf")
# Each way to state the limit, and the option that states a good product in the same terms.
_LIMITS = {
    "mtbf_to_show": "good_mtbf",
    "reliability_to_show": "good_reliability",
    "max_rate": "design_value",
    "max_probability": "design_value",
}
_DEMONSTRATION = (*_LIMITS, *_LIMITS.values(), "allowed_failures", "max_producer_risk", "truncate_at")
_TIMES_THE_FIXED_TEST = 3  # late enough for truncation to leave Wald's risks nearly as they are


class _PlanOptions(TimedRequest):
    mtbf_to_show: Positive | None = Field(default=None, description="The test shows that the MTBF is at least this.")
    reliability_to_show: _Reliability | None = Field(
        default=None, description="A pass/fail test shows that the reliability is at least this."
    )
    max_probability: _Fraction | None = Field(
        default=None, description="Instead: the failure probability to be shown not exceeded."
    )
    max_rate: Positive | None = Field(default=None, description="Instead: the failure rate to be shown not exceeded.")
    allowed_failures: Count | None = Field(
        default=None, description="Failures the test may have and still pass (default 0)."
    )
    good_mtbf: Positive | None = Field(
        default=None, description="The MTBF of a product that should pass (default: twice `mtbf_to_show`)."
    )
    good_reliability: _Reliability | None = Field(
        default=None, description="The reliability of a product that should pass (default: half as many failures)."
    )
    design_value: Positive | None = Field(
        default=None,
        description="With `max_probability` or `max_rate`: that of a good product (default: half the limit).",
    )
    max_producer_risk: _Fraction | None = Field(
        default=None,
        description="Allow as many failures as it takes for a good product to fail the test at most this often.",
    )
    sequential: bool = Field(
        default=False,
        description="Plan a test that stops as soon as it can accept or reject. Both risks default to 1 − confidence.",
    )
    truncate_at: Positive | None = Field(
        default=None, description="For a sequential plan: the most trials or test time, instead of the usual cut-off."
    )
    failures: PositiveCount | None = Field(default=None, description="For a growth plan: failures so far.")
    exposure: Positive | None = Field(default=None, description="For a growth plan: test time so far.")
    alpha: Annotated[Number, Field(lt=1)] | None = Field(
        default=None, description="For a growth plan: Duane's growth rate."
    )
    target_mtbf: Positive | None = Field(default=None, description="For a growth plan: the MTBF to reach.")
    initial_mtbf: Positive | None = Field(
        default=None, description="For a planning curve: the average MTBF of the first test phase."
    )
    initial_time: Positive | None = Field(default=None, description="For a planning curve: that phase's length.")
    growth_rate: _Fraction | None = Field(
        default=None, description="For a planning curve: Duane's alpha as planned. Add `test_time` or `target_mtbf`."
    )
    confidence: Confidence = DEFAULT_CONFIDENCE


def _complement(share: float) -> float:
    """In decimals, so that a reliability of 0.95 is the very limit that a probability of 0.05 is."""
    return float(1 - Decimal(repr(share)))


class PlanRequest(WeibullTest, _PlanOptions):
    @property
    def curve(self) -> GrowthPlanRequest | None:
        """The request for a planning curve, if any of its options is given. It refuses those of other plans."""
        given = {name: getattr(self, name) for name in self.changed() if name != "confidence"}
        return GrowthPlanRequest.parse(given) if given.keys() & PlanningCurve.model_fields.keys() else None

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if self.curve:
            return self
        self.check_whole()
        if self.shape and (self.sequential or not self.pass_fail):
            raise InputError(
                "A Weibull demonstration takes `reliability_to_show` or `max_probability`, and is not sequential.",
                option="shape",
            )
        given = {name for name in _GROWTH + _DEMONSTRATION if getattr(self, name) is not None}
        if given == set(_GROWTH) and not self.sequential:
            return self
        stated = given & _LIMITS.keys()
        if given & set(_GROWTH) or len(stated) != 1:
            raise InputError(
                "For a demonstration, give one of `mtbf_to_show`, `reliability_to_show`, `max_rate` and "
                "`max_probability`. "
                "For a growth plan, give only `failures`, `exposure`, `alpha` and `target_mtbf`, all four."
            )
        if {"allowed_failures", "max_producer_risk"} <= given:
            raise InputError("`max_producer_risk` chooses `allowed_failures`. Give only one of them.")
        good = _LIMITS[limit := stated.pop()]
        if foreign := sorted(given & set(_LIMITS.values()) - {good}):
            raise InputError(f"`{foreign[0]}` does not go with `{limit}`. Give `{good}`.", option=foreign[0])
        if self.good >= self.limit:
            side, remedy = ("below", "Lower") if good == "design_value" else ("above", "Raise")
            raise InputError(f"`{good}` must be {side} `{limit}`. {remedy} it.", option=good)
        return self

    @model_validator(mode="after")
    def _sequential_options(self) -> Self:
        if not self.sequential:
            if self.truncate_at:
                raise InputError("`truncate_at` cuts a sequential plan off. Set `sequential`.", option="truncate_at")
            return self
        if self.allowed_failures is not None:
            detail = "In a sequential plan the failures allowed grow with the test. Leave `allowed_failures` out."
            raise InputError(detail, option="allowed_failures")
        if sum(self.risks) >= 1:
            detail = "Tossing a coin would meet these risks. Raise `confidence` or lower `max_producer_risk`."
            raise InputError(detail, option="max_producer_risk")
        if self.pass_fail and self.truncate_at and (self.truncate_at % 1 or self.truncate_at > MAX_COUNT):
            detail = f"`truncate_at` should be a whole number of trials, at most {MAX_COUNT:.0e}."
            raise InputError(detail, option="truncate_at")
        return self

    @property
    def risks(self) -> tuple[float, float]:
        """The consumer's and the producer's, as a sequential plan aims for them."""
        return 1 - self.confidence, self.max_producer_risk or 1 - self.confidence

    @property
    def pass_fail(self) -> bool:
        return bool(self.max_probability or self.reliability_to_show)

    @property
    def limit(self) -> float:
        """As a failure probability or rate, like `good`."""
        if self.reliability_to_show:
            return _complement(self.reliability_to_show)
        return 1 / self.mtbf_to_show if self.mtbf_to_show else self.max_probability or self.max_rate or 0.0

    @property
    def good(self) -> float:
        if self.good_reliability:
            return _complement(self.good_reliability)
        return 1 / self.good_mtbf if self.good_mtbf else self.design_value or self.limit / 2

    def in_words(self, level: float) -> str:
        """A failure probability as a reliability, or a rate as an MTBF."""
        return percent(1 - level, 6) if self.pass_fail else timed(1 / level, self.unit, 6)

    @property
    def shown(self) -> str:
        return f"{'a reliability' if self.pass_fail else 'an MTBF'} of at least {self.in_words(self.limit)}"


@dataclass(frozen=True)
class OperatingCharacteristic(Result):
    """The chance of passing the test for each true failure probability or rate `x`."""

    x_title: ClassVar[str] = "True failure probability or rate"
    x: Points
    acceptance: Points


@dataclass(frozen=True)
class PlannedMtbf(Line):
    x_title: ClassVar[str] = "Test time"
    y_title: ClassVar[str] = "MTBF"


@dataclass(frozen=True)
class Plan(Result):
    """The `trials` or the `exposure` needed, in total.

    `consumer_risk` is the chance that a product just at the limit passes, and `producer_risk` the chance that one at
    `design_value` fails. A growth plan has `additional_exposure` instead; None (null) is never.

    For a sequential plan, `trials` or `exposure` and `allowed_failures` are those of the longest test, and both risks
    are the true ones. `decisions` says when to stop; the mean lengths are for a product at the limit and a good one.
    """

    verdict: Verdict
    confidence: float
    trials: int | None = None
    exposure: float | None = None
    allowed_failures: int | None = None
    consumer_risk: float | None = None
    producer_risk: float | None = None
    design_value: float | None = None
    boundaries: Boundaries | None = field(default=None, kw_only=True)
    operating_characteristic: OperatingCharacteristic | None = None
    additional_exposure: Estimate | None = None
    mean_length_at_limit: float | None = None
    mean_length_at_design_value: float | None = None
    expected_length: ExpectedLength | None = None
    decisions: tuple[Decision, ...] = ()
    test_time: float | None = None
    """For a Weibull demonstration: how long each of the `trials` units runs."""
    planned_mtbf: float | None = None
    """For a planning curve: after a test of `exposure`, with `expected_failures` by then."""
    expected_failures: float | None = None
    planning_curve: PlannedMtbf | None = None
    limit: float | None = None
    """What a demonstration shows, as a failure probability or rate like `design_value`."""
    unit: str | None = None


def _acceptance(truth: ArrayLike, size: float, allowed: int, pass_fail: bool) -> Floats:
    """P(at most `allowed` failures) in `size` trials, or over an exposure of `size`."""
    level = np.asarray(truth, dtype=float)
    if pass_fail:
        return np.asarray(special.betaincc(allowed + 1, size - allowed, level))
    return np.asarray(special.gammaincc(allowed + 1, level * size))


def trials_to_show(max_probability: float, allowed: int, confidence: float) -> int:
    """The fewest trials in which a product at the limit has at most `allowed` failures only rarely."""

    def enough(trials: int) -> bool:
        return within(float(_acceptance(max_probability, trials, allowed, True)), 1 - confidence)

    trials = bisect.bisect_left(range(MAX_COUNT + 1), True, lo=min(allowed + 1, MAX_COUNT + 1), key=enough)
    if trials > MAX_COUNT:
        raise TooLargeError(f"Showing that would take more than {MAX_COUNT:.0e} trials. Ask to show less.")
    return trials


def exposure_to_show(max_rate: float, allowed: int, confidence: float) -> float:
    return float(special.gammainccinv(allowed + 1, 1 - confidence)) / max_rate


def enough_time(time: float) -> float:
    """A test time as it is printed, which must not be too short."""
    return math.ceil(time) if time > 100 else rounded_up(time)


def _demonstration(request: PlanRequest) -> Plan:
    limit, pass_fail, confidence = request.limit, request.pass_fail, request.confidence
    good, unit = request.good, request.unit

    def test_time(allowed: int) -> float | None:
        return request.time_for(limit, allowed, confidence)

    def size_for(allowed: int) -> float:
        in_test = float(request.in_test(limit, test_time(allowed)))
        return request.units or (trials_to_show if pass_fail else exposure_to_show)(in_test, allowed, confidence)

    def acceptance(truth: ArrayLike, allowed: int) -> Floats:
        return _acceptance(request.in_test(truth, test_time(allowed)), size_for(allowed), allowed, pass_fail)

    allowed = request.allowed_failures or 0
    while request.max_producer_risk and 1 - acceptance(good, allowed) > request.max_producer_risk:
        allowed += 1
        if allowed > _MOST_ALLOWED:
            raise TooLargeError(
                f"Meeting both risks takes more than {_MOST_ALLOWED:,} failures. "
                "Put the good product further from the limit, or raise `max_producer_risk`."
            )
    size, risk, each = size_for(allowed), 1 - float(acceptance(good, allowed)), test_time(allowed)
    truths = np.linspace(0, min(2 * limit, 1) if pass_fail else 2 * limit, 101)
    effort = count(int(size), "trial") if pass_fail else f"for a total time of {timed(enough_time(size), unit, 6)}"
    shown, premise = request.shown, ""
    if each:
        effort = f"{count(int(size), 'unit')} for {timed(enough_time(each) if request.units else each, unit, 6)} each"
        shown, premise = f"{shown} at an age of {timed(request.mission_time, unit, 6)}", request.premise(each)
    failures = f"at most {count(allowed, 'failure')}" if allowed else "no failure"
    text = (
        f"Run {effort} with {failures} to show {shown} at {percent(confidence)} confidence; a product at "
        f"{request.in_words(good)} would still fail this test {percent(risk, 2)} of the time.{premise}"
    )
    return Plan(
        verdict=Verdict("demonstration", text),
        confidence=confidence,
        trials=int(size) if pass_fail else None,
        exposure=None if pass_fail else size,
        allowed_failures=allowed,
        consumer_risk=float(acceptance(limit, allowed)),
        producer_risk=risk,
        design_value=good,
        operating_characteristic=OperatingCharacteristic(points(truths), points(acceptance(truths, allowed))),
        test_time=each,
    )


def _truncation(request: PlanRequest) -> tuple[float, int | None]:
    if request.truncate_at:
        return request.truncate_at, None
    if not request.pass_fail:
        return handbook_truncation(request.limit, request.good, *request.risks)
    for allowed in range(MAX_FAILURES // _TIMES_THE_FIXED_TEST + 1):
        trials = trials_to_show(request.limit, allowed, request.confidence)
        if 1 - _acceptance(request.good, trials, allowed, True) <= request.risks[1]:
            return _TIMES_THE_FIXED_TEST * trials, None
    raise too_many_failures()


def _sequential(request: PlanRequest) -> Plan:
    limit, good, pass_fail = request.limit, request.good, request.pass_fail
    test = RatioTest.of(limit, good, request.risks, _truncation(request), pass_fail=pass_fail)
    truths = np.linspace(0, min(2 * limit, 1) if pass_fail else 2 * limit, 41)
    acceptance, lengths = test.performance(np.append(truths, [limit, good]))
    consumer, producer, decisions = float(acceptance[-2]), 1 - float(acceptance[-1]), test.decisions()

    def amount(length: float) -> str:
        return count(round(length), "trial") if pass_fail else f"a test time of {timed(length, request.unit, 4)}"

    missed = not (within(consumer, request.risks[0]) and within(producer, request.risks[1]))
    aims = " and ".join(percent(risk) for risk in request.risks)
    text = (
        f"To show {request.shown}, test until a boundary is reached: "
        f"without a failure, accept after {amount(test.accept_from[0])}; "
        f"at the latest, decide after {amount(test.longest)} or {count(decisions[-1].failures, 'failure')}. "
        f"A product at that limit passes {percent(consumer)} of the time, and one at {request.in_words(good)} "
        f"fails {percent(producer)} of the time{f' (the aims of {aims} are not both met)' * missed}; "
        f"the latter takes {amount(lengths[-1])} on average."
    )
    return Plan(
        verdict=Verdict("sequential", text),
        confidence=request.confidence,
        trials=int(test.longest) if pass_fail else None,
        exposure=None if pass_fail else test.longest,
        allowed_failures=decisions[-1].failures - 1,
        consumer_risk=consumer,
        producer_risk=producer,
        design_value=good,
        boundaries=test.boundaries(),
        operating_characteristic=OperatingCharacteristic(points(truths), points(acceptance[:-2])),
        mean_length_at_limit=float(lengths[-2]),
        mean_length_at_design_value=float(lengths[-1]),
        expected_length=ExpectedLength(points(truths), points(lengths[:-2])),
        decisions=decisions,
    )


def _growth(failures: int, exposure: float, alpha: float, target: float, confidence: float, unit: str | None) -> Plan:
    def total(mean_rate: float | None) -> float:
        """The MTBF is now 1/(mean rate·(1 − α)), and grows as time to the power α."""
        shortfall = target * (mean_rate or 0.0) * (1 - alpha)
        if alpha <= 0:
            return exposure if shortfall <= 1 else math.inf
        with np.errstate(over="ignore", under="ignore"):
            return float(exposure * np.float64(shortfall) ** (1 / alpha))

    rate = rate_estimate(failures, exposure, Tails.of(confidence))
    needed, now = total(rate.value), exposure / failures / (1 - alpha)
    more, least, most = (max(total(value) - exposure, 0.0) for value in (rate.value, rate.lower, rate.upper))
    start = f"With a growth rate of {number(alpha)}, the MTBF is now about {timed(now, unit)} and"
    if not more:
        verdict = Verdict("reached", f"{start} already meets the target of {number(target)}.")
    elif math.isinf(more):
        verdict = Verdict("unreachable", f"{start} never reaches {number(target)}.")
    else:
        verdict = Verdict(
            "reachable", f"{start} reaches {number(target)} after a total test time of {timed(needed, unit)}."
        )
    additional = Estimate(more, least, most, "poisson-given-alpha", True)
    return Plan(verdict, confidence, exposure=finite(needed), additional_exposure=additional, unit=unit)


@analysis(PlanRequest, Plan)
def plan(
    *,
    mtbf_to_show: float | None = None,
    reliability_to_show: float | None = None,
    max_probability: float | None = None,
    max_rate: float | None = None,
    allowed_failures: int | None = None,
    good_mtbf: float | None = None,
    good_reliability: float | None = None,
    design_value: float | None = None,
    max_producer_risk: float | None = None,
    sequential: bool = False,
    truncate_at: float | None = None,
    failures: int | None = None,
    exposure: float | None = None,
    alpha: float | None = None,
    target_mtbf: float | None = None,
    initial_mtbf: float | None = None,
    initial_time: float | None = None,
    growth_rate: float | None = None,
    shape: float | None = None,
    mission_time: float | None = None,
    test_time: float | None = None,
    units: int | None = None,
    unit: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
) -> Plan:
    """Find the trials or test time that demonstrate a limit, or the test time in which growth reaches a target.

    Parameters
    ----------
    {options}

    Returns
    -------
    Plan
        The trials or the exposure needed, with both risks; or for growth, the further exposure. A sequential plan
        adds when to accept and when to reject.

    References
    ----------
    Grams (2008), 4.2 and 11.2. Duane (1964), IEEE Transactions on Aerospace 2, 563-566.
    Wald (1947), Sequential Analysis. MIL-HDBK-781A (1996). MIL-HDBK-189C (2011).

    Examples
    --------
    >>> from failfit import plan
    >>> plan(reliability_to_show=0.99).trials
    230
    """
    request = request_of(PlanRequest, locals())
    if curve := request.curve:
        found = growth_plan(curve)
        return Plan(
            found.verdict,
            request.confidence,
            exposure=found.test_time,
            planned_mtbf=found.mtbf,
            expected_failures=found.failures,
            planning_curve=PlannedMtbf(found.curve.x, found.curve.value),
            unit=request.unit,
        )
    if request.failures and request.exposure and request.alpha is not None and request.target_mtbf:
        so_far = request.failures, request.exposure, request.alpha
        return _growth(*so_far, request.target_mtbf, request.confidence, request.unit)
    test = _sequential(request) if request.sequential else _demonstration(request)
    return replace(test, limit=request.limit, unit=request.unit)
