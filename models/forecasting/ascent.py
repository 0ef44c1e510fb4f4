"""Newton's method within limits, for many small problems at once."""

from collections.abc import Callable

import numpy as np

from failfit.models.forecasting.laws import Flags
from failfit.models.results import Floats, Integers

Surfaces = Callable[[Floats, Integers], Floats]
"""Takes points as (coordinates, points, rows) and the numbers of those rows; gives heights of order 1."""

_STEP = 1e-4
_STENCILS = {
    1: _STEP * np.array([[0.0, 1, -1]]),
    2: _STEP * np.array([[0.0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]]),
}
_FLAT = 1e-6  # a bend that rounding cannot mimic
_LONGEST_STRIDE = 2.0
_MOST_STRIDES = 100


def _strides(heights: Floats, on_floor: Flags) -> tuple[Floats, Floats, Flags]:
    """From the stencil's heights: Newton's stride, the rise it promises, and whether the surface is concave.

    A coordinate that presses against its floor stays there. Where the surface is not concave the stride still rises.
    """
    size = len(on_floor)
    forward, back = heights[1::2], heights[2::2]
    slopes, bends = (forward - back)[:size] / (2 * _STEP), (2 * heights[0] - forward - back) / _STEP**2
    free = ~on_floor | (slopes > 1e-9)
    slopes = slopes * free
    matrix = np.where(free, bends[:size], 1).T[:, :, None] * np.eye(size)
    if size == 2:
        matrix[:, 0, 1] = matrix[:, 1, 0] = free.all(axis=0) * (bends[2] - bends[0] - bends[1]) / 2
    curvatures, axes = np.linalg.eigh(matrix)
    along = (axes * slopes.T[:, :, None]).sum(axis=1) / np.maximum(np.abs(curvatures), _FLAT / 10)
    strides = (axes * along[:, None, :]).sum(axis=2).T
    return strides, (strides * slopes).sum(axis=0), curvatures[:, 0] > _FLAT


def ascend(surfaces: Surfaces, rows: Integers, starts: Floats, limits: Floats) -> tuple[Floats, Flags]:
    """The highest point reached in each row from the best of `starts`, and whether it is a peak inside `limits`."""
    floor, ceiling = limits[:, :, None]
    tried = np.array([surfaces(np.tile(start[:, None, None], rows.size), rows)[0] for start in starts.T])
    best = starts[:, np.fmax(tried, -np.inf).argmax(axis=0)]
    height, stride = np.full(rows.size, -np.inf), np.zeros_like(best)
    peaked, active = np.zeros(rows.size, bool), np.arange(rows.size)
    for _ in range(_MOST_STRIDES):
        point = np.clip(best[:, active] + stride[:, active], floor, ceiling)
        heights = surfaces(point[:, None] + _STENCILS[len(best)][:, :, None], rows[active])
        rose = np.isfinite(heights).all(axis=0) & (heights[0] >= height[active] - 1e-14)
        moved, overshot = active[rose], active[~rose]
        stride[:, overshot] /= 4
        best[:, moved], height[moved] = point[:, rose], heights[0, rose]
        onward, rise, concave = _strides(heights[:, rose], point[:, rose] <= floor)
        length = np.hypot.reduce(np.abs(onward))
        stride[:, moved] = onward / np.maximum(length / _LONGEST_STRIDE, 1)
        # Convergence is quadratic: the last stride leaves an error of its square.
        arrived = length < 1e-5
        best[:, moved[arrived]] = np.clip(point[:, rose] + onward, floor, ceiling)[:, arrived]
        peaked[moved] = concave & (length < 1e-3)
        going = ~arrived & (rise > 1e-15) & (point[:, rose] < ceiling).all(axis=0)
        active = np.concatenate([moved[going], overshot[np.abs(stride[:, overshot]).max(axis=0) > 1e-8]])
        if not active.size:
            break
    return best, peaked & ((floor + 1e-7 < best) & (best < ceiling)).all(axis=0)
