"""Jelinski and Moranda (1972): N faults that each fail at the rate φ, and one fewer after each fix.

The coordinate is the log of the first gap's rate over the n-th gap's, ln(N/(N − n + 1)). It is 0 for a constant rate
(N = ∞) and runs on below 0. Searches use the share 1/N, from 0 to 1/n.
"""

import functools
import math
from functools import partial

import numpy as np
from scipy import special

from failfit.models.bayes.priors import LogNormal
from failfit.models.core.distributions import Exponential
from failfit.models.core.fits import Fit, Status
from failfit.models.core.logs import TimesLog
from failfit.models.core.numerics import log_positive, rising_root, root
from failfit.models.core.results import Estimate, Floats, amended, point
from failfit.models.core.tails import Tails
from failfit.models.growth_models.bounds import bands
from failfit.models.growth_models.bounds.bands import NO_GROWTH_NOTE, Band, Solution
from failfit.models.growth_models.bounds.edges import LEAST_INSIDE, OUTSIDE_NOTE, FixedShape
from failfit.models.growth_models.bounds.gamma_sums import chance_above
from failfit.models.growth_models.bounds.quadrature import Quadrature, Uncertainty
from failfit.models.growth_models.history import History, row_sums
from failfit.models.growth_models.inter_failure.fit import InterFailureFit
from failfit.models.growth_models.inter_failure.likelihood import (
    InterFailureLikelihood,
    InterFailureModel,
    fix_counts,
    quiet_notes,
)
from failfit.models.growth_models.inter_failure.posterior import SampledInterFailure
from failfit.models.growth_models.model import FitSettings, GrowthModel
from failfit.models.growth_models.priors import GrowthPrior, ShapePrior
from failfit.models.growth_models.sampled import Bayes
from failfit.models.growth_models.waits import Prediction
from failfit.models.rates.poisson import rate_bounds

_NOTES: dict[Status, tuple[str, ...]] = {
    "ok": (),
    "no_growth": (NO_GROWTH_NOTE,),
    "boundary": (
        "The best fit has no fault left. That does not show that none is left: go by the lower bound on the MTBF.",
    ),
}


def _per_fault(theta: Floats, failures: int) -> Floats:
    """φ over the n-th gap's rate, 1/(N − n + 1)."""
    return np.asarray(np.expm1(theta) / (failures - 1))


def _log_rate(fixes: Floats, theta: Floats, failures: int) -> Floats:
    place = fixes / (failures - 1)
    rates = place + np.exp(theta) * (1 - place)
    # At N = n the rate after the last fix is 0, not a rounding error.
    return log_positive(np.where((place > 1) & (rates < 1e-12), 0, rates))


def _waiting_time(now: Floats, target: float, theta: Floats, failures: int) -> Floats:
    """The sum of the gaps 1/(φ·left) as the faults left fall to the number that gives the target."""
    left = 1 / _per_fault(theta, failures) - 1
    wait = now * left * (special.digamma(left + 1) - special.digamma(left * now / target + 1))
    return np.where(theta > 0, wait, np.inf)


def _log_parameters(theta: Floats, failures: int, first: Floats, now: Floats) -> dict[str, Floats]:
    """The first rate is φN, and the rate now is φ(N − n)."""
    faults = np.log((failures - 1) / -np.expm1(-theta))
    return {"faults": faults, "rate_per_fault": first - faults, "faults_remaining": now - first + faults}


RATES = InterFailureModel(
    "jelinski-moranda",
    _log_rate,
    _waiting_time,
    np.array([[-60.0], [60.0]]),
    end_weight=1,
    log_parameters=_log_parameters,
    flipped=("rate_per_fault",),
    linear=True,
)


def _mean_fixes(gaps: InterFailureLikelihood) -> float:
    """R, the number of fixes made, averaged over the time observed. The likelihood of N depends on R alone."""
    return float(np.dot(*gaps.total_spells))


def _likeliest_share(failures: int, mean_fixes: float) -> float:
    if mean_fixes <= (failures - 1) / 2 * (1 + 1e-12):
        return 0.0
    fixes, counts = fix_counts(failures)
    excess = counts * (mean_fixes - fixes)

    def score(share: float) -> float:
        """Has the sign of the profile log-likelihood's slope in the share 1/N."""
        return float(excess @ (1 / (1 - share * fixes)))

    return 1 / failures if score(1 / failures) >= 0 else root(score, 0, 1 / failures, 1e-14 / failures)


