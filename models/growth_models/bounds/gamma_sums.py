"""The distribution of a weighted sum of gamma variables, which exact fault bounds and goodness of fit both need."""

import math

import numpy as np

from failfit.models.core.numerics import root
from failfit.models.core.results import Floats

_STEP = 0.2
_PATH = (np.arange(48) + 0.5) * _STEP
_COSH, _SINH = np.cosh(_PATH), np.sinh(_PATH)


def chance_above(factors: Floats, shapes: Floats, threshold: float = 0.0) -> float:
    """P(Σ factor·Γ(shape) > threshold), for independent gamma variables.

    The inversion integral of Imhof (1961), along a path through the saddle point, where it hardly oscillates.
    That keeps the relative accuracy far into the smaller tail, and for any number of terms.
    """
    if shapes @ factors > threshold:
        return 1 - _smaller_tail(-factors, shapes, -threshold)
    return _smaller_tail(factors, shapes, threshold)


def _smaller_tail(factors: Floats, shapes: Floats, threshold: float) -> float:
    largest = float(factors.max())
    if largest <= 0 <= threshold:
        return 0.0
    # The saddle of M(s)·exp(−s·threshold)/s, with M the moment generating function; any s near it will do.
    high = (1 - 1e-15) / largest if largest > 0 else (shapes.sum() + 2) / -threshold

    def slope(s: float) -> float:
        """Without its pole at the end of the range, which would slow the search."""
        return (s * (float(shapes @ (factors / (1 - s * factors))) - threshold) - 1) * (1 - s * max(largest, 0))

    s = root(slope, 0, high, 1e-300, 1e-4 / (1 + abs(threshold) * high)) if slope(high) > 0 else high
    tilted = factors / (1 - s * factors)
    # A hyperbola that leans to the side on which exp(−s·threshold) decays, or else that factor would oscillate.
    width, lean = 1 / math.sqrt(shapes @ tilted**2 + 1 / s**2), np.sign(threshold) / 2
    away = width * (lean * (_COSH - 1) + 1j * _SINH)
    real, imaginary = 1 - away.real[:, None] * tilted, -away.imag[:, None] * tilted
    logs = np.log(real**2 + imaginary**2) @ shapes / 2 + 1j * (np.arctan2(imaginary, real) @ shapes) + away * threshold
    integral = (np.exp(-logs) / (s + away) @ (lean * _SINH + 1j * _COSH)).imag * width * _STEP / math.pi
    return min(1.0, max(0.0, math.exp(-shapes @ np.log1p(-s * factors) - s * threshold) * float(integral)))
