"""Exact inference on two groups, through the distribution of a's failures given the failures of both.

It is hypergeometric for trials (Fisher; Krappinger 1967, 7.3) and binomial for rates. Its weights are built from
the ratios of neighbours, which keeps their digits for 10^12 trials, where differences of log-factorials lose them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from failfit.models.core.errors import TooLargeError
from failfit.models.core.numerics import root
from failfit.models.core.results import Estimate, Floats, Result
from failfit.models.core.tails import Tails
from failfit.models.rates.binomial import probability_bounds
from failfit.models.rates.evidence import Evidence

_MAX_DEVIATION = 10_000
_TIE = 1e-7  # tables this close in log-probability are equally likely, as in SciPy and R


@dataclass(frozen=True)
class PValues(Result):
    """`a_better` is small when a failed too rarely for it to be no better than b. None is a posterior probability."""

    two_sided: float
    a_better: float
    b_better: float

    @property
    def doubled(self) -> float:
        """Twice the smaller side: the two-sided p-value that agrees with an equal-tailed interval."""
        return min(1.0, 2 * self.a_better, 2 * self.b_better)


@dataclass(frozen=True)
class _Unimodal:
    """A unimodal distribution on first..last; `log_step(x)` is ln P(x + 1) − ln P(x)."""

    first: int
    last: int
    log_step: Callable[[Floats], Floats]

    def around(self, centre: float, deviation: float) -> tuple[Floats, Floats]:
        """Counts and their log-weights, far enough out that what is left is below the smallest double."""
        if deviation > _MAX_DEVIATION:
            raise TooLargeError(
                "An exact comparison takes up to about 400 million failures. Compare a sample or a shorter period."
            )
        reach = 300 + 45 * deviation
        first, last = max(self.first, math.floor(centre - reach)), min(self.last, math.ceil(centre + reach))
        counts = np.arange(first, last + 1, dtype=float)
        return counts, np.concatenate([[0.0], np.cumsum(self.log_step(counts[:-1]))])


def _normalised(log_weights: Floats) -> Floats:
    weights: Floats = np.exp(log_weights - log_weights.max())
    return weights / float(weights.sum())


def _hypergeometric(a: Evidence, b: Evidence) -> _Unimodal:
    total, n_a, n_b = a.failures + b.failures, int(a.size), int(b.size)
    return _Unimodal(
        max(0, total - n_b),
        min(total, n_a),
        lambda x: np.log((n_a - x) / (x + 1) * ((total - x) / (n_b - total + x + 1))),
    )


def p_values(a: Evidence, b: Evidence) -> PValues:
    total, size = a.failures + b.failures, a.size + b.size
    variance = total * (a.size / size) * (b.size / size)
    if a.pass_fail:
        distribution, variance = _hypergeometric(a, b), variance * (size - total) / (size - 1)
    else:
        log_odds = math.log(a.size / b.size)
        distribution = _Unimodal(0, total, lambda x: np.log((total - x) / (x + 1)) + log_odds)
    counts, log_weights = distribution.around(total * (a.size / size), math.sqrt(variance))
    chances = _normalised(log_weights)
    seen = log_weights[counts == a.failures].max(initial=-np.inf)
    tables = (log_weights <= seen + _TIE, counts <= a.failures, counts >= a.failures)
    return PValues(*(1.0 if chosen.all() else min(1.0, float(chances[chosen].sum())) for chosen in tables))


def odds_ratio(a: Evidence, b: Evidence, tails: Tails) -> Estimate:
    """The conditional maximum-likelihood odds of failure, a over b, with the interval that inverts Fisher's test.

    Where every trial failed or none did, the data say nothing: the value is None and the interval 0 to unbounded.
    """
    distribution = _hypergeometric(a, b)
    cells = np.array([a.failures, a.size - a.failures, b.failures, b.size - b.failures]) + 0.5
    counts, log_weights = distribution.around(a.failures, float((1 / cells).sum()) ** -0.5)
    offsets = counts - a.failures
    guess = float(np.log(cells) @ [1, -1, -1, 1])

    def solve(statistic: Floats, target: float) -> float:
        """The odds ratio under which `statistic` has the mean `target`."""
        return math.exp(
            root(
                lambda log_ratio: float(_normalised(log_weights + log_ratio * offsets) @ statistic) - target,
                guess - 40,
                guess + 40,
                1e-13,
            )
        )

    fewest, most = a.failures == distribution.first, a.failures == distribution.last
    value = math.inf if most else 0.0 if fewest else solve(offsets, 0.0)
    lower = 0.0 if fewest or not tails.below else solve((offsets >= 0).astype(float), tails.below)
    upper = math.inf if most or not tails.above else solve((offsets <= 0).astype(float), tails.above)
    return Estimate(value, lower, upper, "conditional-exact", True)


def rate_ratio(a: Evidence, b: Evidence, tails: Tails) -> Estimate:
    """The rate of a over that of b, from the Clopper-Pearson bounds on each one's share of the failures."""
    total, scale = a.failures + b.failures, b.size / a.size
    a_lower, a_upper = map(float, probability_bounds(a.failures, total, tails))
    b_lower, b_upper = map(float, probability_bounds(b.failures, total, tails.flipped()))
    value = scale * a.failures / b.failures if b.failures else None
    upper = scale * a_upper / b_lower if b_lower else None
    return Estimate(value, scale * a_lower / b_upper, upper, "conditional-exact", True)
