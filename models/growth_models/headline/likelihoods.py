"""The likelihood of a rate that is constant within each of some cells, for each kind of log over time.

Bursts multiply a count's variance by the dispersion φ, which is not known: a likelihood has a variant for each φ on a
grid. Its slope and curvature in the log rates η are Poisson's over φ (Wedderburn 1974). Its height, which weighs the
variants against each other, is that of gamma gaps with the shape 1/φ, or of negative binomial counts.

Arrays of η are (variants, processes, points), with the log's average rate as 0 and its end as a last, empty cell.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog, TimesLog
from failfit.models.core.logs.base import Kind
from failfit.models.core.results import Floats, thinned
from failfit.models.growth_models.cells import Cells

NO_BURSTS = 0.45
"""The prior weight of φ = 1: python -m benchmarks.tuning headline"""
END_WEIGHT = 0.5
"""The failures that a set end counts as, since the next may have been about to come. Jeffreys' prior gives a half."""
_GAP_DISPERSIONS = np.array([1, 1.6, 2.7, 4.5, 9])
_GAP_PRIOR = np.array([0.42, 0.33, 0.2, 0.05])  # among those above 1; about their trend, Musa's logs have 1 to 3.6
_FRAILTIES = np.array([1e-6, 0.1, 0.35, 1, 3])
_BLOCKS, _MOST_PERIODS, _MOST_CLASSES = 8, 400, 32


class Derivatives(NamedTuple):
    """Minus the second ones are a diagonal of `means`, less any matrices `shared`. `third` is minus that in one η."""

    slope: Floats
    means: Floats
    shared: Floats | None
    third: Floats


class Likelihood(ABC):
    dispersions: Floats
    log_prior: Floats
    """Both of each variant."""

    def __init__(self, log: GrowthLog, cells: Cells) -> None:
        self.failures = np.append(cells.failures, 0)
        self.expected = np.append(cells.exposure * (log.total_failures / log.total_exposure), 0)
        self.pull = self.failures * (END_WEIGHT / log.total_failures) * (log.terminated == "time")
        """The slope of the prior that a set end adds."""

    def derivatives(self, eta: Floats) -> Derivatives:
        weights = 1 / self.dispersions[:, None, None]
        means = weights * self.expected * np.exp(eta)
        return Derivatives(weights * self.failures - means, means, None, means)

    @abstractmethod
    def height(self, eta: Floats) -> Floats: ...


def _gap_prior() -> Floats:
    return np.asarray(np.log(np.append(NO_BURSTS, (1 - NO_BURSTS) * _GAP_PRIOR)))


def _log_gaps(gaps: Floats, means: Floats) -> Floats:
    """Ties and near ties say that failures come in bursts; just how near they are says nothing more."""
    tie = np.minimum(gaps[gaps > 0].min(initial=np.inf) / 4, means / 50)
    return np.asarray(np.log(np.maximum(np.where(gaps > 0, gaps, tie), means / 1000)))


def _heavy_tail(ratios: Floats, logs: Floats, block: float) -> float:
    """How much lower the gaps' mean logarithm would be, were they gamma with the variance that they have.

    The gamma likelihood judges φ by the short gaps, but a mean's error comes from the long ones. `ratios` are the gaps
    over the mean of their block, which for gamma gaps have the variance (block − 1)/(block/φ + 1).
    """
    variance = float(np.mean((ratios - 1) ** 2))
    if not 0 < variance < block - 1:
        return 0.0
    shape = max((block - 1) / variance - 1, 0.1) / block
    return max(0.0, float(logs.mean() - special.digamma(shape) + special.digamma(block * shape) - math.log(block)))


