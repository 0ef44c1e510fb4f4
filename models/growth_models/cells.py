"""Any log over time as consecutive cells, each with its failures and its exposure."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from failfit.models.core.logs import FleetLog, GrowthLog
from failfit.models.core.results import Floats, thinned


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell j runs from `edges[j]` to `edges[j + 1]`. Each ends at a failure or a period's end, and has some length."""

    edges: Floats
    failures: Floats
    exposure: Floats

    @classmethod
    def of(cls, log: GrowthLog, most: int) -> Self:
        edges = np.unique(np.concatenate([[0.0], log.times, [log.end]]))
        return cls.at(log, edges[thinned(edges.size, most + 1)])

    @classmethod
    def at(cls, log: GrowthLog, cuts: Floats) -> Self:
        """From the first age observed to the last, with edges at those `cuts` that have some exposure before them."""
        first = float(log.starts[log.ends > log.starts].min()) if isinstance(log, FleetLog) else 0.0
        edges = np.unique(np.concatenate([[first, log.end], cuts[cuts > first]]))
        running = log.exposure_by(edges)
        kept = np.flatnonzero(np.ediff1d(running, to_begin=1.0) > 0)
        edges = np.append(edges[kept[:-1]], log.end)
        failures = log.failures_by(edges[1:])
        return cls(edges, np.ediff1d(failures, to_begin=failures[:1]), np.ediff1d(running[kept]))


@dataclass(frozen=True, eq=False)
class SteadyTrend:
    """A smooth trend that a change point has to beat, known up to its level; a row for each value of its shape.

    `weights` is the rate's integral over each cell's exposure, and `at_failures` the sum of its logarithm over the
    failures. With level c, the log-likelihood is Σ failures·ln c + at_failures − c·Σ weights.
    """

    weights: Floats
    at_failures: Floats

    @classmethod
    def of(cls, cells: Cells, log_mean_rates: Floats, at_failures: Floats) -> Self:
        return cls(np.maximum(np.exp(log_mean_rates) * (cells.exposure / cells.edges[-1]), 1e-300), at_failures)


TREND_GRID = np.linspace(-1, 1, 161)
TREND_SLOPES = np.sinh(4.1 * TREND_GRID)
"""Values of ln(rate at the end / rate at the start): within ±30, and dense near 0."""
