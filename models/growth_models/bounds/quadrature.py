"""Confidence bounds by quadrature, for any model that is a level times a shape.

Given the shape's coordinates θ, the expected count μ is gamma. θ is weighted by its likelihood given the count,
times Jeffreys' prior. A quantity μ·h(θ) is then a mixture of gammas, and its quantiles are the bounds.

No one prior gives every quantity its stated coverage. By the matching condition (Welch and Peers 1963; Peers 1965) the
first-order error, in standard deviations, is div(prior·η)/prior, with η the unit direction in which the quantity
rises. Its weighted mean is, by parts, minus that of the score along η, so its quantiles are moved by that mean score.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from failfit.models.core.numerics import ConvergenceError, Surface, maximum
from failfit.models.core.results import Floats

LogFactors = Callable[[Floats], Floats]
"""Takes θ as (coordinates, nodes) and gives ln h as (quantities, nodes)."""

STEP = 1e-6
"""Of the differences that stand for derivatives in θ."""
_NODES = {1: 96, 2: 400}
_PILOT_NODES = {1: 96, 2: 100}
_NEGLIGIBLE = 30.0  # in log weight
_MOST_PASSES = 16
_NEAR_EDGE = 0.02  # of the weight past the edge
# The correction is of order 1/√count; past this count it is smaller than the rounding noise of the score.
_CORRECTED_UP_TO = 1e5


@dataclass(frozen=True)
class FactoredLikelihood:
    """What a log says about a model: θ's likelihood and expected information, and μ ~ `count_scale`·Γ(`count`)."""

    log_likelihood: Surface
    information: Callable[[Floats], Floats]
    """Gives (nodes, coordinates, coordinates)."""
    limits: Floats
    count: float
    count_scale: float = 1.0
    corrected: bool = True
    """False where μ is no parameter of its own, but a sum over the gaps seen; the correction does not apply there."""

    def maximum(self, start: Floats) -> Floats:
        return maximum(self.log_likelihood, start[:, None], self.limits, self.count)[0]

    def level_draws(self, weights: Floats) -> tuple[Floats, Floats]:
        """Values of μ, and their weights jointly with those of θ's nodes."""
        z = np.linspace(-6.5, 6.5, 131)
        joint = np.outer(weights, np.exp(-(z**2) / 2))
        return np.asarray(self.count_scale * special.gammaincinv(self.count, special.ndtr(z)))[
            None
        ], joint / joint.sum()


class Uncertainty(Protocol):
    """How uncertain a fit's shape θ and expected count μ are."""

    @property
    def theta(self) -> Floats:
        """Nodes or draws, as columns."""

    def log_bounds(self, log_factors: LogFactors, levelled: ArrayLike, below: Floats, above: Floats) -> Floats:
        """Logs of the lower and upper bounds, as (2, quantities), of μ·h(θ) where `levelled` and else of h(θ)."""

    def draws(self) -> tuple[Floats, Floats]:
        """Values of μ and their weights, with a row for each θ, for quantities that are no multiple of μ."""


def with_neighbours(theta: Floats) -> Floats:
    """The nodes, and then the nodes one `STEP` along each coordinate in turn."""
    size = len(theta)
    return (theta[:, None, :] + STEP * np.eye(size, size + 1, 1)[:, :, None]).reshape(size, -1)


@functools.cache
def _pattern(coordinates: int, size: int) -> tuple[Floats, Floats]:
    """Heavy-tailed standard nodes and the log of the volume each stands for: a line, or a sunflower spiral."""
    if coordinates == 1:
        line = np.linspace(-3.6, 3.6, size)
        return 1.5 * np.sinh(line)[None], np.log(np.cosh(line))
    outside = 1 - (np.arange(size) + 0.5) / size
    radius, angle = 2 * np.sqrt(outside**-0.8 - 1), np.pi * (3 - np.sqrt(5)) * np.arange(size)
    return radius * np.array([np.cos(angle), np.sin(angle)]), -1.8 * np.log(outside)


def _determinants(matrices: Floats) -> Floats:
    if matrices.shape[1] == 1:
        return matrices[:, 0, 0]
    return matrices[:, 0, 0] * matrices[:, 1, 1] - matrices[:, 0, 1] ** 2


class _Nodes(NamedTuple):
    offsets: Floats
    theta: Floats
    weights: Floats
    heights: Floats
    information: Floats


def _weighed(factored: FactoredLikelihood, centre: Floats, root: Floats, size: int) -> _Nodes:
    """The pattern laid around `centre` and stretched by `root`, less the nodes that count for nothing."""
    offsets, log_volume = _pattern(len(centre), size)
    theta, (low, high) = centre + root @ offsets, factored.limits[:, :, None]
    kept = np.flatnonzero(((theta >= low) & (theta <= high)).all(axis=0))
    heights = np.fmax(factored.log_likelihood(theta[:, kept]), -np.inf)
    matters = heights > heights.max(initial=-np.inf) - _NEGLIGIBLE
    kept, heights = kept[matters], heights[matters]
    information = factored.information(theta[:, kept])
    log_weights = heights + log_volume[kept] + np.log(_determinants(information)) / 2
    usable = np.isfinite(log_weights)
    if not usable.any():
        raise ConvergenceError("the likelihood vanishes at every node")
    kept, weights = kept[usable], np.exp(log_weights[usable] - log_weights[usable].max())
    return _Nodes(offsets[:, kept], theta[:, kept], weights / weights.sum(), heights[usable], information[usable])


