"""The posterior of the failure rate along a log, averaged over the prior's processes and the likelihood's variants.

Each pair gets Laplace's approximation with a correction for skewness, as in Rue, Martino and Chopin (2009), and is
weighted by its evidence. A log rate is then a mixture of log-gamma variables, which is exact for a constant rate.
"""

import itertools
import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from failfit.models.core.errors import InputError
from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog
from failfit.models.core.numerics import ConvergenceError, rising_root, root
from failfit.models.core.results import Curve, Estimate, Flags, Floats
from failfit.models.core.tails import Tails
from failfit.models.growth_models.cells import Cells
from failfit.models.growth_models.headline import prior
from failfit.models.growth_models.headline.likelihoods import LIKELIHOODS, Derivatives, Likelihood

METHOD = "averaged over trends and bursts"
_CELLS = 20
_REACH = np.sin(np.linspace(0, np.pi / 2, _CELLS + 1)[1:]) ** 2
_MOST_STRIDES, _LONGEST_STRIDE = 60, 3.0
_NEGLIGIBLE = 1e-7  # of the posterior weight


def _cells(log: GrowthLog) -> Cells:
    """Most end at a failure. They are narrower at both ends, where the curve matters most."""
    failing = log.times[log.counts > 0] if isinstance(log, CountsLog) else log.times
    if failing.size > _CELLS:
        failing = failing[np.ceil(_REACH * failing.size - 1e-9).astype(np.int64) - 1]
    phase_starts = [phase.end for phase in getattr(log, "phases", ())[-2:-1]]
    # The oldest ages have few systems, and so few failures to end a cell.
    ages = log.end * np.array([0.7, 0.85, 0.95]) if isinstance(log, FleetLog) else []
    return Cells.at(log, np.concatenate([failing, phase_starts, ages]))


class _NewtonStep:
    """For a lot of processes under each variant. It is taken in the factors on their shapes, of which most have few."""

    def __init__(self, shapes: Floats, own: slice, at: Derivatives, pull: Floats) -> None:
        curved = shapes * at.means[:, own, :, None]
        if at.shared is not None:
            curved -= at.shared[:, own] @ shapes
        self._shapes, self._precision = shapes, shapes.mT @ curved + np.eye(shapes.shape[-1])
        self._factors = np.linalg.solve(self._precision, shapes.mT @ pull[:, own, :, None])
        self.mode = (shapes @ self._factors)[..., 0]

    def penalty(self) -> Floats:
        """What the log evidence falls short of the likelihood's height by."""
        return np.asarray(((self._factors**2).sum(axis=(-2, -1)) + np.linalg.slogdet(self._precision)[1]) / 2)

    def covariances(self, kept: Flags) -> Floats:
        """Between the points, process by process."""
        process, variant = np.nonzero(kept.T)
        shapes = self._shapes[process]
        return np.asarray(shapes @ np.linalg.inv(self._precision[variant, process]) @ shapes.mT)


