"""Duane (1964): scale·t^β failures by time t, with the growth rate α = 1 − β.

The exact bounds are those of Crow (1974, 1982), as in MIL-HDBK-189. The coordinate is ln β.
"""

import functools
import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from failfit.models.bayes.priors import LogNormal
from failfit.models.core.columns import LARGEST
from failfit.models.core.errors import InputError
from failfit.models.core.fits import Fit
from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog, TimesLog
from failfit.models.core.logs.base import Terminated
from failfit.models.core.numerics import ConvergenceError, grid, root
from failfit.models.core.results import Estimate, Floats, amended, point
from failfit.models.core.tails import Tails
from failfit.models.growth_models.bounds import bands
from failfit.models.growth_models.bounds.bands import Band, Solution
from failfit.models.growth_models.bounds.quadrature import gamma_mixture_quantiles
from failfit.models.growth_models.bounds.simulation import LONG_LOG_NOTE, MOST_SIMULATED, SIMULATED, Simulation, pivots
from failfit.models.growth_models.bounds.target import target_from_band
from failfit.models.growth_models.cells import TREND_GRID
from failfit.models.growth_models.fractions import exact_grouped_p_values, off_zero, readings
from failfit.models.growth_models.history import History
from failfit.models.growth_models.inter_failure.likelihood import quiet_notes
from failfit.models.growth_models.many import ManyFits, ManyLogs
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.named.constant import NO_FAILURE_NOTE, rate_band
from failfit.models.growth_models.nhpp.fit import Maximum, NHPPFit, fit_nhpp, shortfall
from failfit.models.growth_models.nhpp.forecast import NextFailure, predict
from failfit.models.growth_models.nhpp.model import fit_many, nhpp_model
from failfit.models.growth_models.nhpp.process import NHPP, Parameter, log_power_difference
from failfit.models.growth_models.priors import GrowthPrior, ShapePrior
from failfit.models.growth_models.waits import Prediction

PROCESS = NHPP(
    "duane",
    log_intensity=lambda x, theta: theta[0] + np.expm1(theta[0]) * np.log(x),
    log_expected=lambda start, stop, theta: log_power_difference(start, stop, np.exp(theta[0])),
    parameters=(
        Parameter("beta", lambda theta, _: theta[0]),
        Parameter("scale", lambda theta, log_end: -np.exp(theta[0]) * log_end, levelled=True),
    ),
    starts=grid(np.linspace(-4, 4, 17)),
    limits=np.array([[-25.0], [40.0]]),
    closed_form=lambda mean_of: -np.log(-mean_of(np.log)),
)
_SCALE_NOTE = "`scale` is too large or too small for a number in this unit of time. The other figures are not affected."


def _finished(fit: Fit, beta: Estimate | None = None, **more: Estimate) -> Fit:
    """With α in front of β, which may be replaced."""
    if not fit.parameters:
        return fit
    beta, scale = beta or fit.parameters["beta"], fit.parameters["scale"]
    value, lower, upper = (None if end is None else 1 - end for end in (beta.value, beta.upper, beta.lower))
    parameters = {"alpha": Estimate(value, lower, upper, beta.method, beta.exact), "beta": beta, "scale": scale}
    out_of_range = not scale.value and NO_FAILURE_NOTE not in fit.notes
    return amended(fit, parameters=parameters | more, notes=(*fit.notes, _SCALE_NOTE) if out_of_range else fit.notes)


def _beta_bounds(fractions: list[Floats], tails: Tails) -> tuple[float, float]:
    """From β·Σ ln(1/u) ~ Γ(number of fractions), wide enough for each reading."""
    lower, upper = math.inf, 0.0
    for reading in fractions:
        total = -float(np.log(reading).sum())
        if total == 0:
            return 0.0, math.inf
        lower = min(lower, float(special.gammaincinv(reading.size, tails.below)) / total)
        upper = max(upper, float(special.gammainccinv(reading.size, tails.above)) / total)
    return lower, upper