def _nodes(factored: FactoredLikelihood, start: Floats, size: int) -> _Nodes:
    """The pattern is moved and stretched, with few nodes, until it fits the weights."""
    centre, identity, pilot = start[:, None], np.eye(start.size), _PILOT_NODES[start.size]
    try:
        root = np.linalg.cholesky(np.linalg.inv(np.nan_to_num(factored.information(centre)[0]) + identity / 4))
    except np.linalg.LinAlgError:
        raise ConvergenceError("the information at the start is singular") from None
    for _ in range(_MOST_PASSES):
        nodes = _weighed(factored, centre, root, pilot)
        mean = nodes.offsets @ nodes.weights
        covariance = (nodes.offsets * nodes.weights) @ nodes.offsets.T - np.outer(mean, mean) + identity / 25
        spreads = np.linalg.eigvalsh(covariance)
        centre, root = centre + root @ mean[:, None], root @ np.linalg.cholesky(covariance)
        if mean @ mean < 2 and spreads[0] > 0.2 and spreads[-1] < 6:
            return nodes if size == pilot else _weighed(factored, centre, root, size)
    raise ConvergenceError("the quadrature found no stable region")


class Quadrature:
    """Weighted nodes of θ, found from a `start` near the likelihood's maximum."""

    def __init__(self, factored: FactoredLikelihood, start: Floats, size: int | None = None) -> None:
        self._factored = factored
        self._nodes = _nodes(factored, start, size or _NODES[start.size])
        self.theta, self.weights = self._nodes.theta, self._nodes.weights
        self._corrected = factored.corrected and factored.count < _CORRECTED_UP_TO

    @functools.cached_property
    def _correction(self) -> tuple[Floats, Floats]:
        """At each node: the inverse of the information, and that times the score. Only bounds need them."""
        _, theta, _, heights, information = self._nodes
        moved = self._factored.log_likelihood(with_neighbours(theta)[:, heights.size :]).reshape(len(theta), -1)
        adjugate = information[:, ::-1, ::-1] * [[1, -1], [-1, 1]] if len(theta) == 2 else 1.0
        covariance = (adjugate / _determinants(information)[:, None, None]).T
        return covariance, (covariance * (moved - heights) / STEP).sum(axis=1)

    def log_bounds(self, log_factors: LogFactors, levelled: ArrayLike, below: Floats, above: Floats) -> Floats:
        logs = log_factors(with_neighbours(self.theta) if self._corrected else self.theta)
        logs = logs.reshape(len(logs), -1, self.weights.size)
        has_level = np.zeros(len(logs), bool) | np.asarray(levelled)
        z = np.zeros((3, len(logs)))
        z[0], z[1] = special.ndtri(below), -special.ndtri(above)
        if self._corrected:
            z[:2] += self._shifts(logs, has_level)
        undetermined = np.isnan(logs[:, 0])
        bounds = self._quantiles(np.where(undetermined, np.inf, logs[:, 0]), has_level, z)
        if (rows := np.flatnonzero(undetermined.any(axis=1))).size:
            # A node that leaves a quantity undetermined counts against both of its bounds.
            bounds[0, rows] = self._quantiles(np.fmax(logs[rows, 0], -np.inf), has_level[rows], z[:, rows])[0]
        return bounds

    def _quantiles(self, logs: Floats, has_level: NDArray[np.bool_], z: Floats) -> Floats:
        """At the first two rows of normal scores; the third is 0, for the median."""
        quantiles = weighted_quantiles(logs, self.weights, special.ndtr(z))
        bounds, factored = quantiles[:2], self._factored
        side, row = np.nonzero(np.isfinite(bounds) & has_level)
        if row.size:
            alone, spread = bounds[side, row], np.abs(bounds - quantiles[2])[side, row]
            spread[~np.isfinite(spread)] = 0
            mixed = gamma_mixture_quantiles(logs[row], self.weights, factored.count, z[side, row], alone, spread)
            bounds[side, row] = mixed + np.log(factored.count_scale)
        return bounds

    def _shifts(self, logs: Floats, has_level: NDArray[np.bool_]) -> Floats:
        """Of the two bounds' normal scores: each quantity's mean score.

        A quantity that is 0 or unbounded at the model's edge bends too sharply there for one mean to serve both bounds.
        It is taken to rise past the edge as it does elsewhere, and its bounds are only ever moved outwards.
        """
        slopes, (covariance, to_maximum) = (logs[:, 1:] - logs[:, :1]) / STEP, self._correction
        level_variance = has_level[:, None] / self._factored.count
        known = np.asarray(np.isfinite(slopes).all(axis=1, keepdims=True))
        if not known.all():
            slopes = np.where(known, slopes, 0)
            usual = (slopes / (1e-300 + np.abs(slopes).sum(axis=1, keepdims=True))) @ self.weights
            slopes, level_variance = np.where(known, slopes, usual[:, :, None]), level_variance * known[:, 0]
        variance = level_variance + np.einsum("qin,ijn,qjn->qn", slopes, covariance, slopes)
        scores = (slopes * to_maximum).sum(axis=1) / np.sqrt(variance)
        means = np.clip(np.where(np.isfinite(scores), scores, 0) @ self.weights, -1, 1)
        inwards = np.maximum(0, 1 - (~known[:, 0] @ self.weights) / _NEAR_EDGE) * means
        return np.array([np.minimum(means, inwards), np.maximum(means, inwards)])

    def score_of(self, value: float) -> float:
        """The normal score at which a single coordinate's bound is `value`; at most 8 in size."""
        below = np.interp(value, self.theta[0], self.weights.cumsum() - self.weights / 2, left=0, right=1)
        return float(np.clip(special.ndtri(min(below, 1)), -8, 8))

    def draws(self) -> tuple[Floats, Floats]:
        return self._factored.level_draws(self.weights)


