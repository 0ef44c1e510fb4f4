"""The engine for models whose rate is constant between failures and changes with each fix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from failfit.models.growth_models import bands
from failfit.models.growth_models.bands import Band, Solution
from failfit.models.growth_models.condensing import FINE_BLOCKS, LONG_LOG, condensed
from failfit.models.growth_models.goodness import cramer_von_mises
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.quadrature import STEP, Evidence, with_neighbours
from failfit.models.growth_models.results import Curves, Fit, GoodnessOfFit, TimeToTarget
from failfit.models.growth_models.target import target_from_draws
from failfit.models.logs import TimesLog
from failfit.models.results import Estimate, Floats, Integers, thinned

_CURVE_STEPS = 64
_LONG_BLOCKS = 96


@dataclass(frozen=True)
class Steps:
    """A model's shape: with level A, the rate after some fixes is (A/T)·exp(`log_rate`(fixes, θ, failures))."""

    name: str
    log_rate: Callable[[Floats, Floats, int], Floats]
    waiting_time: Callable[[Floats, float, Floats, int], Floats]
    """The expected time for the MTBF to rise from one value to a higher one, given θ and the number of failures."""
    limits: Floats


def fix_counts(failures: int, blocks: int = FINE_BLOCKS) -> tuple[Floats, Floats]:
    """The fixes made before each failure, 0 to n − 1, with weights; condensed for a long log."""
    fixes, weights = np.arange(failures, dtype=float), np.ones(failures)
    return (fixes, weights) if failures <= LONG_LOG else condensed(fixes, weights, blocks)


def quiet_notes(log: TimesLog) -> Iterator[str]:
    if log.quiet_time:
        yield "Least squares uses the gaps between failures alone, not the failure-free time after the last one."


class Gaps:
    """One model on one log. Functions of θ take it as (1, nodes)."""

    def __init__(self, steps: Steps, log: TimesLog) -> None:
        self.steps, self.log, self.failures = steps, log, log.total_failures
        self.shares = np.append(log.intervals, log.quiet_time) / log.end
        """Of the time observed, spent after 0, 1, ... n fixes."""

    @cached_property
    def marks(self) -> Integers:
        """The failures at which curves have a point, counted from 1; more of them early, for log-log charts."""
        early = np.geomspace(1, self.failures, 12).round().astype(np.int64)
        return np.union1d(thinned(self.failures, _CURVE_STEPS) + 1, early)

    @cached_property
    def spells(self) -> tuple[Floats, Floats]:
        """Numbers of fixes and the share of time spent after each, where there is any; condensed for a long log."""
        fixes = np.arange(self.failures + 1.0)
        if self.failures <= LONG_LOG:
            return fixes[self.shares > 0], self.shares[self.shares > 0]
        return condensed(fixes, self.shares, _LONG_BLOCKS * 2, self.marks)

    @cached_property
    def _failed(self) -> tuple[Floats, Floats]:
        return fix_counts(self.failures, _LONG_BLOCKS)

    def _log_rate(self, fixes: Floats, theta: Floats) -> Floats:
        return self.steps.log_rate(fixes, theta[0][:, None], self.failures)

    def log_level(self, theta: Floats) -> Floats:
        """The log of the level at which one failure is expected in all."""
        fixes, shares = self.spells
        logs = self._log_rate(fixes, theta)
        top = logs.max(axis=1, keepdims=True)
        return np.asarray(-np.log(np.exp(logs - top) @ shares) - top[:, 0])

    def shape_likelihood(self, theta: Floats) -> Floats:
        """The log-likelihood of θ at the best level, up to a constant."""
        fixes, counts = self._failed
        return self._log_rate(fixes, theta) @ counts + self.failures * self.log_level(theta)

    def _scores(self, fixes: Floats, theta: Floats) -> Floats:
        here, there = np.split(self._log_rate(fixes, with_neighbours(theta)), 2)
        return (there - here) / STEP

    def _information(self, theta: Floats) -> Floats:
        fixes, counts = self._failed
        scores = self._scores(fixes, theta)
        return np.asarray((scores - (scores @ counts)[:, None] / self.failures) ** 2 @ counts)[:, None, None]

    def evidence(self) -> Evidence:
        """Given θ, the failures expected are Γ(n) if the n-th ended the log; else Jeffreys' Γ(n + ½) is taken."""
        count = self.failures + (0.5 if self.log.quiet_time else 0)
        return Evidence(self.shape_likelihood, self._information, self.steps.limits, count)

    def goodness_of_fit(self, theta: Floats, estimated: bool) -> GoodnessOfFit | None:
        size = self.failures + bool(self.log.quiet_time)
        fixes, column = np.arange(float(size)), theta[:, None]
        logs = self._log_rate(fixes, column)[0]
        scores = np.nan_to_num(self._scores(fixes, column), posinf=0, neginf=0) if estimated else np.empty((0, size))
        observed = np.append(np.ones(size - 1), 0)
        return cramer_von_mises(np.exp(logs - logs.max()) * self.shares[:size], scores, observed, grouped=False)

    def with_likelihood(self, fit: Fit, theta: Floats, settings: FitSettings) -> Fit:
        """What only a fit at the likelihood's peak can claim."""
        total = self.failures
        height = float(self.shape_likelihood(theta[:, None])[0]) + total * (math.log(total / self.log.end) - 1)
        goodness = self.goodness_of_fit(theta, fit.status == "ok") if settings.goodness_of_fit else None
        return replace(fit, log_likelihood=height, aic=bands.akaike(height, 2), goodness_of_fit=goodness)


