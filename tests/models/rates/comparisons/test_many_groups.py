import itertools
import math

import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from failfit.models import ExposuresLog, TrialsLog
from failfit.models.rates.comparisons.many_groups import compare_groups, holm
from failfit.models.rates.evidence import evidence_by_group


def compared(log):
    return compare_groups(evidence_by_group(log), 0.9, seed=0)


def test_large_counts_give_pearsons_test():
    failures, trials = [30, 45, 70], [300, 320, 310]
    expected = stats.chi2_contingency([failures, [n - k for n, k in zip(trials, failures, strict=True)]])
    result = compared(TrialsLog(trials=trials, failures=failures, groups=["a", "b", "c"]))
    assert (result.statistic, result.p_value) == pytest.approx((expected.statistic, expected.pvalue))
    assert result.verdict.code == "groups_differ"
    assert "“c” fails more often than the rest" in result.verdict.text


def test_small_counts_match_the_enumerated_law():
    tables = [table for table in itertools.product(range(6), repeat=3) if sum(table) == 5]
    extreme = [table for table in tables if sum(k * k for k in table) >= 17]
    exact = sum(math.prod(math.comb(5, k) for k in table) for table in extreme) / math.comb(15, 5)
    assert compared(TrialsLog(trials=[5, 5, 5], failures=[0, 1, 4])).p_value == pytest.approx(exact, abs=0.007)


def test_pairs_are_corrected_by_holm():
    result = compared(ExposuresLog(exposure=[10, 10, 10], failures=[1, 6, 20]))
    raw = sorted(2 * stats.binom.cdf(a, a + b, 0.5) for a, b in [(1, 6), (1, 20), (6, 20)])
    assert sorted(pair.adjusted_p_value for pair in result.pairs) == pytest.approx([3 * raw[0], 2 * raw[1], raw[2]])
    assert [pair.shown for pair in result.pairs] == [False, True, True]


def test_holm_is_statsmodels():
    p_values = [0.04, 0.001, 0.7, 0.04, 0.011, 0.6, 0.0, 0.012]
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])
    assert holm([]) == []


def test_one_flaky_test_among_many_stands_out():
    result = compared(TrialsLog(trials=[20] * 200, failures=[0] * 199 + [6]))
    assert [contrast.group for contrast in result.stand_out] == ["200"]
    assert result.pairs == ()


def test_no_failures_show_no_difference():
    assert compared(TrialsLog(trials=[5, 5, 5], failures=[0, 0, 0])).verdict.code == "no_difference_shown"
