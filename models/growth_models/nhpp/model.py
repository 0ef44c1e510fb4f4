"""All that follows from an NHPP's two formulas: its fits, posterior, forecast, and rivalry with change points."""

from functools import partial

import numpy as np

from failfit.models.core.logs import CountsLog, GrowthLog
from failfit.models.core.logs.base import Kind
from failfit.models.core.results import Floats
from failfit.models.growth_models.cells import Cells, SteadyTrend
from failfit.models.growth_models.condensing import FINE_BLOCKS, condensed
from failfit.models.growth_models.many import ManyFits, ManyLogs
from failfit.models.growth_models.model import GrowthModel
from failfit.models.growth_models.nhpp.fit import fit_nhpp
from failfit.models.growth_models.nhpp.forecast import predict
from failfit.models.growth_models.nhpp.posterior import SampledNHPP
from failfit.models.growth_models.nhpp.process import NHPP
from failfit.models.growth_models.priors import GrowthPrior
from failfit.models.growth_models.sampled import Bayes

_KINDS: tuple[Kind, ...] = ("times", "counts", "fleet")


def nhpp_model(
    process: NHPP, title: str, idea: str, prior: GrowthPrior, trend_grid: Floats | None = None
) -> GrowthModel:
    """`trend_grid` lists the values of a one-coordinate θ at which the model competes with a change point."""
    mle = partial(fit_nhpp, process)
    bayes = Bayes(process.name, prior, partial(SampledNHPP, process), mle)
    return GrowthModel(
        process.name,
        title,
        idea,
        {"mle": dict.fromkeys(_KINDS, mle), "bayes": dict.fromkeys(_KINDS, bayes)},
        partial(predict, process),
        steady_trend=None if trend_grid is None else partial(_steady_trend, process, trend_grid[None, :, None]),
        fit_many=partial(fit_many, process) if process.closed_form else None,
    )


def _steady_trend(process: NHPP, theta: Floats, log: GrowthLog, cells: Cells) -> SteadyTrend:
    edges = cells.edges / log.end
    log_means = process.log_expected(edges[:-1], edges[1:], theta) - np.log(np.diff(cells.edges) / log.end)
    if not (known := np.isfinite(log_means)).all():  # too narrow a cell
        log_means = np.where(known, log_means, process.log_intensity(edges[1:], theta))
    if isinstance(log, CountsLog):
        return SteadyTrend.of(cells, log_means, log_means @ cells.failures)
    times = np.maximum(log.times / log.end, edges[1] / 2)  # a failure at time 0 may have no likelihood
    nodes, counts = condensed(times, np.ones(times.size), FINE_BLOCKS)
    return SteadyTrend.of(cells, log_means, process.log_intensity(nodes, theta) @ counts)


def fit_many(process: NHPP, logs: ManyLogs) -> ManyFits:
    (theta, clear), failures = process.solved(logs.mean_of), logs.sizes
    log_level = np.log(failures) - process.log_expected(np.zeros(1), np.ones(1), theta)
    found = {name: np.exp(each) for name, each in process.log_quantities(theta, log_level, np.log(logs.ends)).items()}
    mean_log_rate = logs.mean_of(lambda x: process.log_intensity(x, theta.repeat(failures, axis=1)))
    return ManyFits(
        np.where(clear, "ok", process.edge.status if process.edge else "not_converged"),
        {each.name: found[each.name] for each in process.parameters},
        found["mtbf"],
        failures * (mean_log_rate + log_level - np.log(logs.ends) - 1),
    )
