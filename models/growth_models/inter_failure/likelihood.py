"""The likelihood of a model whose rate is constant between failures and changes with each fix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from failfit.models.core.fits import Fit, GoodnessOfFit
from failfit.models.core.logs import TimesLog
from failfit.models.core.results import Floats, Integers, amended, thinned
from failfit.models.growth_models.bounds import bands
from failfit.models.growth_models.bounds.quadrature import STEP, FactoredLikelihood, with_neighbours
from failfit.models.growth_models.condensing import FINE_BLOCKS, LONG_LOG, condensed
from failfit.models.growth_models.goodness_of_fit import cramer_von_mises
from failfit.models.growth_models.model import FitSettings

_LONG_BLOCKS = 96


@dataclass(frozen=True)
class InterFailureModel:
    """A model's shape: with level A, the rate after some fixes is (A/T)·exp(`log_rate`(fixes, θ, failures))."""

    name: str
    log_rate: Callable[[Floats, Floats, int], Floats]
    waiting_time: Callable[[Floats, float, Floats, int], Floats]
    """The expected time for the MTBF to rise from one value to a higher one, given θ and the number of failures."""
    limits: Floats
    end_weight: float
    """What a set end counts as in bounds, in failures. It balances the tails: python -m benchmarks.tuning end"""
    log_parameters: Callable[[Floats, int, Floats, Floats], dict[str, Floats]]
    """From θ, the number of failures, and the logs of the first rate and the rate now; any `faults_remaining` too."""
    flipped: tuple[str, ...] = ()
    """The parameters whose lower bound goes with an upper bound on the failure rate."""
    linear: bool = False
    """Whether each fix before the last takes the same amount off the rate."""

    def wait(self, now: Floats, target: float, theta: Floats, failures: int) -> Floats:
        """`waiting_time`, with 0 for a target that is met and infinity for one that never is."""
        wait = self.waiting_time(now, target, theta, failures)
        return np.where(now >= target, 0, np.where(wait > 0, wait, np.inf))


@lru_cache(maxsize=16)
def fix_counts(failures: int, blocks: int = FINE_BLOCKS) -> tuple[Floats, Floats]:
    """The fixes made before each failure, 0 to n − 1, with weights; condensed for a long log."""
    fixes, weights = np.arange(failures, dtype=float), np.ones(failures)
    return (fixes, weights) if failures <= LONG_LOG else condensed(fixes, weights, blocks)


def quiet_notes(log: TimesLog) -> Iterator[str]:
    if log.quiet_time:
        yield "Least squares uses the gaps between failures alone, not the failure-free time after the last one."


