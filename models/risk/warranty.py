"""The chance of more failures in a period than a warranty allows."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from pydantic import Field, model_validator
from scipy import special

from failfit.models.core.analysis import analysis, request_of
from failfit.models.core.columns import MAX_COUNT
from failfit.models.core.errors import InputError
from failfit.models.core.options import DEFAULT_CONFIDENCE, Count, IntervalRequest, NonNegative, Positive, PositiveCount
from failfit.models.core.phrases import span
from failfit.models.core.results import Estimate, Result, Verdict, known
from failfit.models.core.tails import Bound
from failfit.models.core.wording import count, number, percent
from failfit.models.lifetimes.given import LifeDistribution
from failfit.models.rates.poisson import rate_estimate

_MOST_EXPECTED = 1e12  # leaves the search for a count well below `MAX_COUNT`


class WarrantyRequest(IntervalRequest):
    period: Positive = Field(description="How long the warranty runs, in the rate's unit of time.")
    allowed_failures: Count = Field(description="The most failures, over all units, that the warranty allows.")
    units: PositiveCount = Field(default=1, description="How many units it covers.")
    rate: NonNegative | None = Field(default=None, description="Failures of one unit per unit of time, if known.")
    failures: Count | None = Field(default=None, description="Instead of a rate: failures seen in `exposure`.")
    exposure: Positive | None = Field(default=None, description="The operating time in which they were seen.")
    distribution: LifeDistribution | None = Field(
        default=None, description="Instead of a rate: the life of new units that each fail at most once."
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = sum(source is not None for source in (self.rate, self.failures, self.distribution))
        if sources != 1 or (self.failures is None) != (self.exposure is None):
            raise InputError("Give one of `rate`, `failures` with `exposure`, and `distribution`.")
        return self


@dataclass(frozen=True)
class Warranty(Result):
    """`probability` is that of more failures than allowed; `failures_to_allow` suffice with the chance `confidence`.

    For a rate from failures seen, both hold at the rate's estimate and at its bounds. The two `predictive` figures
    take in the doubt about the rate instead, and are the ones to act on.
    """

    verdict: Verdict
    probability: Estimate
    expected_failures: Estimate
    failures_to_allow: Estimate
    confidence: float
    notes: tuple[str, ...]
    predictive_probability: float | None = None
    predictive_failures_to_allow: int | None = None


class _Answers(NamedTuple):
    probability: float
    expected: float
    to_allow: float


def _answers(request: WarrantyRequest, expected: float, exceeding: Callable[[int], float]) -> _Answers:
    if expected > _MOST_EXPECTED:
        raise InputError(f"Over {_MOST_EXPECTED:.0e} failures may be expected. Check that the units of time agree.")
    counts = range(min(MAX_COUNT, math.ceil(2 * expected) + 100))
    enough = bisect.bisect_left(counts, True, key=lambda allowed: exceeding(allowed) <= 1 - request.confidence)
    return _Answers(exceeding(request.allowed_failures), expected, enough)


def _at_rate(request: WarrantyRequest, rate: float | None) -> _Answers:
    """A Poisson count. A rate of None is unbounded."""
    if rate is None:
        return _Answers(1.0, math.inf, math.inf)
    expected = rate * request.period * request.units
    return _answers(request, expected, lambda allowed: float(special.gammainc(allowed + 1, expected)))


def _predicted(request: WarrantyRequest, failures: int, exposure: float) -> tuple[float, int]:
    """The rate has Jeffreys' posterior, Gamma(failures + ½, exposure), so the coming count is negative binomial."""
    covered = request.period * request.units

    def exceeding(allowed: int) -> float:
        return float(special.betainc(allowed + 1, failures + 0.5, covered / (covered + exposure)))

    enough = bisect.bisect_left(
        range(MAX_COUNT), True, key=lambda allowed: exceeding(allowed) <= 1 - request.confidence
    )
    return exceeding(request.allowed_failures), enough


def _of_lives(request: WarrantyRequest, life: LifeDistribution) -> _Answers:
    """A binomial count."""
    units, chance = request.units, float(life.distribution.cdf(request.period))
    return _answers(
        request, units * chance, lambda k: float(special.betainc(k + 1, units - k, chance)) if k < units else 0.0
    )


@analysis(WarrantyRequest, Warranty)
def warranty(
    *,
    period: float,
    allowed_failures: int,
    units: int = 1,
    rate: float | None = None,
    failures: int | None = None,
    exposure: float | None = None,
    distribution: Mapping[str, Any] | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    bound: Bound = "two-sided",
) -> Warranty:
    """Find the chance of more failures in a period than a warranty allows, and how many it should allow.

    Parameters
    ----------
    {options}

    Returns
    -------
    Warranty
        The chance of more failures than allowed, the failures expected, and how many to allow at this confidence.

    References
    ----------
    Garwood (1936), Biometrika 28, 437-442.

    Examples
    --------
    >>> from failfit import warranty
    >>> f"{warranty(period=1000, allowed_failures=2, rate=0.001).probability.value:.4f}"
    '0.0803'
    """
    request = request_of(WarrantyRequest, locals())
    notes = ["Failures are independent and come at a constant rate; a failed unit is repaired or replaced."]
    predicted = None
    if request.failures is not None and request.exposure:
        # Each answer rises with the rate, so the rate's exact bounds carry over.
        seen = rate_estimate(request.failures, request.exposure, request.tails)
        ends = [_at_rate(request, end) for end in (seen.value, seen.lower, seen.upper)]
        estimates = [Estimate(a, b, c, seen.method, seen.exact) for a, b, c in zip(*ends, strict=True)]
        predicted = _predicted(request, request.failures, request.exposure)
        notes.append("The doubt about the rate is that of its posterior, from Jeffreys' prior.")
    elif request.distribution:
        notes = ["Units start new and fail independently, each at most once: replacements are not counted."]
        estimates = [known(answer) for answer in _of_lives(request, request.distribution)]
    else:
        estimates = [known(answer) for answer in _at_rate(request, request.rate)]
    probability, expected, to_allow = estimates
    text = f"The chance of more than {count(request.allowed_failures, 'failure')} is "
    if predicted:
        basis = count(request.failures or 0, "failure")
        text += f"{percent(predicted[0])}, allowing for the doubt in a rate from {basis}. "
        level = f"at {percent(request.confidence)} confidence"
        if request.failures:
            text += f"About {number(expected.value)} are expected ({span(expected)} {level})."
        else:
            text += f"With the rate at its bound {level}, it is at most {percent(probability.upper or 0.0)}."
    else:
        text += f"{percent(probability.value or 0.0)}, with {number(expected.value)} expected."
        notes += request.idle(["bound"], "a rate estimated from `failures` and `exposure`")
    verdict = Verdict("estimate", text)
    return Warranty(verdict, probability, expected, to_allow, request.confidence, tuple(notes), *(predicted or ()))
