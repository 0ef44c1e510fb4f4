"""What the posterior analysis returns."""

from dataclasses import dataclass

from failfit.models.results import Estimate, Points, Result


@dataclass(frozen=True)
class Distribution(Result):
    """Beta(alpha, beta), or Gamma with shape alpha and rate beta, on the range from `lower` to `upper`."""

    family: str
    alpha: float
    beta: float
    lower: float
    upper: float | None


@dataclass(frozen=True)
class Density(Result):
    """Prior and posterior density at `x`. `prior` is None where the prior is improper and so has no scale."""

    x: Points
    prior: Points | None
    posterior: Points


@dataclass(frozen=True)
class Posterior(Result):
    """Belief about a failure probability or a rate after the data.

    An estimate's value is the posterior mean, and its interval is a credible one that holds `confidence` of the
    posterior. `below_limit` is the posterior probability of lying below `limit`. `data_alone` is the exact confidence
    interval, which uses no prior.
    """

    probability: Estimate | None
    rate: Estimate | None
    below_limit: float | None
    density: Density
    confidence: float
    notes: tuple[str, ...]
    prior: Distribution | None = None
    posterior: Distribution | None = None
    data_alone: Estimate | None = None
