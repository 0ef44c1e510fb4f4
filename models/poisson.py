"""A constant failure rate from a count of failures over operating time."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from failfit.models.errors import InputError
from failfit.models.logs import Terminated
from failfit.models.requests import Count, IntervalRequest, Positive, analysis
from failfit.models.results import Estimate, Floats, Result
from failfit.models.tails import Tails

RATE_METHODS = {"time": "poisson", "failure": "erlang"}


def rate_bounds(
    failures: ArrayLike, exposure: ArrayLike, tails: Tails, terminated: Terminated = "time"
) -> tuple[Floats, Floats]:
    """Exact bounds on a rate, elementwise.

    Stopped at the k-th failure, λT ~ Γ(k). Stopped at a set time, the next failure might have been
    about to come, so the upper bound uses Γ(k + 1).
    """
    k, time = np.asarray(failures, dtype=float), np.asarray(exposure, dtype=float)
    lower = np.where(k == 0, 0.0, special.gammaincinv(np.maximum(k, 1), tails.below))
    upper = special.gammainccinv(k + 1 if terminated == "time" else k, tails.above)
    return lower / time, upper / time


def rate_estimate(failures: int, exposure: float, tails: Tails, terminated: Terminated = "time") -> Estimate:
    lower, upper = rate_bounds(failures, exposure, tails, terminated)
    return Estimate(failures / exposure, float(lower), float(upper), RATE_METHODS[terminated], True)


class RateRequest(IntervalRequest):
    failures: Count = Field(description="Failures seen.")
    exposure: Positive = Field(description="Total operating time, in any unit.")
    terminated: Terminated = Field(
        default="time", description="Whether the test stopped at a set time or at a failure."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.terminated == "failure" and self.failures == 0:
            raise InputError(
                "A test without failures cannot have stopped at one. Set `terminated` to `time`.", option="terminated"
            )
        return self


@dataclass(frozen=True)
class RateResult(Result):
    """Failures per unit of time, and the mean time between failures."""

    rate: Estimate
    mtbf: Estimate
    confidence: float


@analysis(RateRequest, for_arrays="rates")
def rate(request: RateRequest) -> RateResult:
    """Estimate a constant failure rate and its MTBF, with exact intervals."""
    estimate = rate_estimate(request.failures, request.exposure, request.tails, request.terminated)
    return RateResult(rate=estimate, mtbf=estimate.inverted(), confidence=request.confidence)
