"""An NHPP on a log, as the sampler needs it."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from failfit.models.bayes.draws import Pointwise
from failfit.models.core.fits import Fit
from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog
from failfit.models.core.results import Floats
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.nhpp.fit import Maximum, NHPPFit
from failfit.models.growth_models.nhpp.process import NHPP
from failfit.models.growth_models.sampled import Drawn, gaps_pointwise

# Where a replicated failure is looked for, in fractions of the log's length.
_LADDER = np.union1d(np.geomspace(1e-12, 2, 200), np.linspace(0.005, 2, 400))


class SampledNHPP:
    """Overdispersed counts weigh less, by the same factor as in method `mle`."""

    def __init__(self, process: NHPP, log: GrowthLog, settings: FitSettings) -> None:
        self.process, self.log = process, log
        self._fit = NHPPFit(process, log, replace(settings, goodness_of_fit=False))
        self._seen = self._fit.fine.coarse
        self.level_factor = self._fit.overdispersion.factor

    def shape_likelihood(self, theta: Floats) -> Floats:
        return self._seen.shape_likelihood(self.process, theta) / self._fit.shape_factor

    def log_quantities(self, theta: Floats, log_expected: Floats) -> dict[str, Floats]:
        level = log_expected - self._seen.log_exposure(self.process, theta)
        return self.process.log_quantities(theta, level, math.log(self.log.end))

    def pointwise(self, theta: Floats, log_expected: Floats, random: np.random.Generator) -> Pointwise:
        """The observations are one system's gaps, the periods' counts, or a fleet's systems."""
        log, whole, columns = self.log, self._fit.whole, theta[:, :, None]
        level = (log_expected - self._seen.log_exposure(self.process, theta))[:, None]

        def expected(start: ArrayLike, stop: ArrayLike) -> Floats:
            logs = self.process.log_expected(np.asarray(start), np.asarray(stop), columns)
            return np.where(np.less(start, stop), np.exp(level + logs), 0)

        if isinstance(log, CountsLog):
            means = expected(np.append(0, whole.times[:-1]), whole.times)
            terms = special.xlogy(whole.counts, means) - means - special.gammaln(whole.counts + 1)
            return Pointwise("failures", whole.counts, terms / self.level_factor, self._counts(means, random))
        log_rates = level + self.process.log_intensity(whole.times, columns) - math.log(log.end)
        if isinstance(log, FleetLog):
            means, own = expected(log.starts / log.end, log.ends / log.end), np.zeros((log.ends.size, len(level)))
            np.add.at(own, log.system, log_rates.T)
            seen = np.bincount(log.system, minlength=log.ends.size).astype(float)
            return Pointwise("failures", seen, own.T - means, self._counts(means, random))
        starts = np.append(0, whole.times)
        due = expected(0.0, starts) + random.standard_exponential((len(level), starts.size))
        rows = zip(np.log(due), np.log(expected(0.0, _LADDER)), strict=True)
        failing = np.exp([np.interp(wanted, ladder, np.log(_LADDER)) for wanted, ladder in rows])
        return gaps_pointwise(
            log, log_rates, expected(starts, np.append(whole.times, 1)), (failing - starts).clip(0) * log.end
        )

    def _counts(self, means: Floats, random: np.random.Generator) -> Floats:
        """Poisson, or negative binomial with `level_factor` times that variance."""
        excess = self.level_factor - 1
        return random.poisson(random.gamma(means / excess, excess) if excess > 0 else means).astype(float)

    def fit(self, drawn: Drawn) -> Fit:
        fitted = NHPPFit(self.process, self.log, self._fit.settings, Maximum(drawn.theta))
        fitted.overdispersion, fitted.solution = self._fit.overdispersion, drawn
        return fitted.result()
