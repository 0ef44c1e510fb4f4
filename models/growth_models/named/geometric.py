"""The geometric model (Moranda 1975): each fix multiplies the rate by the same ratio p.

The log of a gap is a straight line in its number plus an error of known distribution. For such a location regression a
flat prior gives exact conditional bounds (Lawless 1976), and the errors of least squares are pivots. The coordinate is
n·ln p.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from failfit.models.bayes.priors import LogNormal
from failfit.models.core.fits import Fit
from failfit.models.core.logs import GrowthLog, TimesLog
from failfit.models.core.numerics import normalised, rising_root
from failfit.models.core.results import Floats, amended
from failfit.models.core.wording import count, number
from failfit.models.growth_models.bounds import bands
from failfit.models.growth_models.bounds.bands import Solution
from failfit.models.growth_models.bounds.quadrature import Quadrature
from failfit.models.growth_models.bounds.simulation import LONG_LOG_NOTE, MOST_SIMULATED, SIMULATED, Simulation, pivots
from failfit.models.growth_models.cells import TREND_SLOPES, Cells, SteadyTrend
from failfit.models.growth_models.history import History, condensed_prefixes, padded, row_sums
from failfit.models.growth_models.inter_failure.fit import InterFailureFit
from failfit.models.growth_models.inter_failure.likelihood import InterFailureLikelihood, InterFailureModel, quiet_notes
from failfit.models.growth_models.inter_failure.posterior import SampledInterFailure
from failfit.models.growth_models.model import FitSettings, GrowthModel
from failfit.models.growth_models.priors import GrowthPrior, ShapePrior
from failfit.models.growth_models.sampled import Bayes
from failfit.models.growth_models.waits import Burr, Mixture, Prediction

RATES = InterFailureModel(
    "geometric",
    log_rate=lambda fixes, theta, failures: theta * (fixes / failures - 1),
    # A geometric series: the gaps m, m/p, m/p² ... up to the target.
    waiting_time=lambda now, target, theta, failures: (target - now) / np.expm1(-theta / failures),
    limits=np.array([[-1e7], [1e7]]),
    end_weight=0.7,
    log_parameters=lambda theta, failures, first, _now: {"initial_rate": first, "ratio": theta / failures},
)
# Quantiles of the ratio are read off between nodes, which takes many; mixtures over the nodes converge with few.
_RATIO_NODES = 801
MOST_SUMMED, _BLOCKS = 1000, 96
_DEPTH = 28.0  # a forecast's quadrature covers the log posterior down to this far below its maximum
_RUNG = 1.5  # between the distances at which that depth is looked for
_MOST_PARTS = 100_000  # of the smallest gap, in the search for a step that divides all


def _fit(fitted: InterFailureFit, method: str, settings: FitSettings, exact: bool, of_ratio: Solution) -> Fit:
    failures = fitted.gaps.failures
    rates = fitted.rates(np.array([0.0, failures - 1, failures]))
    ratio = of_ratio.band(lambda theta: theta / failures, levelled=False).estimate(exact=exact)
    mtbfs, worsening = rates.inverted(), of_ratio.theta[0] > 1e-9
    fit = Fit(
        RATES.name,
        method,
        "ok",
        {"initial_rate": rates.estimate(0, exact), "ratio": ratio},
        mtbf=mtbfs.estimate(2, exact),
        mtbf_last=mtbfs.estimate(1, exact),
        notes=("The fitted ratio is above 1: failures became more frequent.",) if worsening else (),
    )
    return fitted.completed(fit, settings)


class _Spells:
    """The shares of time spent at some offsets (i − 1 − (n − 1)/2)/n, with a row for each log."""

    def __init__(self, offsets: Floats, shares: Floats) -> None:
        self._lowest = offsets.min(axis=1, where=shares > 0, initial=1)
        self._highest = offsets.max(axis=1, where=shares > 0, initial=-1)
        self._offsets, self._shares = np.where(shares > 0, offsets, self._highest[:, None]), shares
        self.balanced = (self._lowest < -1e-12) & (self._highest > 1e-12)
        """Whether there is time on both sides of 0, without which the likelihood has no maximum."""

    def _tilted(self, theta: Floats) -> tuple[Floats, Floats]:
        """Each spell's rate over the greatest, and the log of the greatest."""
        top = np.maximum(theta * self._lowest, theta * self._highest)
        return np.exp(theta[:, None] * self._offsets - top[:, None]), top

    def log_sums(self, theta: Floats) -> Floats:
        """ln Σ share·exp(θ·offset)."""
        rates, top = self._tilted(theta)
        return np.asarray(np.log(row_sums(rates, self._shares)) + top)

    def likeliest(self, tolerance: float) -> Floats:
        """The θ at which the offsets, weighted by the failures expected, average 0."""
        powers = np.array([self._shares * self._offsets**power for power in range(3)])

        def balance(theta: Floats) -> tuple[Floats, Floats]:
            total, first, second = row_sums(self._tilted(theta)[0], powers)
            return np.where(self.balanced, first / total, 0), second / total - (first / total) ** 2

        return rising_root(balance, np.zeros(self.balanced.size), tolerance)


