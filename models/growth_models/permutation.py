"""Trend tests that refer a log to its own gaps in random order, and so hold for any independent gaps."""

import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from failfit.models.core.logs import FleetLog, TimesLog
from failfit.models.core.results import Floats, Integers, thinned

_MOST_GAPS = 500
_WORK, _FEWEST, _MOST = 120_000, 999, 9_999  # gaps in all orders together, and orders
_IN_TAIL = 10


@functools.lru_cache(maxsize=32)
def _orders(size: int, wanted: int) -> NDArray[np.int16]:
    """The order seen, and then all others if they are few, or else random ones: the same for every log.

    Each is a column, without its last place.
    """
    if size < 10 and math.factorial(size) <= wanted:
        orders = np.array(list(itertools.permutations(range(size))), dtype=np.int16)
    else:
        seen = np.tile(np.arange(size, dtype=np.int16), (wanted + 1, 1))
        orders = np.vstack([seen[:1], np.random.default_rng(size).permuted(seen[1:], axis=1)])
    return orders.T[:-1].copy()


def handbook_p_values(gaps: Floats, tail: float) -> tuple[float, float, float]:
    """MIL-HDBK-189's statistic 2·Σ ln(T/t), and the shares of orders in which it is as high and as low.

    A long log is shuffled in blocks. There are orders enough to resolve `tail`.
    """
    if gaps.size > _MOST_GAPS:
        edges = thinned(gaps.size + 1, _MOST_GAPS + 1)
        gaps = np.add.reduceat(gaps, edges[:-1]) / np.diff(edges)
    wanted = max(min(_WORK // gaps.size, _MOST), _FEWEST, min(round(_IN_TAIL / tail), 2 * _MOST))
    shares = gaps / gaps.sum()
    orders, least = _orders(gaps.size, wanted), shares[shares > 0].min() / 2
    times, statistics, tied = np.zeros(orders.shape[1]), np.zeros(orders.shape[1]), not shares.all()
    for places in orders:
        times += shares.take(places)
        statistics += np.log(np.maximum(times, least) if tied else times)  # a first gap of zero has no logarithm
    statistics *= -2
    seen, slack = float(statistics[0]), 1e-9 * gaps.size
    return seen, float(np.mean(statistics >= seen - slack)), float(np.mean(statistics <= seen + slack))


def _centred(values: Floats, sizes: Integers) -> Floats:
    """Each run's values over their mean, less 1."""
    means = np.repeat(np.add.reduceat(values, sizes.cumsum() - sizes) / sizes, sizes)
    excess = np.where(means > 0, values / means - 1, 0)
    return np.where(np.abs(excess) < 1e-9, 0, excess)  # equal, but for rounding


def _ranks(sizes: Integers) -> Floats:
    return np.asarray(np.arange(1.0, sizes.sum() + 1) - np.repeat(sizes.cumsum() - sizes, sizes))


def laplace_score(gaps: Floats, sizes: Integers) -> float:
    """Laplace's statistic over some runs of gaps, over its spread in all orders (Lewis and Robinson 1974)."""
    excess, own = _centred(gaps, sizes), np.repeat(sizes, sizes)
    variance = float(excess**2 @ (own * (own + 1.0))) / 12
    return float(excess @ _ranks(sizes)) / math.sqrt(variance) if variance else 0.0


def screening_p_values(gaps: Floats, sizes: Integers) -> tuple[Floats, Floats]:
    """For improving and for deteriorating in each run, from the correlation of √gap with the log of its number.

    Over all orders that has nearly Pitman's (1937) beta distribution, here with its exact skewness. No order is drawn,
    so it serves thousands of logs at once, and reaches the far tail that their flags need.
    """
    y, scores = _centred(np.sqrt(gaps), sizes), _centred(np.log(_ranks(sizes)) + 1, sizes)
    terms = np.array([y * scores, y * y, scores * scores, y * y * y, scores * scores * scores])
    cross, own, theirs, *cubes = np.add.reduceat(terms, sizes.cumsum() - sizes, axis=1)
    spread, freedom = np.sqrt(own * theirs), np.maximum(sizes - 2, 1e-9)
    correlation = np.where(spread > 0, cross / spread, 0).clip(-1, 1)
    z = -np.sign(correlation) * special.ndtri(special.betainc(freedom / 2, freedom / 2, (1 - abs(correlation)) / 2))
    skew = np.where(spread > 0, sizes * np.sqrt(sizes - 1) / freedom * cubes[0] * cubes[1] / spread**3, 0)
    # The long tail is a gamma distribution's. The short one stays as it is, which errs on the safe side.
    shape, least = 4 / np.maximum(skew**2, 1e-6), np.exp(-special.gammaln(sizes + 1))
    long = special.gammaincc(shape, np.maximum(shape + np.sign(skew) * z * np.sqrt(shape), 0))
    improving, deteriorating = (
        np.maximum(np.maximum(special.ndtr(-side * z), least), long * (side * skew > 0)) for side in (1, -1)
    )
    return improving, deteriorating


def spacings(log: TimesLog | FleetLog) -> tuple[Floats, Integers]:
    """Each system's gaps in a run, with any failure-free time at its end as one more; and the runs' sizes."""
    if isinstance(log, TimesLog):
        gaps = np.append(log.intervals, log.quiet_time) if log.quiet_time else log.intervals
        return gaps, np.array([gaps.size])
    owners = np.concatenate([log.system, np.arange(log.ends.size)])
    order = np.argsort(owners, kind="stable")
    owners, ages = owners[order], np.concatenate([log.times, log.ends])[order]
    gaps = ages - np.where(np.diff(owners, prepend=-1), log.starts[owners], np.roll(ages, 1))
    kept = (gaps > 0) | (order < log.times.size)
    return gaps[kept], np.unique(owners[kept], return_counts=True)[1]