class GammaGaps(Likelihood):
    def __init__(self, log: TimesLog, cells: Cells) -> None:
        super().__init__(log, cells)
        self.dispersions, self.log_prior = _GAP_DISPERSIONS, _gap_prior()
        size, shapes = log.total_failures, 1 / _GAP_DISPERSIONS
        gaps, edges = log.intervals * (size / log.end), thinned(size + 1, min(max(size // 10, 1), _BLOCKS) + 1)
        sizes = np.diff(edges)
        means = np.repeat(np.add.reduceat(gaps, edges[:-1]) / sizes, sizes)
        means[means == 0] = 1
        logs = _log_gaps(gaps, means)
        total = logs.sum() - size * _heavy_tail(gaps / means, logs - np.log(means), size / sizes.size)
        self._constant = size * (shapes * np.log(shapes) - special.gammaln(shapes)) + (shapes - 1) * total

    def height(self, eta: Floats) -> Floats:
        poisson = eta @ self.failures - np.exp(eta) @ self.expected
        return np.asarray(poisson / self.dispersions[:, None] + self._constant[:, None])


class NegativeBinomialCounts(Likelihood):
    """With a variance of φ times the mean, as bursts give. Neighbouring periods add up to such a count again."""

    def __init__(self, log: CountsLog, cells: Cells) -> None:
        super().__init__(log, cells)
        # The failure-free time at the end is one period, however the log divides it.
        last = int(np.flatnonzero(log.counts)[-1]) + 1
        ends = np.union1d(log.times[thinned(last, _MOST_PERIODS)], cells.edges[1:])
        self._counts, self._cell = np.diff(log.failures_by(ends), prepend=0), cells.edges.searchsorted(ends) - 1
        self._means = np.diff(ends, prepend=0) * (log.total_failures / log.end)
        # No log follows a curve to a part in a thousand, however many failures it has.
        least = max(1.0, log.total_failures / 1e6)
        most = max(10 * least, min(4 * np.mean((self._counts - self._means) ** 2 / self._means), log.total_failures))
        self.dispersions = np.geomspace(least, most, min(math.ceil(math.log2(most / least)), 11) + 1)
        falling = self.dispersions[1:] ** -0.5
        self.log_prior = np.log(np.append(NO_BURSTS, (1 - NO_BURSTS) * falling / falling.sum()))

    def height(self, eta: Floats) -> Floats:
        excess = np.maximum(self.dispersions[:, None, None] - 1, 1e-6)
        shapes, counts = self._means * np.exp(eta[..., self._cell]) / excess, self._counts
        ways = -special.betaln(shapes, counts + 1) - np.log(shapes + counts)
        return np.asarray((ways - shapes * np.log1p(excess) - counts * np.log1p(1 / excess)).sum(axis=-1))


class GammaFrailty(Likelihood):
    """Each system has its own multiple of the curve, from a gamma distribution with mean 1 (Lawless 1987).

    The variants differ in its variance. They share one φ, which the gaps within each system show.
    """

    def __init__(self, log: FleetLog, cells: Cells) -> None:
        super().__init__(log, cells)
        self.dispersions = np.full(_FRAILTIES.size, _dispersion_within(log))
        self.log_prior = np.log(np.append(0.5, np.full(_FRAILTIES.size - 1, 0.5 / (_FRAILTIES.size - 1))))
        counts = np.bincount(log.system, minlength=log.ends.size) / self.dispersions[0]
        # Systems that were watched over nearly the same ages are one class.
        windows = np.ceil(np.array([log.starts, log.ends]) / log.end * _MOST_CLASSES).T @ [_MOST_CLASSES + 1, 1]
        member = np.unique(windows if counts.size > 100 else np.arange(counts.size), return_inverse=True)[1]
        up_to = np.array(
            [np.bincount(member, np.clip(edge, log.starts, log.ends) - log.starts) for edge in cells.edges]
        )
        self._systems, self._counts = np.bincount(member), np.bincount(member, counts)
        scale = log.total_failures / log.total_exposure / self.dispersions[0]
        self._exposure = np.diff(up_to, axis=0, append=up_to[-1:]).T.clip(0) * scale / self._systems[:, None]
        shapes = 1 / _FRAILTIES[:, None]
        self._constant = (special.gammaln(counts + shapes) - special.gammaln(shapes) - counts * np.log(shapes)).sum(1)

    def derivatives(self, eta: Floats) -> Derivatives:
        variances, rates = _FRAILTIES[:, None, None], np.exp(eta)
        shrinkage = 1 / (1 + variances * (rates @ self._exposure.T))
        frailties = (self._systems + variances * self._counts) * shrinkage
        means = frailties @ self._exposure * rates
        shared = (self._exposure.T * (frailties * shrinkage * variances)[..., None, :]) @ self._exposure
        shared *= rates[..., None] * rates[..., None, :]
        third = means * (variances == _FRAILTIES[0])
        return Derivatives(self.failures / self.dispersions[0] - means, means, shared, third)

    def height(self, eta: Floats) -> Floats:
        variances = _FRAILTIES[:, None, None]
        terms = (self._counts + self._systems / variances) * np.log1p(variances * (np.exp(eta) @ self._exposure.T))
        return np.asarray(eta @ self.failures / self.dispersions[0] - terms.sum(axis=-1) + self._constant[:, None])


def _dispersion_within(log: FleetLog) -> float:
    """The posterior mean of φ. A gap's share of itself and the next is Beta(1/φ, 1/φ) under any slow trend."""
    order = np.lexsort((log.times, log.system))
    system, times = log.system[order], log.times[order]
    later = np.append(False, np.diff(system) == 0)
    gaps = times - np.where(later, np.roll(times, 1), log.starts[system])
    means = ((log.ends - log.starts) / (np.bincount(system, minlength=log.ends.size) + 1))[system]
    logs, pairs = _log_gaps(gaps, np.where(means > 0, means, 1)), np.flatnonzero(later)
    total = (logs[pairs] + logs[pairs - 1] - 2 * np.logaddexp(logs[pairs], logs[pairs - 1])).sum()
    shapes = 1 / _GAP_DISPERSIONS
    # Each gap stands in two pairs.
    heights = ((shapes - 1) * total - pairs.size * special.betaln(shapes, shapes)) / 2
    return float(special.softmax(_gap_prior() + heights) @ _GAP_DISPERSIONS)


LIKELIHOODS: dict[Kind, Callable[[Any, Cells], Likelihood]] = {
    "times": GammaGaps,
    "counts": NegativeBinomialCounts,
    "fleet": GammaFrailty,
}