@functools.lru_cache(maxsize=1024)
def rate_factors(failures: int, terminated: Terminated, tails: Tails) -> tuple[float, float]:
    """The exact bounds on the rate at the end, over its estimate."""
    bound = _product_quantile if terminated == "failure" else _crow_bound
    # The sign of z tells the sides apart, even for a tail of one half.
    lower = bound(failures, -abs(special.ndtri(tails.below))) if tails.below else 0.0
    upper = bound(failures, abs(special.ndtri(tails.above))) if tails.above else math.inf
    return lower / failures**2, upper / failures**2


def _product_quantile(failures: int, z: float) -> float:
    """The Φ(z) quantile of Γ(n − 1)·Γ(n)."""
    scores = np.linspace(-8, 8, 321)
    logs = np.log(special.gammaincinv(failures - 1, special.ndtr(scores)))
    weights = np.exp(-(scores**2) / 2)
    alone = np.interp([z], scores, logs)
    found = gamma_mixture_quantiles(
        logs[None], weights / weights.sum(), failures, np.array([z]), alone, np.abs(alone - logs[160])
    )
    return math.exp(found[0])


def _crow_bound(failures: int, z: float) -> float:
    """Given Σ ln(1/u), P(N = k) ∝ wᵏ/(k!(k − 1)!). The w at which N ≥ n (z < 0) or N ≤ n has the chance Φ(−|z|)."""
    reach = 30 * math.sqrt(failures) + 60
    counts = np.arange(max(1, int(failures - reach)), failures + reach)
    base = -special.gammaln(counts + 1) - special.gammaln(counts)
    tail = counts >= failures if math.copysign(1, z) < 0 else counts <= failures

    def miss(log_w: float) -> float:
        logs = base + (counts - failures) * log_w
        return float(np.logaddexp.reduce(logs[tail]) - np.logaddexp.reduce(logs) - special.log_ndtr(-abs(z)))

    middle = 2 * math.log(failures)
    return math.exp(root(miss, middle - 60, middle + 10))


def _unbiased(beta: ArrayLike, failures: ArrayLike, terminated: Terminated) -> Floats:
    """E(1/Γ(k)) = 1/(k − 1), with k the failures before the end."""
    return np.asarray(np.multiply(beta, 1 - np.divide(2 if terminated == "failure" else 1, failures)))


def crow_amsaa(log: TimesLog, settings: FitSettings) -> Fit:
    if fit := shortfall(PROCESS, log):
        return fit
    fitted, failures, exact = NHPPFit(PROCESS, log, settings), log.total_failures, bool(log.times[0] > 0)
    value = math.exp(fitted.maximum.theta[0])
    beta, rate = point(value), None
    if settings.intervals:
        beta = Estimate(value, *_beta_bounds(readings(log), settings.tails), "chi-square", exact)
        now = failures * value / log.end
        lower, upper = rate_factors(failures, log.terminated, settings.tails)
        rate = Estimate(now, now * lower, now * upper, "crow", exact)
    unbiased = float(_unbiased(value, failures, log.terminated))
    return _finished(fitted.result(rate), beta, **{"beta_unbiased": replace(beta, value=unbiased)} if unbiased else {})


def _fit_many(logs: ManyLogs) -> ManyFits:
    fits = fit_many(PROCESS, logs)
    beta = fits.parameters["beta"]
    return replace(
        fits, parameters=fits.parameters | {"alpha": 1 - beta, "beta_unbiased": _unbiased(beta, logs.sizes, "failure")}
    )


