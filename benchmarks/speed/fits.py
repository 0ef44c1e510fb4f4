"""Single fits, fits with intervals and a backtest, beside SurPyval, pysrat and reliability."""

import sys
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import surpyval.recurrent as surpyval
from pysrat import nhpp
from pysrat.data import NHPPData
from reliability.Repairable_systems import reliability_growth

from benchmarks.speed.timing import Row, best_times
from failfit import report
from failfit.datasets import sample
from failfit.models import TimesLog, assess, forecast, growth

# SurPyval's backtest takes no zero gap, so every side gets SYS1 with its three set to 0.5.
SYS1 = np.maximum(sample("sys1").intervals, 0.5)
LONG = 100_000
Peer = Callable[[np.ndarray, np.ndarray], tuple[str, float]]


def _surpyval(fitter) -> Peer:
    return lambda _gaps, times: ("log_likelihood", fitter.fit(times).log_likelihood)


def _pysrat(model) -> Peer:
    return lambda gaps, _times: ("log_likelihood", model().fit(NHPPData.from_intervals(intervals=gaps, te=0)).llf_)


def _reliability(model: str) -> Peer:
    return lambda _gaps, times: (
        "mtbf",
        reliability_growth(times, model=model, show_plot=False, print_results=False).DMTBF_I,
    )


PEERS: dict[tuple[str, str], dict[str, Peer]] = {
    ("constant", "mle"): {"SurPyval": _surpyval(surpyval.HPP)},
    ("duane", "mle"): {"reliability": _reliability("Crow-AMSAA"), "SurPyval": _surpyval(surpyval.CrowAMSAA)},
    ("duane", "regression"): {"reliability": _reliability("Duane")},
    ("jelinski-moranda", "mle"): {"SurPyval": _surpyval(surpyval.JelinskiMoranda)},
    ("goel-okumoto", "mle"): {"pysrat": _pysrat(nhpp.ExponentialNHPP), "SurPyval": _surpyval(surpyval.GoelOkumoto)},
    ("musa-okumoto", "mle"): {"SurPyval": _surpyval(surpyval.MusaOkumoto)},
    ("delayed-s", "mle"): {"SurPyval": _surpyval(surpyval.YamadaDelayedS)},
    ("inflection-s", "mle"): {
        "pysrat": _pysrat(nhpp.TruncatedLogisticNHPP),
        "SurPyval": _surpyval(surpyval.InflectionS),
    },
    ("weibull", "mle"): {"pysrat": _pysrat(nhpp.LogExtremeValueMinNHPP)},
}


def long_log(model: str) -> np.ndarray:
    """The gaps of a log that the model describes."""
    random = np.random.default_rng(0)
    found = np.sort(random.random(LONG)) * 0.9
    times = {
        "duane": found**2,
        "musa-okumoto": np.expm1(3 * found),
        "delayed-s": np.sort(random.gamma(2, size=LONG * 10 // 9))[:LONG],
        "inflection-s": np.log((1 + 10 * found) / (1 - found)),
        "weibull": (-np.log1p(-found)) ** (1 / 1.5),
    }.get(model, -np.log1p(-found))
    return np.diff(times, prepend=0) * 1e4


def _agrees(fit, measure: str, theirs: float) -> bool:
    """A peer may stop a little short of the peak."""
    if measure == "mtbf":
        return bool(np.isclose(fit.mtbf.value, theirs, rtol=1e-6))
    return bool(-1e-4 <= fit.log_likelihood - theirs < 0.1 + 1e-5 * abs(theirs))


def point_fits() -> Iterator[Row]:
    for (model, method), peers in PEERS.items():
        gaps, label = long_log(model), f"{LONG:,}"
        times, work = gaps.cumsum(), f"point fit, {model}{' regression' * (method != 'mle')}, {label}"
        ours = partial(growth, times=times, model=model, method=method, bounds=False, curves=False)
        differing = [name for name, peer in peers.items() if not _agrees(ours(), *peer(gaps, times))]
        if differing:
            print(f"{work}: the answer of {' and '.join(differing)} differs", file=sys.stderr)
        agreeing = [name for name in peers if name not in differing]
        mine, *theirs = best_times(ours, *(partial(peers[name], gaps, times) for name in agreeing or peers))
        fastest = (agreeing or list(peers))[int(np.argmin(theirs))]
        yield Row(work, mine, fastest + ("" if agreeing else " (another answer)"), min(theirs), 1)


def surpyval_with_bounds(fitter, times: np.ndarray) -> float:
    fit = fitter.fit(times)
    for name in fit.parameter_names:
        fit.param_cb(name, alpha_ci=0.1)
    fit.mtbf_cb(times[-1], alpha_ci=0.1)
    return fit.log_likelihood


FITTERS = {"duane": surpyval.CrowAMSAA, "goel-okumoto": surpyval.GoelOkumoto, "musa-okumoto": surpyval.MusaOkumoto}


def fits_with_intervals() -> Iterator[Row]:
    times = SYS1.cumsum()
    for model, fitter in FITTERS.items():
        ours, theirs = (
            partial(growth, times=times, model=model, curves=False, goodness_of_fit=False),
            partial(surpyval_with_bounds, fitter, times),
        )
        assert _agrees(ours(), "log_likelihood", theirs())
        mine, other = best_times(ours, theirs)
        yield Row(f"fit with intervals, {model}, SYS1", mine, "SurPyval", other, 10)


def backtest() -> Iterator[Row]:
    fitters = FITTERS | {"jelinski-moranda": surpyval.JelinskiMoranda}
    ours = partial(forecast, intervals=SYS1, model="duane", models=list(fitters), backtest_from=69, curves=False)
    theirs = partial(surpyval.compare_predictions, SYS1.cumsum(), list(fitters.values()), 68)
    scores = {score.model: 68 * score.log_score for score in ours().scores}
    for model, total in zip(fitters, theirs().summary()["log_likelihood"], strict=True):
        if abs(scores[model] - total) > 0.01:
            print(f"backtest, {model}: log score {scores[model]:.2f}, SurPyval's {total:.2f}", file=sys.stderr)
    mine, other = best_times(ours, theirs, rounds=3)
    yield Row("backtest of four models, SYS1's second half", mine, "SurPyval", other, 20)


def verdicts() -> Iterator[Row]:
    log = TimesLog(intervals=SYS1)
    each = [partial(surpyval_with_bounds, fitter, log.times) for fitter in FITTERS.values()]
    # The second is not shown, so the further test time is searched for.
    for text in ("mtbf>=900", "mtbf>=2000"):
        mine, other = best_times(partial(assess, log, require=text), each[0], rounds=100)
        yield Row(f"`assess` with {text}, SYS1", mine, "SurPyval's Crow-AMSAA with bounds", other, 1)
    mine, other = best_times(partial(report, log), lambda: [fit() for fit in each], rounds=40)
    yield Row("a whole report, SYS1", mine, "SurPyval's three fits with bounds", other, 1)
