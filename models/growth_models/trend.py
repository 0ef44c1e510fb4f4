"""Tests of a constant failure rate against one that falls or rises over the log as a whole.

The tests of Laplace and of MIL-HDBK-189 take failures to come one by one, and find a trend in any burst. They are given
since handbooks ask for them. For times and fleets their statistic decides only once it is referred to shuffled gaps.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog, TimesLog
from failfit.models.core.numerics import ConvergenceError
from failfit.models.core.options import DEFAULT_CONFIDENCE
from failfit.models.core.results import Floats, Result
from failfit.models.core.tails import within
from failfit.models.core.wording import number
from failfit.models.growth_models.fractions import exact_grouped_p_values, readings
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.named.duane import PROCESS
from failfit.models.growth_models.nhpp.fit import NHPPFit
from failfit.models.growth_models.permutation import handbook_p_values, laplace_score, screening_p_values, spacings

LAPLACE, HANDBOOK = "laplace", "mil-hdbk-189"
SHUFFLED, WITHIN_SYSTEMS = "mil-hdbk-189-shuffled", "laplace-shuffled-within-systems"
_EXACT_UP_TO = 300  # past this the normal distribution is within 0.0001 of Laplace's exact one


@dataclass(frozen=True)
class TrendTest(Result):
    """A test against a constant failure rate, with a one-sided p-value for each direction."""

    name: str
    statistic: float
    p_improving: float
    p_deteriorating: float
    p_value: float
    """Two-sided."""
    exact: bool


@dataclass(frozen=True)
class Trend(Result):
    """Whether failures became rarer or more frequent over the log as a whole.

    `code` is `improving`, `deteriorating`, `no_trend_shown` or `too_little_data`. The test named in
    `decided_by` settles it alone: letting either test decide would add their false alarms.
    """

    code: str
    decided_by: str | None
    tests: tuple[TrendTest, ...]
    notes: tuple[str, ...] = ()
    turned_at: float | None = None
    """About when the latest change began, where the verdict follows that instead of `code`."""


def trend(log: GrowthLog, confidence: float = DEFAULT_CONFIDENCE) -> Trend:
    """A direction is shown when its one-sided p-value is at most (1 − confidence)/2."""
    if log.total_failures < 2:
        return Trend("too_little_data", None, (), ("A trend cannot be judged from fewer than two failures.",))
    with np.errstate(all="ignore"):
        tests, notes = _grouped(log) if isinstance(log, CountsLog) else _timed(log, (1 - confidence) / 2)
    if not tests:
        return Trend("too_little_data", None, (), notes)
    *others, decider = tests
    code = direction(decider.p_improving, decider.p_deteriorating, confidence)
    found = {direction(test.p_improving, test.p_deteriorating, confidence) for test in others}
    if found - {code, "no_trend_shown"}:
        notes += (
            "A test that does not decide finds a change here. Bursts can do that, and so can a rate that did not move "
            "one way throughout.",
        )
    return Trend(code, decider.name, tests, notes)


def direction(improving: float, deteriorating: float, confidence: float) -> str:
    tail = (1 - confidence) / 2
    return (
        "improving" if within(improving, tail) else "deteriorating" if within(deteriorating, tail) else "no_trend_shown"
    )


def trend_test(name: str, statistic: float, improving: float, deteriorating: float, exact: bool) -> TrendTest:
    both = min(1.0, 2 * min(improving, deteriorating))
    return TrendTest(name, float(statistic), float(improving), float(deteriorating), float(both), exact)


def _uniform_sum_below(total: float, size: int) -> float:
    """The Irwin-Hall cdf by its recurrence Fₖ(x) = (x·Fₖ₋₁(x) + (k − x)·Fₖ₋₁(x − 1))/k, in which nothing cancels."""
    x = total - np.arange(size + 1)
    chances, shares = (x >= 0).astype(float), np.clip(x / np.arange(1, size + 1)[:, None], 0, 1)
    here, further = chances[:-1], chances[1:]
    for share, rest in zip(shares[:, :-1], 1 - shares[:, :-1], strict=True):
        np.add(share * here, rest * further, out=here)
    return float(chances[0])


def _laplace(fractions: Floats) -> TrendTest:
    """At a constant rate the fractions are uniform; a low sum says that failures came early."""
    size, total = fractions.size, float(fractions.sum())
    z = (total - size / 2) / math.sqrt(size / 12)
    if size > _EXACT_UP_TO:
        return trend_test(LAPLACE, z, special.ndtr(z), special.ndtr(-z), False)
    smaller = _uniform_sum_below(min(total, size - total), size)
    return trend_test(LAPLACE, z, smaller if z < 0 else 1 - smaller, 1 - smaller if z < 0 else smaller, True)


def _handbook(fractions: Floats) -> TrendTest:
    """At a constant rate 2·Σ ln(1/u) is χ² with twice as many degrees of freedom as there are fractions."""
    size, total = fractions.size, -np.log(fractions).sum()
    return trend_test(HANDBOOK, 2 * total, special.gammaincc(size, total), special.gammainc(size, total), True)


def _more_cautious(one: TrendTest, other: TrendTest) -> TrendTest:
    improving, deteriorating = max(one.p_improving, other.p_improving), max(one.p_deteriorating, other.p_deteriorating)
    return trend_test(
        one.name, max(one, other, key=lambda test: test.p_value).statistic, improving, deteriorating, False
    )


def _shuffled(log: TimesLog | FleetLog, tail: float) -> TrendTest:
    gaps, sizes = spacings(log)
    if isinstance(log, FleetLog):
        # Shuffling within each system keeps one that fails more from passing for the effect of age.
        z = laplace_score(gaps, sizes)
        return trend_test(WITHIN_SYSTEMS, z, special.ndtr(-z), special.ndtr(z), False)
    whole, first = trend_test(SHUFFLED, *handbook_p_values(gaps, tail), True), int((gaps > 0).argmax())
    return _more_cautious(whole, trend_test(SHUFFLED, *handbook_p_values(gaps[first:], tail), True)) if first else whole


def _timed(log: TimesLog | FleetLog, tail: float) -> tuple[tuple[TrendTest, ...], tuple[str, ...]]:
    first, *second = readings(log)
    if not all((reading < 1).any() for reading in (first, *second)):
        return (), ("A trend cannot be judged without a failure between the start and the end of observation.",)
    if not second:
        return (_laplace(first), _handbook(first), _shuffled(log, tail)), ()
    note = (
        "A failure at time 0 may have started the clock, so a trend counts only if it shows both with and without it."
    )
    both = (_more_cautious(test(first), test(second[0])) for test in (_laplace, _handbook))
    return (*both, _shuffled(log, tail)), (note,)


def _grouped(log: CountsLog) -> tuple[tuple[TrendTest, ...], tuple[str, ...]]:
    """Both tests for counts, with normal scores as statistics, and overdispersion about the power law."""
    if log.times.size < 2:
        return (), ("A trend cannot be judged from a single period.",)
    fit = NHPPFit(PROCESS, log, FitSettings())
    overdispersion, widths = fit.overdispersion, np.diff(log.times, prepend=0) / log.end
    offsets = log.times / log.end - widths / 2 - 0.5
    z = float(log.counts @ offsets) / math.sqrt(log.total_failures * overdispersion.factor * (widths @ offsets**2))
    laplace = trend_test(LAPLACE, z, overdispersion.p_value(z), overdispersion.p_value(-z), False)
    notes: tuple[str, ...] = ()
    if (factor := overdispersion.factor) > 1:
        notes = (f"The tests allow for counts that scatter with {number(factor, 2)} times the usual variance.",)
    try:
        z = -fit.quadrature().score_of(0.0)
    except ConvergenceError:
        return (), ("The failures are too bunched for a trend test on these periods.",)
    improving, deteriorating = np.maximum(
        [overdispersion.p_value(z), overdispersion.p_value(-z)], exact_grouped_p_values(log)
    )
    return (laplace, trend_test(HANDBOOK, z, improving, deteriorating, False)), notes


def screened(log: GrowthLog, confidence: float) -> tuple[str, float | None]:
    """A batch's trend code and p-value for worsening. For one system's times, no order is drawn."""
    if isinstance(log, TimesLog) and log.total_failures > 1 and ((log.times > 0) & (log.times < log.end)).any():
        with np.errstate(all="ignore"):
            improving, deteriorating = (float(each[0]) for each in screening_p_values(*spacings(log)))
        return direction(improving, deteriorating, confidence), deteriorating
    found = trend(log, confidence)
    return found.code, found.tests[-1].p_deteriorating if found.tests else None