def maximum_likelihood(log: TimesLog, settings: FitSettings) -> Fit:
    if log.total_failures < 2:
        return bands.too_few(RATES.name, "mle", 2)
    gaps = InterFailureLikelihood(RATES, log, settings)
    fixes, shares = gaps.spells
    spells = _Spells((fixes[None] - (gaps.failures - 1) / 2) / gaps.failures, shares[None])
    if not spells.balanced[0]:
        return bands.too_few(RATES.name, "mle", 1, "gap above zero in each half of the log")
    theta, exact = spells.likeliest(1e-12), log.terminated == "failure"
    solution = of_ratio = Solution(theta, gaps.failures, settings.tails, None, "conditional")
    if settings.intervals:
        # The information does not depend on θ, so Jeffreys' prior is the flat one.
        information = (gaps.failures**2 - 1) / (12 * gaps.failures)
        factored = replace(gaps.factored(), information=lambda theta: np.full((theta.shape[1], 1, 1), information))
        solution = replace(solution, uncertainty=Quadrature(factored, theta))
        of_ratio = replace(solution, uncertainty=Quadrature(factored, theta, _RATIO_NODES))
    fit = _fit(InterFailureFit(gaps, solution, gaps.log_level), "mle", settings, exact, of_ratio)
    return gaps.with_likelihood(fit, theta, settings)


def _line(logs: Floats) -> Floats:
    """θ and the log of the rate after the last fix, by least squares on each row of log gaps. E ln Exp(1) is −γ."""
    failures = logs.shape[-1]
    places = (np.arange(failures) - (failures - 1) / 2) / failures
    theta = -(logs @ places) / (places @ places)
    return np.array([theta, -logs.mean(axis=-1) - np.euler_gamma + theta * (failures + 1) / (2 * failures)])


def _errors(gaps: Floats, _random: np.random.Generator) -> Floats:
    return _line(np.log(gaps, out=gaps))


def default_resolution(log: TimesLog) -> float:
    """The largest step that divides all gaps, else the smallest gap above zero."""
    positive = log.intervals[log.intervals > 0]
    smallest, parts = float(positive.min()), 1
    # InterFailureLikelihood taken from cumulative times carry those times' rounding.
    noise = 1e-15 * log.end
    while parts <= _MOST_PARTS:
        steps = positive * (parts / smallest)
        off = np.abs(steps - steps.round()) > noise * (parts + steps) / smallest
        if not off.any():
            return smallest / parts
        finer = Fraction(steps[off.argmax()] % 1).limit_denominator(_MOST_PARTS).denominator
        parts *= finer if finer > 1 else _MOST_PARTS + 1
    return smallest