class RatePosterior:
    """Of a log with a failure. Its points lie at `times`: the middle of each cell, and last the log's end."""

    @np.errstate(all="ignore")
    def __init__(self, log: GrowthLog) -> None:
        self.log, self.cells = log, (cells := _cells(log))
        self.times = np.append((cells.edges[1:] + cells.edges[:-1]) / 2, log.end)
        self._log_average = math.log(log.total_failures / log.total_exposure)
        likelihood = LIKELIHOODS[log.kind](log, cells)
        counted = np.maximum(cells.failures, 0.5) * np.diff(cells.edges) / cells.exposure  # for each system
        share = np.append(counted.cumsum() - counted / 2, counted.sum() + 0.5 * (log.terminated == "failure"))
        elapsed = (self.times - cells.edges[0]) / (log.end - cells.edges[0])
        progress = prior.TIME_SHARE * elapsed + (1 - prior.TIME_SHARE) * share / share[-1]
        starts = [int(self.times.searchsorted(phase.end)) for phase in getattr(log, "phases", ())[-2:-1]]
        self._approximate(likelihood, *prior.processes(progress, starts[0] if starts else None))

    def _approximate(self, likelihood: Likelihood, log_weights: Floats, lots: list[Floats]) -> None:
        seen = np.log((likelihood.failures + 0.3) / (likelihood.expected + 0.3))
        mode = seen + np.zeros((likelihood.dispersions.size, log_weights.size, 1))
        spans = [slice(*ends) for ends in itertools.pairwise(itertools.accumulate(map(len, lots), initial=0))]
        for _ in range(_MOST_STRIDES):
            at = likelihood.derivatives(mode)
            pull = at.means * mode + at.slope + likelihood.pull
            if at.shared is not None:
                pull -= np.matvec(at.shared, mode)
            steps = [_NewtonStep(shapes, own, at, pull) for shapes, own in zip(lots, spans, strict=True)]
            stride = np.concatenate([step.mode for step in steps], axis=1) - mode
            longest = np.abs(stride).max()
            excess = 1 if longest <= _LONGEST_STRIDE else stride.max(axis=-1, keepdims=True) / _LONGEST_STRIDE
            mode = mode + stride / np.maximum(1, excess)
            if longest < 0.02:  # convergence is quadratic
                break
        heights = likelihood.height(mode) + mode @ likelihood.pull + likelihood.log_prior[:, None] + log_weights
        heights -= np.concatenate([step.penalty() for step in steps], axis=1)
        heights = np.where((np.abs(stride).max(axis=-1) < 0.1) & np.isfinite(heights), heights, -np.inf)
        if not np.isfinite(heights.max()):
            raise ConvergenceError("no process has a mode")
        weights = np.exp(heights - heights.max())
        matters = weights > _NEGLIGIBLE
        process, variant = np.nonzero(matters.T)
        kept = variant, process
        self._weights = weights[kept] / weights[kept].sum()
        self._dispersions = likelihood.dispersions[variant]
        self.dispersion = float(self._weights @ self._dispersions)
        """The posterior mean of φ."""
        self.chance_of_excess = float(self._weights @ (variant > 0))
        """That a log has bursts, or for a fleet that its systems differ."""
        self._covariance = covariance = np.concatenate(
            [step.covariances(matters[:, own]) for step, own in zip(steps, spans, strict=True)]
        )
        variance, third = np.einsum("cii->ci", covariance).clip(1e-12), at.third[kept]
        skew = -np.matvec(covariance**2 * covariance, third) / variance**1.5
        drift = -np.matvec(covariance, third * variance) / (2 * np.sqrt(variance)) - skew / 2
        # centre + scale·ln(Γ(shape)/shape) has this mode, curvature and third derivative.
        self._shape = 1 / (skew**2).clip(1e-4, 2)
        self._scale = np.sqrt(variance * self._shape) * np.where(skew > 0, -1, 1)
        self._centre = mode[kept] + np.sqrt(variance) * drift.clip(-1, 1)

    @np.errstate(all="ignore")
    def log_rates(self, chances: ArrayLike, points: ArrayLike = -1) -> Floats:
        """The quantiles of the log of the rate at some points of the curve; the two broadcast against each other."""
        places = np.asarray(points)
        levels = np.atleast_1d(chances) + np.zeros(places.shape)
        shape, scale, centre = (each.T[places] for each in (self._shape, self._scale, self._centre))
        inside = (levels > 0) & (levels < 1)
        scores, front = special.ndtri(np.where(inside, levels, 0.5)), shape * np.log(shape) - special.gammaln(shape)

        def miss(at: Floats) -> tuple[Floats, Floats]:
            logs = ((at[..., None] - centre) / scale).clip(-700, 50)
            below = special.gammainc(shape, shape * (ratios := np.exp(logs)))
            score = special.ndtri((np.where(scale > 0, below, 1 - below) @ self._weights).clip(1e-300, 1 - 1e-16))
            density = np.exp(front + shape * (logs - ratios)) / np.abs(scale) @ self._weights
            return score - scores, density * math.sqrt(2 * math.pi) * np.exp(score**2 / 2)

        start = (centre + scores[..., None] * np.abs(scale) / np.sqrt(shape)) @ self._weights
        found = rising_root(miss, start, 1e-7) + self._log_average
        return np.where(inside, found, np.where(levels <= 0, -np.inf, np.inf))

    @np.errstate(all="ignore")
    def mtbf(self, tails: Tails) -> Estimate:
        """At the end of observation: the posterior median, and a credible interval."""
        value, lower, upper = np.exp(-self.log_rates([0.5, 1 - tails.above, tails.below])).tolist()
        return Estimate(value, lower, upper, METHOD, False)

    @np.errstate(all="ignore")
    def average_mtbf(self, tails: Tails) -> Estimate:
        """Over the whole log. The bounds are those of a constant rate, with the count weighing 1/φ as much."""
        failures, exposure = self.log.total_failures, self.log.total_exposure

        def bound(chance: float, further: bool) -> float:
            shapes = failures / self._dispersions + further
            ends = special.gammaincinv(shapes, chance) * self._dispersions
            if chance in (0, 1) or np.ptp(ends) <= 1e-9 * ends.max():
                return float(ends[0])
            return root(
                lambda count: float(self._weights @ special.gammainc(shapes, count / self._dispersions)) - chance,
                ends.min() * 0.999,
                ends.max() * 1.001,
                1e-300,
                1e-10,
            )

        counts = np.array([failures, bound(1 - tails.above, self.log.terminated == "time"), bound(tails.below, False)])
        value, lower, upper = (exposure / counts).tolist()
        return Estimate(value, lower, upper, "averaged over bursts", False)

    @np.errstate(all="ignore")
    def mtbf_curve(self, tails: Tails) -> Curve:
        chances = [[0.5], [1 - tails.above], [tails.below]]
        return Curve.of(self.times, *np.exp(-self.log_rates(chances, np.arange(self.times.size))))

    def mtbf_at(self, tails: Tails, time: float) -> Estimate:
        """Between the curve's points, it runs straight on a logarithmic scale."""
        if not self.cells.edges[0] <= time <= self.log.end:
            raise InputError(
                f"Without a model, the MTBF is known only from {self.cells.edges[0]:.15g} to {self.log.end:.15g}. "
                "Give a time in that range, or choose a `model`.",
                option="time",
            )
        lines = self.log_rates([[0.5], [1 - tails.above], [tails.below]], np.arange(self.times.size))
        value, lower, upper = (
            math.exp(-line[0] if np.isinf(line[0]) else -np.interp(time, self.times, line)) for line in lines
        )
        return Estimate(value, lower, upper, METHOD, False)

    @cached_property
    def mean_log_rates(self) -> Floats:
        return np.asarray(self._weights @ self._centre + self._log_average)

    def chance_of_rise(self, earlier: int, later: int) -> float:
        """That the rate is higher at the later of two points."""
        covariance = self._covariance
        variance = covariance[:, earlier, earlier] + covariance[:, later, later] - 2 * covariance[:, earlier, later]
        rise = self._centre[:, later] - self._centre[:, earlier]
        return float(self._weights @ special.ndtr(rise / np.sqrt(variance.clip(1e-12))))
