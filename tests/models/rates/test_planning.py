import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from failfit.models import InputError, TooLargeError, plan, probability


@pytest.mark.parametrize(
    ("options", "trials"),
    [
        ({"max_probability": 0.001, "confidence": 0.95}, math.ceil(math.log(0.05) / math.log(0.999))),
        ({"max_probability": 0.2}, 11),  # Grams 2008, 4.2 takes ten, which accept with 10.7 %
        ({"max_probability": 0.5, "confidence": 0.75}, 2),
    ],
)
def test_zero_failure_plans(options, trials):
    assert plan(**options).trials == trials


@given(st.floats(1e-4, 0.9), st.integers(0, 20))
def test_the_plan_is_the_shortest_that_shows_the_limit(limit, allowed):
    result = plan(max_probability=limit, allowed_failures=allowed)
    assert result.consumer_risk == pytest.approx(stats.binom.cdf(allowed, result.trials, limit))
    assert result.producer_risk == pytest.approx(stats.binom.sf(allowed, result.trials, limit / 2))
    assert probability(failures=allowed, trials=result.trials, bound="upper").probability.upper <= limit * (1 + 1e-9)
    assert stats.binom.cdf(allowed, result.trials - 1, limit) > 0.1


def test_test_time_and_its_operating_characteristic():
    result = plan(max_rate=1e-4, confidence=0.95)
    assert result.exposure == pytest.approx(math.log(20) * 1e4)
    curve = result.operating_characteristic
    assert curve.acceptance == pytest.approx([math.exp(-x * result.exposure) for x in curve.x])


def test_both_risks_choose_the_allowed_failures():
    result = plan(max_rate=1, design_value=1 / 3, max_producer_risk=0.1)
    meets = [stats.poisson.sf(k, stats.gamma.ppf(0.9, k + 1) / 3) <= 0.1 for k in range(20)]
    assert result.allowed_failures == meets.index(True)


def test_duanes_time_to_target():
    """Grams 2008, 11.2: 12604 hours."""
    result = plan(failures=11, exposure=600, alpha=0.5, target_mtbf=500)
    assert round(result.exposure) == 12604
    assert result.additional_exposure.lower < result.exposure - 600 < result.additional_exposure.upper


@pytest.mark.parametrize(
    ("alpha", "target", "code"), [(0, 500, "unreachable"), (1e-9, 500, "unreachable"), (0.5, 50, "reached")]
)
def test_targets_out_of_reach_or_already_met(alpha, target, code):
    result = plan(failures=11, exposure=600, alpha=alpha, target_mtbf=target)
    assert result.verdict.code == code
    assert result.additional_exposure.value == (0 if code == "reached" else None)


@pytest.mark.parametrize("options", [{}, {"max_rate": 1, "max_probability": 0.1}, {"max_rate": 1, "alpha": 0.3}])
def test_one_question_at_a_time(options):
    with pytest.raises(InputError, match="For a demonstration"):
        plan(**options)


def test_an_endless_plan_is_refused():
    with pytest.raises(TooLargeError):
        plan(max_probability=1e-30)


def test_a_weibull_demonstration_trades_units_for_time():
    asked = {"max_probability": 0.1, "mission_time": 100, "shape": 2}
    found = plan(**asked, test_time=150)
    assert (found.trials, found.consumer_risk) == (10, pytest.approx(0.9 ** (2.25 * 10)))
    assert found.producer_risk == pytest.approx(1 - 0.95 ** (2.25 * 10))
    assert plan(**asked, test_time=100).trials == plan(max_probability=0.1).trials
    passing = 0.9 ** ((plan(**asked, units=8, allowed_failures=1).test_time / 100) ** 2)
    assert passing**8 + 8 * passing**7 * (1 - passing) == pytest.approx(0.1)


@pytest.mark.parametrize(
    "options",
    [{}, {"test_time": 5, "units": 3}, {"units": 2, "allowed_failures": 2}, {"test_time": 5, "sequential": True}],
)
def test_a_weibull_demonstration_that_is_not_whole_is_refused(options):
    with pytest.raises(InputError):
        plan(max_probability=0.1, mission_time=100, shape=2, **options)


def test_the_planning_curve_of_mil_hdbk_189():
    """48·6^0.3/0.7 = 117.4, and (500/48)·6^0.7 = 36.5."""
    curve = {"initial_mtbf": 48, "initial_time": 500, "growth_rate": 0.3}
    found = plan(**curve, test_time=3000)
    assert (found.planned_mtbf, found.expected_failures) == pytest.approx((117.4, 36.5), abs=0.05)
    assert plan(**curve, target_mtbf=found.planned_mtbf).exposure == pytest.approx(3000)
    with pytest.raises(InputError, match="`max_rate`"):
        plan(**curve, test_time=3000, max_rate=1)


def test_an_mtbf_or_a_reliability_to_show():
    """Without a failure: 1000·ln 10 hours, and ln 0.1 / ln 0.95 = 44.9 trials."""
    timed = plan(mtbf_to_show=1000, good_mtbf=4000, unit="hours")
    assert (timed.exposure, timed.producer_risk) == pytest.approx((2302.585093, 1 - 0.1**0.25))
    assert "2,303 hours with no failure to show an MTBF of at least 1,000 hours" in timed.verdict.text
    counted = plan(reliability_to_show=0.95, good_reliability=0.99)
    assert (counted.trials, counted.producer_risk) == (45, pytest.approx(1 - 0.99**45))
    assert plan(reliability_to_show=0.1).trials == 1  # a tie, which 1 − 0.1 must not round away


@pytest.mark.parametrize("more", [{}, {"sequential": True}, {"shape": 2, "mission_time": 10, "units": 8}])
def test_a_reliability_gives_the_plan_of_its_failure_probability(more):
    stated = plan(reliability_to_show=0.95, good_reliability=0.99, **more)
    assert stated == plan(max_probability=0.05, design_value=0.01, **more)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mtbf_to_show": 10, "max_rate": 0.1}, "give one of"),
        ({"mtbf_to_show": 10, "design_value": 0.01}, "Give `good_mtbf`"),
        ({"max_probability": 0.1, "good_reliability": 0.99}, "Give `design_value`"),
        ({"reliability_to_show": 0.9, "good_reliability": 0.9}, "must be above"),
        ({"mtbf_to_show": 10, "shape": 2, "mission_time": 1, "units": 3}, "takes `reliability_to_show`"),
    ],
)
def test_a_limit_is_stated_once_and_a_good_product_in_its_terms(options, words):
    with pytest.raises(InputError, match=words):
        plan(**options)
