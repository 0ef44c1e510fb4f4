"""Sudden changes in the failure rate, as opposed to steady growth or wear.

A step in the rate, alone or on top of a trend, has to beat the best steady trend by a margin in the likelihood.
Changes are added one at a time while they do. `python -m benchmarks.change_points` measures false alarms and power.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from failfit.models.core.logs import GrowthLog
from failfit.models.core.results import Estimate, Floats, Result, finite
from failfit.models.growth_models.catalogue import MODELS
from failfit.models.growth_models.cells import Cells, SteadyTrend

_MOST_CELLS, _MOST_CHANGES = 200, 5
FEWEST_FAILURES, FEWEST_CELLS = 10, 6
_FEWEST_A_SIDE = 4  # failures, seen or expected without the change
_NEAREST = 20  # the failures on each side whose MTBFs are compared
UNAIDED = 2.5
"""More margin where no trend is shown, since a change is then a verdict by itself: python -m benchmarks.tuning story"""
_IN_BURSTS = 1.5
"""Less where a trend is shown in a bursty log, since a step itself passes for bursts and so counts against itself."""
_PRICE_OF_TREND = 4.0  # in deviance: what the shape parameter must earn
# No real log follows a model to a fraction of a percent. Longer logs are weighed as if they had this many failures.
_MOST_WEIGHT = 10_000


@dataclass(frozen=True)
class ChangePoint(Result):
    """`factor` is the MTBF over about 20 failures after the change, over that before; None (null) if none followed."""

    time: Estimate
    failures_before: int
    factor: float | None


def _margin(cells: int) -> float:
    """The deviance to gain. Under 5 % of steady logs then raise an alarm: python -m benchmarks.change_points"""
    return 6.4 + 0.6 * math.log(cells)


def _maximum(grid: Floats) -> Floats:
    """The maximum over the first axis, by a parabola through the best three rows."""
    if len(grid) == 1:
        return np.asarray(grid[0])
    best, columns = grid.argmax(axis=0), np.indices(grid.shape[1:], sparse=True)
    inner = np.minimum(np.maximum(best, 1), len(grid) - 2)
    left, middle, right, highest = grid[(np.array([inner - 1, inner, inner + 1, best]), *columns)]
    curvature = np.maximum(2 * middle - left - right, 1e-12)
    vertex = middle + (right - left) ** 2 / (8 * curvature)
    return np.asarray(np.where((middle >= left) & (middle >= right), vertex, highest))


def _level(failures: Floats, weight: Floats) -> Floats:
    """A segment's share of the log-likelihood, with its level at the optimum."""
    return np.asarray(special.xlogy(failures, failures) - failures * np.log(weight))


@dataclass(frozen=True, eq=False)
class _Stepped:
    """The best fit of one trend whose level may jump at each of `cuts`."""

    cells: Cells
    trend: SteadyTrend
    cuts: tuple[int, ...]

    @property
    def _starts(self) -> list[int]:
        return [0, *sorted(self.cuts)]

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        """By shape: the log-likelihood, and each segment's share of it."""
        weights = np.add.reduceat(self.trend.weights, self._starts, axis=1)
        shares = _level(np.add.reduceat(self.cells.failures, self._starts), weights)
        return self.trend.at_failures + shares.sum(axis=1), shares

    def log_likelihood(self) -> float:
        return float(_maximum(self._grid[0]))

    def with_one_more(self) -> Floats:
        """The log-likelihood with a further cut at each edge; −∞ where there can be none."""
        whole, shares = self._grid
        found = np.full(self.cells.edges.size, -np.inf)
        for segment, (first, last) in enumerate(itertools.pairwise([*self._starts, self.cells.failures.size])):
            failures, weights = self.cells.failures[first:last], self.trend.weights[:, first:last]
            if last - first > 1:
                heights = _level(failures[:-1].cumsum(), weights[:, :-1].cumsum(axis=1))
                heights += _level(failures[:0:-1].cumsum(), weights[:, :0:-1].cumsum(axis=1))[:, ::-1]
                heights += (whole - shares[:, segment])[:, None]
                found[first + 1 : last] = _maximum(heights)
        return found

    def levels_and_expected(self) -> tuple[Floats, Floats]:
        """For each cell: the level, and the failures expected."""
        weights = self.trend.weights[self._grid[0].argmax()]
        levels = np.add.reduceat(self.cells.failures, self._starts) / np.add.reduceat(weights, self._starts)
        by_cell = np.repeat(levels, np.diff([*self._starts, weights.size]))
        return by_cell, by_cell * weights


@dataclass(frozen=True, eq=False)
class _Search:
    """One more cut, given the others. `gains` is the deviance gained at each edge, in units of the dispersion."""

    gains: Floats
    best: _Stepped


