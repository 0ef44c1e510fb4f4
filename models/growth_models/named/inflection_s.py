"""Inflection S (Ohba 1984): N(1 − exp(−bt))/(1 + c·exp(−bt)) failures by time t.

With ω = bT/2 and u(x) = sinh(ωx)/ω, the share of the failures expected by x is u(x)/D(x), where
D(x) = u(x) + exp(−s)·u(1 − x). The model is |s| ≤ ω: c = 0 at s = ω, and c = ∞ at s = −ω. The form holds beyond
that, down to ω² = −π², where sinh has become sin. The coordinates are ln(1 + ω²/π²) and a rescaled s.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from failfit.models.bayes.priors import LogNormal
from failfit.models.core.numerics import grid, log_positive
from failfit.models.core.results import Floats
from failfit.models.growth_models.named import goel_okumoto
from failfit.models.growth_models.nhpp.forecast import predict
from failfit.models.growth_models.nhpp.model import nhpp_model
from failfit.models.growth_models.nhpp.process import NHPP, Edge, Parameter, decay
from failfit.models.growth_models.priors import GrowthPrior, ShapePrior


def _omega(theta: Floats) -> Floats:
    return np.asarray(np.pi * np.sqrt(np.maximum(np.expm1(theta[0]), 0)))


def _s(theta: Floats) -> Floats:
    return np.asarray(np.sinh(theta[1]) * np.sqrt(1 + np.exp(theta[0])))


class _Shapes:
    """The terms of the formulas, at some θ."""

    def __init__(self, theta: Floats) -> None:
        self._theta, self.omega, self._s = theta, _omega(theta), _s(theta)
        self._size = np.pi * np.sqrt(np.maximum(np.abs(np.expm1(theta[0])), 1e-60))
        self._circular = np.flatnonzero(theta[0] < 0)
        self.log_front = np.log(self.damped_u(np.ones(1))) + self.omega - self._s

    def damped_u(self, x: Floats) -> Floats:
        """u(x)·exp(−ω|x|), which cannot overflow."""
        damped = np.expm1(self._size * (-2 * np.abs(x))) * (np.sign(x) / -2)
        if self._circular.size:
            damped[self._circular] = np.sin(self._size[self._circular] * x)
        return np.asarray(damped / self._size)

    def log_d(self, x: Floats) -> Floats:
        first, second = self.omega * x, self.omega * np.abs(1 - x) - self._s
        top = np.maximum(first, second)
        logs = top + np.log(self.damped_u(x) * np.exp(first - top) + self.damped_u(1 - x) * np.exp(second - top))
        if x.max() <= 1:
            return np.asarray(logs)
        # Past the end those two terms cancel where the rate only rises; these two are never negative within the model.
        falling = first + np.log(-np.expm1(-_margin(self._theta, 1)))
        later = np.logaddexp(falling, np.log(np.expm1(_margin(self._theta, -1))) - first) - np.log(2 * self.omega)
        return np.where((x > 1) & (self.omega > 1e-4), later, logs)


def _log_intensity(x: Floats, theta: Floats) -> Floats:
    shapes = _Shapes(theta)
    return np.asarray(shapes.log_front - 2 * shapes.log_d(x))


def _log_expected(start: Floats, stop: Floats, theta: Floats) -> Floats:
    shapes, width = _Shapes(theta), stop - start
    # Cells mostly follow each other, so that most stops are starts too.
    shared = start.size - 1 if np.array_equal(start[1:], stop[:-1]) else 0
    log_d = shapes.log_d(np.concatenate([start[: start.size - shared], stop]))
    log_u = np.log(shapes.damped_u(width)) + shapes.omega * width
    return np.asarray(shapes.log_front + log_u - log_d[:, : start.size] - log_d[:, -stop.size :])


def _margin(theta: Floats, side: int) -> Floats:
    """ω + side·s, taken as 0 on the edge, to within rounding, and past it."""
    margin = _omega(theta) + side * _s(theta)
    return np.where(margin > 1e-11 * (1 + _omega(theta)), margin, 0)


def _log_faults(theta: Floats, _log_end: Floats | float = 0) -> Floats:
    return np.where(theta[0] > 0, -np.log(-np.expm1(-_margin(theta, 1))), np.inf)


def _log_inflection(theta: Floats, _log_end: Floats | float) -> Floats:
    """Undetermined where b = 0."""
    margin = _margin(theta, -1)
    logs = np.where(margin > 0, margin + np.log(-np.expm1(-margin)) + _log_faults(theta), -np.inf)
    return np.where(theta[0] >= 0, logs, np.nan)


def _clip(theta: Floats) -> Floats:
    s = _s(theta)
    edge = np.array([np.log1p((s / np.pi) ** 2), np.arcsinh(s / np.sqrt(2 + (s / np.pi) ** 2))])
    return np.where((theta[0] > 0) & (np.abs(s) <= _omega(theta)), theta, edge)


PROCESS = NHPP(
    "inflection-s",
    log_intensity=_log_intensity,
    log_expected=_log_expected,
    log_remaining=lambda theta: _log_faults(theta) - _margin(theta, 1),
    parameters=(
        Parameter("faults", _log_faults, levelled=True),
        Parameter("detection_rate", lambda theta, log_end: log_positive(2 * _omega(theta)) - log_end, flipped=True),
        Parameter("inflection", _log_inflection),
    ),
    starts=_clip(grid(np.array([0.1, 0.4, 0.9, 1.6, 2.5, 4, 6, 9]), np.linspace(-1.8, 1.8, 9))),
    limits=np.array([[-12.0, -12], [25, 12]]),
    edge=Edge(
        _clip,
        "boundary",
        "The log shows no S shape: the fitted failure rate only falls, as in the Goel-Okumoto model, or only rises.",
    ),
    regular_at_zero=True,
)


def _prior_coordinates(u: Floats, _failures: int) -> Floats:
    # With ω = bT/2, the model's s is ω − ln(1 + c) + ln(1 + c·exp(−2ω)).
    omega = np.exp(u[0]) / 2
    s, square = omega - np.logaddexp(0, u[1]) + np.logaddexp(0, u[1] - 2 * omega), (omega / np.pi) ** 2
    return np.array([np.log1p(square), np.arcsinh(s / np.sqrt(2 + square))])


def _log_hidden(x: Floats, theta: Floats) -> Floats:
    return np.asarray(np.log1p(np.expm1(np.sinh(theta[1])) * np.exp(-decay(theta) * x)))


def _log_inflection_expected(start: Floats, stop: Floats, theta: Floats) -> Floats:
    return goel_okumoto.PROCESS.log_expected(start, stop, theta) - _log_hidden(start, theta) - _log_hidden(stop, theta)


# The intensity exp(−ax)/(1 + c·exp(−ax))², with asinh ln(1 + c) as its second coordinate. The fit's own coordinates
# suit bounds; in these the model is a box, as a forecast's search needs.
_BOXED = NHPP(
    "inflection-s",
    log_intensity=lambda x, theta: -decay(theta) * x - 2 * _log_hidden(x, theta),
    log_expected=_log_inflection_expected,
    parameters=(),
    starts=grid(np.array([0.1, 0.5, 1, 1.7, 2.6]), np.array([0, 0.7, 1.4, 2.2, 3.2])),
    limits=np.array([[0, 0], [12, 7.0]]),
    regular_at_zero=True,
)


_PRIOR = GrowthPrior(
    "faults",
    (
        ShapePrior("detection_rate", "detection_rate × end", LogNormal(0.2, 20)),
        ShapePrior("inflection", "inflection", LogNormal(0.1, 100)),
    ),
    _prior_coordinates,
)
_IDEA = "Some faults hide behind others, so failures first come faster and then die away."
MODEL = replace(nhpp_model(PROCESS, "Inflection S", _IDEA, _PRIOR), predict=partial(predict, _BOXED))
