"""Bounds from the profile likelihood, with the small-sample correction r* of Barndorff-Nielsen (1986).

A bound is where r* = r + ln(u/r)/r reaches a normal quantile. r is the signed root of the likelihood ratio, and
u = |φ(θ̂) − φ(θ), ∂φ/∂ν| / |∂φ/∂θ(θ̂)| · (|j(θ̂)| / j_νν(θ))^½ is the same departure measured in a local canonical
parameter φ, with θ = (a, b) the best fit under the bound, ν its free coordinate and j the observed information.
φ is that of Fraser, Reid and Wu (1999), or where the clock cut lives off, from the covariances of Severini (1999).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from failfit.models.core.numerics import rising_root
from failfit.models.core.results import Floats
from failfit.models.core.tails import Tails
from failfit.models.lifetimes.likelihood import Likelihood, Local, peak
from failfit.models.lifetimes.measures import Measure, Shape

_STEP = 1e-3  # of central differences, whose error is its square
_STENCIL = np.array([-_STEP, 0.0, _STEP])[:, None]
_SIDES = np.array([[-1.0], [1.0]])
_FARTHEST = 600.0  # a level this far from the estimate is as good as unbounded
# With late entry the likelihood may level off as b falls to 0. Below this b, times the range of the log-ages, it has
# reached its limit, and rounding would soon decide its value.
_LEVELLED = 1e-7
# Beyond these the expansion has broken down; a positive correction narrows the interval. They are checked by
# test_bounds_widen_with_the_confidence_even_on_two_failures and `python -m benchmarks.coverage "Weibull life"`.
_CORRECTIONS = (-2.0, 1.0)


@dataclass(frozen=True, eq=False)
class Profile:
    """Bounds around a likelihood's `maximum`. `ended_by_failures` is the sample's, from before it was condensed."""

    likelihood: Likelihood
    maximum: Local
    ended_by_failures: bool

    def _by_shifts(self, local: Local) -> tuple[Floats, Floats]:
        """φ and a row of its derivatives for each parameter, where all ages would move with the true distribution."""
        design, b = self.likelihood.design, local.b[..., None]
        ways = design * self.likelihood.sample.weight[:, None]
        first = local.terms[1] @ ways
        slopes = b[..., None] * _weighted(local.terms[2], design, ways)
        slopes[..., 1, :] += first
        return b * first, slopes

    @cached_property
    def _scores(self) -> Floats:
        """For each age in the likelihood, its row's score at the maximum, times its units."""
        likelihood, sample = self.likelihood, self.likelihood.sample
        scores = np.array(
            [np.bincount(likelihood.rows, self.maximum.terms[1] * way) for way in likelihood.design.T], float
        )
        scores[1, : sample.exact_rows] += 1 / self.maximum.b
        return np.asarray((scores * sample.weight).T[likelihood.rows])

    def _by_scores(self, local: Local) -> tuple[Floats, Floats]:
        """The same for ages cut off by the clock: the covariance of the units' log-likelihoods with their scores."""
        b, scores = local.b[..., None], self._scores
        of_exact = scores[: self.likelihood.sample.exact_rows].sum(axis=0)
        slopes = _weighted(local.terms[1], self.likelihood.design, scores)
        slopes[..., 1, :] += of_exact / b
        return local.terms[0] @ scores + np.log(b) * of_exact, slopes

    @cached_property
    def _canonical(self) -> Callable[[Local], tuple[Floats, Floats]] | None:
        sample = self.likelihood.sample
        # The rows' scores cancel, so it takes one row more than there are parameters to span their space.
        few = sample.lower.size <= self.likelihood.design.shape[1]
        if sample.inspected or sample.late:
            return None if few else self._by_scores
        return self._by_shifts if self.ended_by_failures or few else self._by_scores

    @cached_property
    def _at_maximum(self) -> tuple[Floats, Floats]:
        """φ(θ̂), and the factors of u that do not depend on the bound."""
        assert self._canonical
        value, slopes = self._canonical(self.maximum)
        information = np.linalg.det(self.maximum.information) * _of_stress(self.maximum)
        return value, np.sqrt(information) / np.abs(_determinant(slopes))

    def _best(self, measure: Measure, level: Floats, start: Floats) -> tuple[Floats, Local, Floats, Floats, Floats]:
        """With the level held: the best nuisance, the likelihood there, (da, db) along the level, and j_νν."""
        last: list[tuple[Local, Floats, Floats, Floats]] = []
        # ln b is the nuisance of every measure but the shape, whose level it is.
        level, floor = (np.maximum(level, self._floor), -np.inf) if isinstance(measure, Shape) else (level, self._floor)

        def descent(nuisance: Floats) -> tuple[Floats, Floats]:
            a, b = measure.point(level, np.maximum(nuisance, floor) + _STENCIL)
            local = self.likelihood.at(a[1], b[1])
            da, db = (a[2] - a[0]) / (2 * _STEP), (b[2] - b[0]) / (2 * _STEP)
            curvature = (local.by_a * (a[2] + a[0] - 2 * a[1]) + local.by_b * (b[2] + b[0] - 2 * b[1])) / _STEP**2
            information = -(local.by_aa * da**2 + 2 * local.by_ab * da * db + local.by_bb * db**2 + curvature)
            falling = -(local.by_a * da + local.by_b * db)
            held = (nuisance <= floor) & (falling >= 0)
            last[:] = [(local, da, db, np.where(held, np.nan, information))]  # r* is for a peak
            # With a heavy tail, no a gives the level unless b is larger.
            unreached = ~np.isfinite(da) & (b[1] < 1e100)
            return np.where(unreached, -1.0, np.where(held, 0.0, falling)), information

        return np.maximum(peak(descent, start, self._tolerance, 1e-12), floor), *last[0]

    @cached_property
    def _floor(self) -> float:
        """Of ln b."""
        return math.log(_LEVELLED / np.ptp(self.likelihood.y)) if self.likelihood.sample.late else -math.inf

    @property
    def _tolerance(self) -> float:
        return 1e-5 / math.sqrt(self.likelihood.sample.failures)

    def _corrected_root(self, local: Local, da: Floats, db: Floats, information: Floats) -> Floats:
        """|r| with its correction."""
        root = np.sqrt(2 * np.maximum(self.maximum.value - local.value, 0))
        if not self._canonical:
            return np.asarray(root)
        (at_maximum, factor), (value, slopes) = self._at_maximum, self._canonical(local)
        slopes[..., 1, :] = slopes[..., 0, :] * da[..., None] + slopes[..., 1, :] * db[..., None]
        slopes[..., 0, :] = at_maximum - value
        departure = np.abs(_determinant(slopes)) * factor / np.sqrt(information * _of_stress(local))
        correction = np.log(departure / root) / root
        usable = np.isfinite(correction) & (root > 0.01)
        return np.asarray(root + np.where(usable, np.clip(correction, *_CORRECTIONS), 0.0))

    def _first_guess(self, measure: Measure) -> tuple[Floats, Floats]:
        """The level's standard error, and how far the nuisance moves with one of them."""
        spread = np.linalg.cholesky(np.linalg.inv(self.maximum.information)) * _STEP
        a, b = self.maximum.a + spread[0][:, None], self.maximum.b + spread[1][:, None]
        level = (measure.level(a, b) - measure.level(self.maximum.a, self.maximum.b)) / _STEP
        nuisance = (measure.nuisance(a, b) - measure.nuisance(self.maximum.a, self.maximum.b)) / _STEP
        error = np.maximum(np.hypot(*level), 1e-300)
        return error, (level * nuisance).sum(axis=0) / error

    def margins(self, measure: Measure, tails: Tails) -> Floats:
        """How far the lower and the upper bound lie from the estimate's level, with their signs."""
        open_ended = np.array(tails)[:, None] == 0
        target = np.maximum(-special.ndtri(np.where(open_ended, 0.05, np.array(tails)[:, None])), 0.05)
        estimate, (error, drift) = measure.level(self.maximum.a, self.maximum.b), self._first_guess(measure)
        nuisance = measure.nuisance(self.maximum.a, self.maximum.b) + np.clip(_SIDES * target * drift, -1, 1)
        farthest = _FARTHEST + np.abs(estimate)
        (tried, excesses), pressed = np.full((2, *nuisance.shape), np.nan), np.zeros(nuisance.shape, bool)

        def excess(log_errors: Floats) -> tuple[Floats, None]:
            side, place = moved = np.nonzero(log_errors != tried)  # a few bounds take far longer than the rest
            distance, aim = error[place] * np.exp(log_errors[moved]), target[side, 0]
            level = estimate[place] + _SIDES[side, 0] * np.minimum(distance, farthest[place])
            some = replace(measure, at=measure.at[place])
            found, local, da, db, information = self._best(some, level, nuisance[moved])
            # Where the floor alone keeps the likelihood down, the data set no bound.
            pressed[moved] = (found == self._floor) & (local.by_a * da + local.by_b * db < -0.01)
            root = self._corrected_root(local, da, db, information)
            # An overshoot is a poor next start. With late entry, even a small one may lie on the way to another peak.
            near = (root < aim + (0 if self.likelihood.sample.late else 3)) & (found > self._floor)
            nuisance[moved] = np.where(near, found, nuisance[moved])
            # On these scales the excess is nearly a line of slope 1. The bounds never cross the estimate.
            value = np.where(log_errors[moved] < -4, -1.0, np.log(np.maximum(root, 1e-3) / aim))
            unbounded = (value < 0) & (local.value <= self.maximum.value)
            tried[:], excesses[moved] = log_errors, np.where(distance > farthest[place], 1.0 - unbounded, value)
            return excesses.copy(), None

        distance = error * np.exp(rising_root(excess, np.log(target) + np.zeros(error.shape), 1e-5))
        return np.asarray(_SIDES * np.where(open_ended | pressed | (distance > 0.999 * farthest), np.inf, distance))


def _weighted(terms: Floats, left: Floats, right: Floats) -> Floats:
    """Σ term·left·rightᵀ over the ages."""
    size = left.shape[1]
    return (terms @ (left[:, :, None] * right[:, None]).reshape(-1, size * size)).reshape(*terms.shape[:-1], size, size)


def _of_stress(local: Local) -> Floats | float:
    """The factor that c, the effect of a stress, adds to a determinant of the information."""
    return 1.0 if local.by_c is None else -local.by_c[..., 2]


def _determinant(rows: Floats) -> Floats:
    if rows.shape[-1] == 3:
        return np.asarray((np.cross(rows[..., 0, :], rows[..., 1, :]) * rows[..., 2, :]).sum(axis=-1))
    return rows[..., 0, 0] * rows[..., 1, 1] - rows[..., 0, 1] * rows[..., 1, 0]
