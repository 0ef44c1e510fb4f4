"""The difference of two failure probabilities or rates, by melding their exact one-sample intervals.

The upper bound is a quantile of A − B, where A is the variable whose quantiles are a's upper bounds and B the one whose
quantiles are b's lower bounds. P(A ≥ B) is Krappinger's W, the one-sided p-value, so the interval excludes 0 exactly
when the test names a winner.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from failfit.models.core.numerics import root
from failfit.models.core.results import Estimate, Floats
from failfit.models.core.tails import Tails
from failfit.models.rates.evidence import Evidence

# Integration over a variable's normal scores, by the trapezoid rule.
_SCORES = np.linspace(-8, 8, 801)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True)
class _Variable:
    """Beta(shape, rest), or Gamma(shape) over the exposure `rest`. A parameter of 0 makes it a constant."""

    shape: float
    rest: float
    beta: bool

    @classmethod
    def bounding(cls, evidence: Evidence, *, above: bool) -> "_Variable":
        shape = evidence.failures + above
        return cls(shape, evidence.size + 1 - shape if evidence.pass_fail else evidence.size, evidence.pass_fail)

    @property
    def deviation(self) -> float:
        if self.beta:
            return math.sqrt(self.shape * self.rest / (self.shape + self.rest + 1)) / (self.shape + self.rest)
        return math.sqrt(self.shape) / self.rest

    def quantile(self, below: Floats | float) -> Floats:
        if not self.deviation:
            return np.full_like(below, float(self.shape > 0), dtype=float)
        if self.beta:
            return np.asarray(special.betaincinv(self.shape, self.rest, below))
        return np.asarray(special.gammaincinv(self.shape, below) / self.rest)

    def cdf(self, x: Floats) -> Floats:
        if self.beta:
            return special.betainc(self.shape, self.rest, np.clip(x, 0, 1))
        return np.asarray(special.gammainc(self.shape, np.maximum(x, 0) * self.rest))


def _upper_bound(a: Evidence, b: Evidence, tail: float) -> float:
    if not tail:
        return 1.0 if a.pass_fail else math.inf
    high, low = _Variable.bounding(a, above=True), _Variable.bounding(b, above=False)
    # Bonferroni's bounds bracket the quantile.
    least = float(high.quantile((1 - tail) / 4) - low.quantile(1 - (1 - tail) / 4))
    most = float(high.quantile(1 - tail / 4) - low.quantile(tail / 4))
    # Integrate over the narrower variable, so that the integrand is the smoother one.
    over_low = low.deviation <= high.deviation
    nodes = (low if over_low else high).quantile(special.ndtr(_SCORES))

    def excess(bound: float) -> float:
        exceeds = 1 - high.cdf(nodes + bound) if over_low else low.cdf(nodes - bound)
        return float(_WEIGHTS @ exceeds) - tail

    if least >= most or excess(least) * excess(most) > 0:
        return most  # both are constants, to the precision of a double
    return root(excess, least, most, 1e-10 * (most - least))


def posterior_below(a: Evidence, b: Evidence) -> float:
    """The probability that a's value is below b's, under uniform priors. The counts need not be whole."""
    first, second = (
        _Variable(of.failures + 1, of.size - of.failures + 1 if of.pass_fail else of.size, of.pass_fail)
        for of in (a, b)
    )
    if first.deviation <= second.deviation:
        return float(np.clip(1 - _WEIGHTS @ second.cdf(first.quantile(special.ndtr(_SCORES))), 0, 1))
    return float(np.clip(_WEIGHTS @ first.cdf(second.quantile(special.ndtr(_SCORES))), 0, 1))


def difference(a: Evidence, b: Evidence, tails: Tails) -> Estimate:
    """The failure probability or rate of a, less that of b. Coverage is conservative but unproven, so not `exact`."""
    value = a.failures / a.size - b.failures / b.size
    return Estimate(value, -_upper_bound(b, a, tails.below), _upper_bound(a, b, tails.above), "melded", False)
