"""The rates, curves and time to target of an inter-failure model, once its parameters are estimated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from failfit.models.core.fits import Curves, Fit, TimeToTarget
from failfit.models.core.results import Estimate, Floats, Integers
from failfit.models.growth_models.bounds import bands
from failfit.models.growth_models.bounds.bands import Band, Solution
from failfit.models.growth_models.bounds.target import Target, target_from_draws
from failfit.models.growth_models.condensing import condensed
from failfit.models.growth_models.inter_failure.likelihood import InterFailureLikelihood
from failfit.models.growth_models.model import FitSettings

_MOST_SPELLS = 256


@dataclass(frozen=True)
class InterFailureFit:
    """A solution's rates, curves and time to target. Its μ times exp(`log_level`) is the model's level."""

    gaps: InterFailureLikelihood
    solution: Solution
    log_level: Callable[[Floats], Floats]

    def log_rates(self, fixes: Floats, theta: Floats) -> Floats:
        logs = self.gaps.model.log_rate(fixes[:, None], theta[0], self.gaps.failures)
        return logs + self.log_level(theta) - math.log(self.gaps.log.end)

    def rates(self, fixes: Floats) -> Band:
        return self.solution.band(partial(self.log_rates, fixes))

    def _log_cumulative(self, marks: Integers, theta: Floats) -> Floats:
        fixes, shares = self.gaps.spells
        if fixes.size > _MOST_SPELLS:
            fixes, shares = condensed(fixes, shares, 16, fixes.searchsorted(marks - 0.5))
        logs = self.gaps.model.log_rate(fixes[:, None], theta[0], self.gaps.failures)
        logs -= (top := logs.max(axis=0))
        before = (fixes < marks[:, None] - 0.5) * shares
        return np.asarray(np.log(before @ np.exp(logs, out=logs)) + (top + self.log_level(theta)))

    def curves(self, mtbf: Estimate, rates: Callable[[Floats], Band]) -> Curves:
        """At each failure's time, the rate after its fix, and the failures that the rates so far lead one to expect."""
        log, marks = self.gaps.log, self.gaps.marks
        x, fixes = log.times[marks - 1], marks.astype(float)
        if log.quiet_time:
            x, fixes = np.append(x, log.end), np.append(fixes, log.total_failures)
            marks = np.append(marks, log.total_failures + 1)
        return bands.curves(x, rates(fixes), self.solution.band(partial(self._log_cumulative, marks)), mtbf)

    def time_to_target(self, target: Target, mtbf: Estimate) -> TimeToTarget:
        def waiting(expected: Floats, theta: Floats) -> Floats:
            now = np.exp(-self.log_rates(np.array([float(self.gaps.failures)]), theta).T) / expected
            return self.gaps.model.wait(now, target.mtbf, theta.T, self.gaps.failures)

        solution, draws = self.solution, None
        if solution.uncertainty:
            expected, weights = solution.uncertainty.draws()
            draws = waiting(expected, solution.uncertainty.theta), weights
        value = waiting(np.array([[solution.expected]]), solution.theta[:, None]).item()
        return target_from_draws(target, mtbf, value, draws, solution.tails)

    def completed(self, fit: Fit, settings: FitSettings, rates: Callable[[Floats], Band] | None = None) -> Fit:
        """With the curves and the time to target that were asked for."""
        assert fit.mtbf, "it was fitted"
        log, at_fixes = self.gaps.log, rates or self.rates
        drawn = replace(self, solution=self.solution.for_curves())
        curves = drawn.curves(fit.mtbf, rates or drawn.rates) if settings.curves else None
        reached = self.time_to_target(settings.target, fit.mtbf) if settings.target else fit.time_to_target
        fit = replace(fit, curves=curves, time_to_target=reached)
        return bands.over_time(fit, lambda times: at_fixes(log.failures_by(times)), log.end)