@dataclass(frozen=True)
class GapsFit:
    """A solution's rates, curves and time to target. Its μ times exp(`log_level`) is the model's level."""

    gaps: Gaps
    solution: Solution
    log_level: Callable[[Floats], Floats]

    def log_rates(self, fixes: Floats, theta: Floats) -> Floats:
        logs = self.gaps.steps.log_rate(fixes[:, None], theta[0], self.gaps.failures)
        return logs + self.log_level(theta) - math.log(self.gaps.log.end)

    def rates(self, fixes: Floats) -> Band:
        return self.solution.band(partial(self.log_rates, fixes))

    def _log_cumulative(self, marks: Integers, theta: Floats) -> Floats:
        fixes, shares = self.gaps.spells
        if fixes.size > 4 * _CURVE_STEPS:
            fixes, shares = condensed(fixes, shares, 16, fixes.searchsorted(marks - 0.5))
        logs = self.log_rates(fixes, theta)
        top = logs.max(axis=0)
        before = (fixes < marks[:, None] - 0.5) * shares
        return np.asarray(np.log(before @ np.exp(logs - top)) + top + math.log(self.gaps.log.end))

    def curves(self, mtbf: Estimate, rates: Callable[[Floats], Band]) -> Curves:
        """At each failure's time, the rate after its fix, and the failures that the rates so far lead one to expect."""
        log, marks = self.gaps.log, self.gaps.marks
        # Of failures at one time, the last stands for all.
        marks = np.unique(log.times.searchsorted(log.times[marks - 1], side="right"))
        marks = marks[log.times[marks - 1] > 0]
        x, fixes = log.times[marks - 1], marks.astype(float)
        if log.quiet_time:
            x, fixes = np.append(x, log.end), np.append(fixes, log.total_failures)
            marks = np.append(marks, log.total_failures + 1)
        return bands.curves(x, rates(fixes), self.solution.band(partial(self._log_cumulative, marks)), mtbf)

    def time_to_target(self, target: float, mtbf: Estimate) -> TimeToTarget:
        def waiting(expected: Floats, theta: Floats) -> Floats:
            now = np.exp(-self.log_rates(np.array([float(self.gaps.failures)]), theta).T) / expected
            wait = self.gaps.steps.waiting_time(now, target, theta.T, self.gaps.failures)
            return np.where(now >= target, 0, np.where(wait > 0, wait, np.inf))

        solution, draws = self.solution, None
        if solution.spread:
            expected, weights = solution.spread.draws()
            draws = waiting(expected, solution.spread.theta), weights
        value = waiting(np.array([[solution.expected]]), solution.theta[:, None]).item()
        return target_from_draws(target, mtbf, value, draws, solution.tails)

    def completed(self, fit: Fit, settings: FitSettings, rates: Callable[[Floats], Band] | None = None) -> Fit:
        """With the curves and the time to target that were asked for."""
        assert fit.mtbf is not None
        if settings.curves:
            fit = replace(fit, curves=self.curves(fit.mtbf, rates or self.rates))
        if settings.target_mtbf:
            fit = replace(fit, time_to_target=self.time_to_target(settings.target_mtbf, fit.mtbf))
        return fit