def _roomy(cells: Cells, cuts: Sequence[int], expected: Floats) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """The edges with enough failures, seen or expected, on both sides."""
    edges, limits = np.arange(cells.edges.size), np.array([0, *sorted(cuts), cells.failures.size])
    segment = (np.searchsorted(limits, edges, side="right") - 1).clip(max=limits.size - 2)
    running = np.stack([np.append(0, np.cumsum(counts)) for counts in (cells.failures, expected)])
    before, after = running - running[:, limits[segment]], running[:, limits[segment + 1]] - running
    return np.asarray(np.minimum(before.max(axis=0), after.max(axis=0)) >= _FEWEST_A_SIDE)


def _search(cells: Cells, trends: Sequence[SteadyTrend], cuts: Sequence[int], least_dispersion: float) -> _Search:
    fits = [_Stepped(cells, trend, tuple(cuts)) for trend in trends]
    steady = max(fits, key=_Stepped.log_likelihood)
    prices = np.array([_PRICE_OF_TREND * (len(trend.weights) > 1) for trend in trends])[:, None]
    deviances = 2 * (np.array([fit.with_one_more() for fit in fits]) - steady.log_likelihood())
    deviances[:, ~_roomy(cells, cuts, steady.levels_and_expected()[1])] = -np.inf
    family, edge = np.unravel_index((deviances - prices).argmax(), deviances.shape)
    if np.isinf(deviances[family, edge]):
        return _Search(deviances[0], steady)
    best = _Stepped(cells, trends[family], (*cuts, int(edge)))
    # Bursty logs are overdispersed, which inflates every deviance by that factor.
    size, total = cells.failures.size, float(cells.failures.sum())
    residuals = float(((cells.failures - best.levels_and_expected()[1]) ** 2).sum())
    overdispersion = max(
        least_dispersion, residuals / total * size / max(size - 2 * len(cuts) - 4, 1), total / _MOST_WEIGHT
    )
    return _Search(np.asarray((deviances / overdispersion - prices).max(axis=0)), best)


def _located(cells: Cells, search: _Search, confidence: float) -> ChangePoint:
    *others, edge = search.best.cuts
    # The likelihood ratio at a change point's true place has P(deviance ≤ d) → (1 − e^(−d/2))² (Siegmund 1988).
    near = np.flatnonzero(search.gains >= search.gains[edge] + 2 * math.log(1 - math.sqrt(confidence)))
    time = Estimate(cells.edges[edge], cells.edges[near[0] - 1], cells.edges[near[-1] + 1], "likelihood-ratio", False)
    # What was seen on each side, since a fitted trend can be steep enough to make any step of it.
    first = max([0, *(cut for cut in others if cut < edge)])
    last = min([cells.failures.size, *(cut for cut in others if cut > edge)])
    sides = np.arange(edge - 1, first - 1, -1), np.arange(edge, last)
    nearest = [side[: cells.failures[side].cumsum().searchsorted(_NEAREST) + 1] for side in sides]
    before, after = (cells.failures[side].sum() / cells.exposure[side].sum() for side in nearest)
    return ChangePoint(time, int(cells.failures[:edge].sum()), finite(before / after) if after else None)


def change_points(
    log: GrowthLog, confidence: float, overdispersion: float = 1.0, *, trending: bool = True
) -> tuple[ChangePoint, ...] | None:
    """The changes found, in order of time; None where the log is too short to look. `confidence` is for their times."""
    cells = Cells.of(log, _MOST_CELLS)
    if log.total_failures < FEWEST_FAILURES or cells.failures.size < FEWEST_CELLS:
        return None
    with np.errstate(all="ignore"):
        offered = [model.steady_trend(log, cells) for model in MODELS.values() if model.steady_trend]
    margin = _margin(cells.failures.size) + (-_IN_BURSTS * (overdispersion > 1) if trending else UNAIDED)
    trends, cuts = [trend for trend in offered if trend], list[int]()
    while len(cuts) < _MOST_CHANGES and cells.failures.size >= FEWEST_CELLS + 2 * len(cuts):
        search = _search(cells, trends, cuts, overdispersion)
        if search.gains.max() < margin:
            break
        cuts = list(search.best.cuts)
    # Place each change again now that the later finds are known, and drop one that they have made needless.
    found = []
    for cut in list(cuts):
        cuts.remove(cut)
        search = _search(cells, trends, cuts, overdispersion)
        if search.gains.max() >= margin:
            cuts = list(search.best.cuts)
            found.append(_located(cells, search, confidence))
    return tuple(sorted(found, key=lambda change: change.failures_before))
