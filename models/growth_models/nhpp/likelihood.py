"""Times, counts and fleets as an NHPP sees them: one likelihood for all three."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog
from failfit.models.core.results import Floats, thinned
from failfit.models.growth_models.bounds.quadrature import STEP, FactoredLikelihood, with_neighbours
from failfit.models.growth_models.condensing import FINE_BLOCKS, LONG_LOG, block_edges, condensed
from failfit.models.growth_models.fractions import off_zero
from failfit.models.growth_models.nhpp.process import NHPP

MOST_PERIODS = 5000
_COARSE_PERIODS, _MOST_STRETCHES = 200, 400
_ZERO, _ONE = np.zeros(1), np.ones(1)
_CELL_DEPTHS = np.linspace(0, 1, 14)


@dataclass(frozen=True)
class Observations:
    """`counts` failures fell at `times`, or between `starts` and `times`; `systems` systems were observed to `ends`.

    With late entry, `systems` are those under observation from `entries` to `ends`, stretches that do not overlap.
    All times are fractions of the log's end. Functions of θ take it as (coordinates, nodes).
    """

    times: Floats
    counts: Floats
    starts: Floats | None
    ends: Floats
    systems: Floats
    entries: Floats | None = None

    @classmethod
    def of(cls, log: GrowthLog, may_be_zero: bool) -> Self:
        """Every failure or period of a log."""
        if isinstance(log, CountsLog):
            stops = log.times / log.end
            return cls(stops, log.counts.astype(float), np.concatenate([_ZERO, stops[:-1]]), _ONE, _ONE)
        times = (log.times if may_be_zero else off_zero(log.times)) / log.end
        if not isinstance(log, FleetLog):
            return cls(times, np.ones(times.size), None, _ONE, _ONE)
        if log.starts.any():
            edges = np.unique(np.concatenate([log.starts, log.ends]))
            edges = edges[thinned(edges.size, _MOST_STRETCHES + 1)]
            watched = np.diff(log.exposure_by(edges)) / np.diff(edges)
            kept, edges = watched > 1e-9, edges / log.end
            return cls(times, np.ones(times.size), None, edges[1:][kept], watched[kept], edges[:-1][kept])
        ends, systems = np.unique(log.ends[log.ends > 0] / log.end, return_counts=True)
        return cls(times, np.ones(times.size), None, ends, systems.astype(float))

    @cached_property
    def failures(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def fine(self) -> Self:
        """The same but for a long log, which is condensed with an error far below the digits reported."""
        if self.starts is not None:
            return self._merged(MOST_PERIODS)
        return self if max(self.times.size, self.ends.size) <= LONG_LOG else self._condensed(FINE_BLOCKS)

    @cached_property
    def coarse(self) -> Self:
        """Condensed as far as bounds allow."""
        if self.starts is not None:
            return self._merged(_COARSE_PERIODS)
        blocks = round(10 + 2 * self.failures ** (1 / 3))
        return self if max(self.times.size, self.ends.size) <= 2 * blocks else self._condensed(blocks)

    def _condensed(self, blocks: int) -> Self:
        # Cuts by time as well as by rank keep a block from spanning a long lull.
        earliest = max(self.times[0], 1e-12)
        cuts = self.times.searchsorted(earliest ** np.linspace(1, 0, blocks // 4))
        times, counts = condensed(self.times, self.counts, blocks, cuts)
        if self.entries is not None:
            return replace(self, times=times, counts=counts)
        return type(self)(times, counts, None, *condensed(self.ends, self.systems, blocks))

    def _merged(self, most: int) -> Self:
        if self.starts is None or self.times.size <= most:
            return self
        running = self.counts.cumsum()
        by_count = running.searchsorted(np.linspace(0, running[-1], most // 2))
        edges = np.union1d(block_edges(self.times.size, most // 2), np.concatenate([by_count, by_count + 1]))
        counts = np.add.reduceat(self.counts, edges[:-1])
        return replace(self, starts=self.starts[edges[:-1]], times=self.times[edges[1:] - 1], counts=counts)

    @cached_property
    def without_last(self) -> Self:
        """Without the failure that ended the log: it says when observation stopped, and nothing about the shape."""
        return replace(self, times=self.times[:-1], counts=self.counts[:-1])

    def log_exposure(self, process: NHPP, theta: Floats) -> Floats:
        """The log of the failures expected of all systems at level 1."""
        logs = process.log_expected(_ZERO if self.entries is None else self.entries, self.ends, theta[:, :, None])
        if self.ends.size == 1:
            return logs[:, 0] + math.log(self.systems[0])
        top = logs.max(axis=1)
        return np.asarray(np.log(np.exp(logs - top[:, None]) @ self.systems) + top)

    def shape_likelihood(self, process: NHPP, theta: Floats) -> Floats:
        """The log-likelihood of θ given the number of failures, up to a constant. The level has dropped out."""
        if self.starts is None:
            terms = process.log_intensity(self.times, theta[:, :, None]) @ self.counts
        else:
            seen = self.counts > 0
            terms = process.log_expected(self.starts[seen], self.times[seen], theta[:, :, None]) @ self.counts[seen]
        return terms - self.failures * self.log_exposure(process, theta)

    def log_likelihood(self, process: NHPP, theta: Floats, end: float) -> float:
        """The whole log-likelihood at one θ and the best level, in the log's unit of time."""
        total = self.failures
        constant = total * math.log(end) if self.starts is None else special.gammaln(self.counts + 1).sum()
        return float(self.shape_likelihood(process, theta[:, None])[0] + total * math.log(total) - total - constant)

    def at_risk(self, edges: Floats) -> Floats:
        """The mean number of systems under observation between consecutive `edges`."""
        if self.entries is not None:
            overlaps = np.minimum(edges[1:, None], self.ends) - np.maximum(edges[:-1, None], self.entries)
            return np.asarray(overlaps.clip(0) @ self.systems / np.maximum(np.diff(edges), 1e-300))
        if self.ends.size == 1:
            return np.full(edges.size - 1, self.systems[0])
        left = np.append(self.systems[::-1].cumsum()[::-1], 0)
        ended = self.ends.searchsorted(edges)
        operated = np.append(0, (self.ends * self.systems).cumsum())[ended] + edges * left[ended]
        means = np.diff(operated) / np.maximum(np.diff(edges), 1e-300)
        return np.asarray(np.clip(means, left[ended[1:]], left[ended[:-1]]))

    @cached_property
    def _cells(self) -> tuple[Floats, Floats]:
        """Edges of the cells over which information is summed, and the log of the systems at risk in each."""
        if self.starts is not None:
            edges = np.append(0, self.times)
        else:
            deepest = min(max(40, -4 * math.log(max(self.times[0], 1e-300))), 700)
            own = self.times[thinned(self.times.size, 6)]
            ladder = np.exp(-0.004 * (deepest / 0.004) ** _CELL_DEPTHS)
            edges = np.unique(np.concatenate([[0, 1], ladder, own, np.minimum(own[-1] * np.array([2, 4]), 1)]))
            if self.entries is not None:
                edges = np.union1d(edges[edges > self.entries[0]], np.linspace(self.entries[0], 1, 13))
        return edges, np.log(self.at_risk(edges))

    def information(self, process: NHPP, theta: Floats) -> Floats:
        """One failure's expected information on θ: the covariance of its score over cells of time."""
        edges, log_at_risk = self._cells
        logs, scores = cell_scores(process, edges, theta)
        logs = logs + log_at_risk
        shares = np.exp(logs - logs.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
        scores = np.where(shares > 0, scores, 0)
        scores -= (scores * shares).sum(axis=2, keepdims=True)
        return np.asarray(np.einsum("inc,jnc->nij", scores * shares, scores))

    def factored(
        self, process: NHPP, count: float, level_factor: float = 1, shape_factor: float = 1
    ) -> FactoredLikelihood:
        """For bounds, with μ ~ Γ(`count`). The factors multiply the variances of the level and of the shape."""
        return FactoredLikelihood(
            lambda theta: self.shape_likelihood(process, theta) / shape_factor,
            lambda theta: self.information(process, theta) * (self.failures / shape_factor),
            process.limits,
            (count - 0.5) / level_factor + 0.5,
            level_factor,
        )


def cell_scores(process: NHPP, edges: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """The log of each cell's expected failures, as (nodes, cells), and its derivatives, with coordinates in front."""
    logs = process.log_expected(edges[:-1], edges[1:], with_neighbours(theta)[:, :, None])
    logs = logs.reshape(len(theta) + 1, theta.shape[1], -1)
    return logs[0], (logs[1:] - logs[0]) / STEP
