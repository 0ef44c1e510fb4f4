"""Roots, maxima, integrals and sums of exponentials. SciPy does the work, but where a function says why not.

Its optimisers and integrators are slow to import, so each is imported where it is used.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from failfit.models.core.results import Flags, Floats, Integers

Surface = Callable[[Floats], Floats]
"""Takes points as the columns of a (coordinates, points) array, and gives a height for each."""
Surfaces = Callable[[Floats, Integers], Floats]
"""Takes points as (coordinates, points, rows) and the numbers of those rows; gives heights of order 1."""

_STEP = 1e-4
_STENCILS = {
    1: _STEP * np.array([[0.0, 1, -1]]),
    2: _STEP * np.array([[0.0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]]),
}
_FLAT = 1e-6  # a curvature that rounding cannot mimic
_LONGEST_STRIDE = 2.0
_MOST_STRIDES, _MOST_TRIALS = 100, 500


class ConvergenceError(ArithmeticError):
    """A search or a quadrature did not settle. A fit reports this as its status; any other error is a fault."""


def grid(*axes: Floats) -> Floats:
    """Every combination of the axes' values, as columns."""
    return np.array([axis.ravel() for axis in np.meshgrid(*axes)])


def log_sum(logs: Floats) -> Floats:
    """ln Σ exp(log) along the last axis."""
    return np.asarray(np.logaddexp.reduce(logs, axis=-1))


def log_positive(values: Floats) -> Floats:
    """The logarithm, with −∞ for whatever lies past 0."""
    return np.log(np.maximum(values, 0))


def normalised(log_weights: Floats) -> Floats:
    """So that the weights along the last axis add up to 1."""
    return log_weights - log_sum(log_weights)[..., None]


def root(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-12, rtol: float = 0
) -> float:
    """Where a function crosses 0 between two points at which it differs in sign (Brent 1973, chapter 4).

    SciPy's `brentq` is the same method, but importing it takes longer than a whole report does.
    """
    best, other = float(high), float(low)
    at_other, at_best = float(function(other)), float(function(best))
    if not (at_best <= 0 <= at_other or at_other <= 0 <= at_best):
        raise ValueError(f"no change of sign: {at_other} at {low}, and {at_best} at {high}")
    last, at_last = other, at_other
    step = earlier_step = best - other
    for _ in range(_MOST_TRIALS):
        if abs(at_other) < abs(at_best):
            last, at_last, best, at_best, other, at_other = best, at_best, other, at_other, best, at_best
        least, half = (tolerance + max(rtol, 1e-15) * abs(best)) / 2, (other - best) / 2
        if at_best == 0 or abs(half) <= least:
            return best
        tried = math.inf
        if abs(earlier_step) > least and abs(at_best) < abs(at_last):
            tried = (best - last) * (at_best / (at_last - at_best))  # the secant
            if at_last != at_other:  # inverse quadratic interpolation
                across = (best - other) * (at_best / (at_other - at_best))
                tried += (across - tried) * (at_last / (at_last - at_other))
        sound = (tried > 0) == (half > 0) and 2 * abs(tried) < min(abs(earlier_step), 3 * abs(half) - least)
        earlier_step, step = (step, tried) if sound else (half, half)
        last, at_last = best, at_best
        best += step if abs(step) > least else math.copysign(least, half)
        if math.isnan(at_best := float(function(best))):
            raise ValueError(f"the function is NaN at {best}")
        if (at_best > 0) == (at_other > 0):
            other, at_other = last, at_last
            step = earlier_step = best - last
    raise ConvergenceError("the search for a root did not settle")


def roots(function: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike, tolerance: float = 1e-13) -> Floats:
    """Elementwise, where a rising function crosses 0 (Chandrupatla 1997); the nearer end, where it does not.

    The function is always called with an array of the brackets' shape.
    """
    from scipy.optimize.elementwise import find_root

    lows, highs = np.broadcast_arrays(np.asarray(low, dtype=float), np.asarray(high, dtype=float))
    trial = lows.copy()

    def at_some(x: Floats, places: Integers) -> Floats:
        trial.flat[places] = x
        return np.asarray(np.clip(function(trial), -1e300, 1e300).flat[places])

    tolerances: Any = {"xatol": tolerance, "xrtol": 4e-16, "fatol": 0}
    found: Any = find_root(at_some, (lows.ravel(), highs.ravel()), args=(np.arange(lows.size),), tolerances=tolerances)
    (left, right), (at_left, _) = found.bracket, found.f_bracket
    beyond = np.where(at_left > 0, np.minimum(left, right), np.maximum(left, right))
    return np.asarray(np.where(found.status == -1, beyond, found.x).reshape(lows.shape))


