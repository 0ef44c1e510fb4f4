"""Bounds for the least-squares fits, from pivots: errors whose distribution depends on the number of failures alone."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from failfit.models.core.results import Floats
from failfit.models.core.tails import Tails
from failfit.models.growth_models.bounds.quadrature import LogFactors

SIMULATED = "simulated pivot"
DRAWS = 19_999
MOST_SIMULATED = 300
"""Errors on longer logs are scaled down from those of this many failures."""
LONG_LOG_NOTE = f"The bounds were scaled from a simulation of {MOST_SIMULATED} failures, so they are approximate."

Errors = Callable[[Floats, np.random.Generator], Floats]
"""From unit exponential gaps, a row for each log, the errors of a fit as (errors, logs). It may overwrite the gaps."""


@functools.lru_cache(maxsize=128)
def _simulated(errors: Errors, failures: int, seed: int) -> Floats:
    random = np.random.default_rng([seed, failures])
    batches = np.array_split(np.arange(DRAWS), 20)
    return np.hstack([errors(random.standard_exponential((batch.size, failures)), random) for batch in batches])


def pivots(errors: Errors, failures: int, seed: int) -> Floats:
    """`DRAWS` errors of each kind. Past `MOST_SIMULATED`, their spread falls as 1/√n and their bias as ln²n/n."""
    if failures <= MOST_SIMULATED:
        return _simulated(errors, failures, seed)
    drawn, share = _simulated(errors, MOST_SIMULATED, seed), MOST_SIMULATED / failures
    bias = drawn.mean(axis=1, keepdims=True)
    return np.asarray((drawn - bias) * share**0.5 + bias * share * math.log(failures, MOST_SIMULATED) ** 2)


@dataclass(frozen=True)
class Simulation:
    """The fitted shape θ and level, less each simulated error in turn."""

    theta: Floats
    log_level: Floats

    def log_bounds(self, log_factors: LogFactors, levelled: ArrayLike, below: Floats, above: Floats) -> Floats:
        """The truth ranks among the draws like one more draw, so the k-th from an end misses k times in `DRAWS` + 1."""
        logs = log_factors(self.theta) + np.reshape(levelled, (-1, 1)) * self.log_level
        low, high = (np.floor(np.asarray(tail) * (logs.shape[1] + 1) + 1e-6).astype(int) for tail in (below, above))
        logs.partition(np.union1d(low - 1, -high), axis=1)
        rows = np.arange(len(logs))
        return np.array([np.where(low, logs[rows, low - 1], -np.inf), np.where(high, logs[rows, -high], np.inf)])

    def for_curves(self, tails: Tails) -> Self:
        """With draws enough for a band: a hundred beyond each bound."""
        size = math.ceil(100 / max(tails) - 1e-6) - 1
        return type(self)(self.theta[:, :size], self.log_level[:size])

    def draws(self) -> tuple[Floats, Floats]:
        return np.exp(self.log_level)[:, None], np.full((DRAWS, 1), 1 / DRAWS)
