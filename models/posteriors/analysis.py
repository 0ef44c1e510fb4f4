"""The `posterior` analysis."""

from typing import Self

from pydantic import Field, model_validator

from failfit.models.binomial import check_trials
from failfit.models.errors import InputError
from failfit.models.posteriors.conjugate import Prior, conjugate_posterior
from failfit.models.posteriors.results import Posterior
from failfit.models.requests import Count, IntervalRequest, NonNegative, analysis


class PosteriorRequest(IntervalRequest):
    failures: Count = Field(description="Failures seen.")
    trials: Count | None = Field(default=None, description="All pass/fail trials, the failed ones included.")
    exposure: NonNegative | None = Field(default=None, description="Total operating time.")
    prior: Prior = Field(default=Prior(), description="Belief before the data.")
    limit: NonNegative | None = Field(default=None, description="Also give the probability of lying below this value.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.trials is None) == (self.exposure is None):
            raise InputError("Give either `trials` (pass/fail) or `exposure` (operating time), and not both.")
        if self.trials is not None:
            check_trials(self.failures, self.trials)
            if self.limit is not None and self.limit > 1:
                raise InputError("`limit` is a probability here. Give it as a fraction, at most 1.", option="limit")
        elif self.failures and not self.exposure:
            raise InputError("Failures need operating time to occur in. Give `exposure` above 0.", option="exposure")
        return self


@analysis(PosteriorRequest)
def posterior(request: PosteriorRequest) -> Posterior:
    """Update a prior belief about a failure probability or a rate with data."""
    return conjugate_posterior(
        request.failures,
        request.trials or request.exposure or 0,
        pass_fail=request.trials is not None,
        prior=request.prior,
        limit=request.limit,
        interval=request,
    )
