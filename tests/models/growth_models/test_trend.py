import numpy as np
import pytest
from scipy import stats

from failfit.models import CountsLog, FleetLog, TimesLog
from failfit.models.growth_models.catalogue import fit_log
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.trend import trend

TIMES = np.array([3, 33, 146, 227, 342.0])


@pytest.mark.parametrize(("end", "fractions"), [(None, TIMES[:4] / 342), (500, TIMES / 500)])
def test_both_tests_follow_their_exact_laws(end, fractions):
    laplace, handbook = trend(TimesLog(times=TIMES, end=end), 0.9).tests
    assert laplace.p_improving == pytest.approx(stats.irwinhall(fractions.size).cdf(fractions.sum()))
    assert laplace.p_deteriorating == pytest.approx(1 - laplace.p_improving)
    assert handbook.p_improving == pytest.approx(stats.chi2.sf(-2 * np.log(fractions).sum(), 2 * fractions.size))


def test_laplace_is_normal_past_the_switch():
    times = np.sort(np.random.default_rng(0).uniform(size=301)) ** 1.1
    laplace = trend(TimesLog(times=times, end=1), 0.9).tests[0]
    assert not laplace.exact
    assert laplace.p_improving == pytest.approx(stats.irwinhall(301).cdf(times.sum()), abs=1e-4)


@pytest.mark.parametrize(
    ("log", "code"),
    [
        (TimesLog(intervals=[], end=5), "too_little_data"),
        (TimesLog(intervals=[1], end=500), "too_little_data"),
        (TimesLog(intervals=[5, 0, 0]), "too_little_data"),
        (TimesLog(intervals=[0, 0], end=5), "too_little_data"),
        (CountsLog(times=[1], counts=[7]), "too_little_data"),
        (TimesLog(intervals=[0, 10, 10, 0, 10, 10]), "no_trend_shown"),
        (TimesLog(intervals=[50, 40, 30, 20, 10, 3, 1, 0.1]), "deteriorating"),
        (TimesLog(intervals=[1, 2, 1], end=900), "improving"),
        # Three tosses of a coin fall one way with the chance 1/8.
        (CountsLog(times=[1, 2], counts=[3, 0]), "no_trend_shown"),
        (CountsLog(times=[1, 2, 3, 4], counts=[20, 0, 0, 0]), "improving"),
        (CountsLog(times=[1, 2, 3, 4, 5], counts=[4, 9, 15, 19, 26]), "deteriorating"),
    ],
)
def test_verdicts(log, code):
    assert trend(log, 0.9).code == code


def test_sys1_improves(sys1):
    assert trend(sys1, 0.9).code == "improving"


def random_log(kind, random):
    times = np.sort(random.uniform(size=random.integers(4, 25))) ** random.uniform(0.4, 2)
    if kind == "counts":
        return CountsLog(times=np.arange(1, 7), counts=np.histogram(times, 6, (0, 1))[0])
    if kind == "fleet":
        ends, system = np.array([1, 1.2, 1.5]), random.integers(3, size=times.size)
        return FleetLog(ends=ends, system=system, times=times * ends[system])
    return TimesLog(times=times - times[0] if kind == "from zero" else times, end=random.choice([None, 1]))


@pytest.mark.parametrize("kind", ["times", "from zero", "counts", "fleet"])
def test_the_verdict_agrees_with_the_interval_on_beta(kind):
    random, codes = np.random.default_rng(1), set()
    for _ in range(60):
        log = random_log(kind, random)
        fit = fit_log(log, "duane", settings=FitSettings(curves=False, goodness_of_fit=False))
        if beta := fit.parameters.get("beta"):
            code = "improving" if beta.upper < 1 else "deteriorating" if beta.lower > 1 else "no_trend_shown"
            assert trend(log, 0.9).code == code
            codes.add(code)
    assert len(codes) == 3


def test_scattered_counts_raise_few_false_alarms():
    """With four times the Poisson variance, a test that ignored it would show a trend in 41 % of these logs."""
    counts = np.random.default_rng(2).negative_binomial(10 / 3, 1 / 4, size=(200, 15))
    codes = [trend(CountsLog(times=np.arange(1, 16), counts=row), 0.9).code for row in counts]
    assert codes.count("no_trend_shown") >= 170