class InterFailureLikelihood:
    """One model on one log. Functions of θ take it as (1, nodes)."""

    def __init__(self, model: InterFailureModel, log: TimesLog, settings: FitSettings) -> None:
        self._curve_steps = settings.curve_steps
        self.model, self.log, self.failures = model, log, log.total_failures

    @cached_property
    def shares(self) -> Floats:
        """Of the time observed, spent after 0, 1, ... n fixes."""
        return np.asarray(np.append(self.log.intervals, self.log.quiet_time) / self.log.end)

    @cached_property
    def marks(self) -> Integers:
        """The failures at which curves have a point, counted from 1; more of them early, for log-log charts."""
        times, steps = self.log.times, self._curve_steps
        early = np.geomspace(1, self.failures, steps * 3 // 10).round().astype(np.int64)
        chosen = times[np.union1d(thinned(self.failures, steps + 1), early - 1)]
        # Of failures at one time, the last stands for all.
        return np.unique(times.searchsorted(chosen[chosen > 0], side="right"))

    @cached_property
    def spells(self) -> tuple[Floats, Floats]:
        """Numbers of fixes and the share of time spent after each, where there is any; condensed for a long log."""
        fixes = np.arange(self.failures + 1.0)
        if self.failures <= LONG_LOG:
            return fixes[self.shares > 0], self.shares[self.shares > 0]
        return condensed(fixes, self.shares, _LONG_BLOCKS * 2, self.marks)

    @cached_property
    def total_spells(self) -> tuple[Floats, Floats]:
        """Spells with the same failures expected in all. A linear rate needs but the first, the n-th and any after."""
        if not self.model.linear:
            return self.spells
        log, last = self.log, self.failures - 1
        early, both = log.times[:-1].sum(), last * log.times[-1]
        late = both - early if early < 0.9 * both else np.arange(last + 1.0) @ log.intervals  # where digits would go
        spent = np.array([early, late, last * log.quiet_time])
        return np.array([0.0, last, last + 1])[spent > 0], spent[spent > 0] / (last * log.end)

    @cached_property
    def _failed(self) -> tuple[Floats, Floats]:
        return fix_counts(self.failures, _LONG_BLOCKS)

    def _log_rate(self, fixes: Floats, theta: Floats) -> Floats:
        return self.model.log_rate(fixes, theta[0][:, None], self.failures)

    def log_level(self, theta: Floats) -> Floats:
        """The log of the level at which one failure is expected in all."""
        fixes, shares = self.total_spells
        logs = self._log_rate(fixes, theta)
        logs -= (top := logs.max(axis=1, keepdims=True))
        return np.asarray(-np.log(np.exp(logs, out=logs) @ shares) - top[:, 0])

    def shape_likelihood(self, fixes: Floats, counts: Floats, theta: Floats) -> Floats:
        """The log-likelihood of θ at the best level, up to a constant, with `counts` failures after `fixes` fixes."""
        return np.asarray(self._log_rate(fixes, theta) @ counts + counts.sum() * self.log_level(theta))

    def _scores(self, fixes: Floats, theta: Floats) -> Floats:
        here, there = np.split(self._log_rate(fixes, with_neighbours(theta)), 2)
        return (there - here) / STEP

    def _information(self, fixes: Floats, counts: Floats, theta: Floats) -> Floats:
        scores = self._scores(fixes, theta)
        return np.asarray((scores - (scores @ counts)[:, None] / counts.sum()) ** 2 @ counts)[:, None, None]

    def factored(self) -> FactoredLikelihood:
        """Given θ, the failures expected are Γ(n) if the n-th ended the log.

        At a set time Jeffreys' Γ(n + ½) is taken. The end then also counts as a failure for the shape, as it does
        exactly in Duane's model; leaving it out makes the unfinished wait look like growth.
        """
        failed, count = self._failed, float(self.failures)
        if self.log.quiet_time:
            failed, count = (np.append(failed[0], count), np.append(failed[1], self.model.end_weight)), count + 0.5
        likelihood, information = partial(self.shape_likelihood, *failed), partial(self._information, *failed)
        return FactoredLikelihood(likelihood, information, self.model.limits, count, corrected=False)

    def goodness_of_fit(self, theta: Floats, estimated: bool) -> GoodnessOfFit | None:
        size = self.failures + bool(self.log.quiet_time)
        fixes, column = np.arange(float(size)), theta[:, None]
        logs = self._log_rate(fixes, column)[0]
        scores = np.nan_to_num(self._scores(fixes, column), posinf=0, neginf=0) if estimated else np.empty((0, size))
        observed = np.append(np.ones(size - 1), 0)
        return cramer_von_mises(np.exp(logs - logs.max()) * self.shares[:size], scores, observed, grouped=False)

    def with_likelihood(self, fit: Fit, theta: Floats, settings: FitSettings) -> Fit:
        """What only a fit at the likelihood's maximum can claim."""
        total = self.failures
        height = float(self.shape_likelihood(*self._failed, theta[:, None])[0]) + total * (
            math.log(total / self.log.end) - 1
        )
        goodness = self.goodness_of_fit(theta, fit.status == "ok") if settings.goodness_of_fit else None
        return amended(fit, log_likelihood=height, aic=bands.akaike(height, 2), goodness_of_fit=goodness)
