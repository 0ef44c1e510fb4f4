"""`probability` and `rate` for whole arrays of evidence."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from failfit.models.binomial import ProbabilityRequest, probability_bounds
from failfit.models.errors import InputError
from failfit.models.logs import checked_amounts, checked_counts, refuse
from failfit.models.poisson import RATE_METHODS, RateRequest, rate_bounds
from failfit.models.results import Floats, Result


@dataclass(frozen=True, eq=False)
class Estimates(Result):
    """An `Estimate` whose numbers are arrays. Unbounded is infinity, and None in `to_dict()`."""

    value: Floats
    lower: Floats
    upper: Floats
    method: str
    exact: bool


@dataclass(frozen=True, eq=False)
class Probabilities(Result):
    probability: Estimates
    reliability: Estimates
    confidence: float


@dataclass(frozen=True, eq=False)
class Rates(Result):
    rate: Estimates
    mtbf: Estimates
    confidence: float


def _paired(failures: ArrayLike, sizes: ArrayLike, name: str) -> tuple[Floats, Floats]:
    """Both checked and broadcast against each other."""
    try:
        shape = np.broadcast_shapes(np.shape(failures), np.shape(sizes))
    except ValueError:
        raise InputError(
            f"`failures` and `{name}` differ in shape. Give them alike, or one as a single number."
        ) from None
    failed, size = (np.broadcast_to(values, shape).ravel() for values in (failures, sizes))
    counts = checked_counts(failed, "failures").astype(float)
    amounts = checked_counts(size, name).astype(float) if name == "trials" else checked_amounts(size, name)
    refuse(amounts == 0, amounts, name, "must be above 0")
    return counts.reshape(shape), amounts.reshape(shape)


def probabilities(*, failures: ArrayLike, trials: ArrayLike, **options: Any) -> Probabilities:
    request = ProbabilityRequest.parse({"failures": 0, "trials": 1, **options})
    failed, tried = _paired(failures, trials, "trials")
    refuse((failed > tried).ravel(), failed.ravel(), "failures", "cannot exceed `trials`")
    failing, passing = (
        Estimates(counts / tried, *probability_bounds(counts, tried, tails), "clopper-pearson", True)
        for counts, tails in ((failed, request.tails), (tried - failed, request.tails.flipped()))
    )
    return Probabilities(failing, passing, request.confidence)


def rates(*, failures: ArrayLike, exposure: ArrayLike, **options: Any) -> Rates:
    request = RateRequest.parse({"failures": 1, "exposure": 1, **options})
    failed, exposed = _paired(failures, exposure, "exposure")
    if request.terminated == "failure":
        refuse(
            failed.ravel() == 0, failed.ravel(), "failures", "must be at least 1 in a test that stopped at a failure"
        )
    value, (lower, upper) = failed / exposed, rate_bounds(failed, exposed, request.tails, request.terminated)
    method = RATE_METHODS[request.terminated]
    with np.errstate(divide="ignore"):
        mtbf = Estimates(1 / value, 1 / upper, 1 / lower, method, True)
    return Rates(Estimates(value, lower, upper, method, True), mtbf, request.confidence)
