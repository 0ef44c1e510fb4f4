"""The `posterior` analysis."""

from typing import Self

from pydantic import Field, model_validator

from failfit.models.bayes.options import PoolingOptions
from failfit.models.binomial import check_trials
from failfit.models.errors import InputError
from failfit.models.evidence import Evidence, check_one_measure
from failfit.models.posteriors.conjugate import Prior, conjugate_posterior
from failfit.models.posteriors.results import Posterior
from failfit.models.requests import DEFAULT_SEED, Count, IntervalRequest, NonNegative, Seed, analysis


class PosteriorRequest(PoolingOptions, IntervalRequest):
    failures: Count | None = Field(default=None, description="Failures seen.")
    trials: Count | None = Field(default=None, description="All pass/fail trials, the failed ones included.")
    exposure: NonNegative | None = Field(default=None, description="Total operating time.")
    groups: list[Evidence] | None = Field(
        default=None, description="Lots or units to pool partially, each with `failures` and `trials` or `exposure`."
    )
    prior: Prior = Field(default=Prior(), description="Belief before the data.")
    limit: NonNegative | None = Field(default=None, description="Also give the probability of lying below this value.")
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.groups is None:
            self._check_single()
        elif (self.failures, self.trials, self.exposure) != (None, None, None):
            raise InputError("Give either `groups`, or `failures` with `trials` or `exposure`, and not both.")
        elif self.prior != Prior():
            raise InputError("`prior` is for a single group. With `groups`, give `hyperprior`.", option="prior")
        pass_fail = self.groups[0].pass_fail if self.groups else self.trials is not None
        if pass_fail and self.limit is not None and self.limit > 1:
            raise InputError("`limit` is a probability here. Give it as a fraction, at most 1.", option="limit")
        return self

    def _check_single(self) -> None:
        if self.failures is None:
            raise InputError("`failures` is required; add it, or give `groups`.", option="failures")
        check_one_measure(self.trials, self.exposure)
        if self.hyperprior:
            raise InputError("`hyperprior` is for `groups`. For a single group, give `prior`.", option="hyperprior")
        if self.trials is not None:
            check_trials(self.failures, self.trials)
        elif self.failures and not self.exposure:
            raise InputError("Failures need operating time to occur in. Give `exposure` above 0.", option="exposure")


@analysis(PosteriorRequest)
def posterior(request: PosteriorRequest) -> Posterior:
    """Update a prior belief about a failure probability or a rate with data, or pool several groups partially."""
    if request.groups is not None:
        from failfit.models.bayes.pooling import pool

        return pool(request.groups, interval=request, limit=request.limit, options=request, seed=request.seed)
    return conjugate_posterior(
        request.failures or 0,
        request.trials or request.exposure or 0,
        pass_fail=request.trials is not None,
        prior=request.prior,
        limit=request.limit,
        interval=request,
    )