def grouped(log: CountsLog, settings: FitSettings) -> Fit:
    """β's interval takes in 1 unless the exact test rules it out too, as the trend's verdict asks."""
    fit = fit_nhpp(PROCESS, log, settings)
    if not (fit.parameters and settings.intervals):
        return _finished(fit)
    beta, (improving, deteriorating) = fit.parameters["beta"], exact_grouped_p_values(log)
    if beta.upper is not None and improving > settings.tails.above:
        beta = replace(beta, upper=max(beta.upper, 1.0))
    if beta.lower is not None and deteriorating > settings.tails.below:
        beta = replace(beta, lower=min(beta.lower, 1.0))
    return _finished(fit, beta)


def pooled(log: FleetLog, settings: FitSettings) -> Fit:
    """β's bounds are conditional on each system's count, so they hold even where systems differ in level."""
    fit = fit_nhpp(PROCESS, log, settings)
    if not (fit.parameters and settings.intervals) or log.starts.any():  # the pivot needs systems watched from new
        return _finished(fit)
    value, (lower, upper) = fit.parameters["beta"].value or 0.0, _beta_bounds(readings(log), settings.tails)
    return _finished(fit, Estimate(value, min(lower, value), max(upper, value), "chi-square", bool(log.times[0] > 0)))


def _line(logs: Floats, log_end: Floats | float = 0.0) -> Floats:
    """ln β and the log of the failures expected by the end, by least squares of ln i on each row of ln t.

    This is Duane's line of ln(t/i) on ln t, whose slope is 1 − β. It overwrites `logs`.
    """
    size = logs.shape[-1]
    ranks, middle = np.log(np.arange(1.0, size + 1)), np.add.reduce(logs, axis=-1) / size
    logs -= middle[..., None]
    beta = logs @ ranks / np.vecdot(logs, logs)
    return np.array([np.log(beta), math.lgamma(size + 1) / size - beta * (middle - log_end)])


def _errors_to_failure(gaps: Floats, _random: np.random.Generator) -> Floats:
    logs = np.log(gaps.cumsum(axis=1, out=gaps), out=gaps)
    log_ends = logs[:, -1].copy()
    log_beta, log_level = _line(logs, log_ends)
    return np.array([log_beta, log_level - log_ends])


def _errors_to_time(gaps: Floats, random: np.random.Generator) -> Floats:
    """Given n the fractions are uniform, so β's error is a pivot. The level takes Jeffreys' Γ(n + ½)."""
    times = gaps.cumsum(axis=1, out=gaps)
    log_ends = np.log(times[:, -1] + random.standard_exponential(len(gaps)))
    log_beta, log_level = _line(np.log(times, out=times), log_ends)
    return np.array([log_beta, log_level - np.log(random.standard_gamma(gaps.shape[1] + 0.5, len(gaps)))])


def regression(log: TimesLog, settings: FitSettings) -> Fit:
    failures, stopped = log.total_failures, log.terminated == "failure"
    if failures < 2 or log.times[0] == log.times[-1]:
        return bands.too_few("duane", "regression", 2, "failure at a different time", "failures at different times")
    log_beta, log_level = _line(np.log(off_zero(log.times) / log.end))
    if abs(log_level) > math.log(LARGEST):
        raise ConvergenceError("the line leaves the range of numbers before the log ends")
    theta, simulation, notes = np.array([log_beta]), None, list(quiet_notes(log))
    if settings.intervals:
        errors = pivots(_errors_to_failure if stopped else _errors_to_time, failures, settings.seed)
        simulation = Simulation(log_beta - errors[:1], log_level - errors[1])
        notes += [LONG_LOG_NOTE] if failures > MOST_SIMULATED else []
    line = NHPPFit(PROCESS, log, replace(settings, goodness_of_fit=False), Maximum(theta))
    line.solution = Solution(theta, math.exp(log_level), settings.tails, simulation, SIMULATED)
    fit, exact = line.result(), settings.intervals and bool(log.times[0] > 0) and failures <= MOST_SIMULATED
    if exact and stopped and fit.mtbf:
        fit = amended(fit, mtbf=replace(fit.mtbf, exact=True), mtbf_last=replace(fit.mtbf, exact=True))
    fit = amended(fit, method="regression", log_likelihood=None, aic=None, notes=(*fit.notes, *notes))
    return _finished(fit, replace(fit.parameters["beta"], exact=exact))


