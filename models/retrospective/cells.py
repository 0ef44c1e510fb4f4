"""Any log over time as consecutive cells, each with its failures and its exposure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from failfit.models.logs import CountsLog, FleetLog, GrowthLog
from failfit.models.results import Floats, thinned


def exposure_by(log: GrowthLog, time: ArrayLike) -> Floats:
    """Operating time gathered up to `time`. For a fleet that is an age, and all systems contribute."""
    at = np.asarray(time, dtype=float)
    if not isinstance(log, FleetLog):
        return at
    ends = np.sort(log.ends)
    retired = np.searchsorted(ends, at)
    return np.asarray(np.append(0, np.cumsum(ends))[retired] + (ends.size - retired) * at)


def failures_by(log: GrowthLog, time: ArrayLike) -> Floats:
    """Failures up to and at `time`, which for counts must be a period's end."""
    passed = np.searchsorted(log.times, time, side="right")
    return np.asarray(
        np.append(0, np.cumsum(log.counts))[passed] if isinstance(log, CountsLog) else passed, dtype=float
    )


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell j runs from `edges[j]` to `edges[j + 1]`. Each ends at a failure or a period's end, and has some length."""

    edges: Floats
    failures: Floats
    exposure: Floats

    @classmethod
    def of(cls, log: GrowthLog, most: int) -> "Cells":
        edges = np.unique(np.concatenate([[0.0], log.times, [log.end]]))
        edges = edges[thinned(edges.size, most + 1)]
        exposure = np.maximum(np.diff(exposure_by(log, edges)), np.diff(edges))  # one system runs, despite rounding
        return cls(edges, np.diff(failures_by(log, edges[1:]), prepend=0), exposure)
