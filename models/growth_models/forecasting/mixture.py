"""The default forecast: trackers of a drifting rate, weighted by their recent log scores.

A tracker takes gaps as Weibull with a fixed shape c. Its rate has a gamma posterior in which each failure discounts
the evidence before it: Σ δᵏ failures in Σ δᵏxᶜ, with k a gap's age. A shape below 1 expects bursts and long lulls,
one above 1 regular gaps. A tracker that expects growth scales old gaps up. The settings below balance the log
scores on real and on simulated logs: python -m benchmarks.tuning mixture
"""

import itertools

import numpy as np

from failfit.models.core.logs import TimesLog
from failfit.models.core.numerics import normalised
from failfit.models.core.results import Floats, Integers
from failfit.models.growth_models.history import History
from failfit.models.growth_models.waits import Burr, Mixture

_SHAPES = np.array([0.5, 0.65, 0.8, 1, 1.5, 2.2])
_MEMORIES = (5, 10, 20, 50)  # 1/(1 − δ), in failures
_GROWTHS = (0.0, 0.4)  # the rise of ln xᶜ expected over one memory
_PACES = tuple(itertools.product(_MEMORIES, _GROWTHS))
MEMORY, GROWTH, SHAPE = np.array([(*pace, shape) for pace in _PACES for shape in _SHAPES]).T
"""Of each tracker."""

_LOG_PRIOR = -2 * np.abs(np.log(SHAPE))  # exponential gaps are favoured until the log says otherwise
_SCORE_DISCOUNT = 0.98
_LEARNING_RATE = 0.5  # below Bayes' 1, since no tracker is the truth
_OFFSET = 1e-3  # of the recent mean gap
_OFFSET_DISCOUNT = 0.95
_EPOCH = 2048
"""A forecast reads the current epoch of failures and the one before. Older gaps would weigh less than 1e-10."""


def _discounted(values: Floats, discount: Floats | float) -> Floats:
    """sₖ = valueₖ + discount·sₖ₋₁ down each column, by doubling the reach: SciPy's filters are slow to import."""
    sums, reach = values.copy(), 1
    while reach < len(sums):
        sums[reach:] += discount**reach * sums[:-reach]
        reach *= 2
    return sums


def _trackers(log: TimesLog, start: int, stop: int) -> tuple[Floats, Floats, Floats]:
    """The failures, offset and log level of the trackers' waits after each gap in a stretch."""
    gaps, ones = log.intervals[start:stop, None], np.ones((stop - start, 1))
    recent = _discounted(gaps, _OFFSET_DISCOUNT) / _discounted(ones, _OFFSET_DISCOUNT)
    # The floors matter only after a long run of zero gaps, which would otherwise leave no scale at all.
    overall = log.times[start:stop, None] / np.arange(start + 1, stop + 1)[:, None]
    offset = _OFFSET * np.maximum(recent, 1e-9 * overall)
    discount, rise = 1 - 1 / MEMORY, np.exp(GROWTH / MEMORY)
    failures = -np.expm1(np.arange(1, len(gaps) + 1)[:, None] * np.log(discount)) * MEMORY
    exposures = rise * _discounted(np.tile(gaps**_SHAPES, len(_PACES)), discount * rise)
    return failures, offset, np.maximum(np.log(exposures) - SHAPE * np.log(offset), 0)


def _states(log: TimesLog, start: int, seen: Integers) -> list[Floats]:
    """The log weights and the trackers at some rows of one epoch."""
    stop = int(seen[-1])
    failures, offset, log_level = _trackers(log, start, stop)
    earlier = Burr(failures[:-1], offset[:-1], SHAPE, log_level[:-1])
    scores = np.zeros_like(failures)
    # The time unit cancels from the weights; taking the offset as the unit keeps it out of their rounding too.
    scores[1:] = np.where(
        offset[:-1] > 0, earlier.log_density(log.intervals[start + 1 : stop, None]) + np.log(offset[:-1]), 0
    )
    rows = seen - start - 1
    log_weights = normalised(_LOG_PRIOR + _LEARNING_RATE * _discounted(scores, _SCORE_DISCOUNT)[rows])
    return [log_weights, failures[rows], offset[rows], log_level[rows]]


def mixture(history: History) -> Mixture:
    """Rows must hold a failure after time 0."""
    starts = np.maximum(history.seen // _EPOCH - 1, 0) * _EPOCH
    epochs = [_states(history.log, start, history.seen[starts == start]) for start in np.unique(starts).tolist()]
    log_weights, failures, offset, log_level = (np.vstack(column) for column in zip(*epochs, strict=True))
    wait = Mixture(log_weights, Burr(failures, offset, SHAPE, log_level))
    return wait.after(history.quiet) if history.quiet else wait