def fixed(log: TimesLog, settings: FitSettings) -> Fit:
    """With α given, the count of failures carries everything: each figure is a multiple of the constant rate's."""
    if settings.alpha is None:
        raise InputError("The method `fixed` needs `alpha`, the growth rate to assume, such as 0.3.", option="alpha")
    beta, failures, target = 1 - settings.alpha, log.total_failures, settings.target
    expected = rate_band(failures, 1.0, settings.tails if settings.intervals else None, log.terminated)

    def rate_at(times: Floats) -> Band:
        return expected.times(np.clip(beta / log.end * (times / log.end) ** (beta - 1), 1e-300, 1e300))

    mtbf, mtbf_last, curves, goodness = rate_at(np.array([log.end])).inverted().estimate(exact=True), None, None, None
    if failures and log.times[-1] > 0:
        mtbf_last = rate_at(log.times[-1:]).inverted().estimate(exact=not log.quiet_time)
        if settings.goodness_of_fit:
            goodness = NHPPFit(PROCESS, log, settings, Maximum(np.log([beta]), on_edge=True)).goodness_of_fit()
    if settings.curves:
        x = bands.curve_times(log, settings.curve_steps)
        curves = bands.curves(x, rate_at(x), expected.times(np.maximum((x / log.end) ** beta, 1e-300)), mtbf)
    given = Estimate(beta, beta, beta, "given", True) if settings.intervals else point(beta)
    scale = Band(np.exp(np.log(expected.table) - beta * math.log(log.end)), expected.method).estimate(exact=True)
    fit = Fit(
        "duane",
        "fixed",
        "ok",
        {"beta": given, "scale": scale},
        mtbf=mtbf,
        mtbf_last=mtbf_last,
        curves=curves,
        notes=("Alpha was given, not estimated: the bounds hold only if it is right.",)
        + (() if failures else (NO_FAILURE_NOTE,)),
        time_to_target=target_from_band(target, mtbf, log.end, rate_at, mtbf.method) if target else None,
        goodness_of_fit=goodness,
    )
    fit = _finished(bands.over_time(fit, rate_at))
    # 1 − (1 − α) need not give α back to the last digit.
    alpha = replace(
        given, value=settings.alpha, lower=given.lower and settings.alpha, upper=given.upper and settings.alpha
    )
    return amended(fit, parameters=fit.parameters | {"alpha": alpha})


def _predict(history: History, settings: FitSettings) -> Prediction:
    if settings.alpha is None:
        return predict(PROCESS, history, settings)
    theta, seen = np.full((1, history.seen.size), math.log(1 - settings.alpha)), history.seen > 0
    return Prediction(NextFailure(PROCESS, theta, history), seen, seen)


_NHPP = nhpp_model(
    PROCESS,
    "Duane (Crow-AMSAA)",
    "The MTBF changes as a power of the test time, a straight line on a log-log chart.",
    GrowthPrior("scale", (ShapePrior("beta", "beta", LogNormal(0.25, 4)),), lambda u, _: u),
    2.75 * TREND_GRID - 0.25,  # β from 0.05 to 12
)


def _bayes(log: GrowthLog, settings: FitSettings) -> Fit:
    return _finished(_NHPP.estimators["bayes"][log.kind](log, settings))


MODEL = replace(
    _NHPP,
    estimators={
        "mle": {"times": crow_amsaa, "counts": grouped, "fleet": pooled},
        "regression": {"times": regression},
        "fixed": {"times": fixed},
        "bayes": dict.fromkeys(_NHPP.estimators["bayes"], _bayes),
    },
    predict=_predict,
    options={"alpha": "fixed"},
    fit_many=_fit_many,
)