def integral(
    function: Callable[..., Floats], low: ArrayLike, high: ArrayLike, *args: Floats, rtol: float = 1e-12
) -> Floats:
    """Elementwise, by the tanh-sinh rule (Takahasi and Mori 1974), which copes with singular and infinite ends."""
    from scipy.integrate import tanhsinh

    integrate: Any = tanhsinh
    return np.asarray(integrate(function, low, high, args=args, rtol=rtol).integral)


def _strides(heights: Floats, on_floor: Flags) -> tuple[Floats, Floats, Flags]:
    """From the stencil's heights: Newton's stride, the rise it promises, and whether the surface is concave.

    A coordinate that presses against its floor stays there. Where the surface is not concave the stride still rises.
    """
    size = len(on_floor)
    forward, back = heights[1::2], heights[2::2]
    slopes, curves = (forward - back)[:size] / (2 * _STEP), (2 * heights[0] - forward - back) / _STEP**2
    free = ~on_floor | (slopes > 1e-9)
    slopes = slopes * free
    own = np.where(free, curves[:size], 1)
    if size == 1:
        strides = slopes / np.maximum(np.abs(own), _FLAT / 10)
        return strides, (strides * slopes)[0], own[0] > _FLAT
    cross = free.all(axis=0) * (curves[2] - curves[0] - curves[1]) / 2
    matrix = np.array([[own[0], cross], [cross, own[1]]]).T
    curvatures, axes = np.linalg.eigh(matrix)
    along = (axes * slopes.T[:, :, None]).sum(axis=1) / np.maximum(np.abs(curvatures), _FLAT / 10)
    strides = (axes * along[:, None, :]).sum(axis=2).T
    return strides, (strides * slopes).sum(axis=0), curvatures[:, 0] > _FLAT


def maximise(surfaces: Surfaces, rows: Integers, starts: Floats, limits: Floats) -> tuple[Floats, Flags]:
    """The highest point reached in each row from the best of `starts`, and whether it is a maximum inside `limits`.

    This is Newton's method within a box, in one or two coordinates. SciPy's take one problem at a time, and a backtest
    or a batch has thousands.
    """
    floor, ceiling = limits[:, :, None]
    tried = surfaces(np.broadcast_to(starts[:, :, None], (*starts.shape, rows.size)), rows)
    best = starts[:, np.fmax(tried, -np.inf).argmax(axis=0)]
    height, stride = np.full(rows.size, -np.inf), np.zeros_like(best)
    interior, active = np.zeros(rows.size, bool), np.arange(rows.size)
    for _ in range(_MOST_STRIDES):
        point = (best[:, active] + stride[:, active]).clip(floor, ceiling)
        heights = surfaces(point[:, None] + _STENCILS[len(best)][:, :, None], rows[active])
        rose = np.isfinite(heights).all(axis=0) & (heights[0] >= height[active] - 1e-14)
        moved, overshot = active[rose], active[~rose]
        if overshot.size:
            stride[:, overshot] /= 4
            overshot = overshot[np.abs(stride[:, overshot]).max(axis=0) > 1e-8]
            point, heights = point[:, rose], heights[:, rose]
        onward, rise, concave = _strides(heights, point <= floor)
        length = np.hypot.reduce(np.abs(onward))
        stride[:, moved] = onward / np.maximum(length / _LONGEST_STRIDE, 1)
        # Convergence is quadratic: the last stride leaves an error of its square.
        arrived = length < 1e-5
        best[:, moved] = np.where(arrived, (point + onward).clip(floor, ceiling), point)
        height[moved], interior[moved] = heights[0], concave & (length < 1e-3)
        active = np.concatenate([moved[~arrived & (rise > 1e-15) & (point < ceiling).all(axis=0)], overshot])
        if not active.size:
            break
    return best, interior & ((floor + 1e-7 < best) & (best < ceiling)).all(axis=0)


