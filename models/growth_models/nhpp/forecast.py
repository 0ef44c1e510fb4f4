"""The forecast of an NHPP model, from its maximum-likelihood fit taken as true."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from failfit.models.core.numerics import maximise
from failfit.models.core.results import Floats, Integers
from failfit.models.growth_models.history import History, in_lanes, row_sums
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.nhpp.process import NHPP
from failfit.models.growth_models.waits import Prediction, Wait

_ZERO, _ONE = np.zeros(1), np.ones(1)
_MOST_STARTS = 25
_TERMS_AT_ONCE = 2**15  # so that they stay in the processor's cache


def predict(process: NHPP, history: History, _settings: FitSettings) -> Prediction:
    size = len(process.starts)
    usable = (history.seen >= 2 * size) & (history.log.times[0] < history.ends)
    fractions, counts = history.fractions(may_be_zero=process.regular_at_zero)
    shares = counts / history.seen[:, None]

    def likelihood(theta: Floats, rows: Integers) -> Floats:
        """Per failure, at the best level."""
        sums, step = [], max(1, _TERMS_AT_ONCE // (theta.shape[1] * shares.shape[1]))
        for first in range(0, rows.size, step):
            some = slice(first, first + step)
            used = rows[some], slice(in_lanes(history.seen[rows[some]].max()))
            sums.append(row_sums(process.log_intensity(fractions[used], theta[..., some, None]), shares[used]))
        return np.hstack(sums) - process.log_expected(_ZERO, _ONE, theta)

    theta, fitted, rows = np.zeros((size, usable.size)), np.zeros(usable.size, bool), np.flatnonzero(usable)
    if process.closed_form:
        theta[:, rows], fitted[rows] = process.solved(
            lambda function: row_sums(function(fractions[rows]), shares[rows])
        )
    elif rows.size:
        limits, starts = process.limits.copy(), process.starts[:, :: math.ceil(process.starts.shape[1] / _MOST_STARTS)]
        limits[0, 0] = 0 if process.edge else limits[0, 0]
        theta[:, rows], fitted[rows] = maximise(likelihood, rows, starts, limits)
    usable &= (theta < process.limits[1][:, None]).all(axis=0)
    return Prediction(NextFailure(process, theta, history), usable, fitted & usable)


@dataclass(frozen=True)
class NextFailure(Wait):
    """With the level at which the failures seen are those expected."""

    process: NHPP
    theta: Floats
    history: History

    @cached_property
    def _log_level(self) -> Floats:
        return np.asarray(np.log(self.history.seen) - self.process.log_expected(_ZERO, _ONE, self.theta))

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        process, theta, share = self.process, self.theta, np.asarray(time) / self.history.ends
        # 1 + wait/T loses the digits of a very short wait, over which the intensity is constant.
        short = process.log_intensity(_ONE, theta) + np.log(share)
        long = process.log_expected(_ONE, np.minimum(1 + share, process.horizon(theta)), theta)
        return np.asarray(np.exp(self._log_level + np.where(share < 1e-10, short, long)))

    def log_density(self, time: ArrayLike) -> Floats:
        x, horizon = 1 + np.asarray(time) / self.history.ends, self.process.horizon(self.theta)
        log_rate = self._log_level + self.process.log_intensity(np.minimum(x, horizon), self.theta)
        return np.where(x > horizon, -np.inf, log_rate - np.log(self.history.ends) - self.cumulative_hazard(time))
