"""The failure probability from pass/fail trials."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from failfit.models.errors import InputError
from failfit.models.requests import Count, IntervalRequest, PositiveCount, analysis
from failfit.models.results import Estimate, Floats, Result
from failfit.models.tails import Tails


def check_trials(failures: int, trials: int) -> None:
    if failures > trials:
        raise InputError(
            f"`failures` ({failures}) exceeds `trials` ({trials}). Count every trial, the failed ones included.",
            option="failures",
        )


def probability_bounds(failures: ArrayLike, trials: ArrayLike, tails: Tails) -> tuple[Floats, Floats]:
    """Clopper-Pearson bounds, elementwise. Beta quantiles keep their digits down to the smallest probabilities."""
    k, n = np.asarray(failures, dtype=float), np.asarray(trials, dtype=float)
    lower = special.betaincinv(np.maximum(k, 1), n - k + 1, tails.below)
    upper = special.betainccinv(k + 1, np.maximum(n - k, 1), tails.above)
    return np.where(k == 0, 0.0, lower), np.where(k == n, 1.0, upper)


def probability_estimate(failures: int, trials: int, tails: Tails) -> Estimate:
    lower, upper = probability_bounds(failures, trials, tails)
    return Estimate(failures / trials, float(lower), float(upper), "clopper-pearson", True)


class ProbabilityRequest(IntervalRequest):
    failures: Count = Field(description="Trials that failed.")
    trials: PositiveCount = Field(description="All trials, the failed ones included.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_trials(self.failures, self.trials)
        return self


@dataclass(frozen=True)
class ProbabilityResult(Result):
    """The chance that one trial fails, and that it passes."""

    probability: Estimate
    reliability: Estimate
    confidence: float


@analysis(ProbabilityRequest, for_arrays="probabilities")
def probability(request: ProbabilityRequest) -> ProbabilityResult:
    """Estimate a failure probability from pass/fail trials, with its exact interval."""
    failures, trials, tails = request.failures, request.trials, request.tails
    return ProbabilityResult(
        probability=probability_estimate(failures, trials, tails),
        reliability=probability_estimate(trials - failures, trials, tails.flipped()),
        confidence=request.confidence,
    )