def regression(log: TimesLog, settings: FitSettings) -> Fit:
    failures, zeros = log.total_failures, int(np.count_nonzero(log.intervals == 0))
    if failures < 2 or zeros == failures:
        return bands.too_few(RATES.name, "regression", 2, "failure at a different time", "failures at different times")
    intervals, notes = log.intervals, list(quiet_notes(log))
    if zeros:
        resolution = settings.resolution or default_resolution(log)
        intervals = np.where(intervals > 0, intervals, resolution)
        notes.append(f"{count(zeros, 'gap')} of zero counted as {number(resolution)}, the log's resolution.")
    theta, log_level = _line(np.log(intervals / log.end))
    simulation = None
    if settings.intervals:
        errors = pivots(_errors, failures, settings.seed)
        simulation = Simulation(theta - errors[:1], log_level - errors[1])
        notes += [LONG_LOG_NOTE] if failures > MOST_SIMULATED else []
    solution = Solution(np.array([theta]), np.exp(log_level), settings.tails, simulation, SIMULATED)
    fitted = InterFailureFit(
        InterFailureLikelihood(RATES, log, settings), solution, lambda theta: np.zeros(theta.shape[1])
    )
    fit = _fit(fitted, "regression", settings, not notes, solution)
    return amended(fit, notes=(*fit.notes, *notes))


def _reach(spells: _Spells, likeliest: Floats, failures: Floats, side: int) -> Floats:
    """A θ to one side at which the posterior has become negligible."""
    limit, step = spells.log_sums(likeliest) + _DEPTH / failures, side * np.sqrt(24 * _DEPTH / failures) / _RUNG
    while (short := spells.balanced & (spells.log_sums(likeliest + step) <= limit)).any():
        step[short] *= _RUNG
    return np.asarray(likeliest + step)


def _predict(history: History, _settings: FitSettings) -> Prediction:
    """The exact predictive: a mixture of Lomax distributions over the posterior of θ = n·ln(ratio), if that is proper.

    With S(θ) = Σ exposure·exp(θ·(i − 1 − n)/n), a flat prior leaves θ the density exp(−θ(n + 1)/2)/Sⁿ, and given θ the
    next rate times S is Γ(n).
    """
    gaps, failures = history.log.intervals, history.seen.astype(float)
    prefixes = condensed_prefixes(np.arange(float(gaps.size)), gaps, history.seen, MOST_SUMMED, _BLOCKS)
    fixes, spent = padded(prefixes, failures, spare=1)
    spent[:, -1] = history.quiet
    middle = -(failures + 1) / (2 * failures)
    spells = _Spells(fixes / failures[:, None] - 1 - middle[:, None], spent / history.ends[:, None])
    likeliest, usable = spells.likeliest(1e-6), spells.balanced
    low, high = (_reach(spells, likeliest, failures, side) for side in (-1, 1))
    # A short log's posterior has long tails; a long log's is nearly normal, and needs few nodes.
    steps = 40 + 600 // history.seen
    shares = np.arange(steps.max() + 1)[:, None] / steps
    theta = low + (high - low) * shares
    sums, used = np.array([spells.log_sums(nodes) for nodes in theta]), usable & (shares <= 1)
    log_weights, log_exposures = np.where(used, -failures * sums, -np.inf), np.where(used, sums + theta * middle, 0)
    # Far out on θ the sum S is too large for a number, so it goes into the level.
    parts = Burr(failures[:, None], history.ends[:, None], 1.0, log_exposures.T)
    return Prediction(Mixture(normalised(log_weights.T), parts), usable, usable, predictive=True, exact=True)


def _steady_trend(log: GrowthLog, cells: Cells) -> SteadyTrend | None:
    if not isinstance(log, TimesLog):
        return None
    # The fixes made by the middle of each cell.
    fixes = np.cumsum(cells.failures) - cells.failures + (cells.failures - 1).clip(0) / 2
    log_rates = RATES.log_rate(fixes, TREND_SLOPES[:, None], log.total_failures)
    return SteadyTrend.of(cells, log_rates, log_rates @ cells.failures)


_PRIOR = GrowthPrior(
    "initial_rate", (ShapePrior("ratio", "ratio ^ failures seen", LogNormal(0.01, 100)),), lambda u, _: u
)
MODEL = GrowthModel(
    RATES.name,
    "Geometric (Moranda)",
    "Each fix changes the failure rate by the same factor.",
    {
        "mle": {"times": maximum_likelihood},
        "regression": {"times": regression},
        "bayes": {"times": Bayes(RATES.name, _PRIOR, partial(SampledInterFailure, RATES), maximum_likelihood)},
    },
    _predict,
    {"resolution": "regression"},
    _steady_trend,
)
