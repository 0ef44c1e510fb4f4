"""The posterior of the rate, against closed forms and against sampling from its own prior."""

import numpy as np
import pytest
from scipy import special, stats

from failfit.models import CountsLog, FleetLog, TimesLog
from failfit.models.core.tails import Tails
from failfit.models.growth_models.headline import likelihoods, prior
from failfit.models.growth_models.headline.posterior import RatePosterior

GAPS = np.array([3, 30, 13, 81, 15, 9, 62, 91, 112, 45, 238, 150.0])
TAILS = Tails.of(0.9)


@pytest.mark.parametrize(("end", "count"), [(None, 12), (1000, 12.5)])
def test_without_trends_and_bursts_it_is_the_gamma_posterior(end, count, monkeypatch):
    monkeypatch.setattr(prior, "processes", lambda progress, _: (np.zeros(1), [np.full((1, progress.size, 1), 100.0)]))
    monkeypatch.setattr(likelihoods, "NO_BURSTS", 1 - 1e-12)
    posterior, time = RatePosterior(TimesLog(intervals=GAPS, end=end)), end or GAPS.sum()
    mtbf, average = posterior.mtbf(TAILS), posterior.average_mtbf(TAILS)
    assert [mtbf.upper, mtbf.value, mtbf.lower] == pytest.approx(
        time / stats.gamma.ppf([0.05, 0.5, 0.95], count), rel=1e-3
    )
    assert [average.upper, average.lower] == pytest.approx(time / stats.gamma.ppf([0.05, 0.95], [12, 12 + bool(end)]))


def test_against_weighted_draws_from_the_prior():
    """Each curve drawn is weighted by SciPy's gamma density of the gaps. The level is drawn evenly in its logarithm."""
    random, log = np.random.default_rng(0), TimesLog(intervals=GAPS)
    posterior = RatePosterior(log)
    share = np.append(np.arange(12) + 0.5, 12.5) / 12.5
    log_weights, lots = prior.processes(0.15 * posterior.times / log.end + 0.85 * share, None)
    kernels = [shapes @ shapes.T for lot in lots for shapes in lot]
    chances = special.softmax(log_weights)
    curves = np.vstack(
        [
            random.multivariate_normal(
                np.zeros(13), kernel - prior.LEVEL**2, round(300_000 * chance), check_valid="ignore"
            )
            for kernel, chance in zip(kernels, chances, strict=True)
        ]
    )
    log_means = curves - curves[:, :12].mean(axis=1, keepdims=True) + random.uniform(2, 6.5, (len(curves), 1))
    weights = sum(
        weight * stats.gamma.pdf(GAPS, 1 / dispersion, scale=dispersion * np.exp(log_means[:, :12])).prod(axis=1)
        for dispersion, weight in zip(
            [1, 1.6, 2.7, 4.5, 9], [0.45, *0.55 * np.array([0.42, 0.33, 0.2, 0.05])], strict=True
        )
    )
    mtbf = posterior.mtbf(TAILS)
    found = [
        np.average(log_means[:, 12] < np.log(end), weights=weights) for end in (mtbf.lower, mtbf.value, mtbf.upper)
    ]
    assert found == pytest.approx([0.05, 0.5, 0.95], abs=0.015)


LOGS = {
    "times": lambda unit: TimesLog(intervals=GAPS * unit, end=1000 * unit),
    "counts": lambda unit: CountsLog(times=np.arange(1, 9) * unit, counts=[9, 0, 14, 3, 0, 5, 1, 0]),
    "fleet": lambda unit: FleetLog(
        starts=[0, 2 * unit], ends=np.multiply([900, 850], unit), system=np.arange(12) % 2, times=GAPS.cumsum() * unit
    ),
}


@pytest.mark.parametrize("kind", LOGS)
def test_nothing_depends_on_the_unit(kind):
    hours, scaled = (RatePosterior(LOGS[kind](unit)).mtbf(TAILS) for unit in (1, 3.6e30))
    assert [scaled.lower / 3.6e30, scaled.upper / 3.6e30] == pytest.approx([hours.lower, hours.upper], rel=1e-6)


def test_quiet_periods_at_the_end_count_alike_however_they_are_divided():
    one, three = (
        CountsLog(times=[1, 2, 3, 6], counts=[9, 2, 5, 0]),
        CountsLog(times=range(1, 7), counts=[9, 2, 5, 0, 0, 0]),
    )
    assert RatePosterior(one).mtbf(TAILS).lower == pytest.approx(RatePosterior(three).mtbf(TAILS).lower)


@pytest.mark.parametrize("dispersion", [1, 2.7])
def test_the_dispersion_is_found_from_gaps_and_from_counts(dispersion):
    times = np.random.default_rng(1).gamma(1 / dispersion, dispersion, 4000).cumsum()
    edges = np.linspace(0, times[-1], 301)
    for log in (TimesLog(times=times), CountsLog(times=edges[1:], counts=np.histogram(times, edges)[0])):
        assert RatePosterior(log).dispersion == pytest.approx(dispersion, rel=0.35)