def _least_squares(log: TimesLog, settings: FitSettings) -> tuple[float, float]:
    """The share 1/N, and the first gap's mean. With hᵢ = 1/(1 − (i − 1)/N), the best fit has most (Σxh)²/Σh²."""
    failures, total = log.total_failures, float(log.times[-1])
    fixes, shares = InterFailureLikelihood(
        RATES, TimesLog(intervals=log.intervals) if log.quiet_time else log, settings
    ).spells
    failed, counts = fix_counts(failures)

    def sums(share: Floats | float, power: int) -> tuple[Floats, Floats]:
        """Σxh and Σh², or for `power` 1 their derivatives in the share (the second halved)."""
        seen, due = 1 / (1 - np.multiply.outer(share, fixes)), 1 / (1 - np.multiply.outer(share, failed))
        return (seen * (seen * fixes) ** power) @ shares, (due**2 * (due * failed) ** power) @ counts

    def slope(share: float) -> float:
        (cross, square), (cross_slope, square_slope) = sums(share, 0), sums(share, 1)
        return float(cross_slope / cross - square_slope / square)

    # Least squares can have several minima, so the search starts from a scan.
    scan = np.append(0, 1 / (failures - 1 + np.geomspace(100 * failures, 1, 80)))
    cross, square = sums(scan, 0)
    best = int((cross**2 / square).argmax())
    low, share, high = scan[[max(best - 1, 0), best, min(best + 1, scan.size - 1)]].tolist()
    if slope(low) > 1e-12 * failures and slope(high) < 0:
        share = root(slope, low, high, 1e-14 / failures)
    cross, square = sums(share, 0)
    return share, total * float(cross / square)


def fault_bounds(failures: int, mean_fixes: float, tails: Tails) -> tuple[float, float]:
    """Exact bounds on N for a log that ended at a failure: P(R > r) = P(Σ (i − 1 − r)·Eᵢ/(N − i + 1) > 0)."""
    fixes, counts = fix_counts(failures, 96)

    @functools.cache
    def score(theta: float) -> float:
        """The normal score of the chance that R exceeds what was seen. It falls as N rises."""
        factors = (fixes - mean_fixes) * np.exp(-_log_rate(fixes, np.array(theta), failures))
        # Asked for the smaller tail, the chance keeps its digits.
        side = 1 if factors @ counts < 0 else -1
        return side * max(float(special.ndtri(chance_above(side * factors, counts))), -38)

    def faults_at(z: float) -> float:
        if z == -math.inf or score(0.0) >= z:
            return math.inf
        if z == math.inf or score(math.log(failures)) <= z:
            return failures
        theta = root(lambda theta: score(theta) - z, 0, math.log(failures), 1e-9, 1e-6)
        return float(failures - 1 + 1 / _per_fault(np.array(theta), failures))

    return faults_at(-float(special.ndtri(tails.below))), faults_at(float(special.ndtri(tails.above)))


def _faults(fitted: InterFailureFit, share: float, settings: FitSettings) -> Estimate:
    gaps, solution, failures = fitted.gaps, fitted.solution, fitted.gaps.failures
    value = math.inf if share == 0 else failures if share == 1 / failures else 1 / share
    if solution.uncertainty is None:
        return point(value)
    if gaps.log.terminated == "time":
        band = solution.band(lambda theta: -log_positive(_per_fault(theta, failures)), levelled=False)
        lower, upper = np.maximum(failures - 1 + band.table[1:, 0], failures).tolist()
    else:
        lower, upper = settings.once(fault_bounds, failures, _mean_fixes(gaps), solution.tails)
    exact = gaps.log.terminated == "failure"
    return Estimate(value, min(lower, value), max(upper, value), "pivot" if exact else solution.method, exact)


def _uncertainty(gaps: InterFailureLikelihood, theta: Floats, at_maximum: bool) -> Uncertainty:
    factored = gaps.factored()
    quadrature = Quadrature(factored, theta if at_maximum else factored.maximum(theta))
    if theta[0] == 0 and quadrature.weights @ (quadrature.theta[0] > 0) < LEAST_INSIDE:
        return FixedShape(theta[:, None], factored)
    return quadrature