def maximum(surface: Surface, starts: Floats, limits: Floats, scale: float) -> tuple[Floats, bool]:
    """`maximise` for one surface, whose heights are of the order of `scale`."""
    found, interior = maximise(lambda points, _: surface(points[..., 0])[:, None] / scale, np.arange(1), starts, limits)
    return found[:, 0], bool(interior[0])


def rising_root(function: Callable[[Floats], tuple[Floats, Floats | None]], start: Floats, tolerance: float) -> Floats:
    """Elementwise, where a rising function crosses 0. It returns its value and its slope, or None for secants.

    Newton's steps are taken while they shrink; otherwise the search widens until it has a bracket, and halves that.
    The function was last called at the root returned. This is for roots whose every trial needs another root, as a
    bound on a life does. SciPy's `find_root` takes neither slopes nor a start, and took ten times as long there.
    """
    x, moved = start, np.full(start.shape, 2.0)
    low, high, done = np.full(x.shape, -np.inf), np.full(x.shape, np.inf), np.zeros(x.shape, dtype=bool)
    before: Floats | None = None
    for _ in range(_MOST_STRIDES):
        value, slope = function(x)
        if slope is None:
            slope = np.ones(x.shape) if before is None else (value - before) / moved
        before, step = value, -value / slope
        short = value < 0
        low, high = np.where(short, x, low), np.where(short, high, x)
        size, width = np.abs(step), high - low
        sound = (slope > 0) & (size <= 0.7 * np.abs(moved)) & (size < width)
        # On a steep exponential flank the steps are short though the root is far.
        done |= (sound & (size * np.maximum(np.abs(value), 1) < tolerance)) | (width < tolerance) | (value == 0)
        if done.all():
            break
        if not (sound | done).all():
            stride = np.where(width < np.inf, width / 2, np.maximum(2 * np.abs(moved), 0.1))
            step = np.where(sound, step, np.where(short, stride, -stride))
        moved = np.where(done, 0.0, step)
        x = x + moved
    return x


def panel_integral(function: Callable[[Floats], Floats], edges: Floats) -> Floats:
    """Of each row of a function, by a Gauss-Legendre rule between each two ascending edges. It must be smooth there."""
    from scipy.integrate import fixed_quad

    starts, widths = edges[:-1, None], np.diff(edges)

    def over_all_panels(shares: Floats) -> Floats:
        values = function((starts + widths[:, None] * shares).ravel())
        return widths @ values.reshape(*values.shape[:-1], widths.size, shares.size)

    integrate: Any = fixed_quad
    return np.asarray(integrate(over_all_panels, 0, 1, n=12)[0])


def adaptive_integrals(function: Callable[[Floats], Floats], starts: Floats, width: float) -> Floats:
    """Of each row of a function, over panels of one width, which are halved until their sums agree to nine digits.

    Lobatto's rule includes both ends, so a step in a monotone function cannot hide between its nodes. All panels share
    one call of the function. SciPy's `cubature` makes several for each, and made a system four times as slow.
    """
    legendre = np.polynomial.Legendre.basis(10)
    nodes = np.r_[-1.0, np.sort(legendre.deriv().roots().real), 1.0]
    weights = 1 / (10 * 11 * legendre(nodes) ** 2)

    def panels(starts: Floats, width: float) -> Floats:
        values = function((starts[:, None] + width * (nodes + 1) / 2).ravel())
        return np.asarray(width * values.reshape(len(values), len(starts), -1) @ weights)

    whole = panels(starts, width)
    total = np.zeros(len(whole))
    while len(starts):
        width /= 2
        halves = np.concatenate([starts, starts + width])
        parts = panels(halves, width)
        both = parts[:, : len(starts)] + parts[:, len(starts) :]
        size = (total + both.sum(axis=1))[:, None]
        again = (np.abs(both - whole) > 1e-9 * size).any(axis=0) & (width > 1e-7) & (len(starts) < 256)
        total += both[:, ~again].sum(axis=1)
        starts, whole = halves[np.tile(again, 2)], parts[:, np.tile(again, 2)]
    return total


def log_mean_exp(outcomes: list[tuple[float, float]]) -> float:
    """ln E exp(x) from chances with their x ≤ 0. Unlike `log_sum`, it keeps its digits where the answer is near 0."""
    shortfall = math.fsum(chance * math.expm1(x) for chance, x in outcomes)
    return math.log1p(shortfall) if shortfall > -0.5 else math.log(math.fsum(p * math.exp(x) for p, x in outcomes))
