"""Crow's (1983) growth model for one-shot trials, as in MIL-HDBK-189C.

The failures expected in the first T trials are λ·T^β, so a configuration that takes the trials from Tᵢ₋₁ to Tᵢ fails
with the chance λ(Tᵢ^β − Tᵢ₋₁^β)/nᵢ. Intervals are by profile likelihood, widened for any scatter about the fit.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from failfit.models.core.fits import Fit
from failfit.models.core.numerics import root
from failfit.models.core.results import Estimate, Floats, thinned
from failfit.models.core.tails import Tails
from failfit.models.in_order.series import Series

METHOD = "profile-likelihood"
_MOST_STAGES = 300
_LOG_BETA = (math.log(0.01), math.log(20))
_LOG_FLOOR = -700.0


def _peak(height: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """The greatest height, and where it is."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda at: -height(at), bounds=(low, high), options={"xatol": 1e-9})
    return -float(found.fun), float(found.x)


def _log_shape(size: Floats, log_beta: float) -> Floats:
    """The log of each stage's chance, for λ = 1."""
    beta, ends = math.exp(log_beta), size.cumsum()
    rise = np.append(0.0, np.log(-np.expm1(beta * np.log1p(-size[1:] / ends[1:]))))
    return np.asarray(beta * np.log(ends) + rise - np.log(size))


class OneShot:
    """Needs two configurations, a failure and a pass."""

    def __init__(self, series: Series) -> None:
        self.series = series
        # The last configuration stays on its own, since the chance now is its chance.
        self._stages = series.merged(np.append(thinned(len(series) - 1, _MOST_STAGES), len(series) - 1))
        self._top, self._log_beta = _peak(lambda at: self._level(at)[0], *_LOG_BETA)
        self._log_scale = self._level(self._log_beta)[1]

    def _height(self, log_chances: Floats) -> float:
        stages, chances = self._stages, np.exp(log_chances.clip(_LOG_FLOOR, 0))
        beyond = float(log_chances.clip(0) @ stages.size)  # no chance exceeds 1
        return float(stages.log_likelihood(stages.failures, stages.size, chances).sum()) - 1e3 * beyond

    def _level(self, log_beta: float) -> tuple[float, float]:
        shape = _log_shape(self._stages.size, log_beta)
        return _peak(lambda log_scale: self._height(log_scale + shape), -shape.max() - 50, -shape.max())

    @cached_property
    def chances(self) -> Floats:
        return np.asarray(np.exp((self._log_scale + _log_shape(self.series.size, self._log_beta)).clip(_LOG_FLOOR, 0)))

    def _interval(
        self, profile: Callable[[float], float], at: float, limits: tuple[float, float], tails: Tails
    ) -> Estimate:
        """Of a quantity whose logarithm is `at`, and has this profile."""
        scatter = self.series.scatter(self.chances, 2)
        shown = scatter.estimated and special.chdtrc(scatter.freedom, scatter.factor * scatter.freedom) < 0.2

        def bound(limit: float, tail: float) -> float:
            drop = max(-float(special.ndtri(tail)), scatter.critical(tail) * shown) ** 2 / 2 if tail else math.inf
            if self._top - profile(limit) <= drop:
                return 0.0 if limit < at else 1.0 if limit == 0 else math.inf
            if self._top - profile(at) >= drop:
                return math.exp(at)
            return math.exp(root(lambda log: self._top - profile(log) - drop, min(at, limit), max(at, limit), 1e-7))

        return Estimate(math.exp(at), bound(limits[0], tails.below), bound(limits[1], tails.above), METHOD, False)

    def _held(self, last: bool) -> Callable[[float], float]:
        """The profile of the `last` configuration's log chance, or else of ln λ."""

        def height(held: float, log_beta: float) -> float:
            shape = _log_shape(self._stages.size, log_beta)
            return self._height(held + shape - shape[-1] * last)

        return lambda held: _peak(lambda log_beta: height(held, log_beta), *_LOG_BETA)[0]

    def probability(self, tails: Tails) -> Estimate:
        """The chance that the last configuration fails."""
        now = math.log(self.chances[-1])
        return self._interval(self._held(last=True), now, (now - 30, 0.0), tails)

    def fit(self, tails: Tails) -> Fit:
        beta = self._interval(lambda at: self._level(at)[0], self._log_beta, _LOG_BETA, tails)
        scale = self._interval(self._held(last=False), self._log_scale, (self._log_scale - 200, 15.0), tails)
        value, lower, upper = (None if end is None else 1 - end for end in (beta.value, beta.upper, beta.lower))
        parameters = {"scale": scale, "beta": beta, "alpha": Estimate(value, lower, upper, METHOD, False)}
        parameters["probability"] = self.probability(tails)
        edge = min(abs(self._log_beta - limit) for limit in _LOG_BETA) < 1e-3
        notes = ("The failures are bunched at one end, so the growth rate is only known to be extreme.",) * edge
        return Fit("duane", "mle", "boundary" if edge else "ok", parameters, notes=notes)