def _fit(
    gaps: InterFailureLikelihood, method: str, share: float, first_mean: float | None, settings: FitSettings
) -> Fit:
    """The fit at the share 1/N. Without the first gap's mean, the level is the likeliest for that share."""
    failures, log = gaps.failures, gaps.log
    theta = np.array([-math.log1p(-share * (failures - 1))])
    expected = float(failures)
    if first_mean is not None:
        expected = log.end / first_mean * math.exp(-theta[0] - gaps.log_level(theta[:, None])[0])
    uncertainty = _uncertainty(gaps, theta, method == "mle" and share > 0) if settings.intervals else None
    fitted = InterFailureFit(gaps, Solution(theta, expected, settings.tails, uncertainty), gaps.log_level)

    def rates(fixes: Floats) -> Band:
        band = fitted.rates(fixes)
        if uncertainty:  # no log shows that the last fault is gone, so the rate's upper bound allows for one more
            one_left = log.end * (failures + 1 - _mean_fixes(gaps))
            least = rate_bounds(failures, one_left, settings.tails, log.terminated)[1]
            band.table[2] = np.maximum(band.table[2], least)
        return band

    def log_rate_per_fault(theta: Floats) -> Floats:
        return log_positive(_per_fault(theta, failures)) + gaps.log_level(theta) - math.log(log.end)

    faults, mtbfs = _faults(fitted, share, settings), rates(np.array([failures - 1.0, failures])).inverted()
    status: Status = "no_growth" if share == 0 else "boundary" if share == 1 / failures else "ok"
    fit = Fit(
        RATES.name,
        method,
        status,
        {"faults": faults, "rate_per_fault": fitted.solution.band(log_rate_per_fault, flipped=True).estimate()},
        mtbf=mtbfs.estimate(1),
        mtbf_last=mtbfs.estimate(0),
        notes=_NOTES[status] + ((OUTSIDE_NOTE,) if isinstance(uncertainty, FixedShape) else ()),
        faults_remaining=bands.shifted(faults, -failures),
    )
    fit = fitted.completed(fit, settings, rates)
    return gaps.with_likelihood(fit, theta, settings) if method == "mle" else fit


def _shortfall(log: TimesLog, method: str) -> Fit | None:
    if log.total_failures < 2:
        return bands.too_few(RATES.name, method, 2)
    if not log.intervals[:2].all() and np.count_nonzero(log.intervals) + bool(log.quiet_time) < 2:
        return bands.too_few(RATES.name, method, 2, "gap above zero", "gaps above zero")
    return None


def maximum_likelihood(log: TimesLog, settings: FitSettings) -> Fit:
    if shortfall := _shortfall(log, "mle"):
        return shortfall
    gaps = InterFailureLikelihood(RATES, log, settings)
    return _fit(gaps, "mle", _likeliest_share(gaps.failures, _mean_fixes(gaps)), None, settings)


def regression(log: TimesLog, settings: FitSettings) -> Fit:
    if shortfall := _shortfall(log, "regression"):
        return shortfall
    fit = _fit(InterFailureLikelihood(RATES, log, settings), "regression", *_least_squares(log, settings), settings)
    borrowed = ["The bounds are those of the likelihood, extended where needed to take in the least-squares value."]
    return amended(fit, notes=(*fit.notes, *quiet_notes(log), *(borrowed if settings.intervals else [])))


def _predict(history: History, _settings: FitSettings) -> Prediction:
    """The fitted rate φ(N − n). A fit with no fault left makes no forecast: it would rule out any further failure."""
    seen, times = history.seen, history.log.times
    fixes, counts = history.padded(np.arange(float(times.size)), np.zeros(seen.size))
    mean_fixes = seen - times.cumsum()[seen - 1] / history.ends
    excess = counts * (fixes - mean_fixes[:, None])

    def falling(found: Floats) -> Floats:
        """Minus the score, in the share n/N of all faults that was found."""
        return row_sums(1 / (1 - (found / seen)[:, None] * fixes), excess) / seen**2

    # The margins keep rounding from deciding a tie, such as equal gaps.
    grows, exhausted = falling(np.zeros(seen.size)) < -1e-12, falling(np.ones(seen.size)) < 1e-12
    usable, inside = (seen >= 2) & ~(grows & exhausted), grows & ~exhausted
    odds = rising_root(
        lambda x: (np.where(inside, 100 * falling(special.expit(x)), 0), None), np.zeros(seen.size), 1e-11
    )
    found = special.expit(odds) * inside
    rate = seen * (1 - found) / (history.ends * (1 - found * mean_fixes / seen))
    return Prediction(Exponential(rate), usable, usable & grows)


_PRIOR = GrowthPrior(
    "rate_per_fault",
    (
        ShapePrior(
            "faults",
            "faults left / faults found",
            LogNormal(0.02, 20),
            lambda u: -np.logaddexp(0, -u[0]),
            counts_faults=True,
        ),
    ),
    lambda u, failures: np.log1p((failures - 1) / (1 + failures * np.exp(u))),  # N − n = n·exp(u)
)
MODEL = GrowthModel(
    RATES.name,
    "Jelinski-Moranda",
    "There is a fixed number of equally likely faults, and each fix removes one.",
    {
        "mle": {"times": maximum_likelihood},
        "regression": {"times": regression},
        "bayes": {"times": Bayes(RATES.name, _PRIOR, partial(SampledInterFailure, RATES), maximum_likelihood)},
    },
    _predict,
)