def weighted_quantiles(values: Floats, weights: Floats, levels: Floats) -> Floats:
    """Of each row of `values`, at each row of `levels`. A level of 0 or 1 gives an infinity."""
    order = values.argsort(axis=1)
    rows, sorted_weights = np.arange(len(values)), weights[order]
    shares = sorted_weights.cumsum(axis=1) - sorted_weights / 2
    place = (shares < levels[:, :, None]).sum(axis=2)
    left, right = np.maximum(place - 1, 0), np.minimum(place, weights.size - 1)
    low, high = values[rows, order[rows, left]], values[rows, order[rows, right]]
    between = low + (high - low) * (levels - shares[rows, left]) / (shares[rows, right] - shares[rows, left])
    between = np.where(np.isinf(low) | (left == right), low, between)
    return np.where(levels <= 0, -np.inf, np.where(levels >= 1, np.inf, between))


def _gamma_cdf(count: float, ratio: Floats) -> Floats:
    """At `ratio` times the mean. Past 50, Wilson and Hilferty's (1931) cube root is within 0.0001, and far quicker."""
    if count < 50:
        return np.asarray(special.gammainc(count, count * ratio))
    return np.asarray(special.ndtr((np.cbrt(ratio) - 1 + 1 / (9 * count)) * (3 * np.sqrt(count))))


def gamma_mixture_quantiles(
    logs: Floats, weights: Floats, count: float, z: Floats, alone: Floats, spread: Floats
) -> Floats:
    """For each row, the Φ(z) quantile of ln Γ(count) + a weighted choice of `logs`.

    `alone` is that quantile of `logs` alone and `spread` its distance from their median. Newton's method on the probit
    scale starts from them. Where the nodes lie further apart than the gamma is wide, it is stretched to bridge them.
    """
    centre, deviation = special.digamma(count), np.sqrt(1 / count + 0.5 / count**2)
    stretch = np.maximum(1, spread / (20 * deviation))[:, None]
    reach = np.abs(np.log(special.gammaincinv(count, special.ndtr(z))) - centre)
    guess = alone + np.sign(z) * (np.hypot(spread, reach) - spread)
    longest, low, high = np.maximum(spread, deviation), np.full(z.size, -np.inf), np.full(z.size, np.inf)
    log_height = (
        count * np.log(count) - count - special.gammaln(count) if count < 1e6 else np.log(count / 2 / np.pi) / 2
    )
    todo = np.arange(z.size)
    for _ in range(60):
        at = guess[todo]
        excess = np.minimum((at[:, None] - logs[todo]) / stretch[todo] + (centre - np.log(count)), 300)
        growth = np.exp(excess)
        probit = special.ndtri(np.clip(_gamma_cdf(count, growth) @ weights, 1e-300, 1 - 1e-16))
        density = np.exp(log_height + count * (excess + 1 - growth)) @ weights / stretch[todo, 0]
        miss = z[todo] - probit
        stride = miss * np.exp(-(probit**2) / 2) / (np.sqrt(2 * np.pi) * density + 1e-300)
        low[todo], high[todo] = np.where(miss > 0, at, low[todo]), np.where(miss < 0, at, high[todo])
        at = at + np.clip(stride, -longest[todo], longest[todo])
        guess[todo] = np.where((at < low[todo]) | (at > high[todo]), (low[todo] + high[todo]) / 2, at)
        todo = todo[np.abs(miss) > 3e-3]
        if not todo.size:
            break
    return np.asarray(guess + centre)
