"""Weibull (Goel 1985): N(1 − exp(−(bt)^c)) failures by time t.

With a = (bT)^c the intensity is c·x^(c−1)·exp(−a·x^c). The second coordinate is ln c.
At a = 0 this is Duane's power law.
"""

import numpy as np

from failfit.models.bayes.priors import LogNormal
from failfit.models.core.numerics import grid, log_positive
from failfit.models.core.results import Floats
from failfit.models.growth_models.nhpp.model import nhpp_model
from failfit.models.growth_models.nhpp.process import (
    NHPP,
    Edge,
    Parameter,
    decay,
    decay_coordinates,
    log_mean_decay,
    log_power_difference,
    without_negative_decay,
)
from failfit.models.growth_models.priors import GrowthPrior, ShapePrior


def _log_surge(power: Floats, theta: Floats) -> Floats | float:
    """Below a = 0, exp(−a·x^c) gives way to this factor, squared: it would lead back to the power law as c falls."""
    if not (theta[0] < 0).any():
        return 0.0
    return np.asarray(-np.log1p(np.expm1(np.minimum(decay(theta), 0) / 2) * power))


def _log_intensity(x: Floats, theta: Floats) -> Floats:
    c, log_x = np.exp(theta[1]), np.log(x)
    power, a = np.exp(c * log_x), np.maximum(decay(theta), 0)
    return np.asarray(theta[1] + 2 * _log_surge(power, theta) + (c - 1) * log_x - a * power)


def _log_expected(start: Floats, stop: Floats, theta: Floats) -> Floats:
    a, c = np.maximum(decay(theta), 0), np.exp(theta[1])
    log_width, first = log_power_difference(start, stop, c), np.exp(c * np.log(start))
    width = np.exp(log_width)
    surge = _log_surge(first, theta) + _log_surge(first + width, theta)
    return np.asarray(log_width - a * first + log_mean_decay(a * width) + surge)


def _log_detection_rate(theta: Floats, log_end: Floats | float) -> Floats:
    return np.asarray(log_positive(decay(theta)) / np.exp(theta[1]) - log_end)


PROCESS = NHPP(
    "weibull",
    log_intensity=_log_intensity,
    log_expected=_log_expected,
    log_remaining=lambda theta: -decay(theta) - log_positive(decay(theta)),
    parameters=(
        Parameter("faults", lambda theta, _: -log_positive(decay(theta)), levelled=True),
        Parameter("detection_rate", _log_detection_rate, flipped=True),
        Parameter("shape", lambda theta, _: theta[1]),
    ),
    starts=grid(np.array([0.1, 0.4, 0.8, 1.3, 2, 3, 5, 9, 16]), np.linspace(-1.5, 2, 8)),
    limits=np.array([[-2.7, -8], [300, 8]]),
    horizon=lambda theta: np.exp(300 / np.maximum(np.exp(theta[1]), 1)),
    edge=Edge(
        without_negative_decay,
        "boundary",
        "The log shows no sign of faults running out, so this model cannot count them and becomes the Duane model.",
    ),
)
_PRIOR = GrowthPrior(
    "faults",
    (
        ShapePrior("detection_rate", "(detection_rate × end) ^ shape", LogNormal(0.1, 10), lambda u: -u[1]),
        ShapePrior("shape", "shape", LogNormal(0.25, 4)),
    ),
    decay_coordinates,
)
MODEL = nhpp_model(
    PROCESS, "Weibull", "A limited stock of faults is found with an effort that may rise or fall over time.", _PRIOR
)
