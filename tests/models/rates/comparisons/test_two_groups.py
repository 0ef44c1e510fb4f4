from fractions import Fraction
from math import factorial as f

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import integrate, stats

from failfit.models import InputError, TooLargeError, compare


def trials(x1, n1, x2, n2, **options):
    return compare(a={"failures": x1, "trials": n1}, b={"failures": x2, "trials": n2}, **options)


def rates(k1, t1, k2, t2, **options):
    return compare(a={"failures": k1, "exposure": t1}, b={"failures": k2, "exposure": t2}, **options)


group = st.integers(1, 40).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n)))


@pytest.mark.parametrize(
    ("failures", "printed", "places"), [(1, 0.5, 1), (2, 0.22, 2), (3, 0.083, 3), (4, 0.0238, 4), (5, 0.00397, 5)]
)
def test_krappingers_table_3(failures, printed, places):
    result = trials(0, 5, failures, 5)
    assert round(result.p_value.a_better, places) == printed
    assert result.verdict.code == ("a_better" if failures >= 4 else "no_difference_shown")


@given(group, group.filter(lambda pair: pair[0] > 0))
def test_krappingers_sum_36_is_the_hypergeometric_tail(a, b):
    (x1, n1), (x2, n2) = a, b
    front = Fraction(f(n1) * f(n2), f(n1 + n2) * f(n2 - x2) * f(x2 - 1))
    terms = (Fraction(f(x1 + x2 - r - 1) * f(n1 + n2 - x1 - x2 + r), f(x1 - r) * f(n1 - x1 + r)) for r in range(x1 + 1))
    assert trials(*a, *b).p_value.a_better == pytest.approx(float(front * sum(terms)), rel=1e-11, abs=0)


@given(group, group)
def test_agrees_with_scipy_and_with_itself(a, b):
    result, table = trials(*a, *b), [[a[0], a[1] - a[0]], [b[0], b[1] - b[0]]]
    assert result.p_value.two_sided == pytest.approx(stats.fisher_exact(table).pvalue, rel=1e-9, abs=0)
    theirs = stats.contingency.odds_ratio(table).confidence_interval(0.9)
    assert (result.odds_ratio.lower, result.odds_ratio.upper or np.inf) == pytest.approx(tuple(theirs), rel=1e-6)
    assert (result.verdict.code == "a_better") == (result.difference.upper <= 0)
    assert (result.verdict.code == "b_better") == (result.difference.lower >= 0)


def test_conditional_odds_ratio():
    expected = stats.contingency.odds_ratio([[8, 2], [1, 5]]).statistic
    assert trials(8, 10, 1, 6).odds_ratio.value == pytest.approx(expected)


def test_a_p_value_of_exactly_the_tail_names_the_winner():
    assert trials(0, 3, 3, 3).verdict.code == "a_better"  # 1/C(6, 3) = 0.05


def test_a_one_sided_question_spends_the_whole_risk_on_one_side():
    assert trials(0, 5, 3, 5, bound="upper").verdict.code == "a_better"  # p = 0.083
    assert trials(500, 500, 0, 5000, bound="upper").verdict.code == "no_difference_shown"


@pytest.mark.parametrize("table", [(0, 5, 1, 5), (7, 30, 2, 11), (4, 4, 0, 2)])
def test_posterior_by_direct_integration(table):
    x1, n1, x2, n2 = table
    a, b = stats.beta(x1 + 1, n1 - x1 + 1), stats.beta(x2 + 1, n2 - x2 + 1)
    assert trials(*table).posterior_a_better == pytest.approx(integrate.quad(lambda p: a.cdf(p) * b.pdf(p), 0, 1)[0])


def test_difference_bounds_are_quantiles_of_the_melded_variables():
    gap = trials(7, 30, 2, 11).difference
    above = integrate.quad(lambda p: stats.beta.sf(p + gap.upper, 8, 23) * stats.beta.pdf(p, 2, 10), 0, 1)[0]
    below = integrate.quad(lambda p: stats.beta.cdf(p + gap.lower, 7, 24) * stats.beta.pdf(p, 3, 9), 0, 1)[0]
    assert (above, below) == pytest.approx((0.05, 0.05), rel=1e-5)


@given(st.integers(0, 60), st.integers(1, 60), st.floats(0.01, 100), st.sampled_from([1e-9, 1, 1e9]))
@example(3, 1, 0.999999999, 1)  # two tables that are all but equally likely
def test_rates_follow_the_binomial_in_any_unit(k1, k2, t1, unit):
    result, test = rates(k1, t1 * unit, k2, unit), stats.binomtest(k1, k1 + k2, t1 / (t1 + 1))
    assert result.p_value.two_sided == pytest.approx(test.pvalue, rel=1e-7, abs=0)
    share = test.proportion_ci(0.9).high
    assert result.rate_ratio.upper == pytest.approx(share / (1 - share) / t1, rel=1e-6)
    assert result.difference.upper * unit == pytest.approx(rates(k1, t1, k2, 1).difference.upper, rel=1e-6)


def test_a_trillion_trials_behave_as_rates():
    assert trials(3, 10**12, 11, 10**12).p_value.a_better == pytest.approx(stats.binom.cdf(3, 14, 0.5), rel=1e-9)


def test_no_failures_at_all_show_nothing():
    for ratio in (trials(0, 10, 0, 10).odds_ratio, rates(0, 5, 0, 9).rate_ratio):
        assert (ratio.value, ratio.lower, ratio.upper) == (None, 0, None)
    result = trials(0, 10, 0, 10)
    assert result.to_settle is None
    assert "may still exist" in result.verdict.text


@pytest.mark.parametrize("table", [(1, 10, 4, 10), (0, 5, 2, 5), (2, 60, 3, 20)])
def test_the_suggested_trials_have_about_the_promised_power(table):
    x1, n1, x2, n2 = table
    more = trials(*table).to_settle
    size_a, size_b = n1 + more.more_a, n2 + more.more_b
    a, b = np.arange(size_a + 1)[:, None], np.arange(size_b + 1)
    wins = stats.hypergeom.cdf(a, size_a + size_b, a + b, size_a) <= 0.05
    power = (stats.binom.pmf(a, size_a, x1 / n1) * stats.binom.pmf(b, size_b, x2 / n2) * wins).sum()
    assert 0.77 < power < 0.9


def test_unlike_measures_and_endless_sums_are_refused():
    with pytest.raises(InputError, match="same measure"):
        compare(a={"failures": 1, "trials": 2}, b={"failures": 1, "exposure": 2})
    with pytest.raises(TooLargeError):
        trials(10**13, 10**14, 10**13, 10**14)
