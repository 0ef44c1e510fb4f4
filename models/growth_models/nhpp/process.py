"""What an NHPP model is: a level times a shape over time.

Time is x = t/T, in fractions of the time observed, so nothing depends on its unit. With level A, a model expects
A·exp(`log_expected`(0, x, θ)) failures by time t, at the rate (A/T)·exp(`log_intensity`(x, θ)). Each model's file
holds these two functions in its `PROCESS`, and `likelihood.Observations` turns them into a log's likelihood.

θ's coordinates are unconstrained. They run on past the edge of the model proper (Goel-Okumoto's falling rate goes on
into a rising one), because bounds are only calibrated where the likelihood can be followed in both directions. A
model with an `edge` has it where the first coordinate is 0, unless it gives other coordinates to forecast in.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from failfit.models.core.fits import Status
from failfit.models.core.results import Flags, Floats
from failfit.models.growth_models.bounds.bands import NO_GROWTH_NOTE

MeanOf = Callable[[Callable[[Floats], Floats]], Floats]
"""Gives the mean over a log's failures of a function of x, for each of some logs."""


@dataclass(frozen=True)
class Parameter:
    """A parameter as users know it."""

    name: str
    log_value: Callable[[Floats, Floats | float], Floats]
    """From θ and ln T; at level 1 if `levelled`."""
    levelled: bool = False
    flipped: bool = False
    """Whether its lower bound is the one that goes with an upper bound on the failure rate."""
    reciprocal: bool = False
    """Whether the other fields describe 1 over the parameter."""


@dataclass(frozen=True)
class Edge:
    """Where a model ends, and what a fit that lands there reports."""

    clip: Callable[[Floats], Floats]
    """Leaves θ within the model as it is, and moves any other to the edge."""
    status: Status
    note: str


@dataclass(frozen=True)
class NHPP:
    """A model's shape. In its functions θ[0] and θ[1] are columns, which broadcast against a row of times."""

    name: str
    log_intensity: Callable[[Floats, Floats], Floats]
    log_expected: Callable[[Floats, Floats, Floats], Floats]
    """The log of the intensity's integral from a start to a stop."""
    parameters: tuple[Parameter, ...]
    starts: Floats
    """Candidates for θ, as columns; the search begins at the likeliest."""
    limits: Floats
    """The lowest θ and the highest, as rows."""
    edge: Edge | None = None
    log_remaining: Callable[[Floats], Floats] | None = None
    """The log of the intensity's integral from x = 1 on, for a model with finitely many faults."""
    regular_at_zero: bool = False
    """Whether a failure at time 0 has a likelihood that is positive and bounded."""
    closed_form: Callable[[MeanOf], Floats] | None = None
    """For one coordinate: the likeliest θ of one system's failure times, where no search is needed."""
    horizon: Callable[[Floats], Floats | float] = lambda _: 1e100
    """The x up to which the formulas hold in doubles; by then the chance of a first failure is spent."""

    def clear_of_edge(self, theta: Floats) -> Flags:
        """Which columns lie further inside the model than a search can resolve."""
        outwards = theta - 1e-8 * np.eye(len(theta), 1)
        return np.asarray(((self.edge.clip(outwards) if self.edge else outwards) == outwards).all(axis=0))

    def solved(self, mean_of: MeanOf) -> tuple[Floats, Flags]:
        """By the closed form: θ within the model, with a column for each log, and where it is clear of the edge."""
        assert self.closed_form, "callers check"
        theta = np.atleast_2d(self.closed_form(mean_of))
        clear = self.clear_of_edge(theta)
        return np.where(clear, theta, 0), clear

    def log_quantities(self, theta: Floats, log_level: Floats, log_end: Floats | float) -> dict[str, Floats]:
        """The logs of the parameters, of the MTBF at the end, and of the faults remaining if the model has any."""
        logs = {
            each.name: (each.log_value(theta, log_end) + each.levelled * log_level) * (-1 if each.reciprocal else 1)
            for each in self.parameters
        }
        logs["mtbf"] = log_end - log_level - self.log_intensity(np.ones(1), theta[:, :, None])[:, 0]
        return logs | ({"faults_remaining": self.log_remaining(theta) + log_level} if self.log_remaining else {})


def decay(theta: Floats) -> Floats:
    """The exponent a = bT from its coordinate: linear around 0, logarithmic when large."""
    return np.asarray(3 * np.sinh(theta[0]))


def decay_coordinates(u: Floats, _failures: int) -> Floats:
    """θ from ln a, for a prior; a second coordinate stays as it is."""
    return np.concatenate([np.arcsinh(np.exp(u[:1]) / 3), u[1:]])


def log_mean_decay(a: Floats) -> Floats:
    """ln ∫₀¹ exp(−au) du, for a of any size and sign."""
    falling = -1e-300 - np.abs(a)
    return np.log(np.expm1(falling) / falling) - np.minimum(a, 0)


def log_power_difference(start: Floats, stop: Floats, power: Floats) -> Floats:
    """ln(stop^power − start^power)."""
    return power * np.log(stop) + np.log(-np.expm1(power * np.log(start / stop)))


def without_negative_decay(theta: Floats) -> Floats:
    return np.concatenate([np.maximum(theta[:1], 0), theta[1:]])


NO_GROWTH = Edge(without_negative_decay, "no_growth", NO_GROWTH_NOTE)
