import itertools
import math

import pytest
from scipy import stats

from failfit.models.core.errors import InputError
from failfit.models.risk.versions import diversity
from failfit.models.risk.warranty import warranty

# Grams, table 9.3: of 15 versions, how many failed together, and in how many of a million cases.
ORTHOGONAL = {0: 988733, 1: 5568, 2: 60, 3: 29, 4: 58, 5: 22, 9: 1, 10: 48, 11: 45, 12: 111, 13: 5325}


def test_grams_warranty():
    assert round(warranty(rate=6, period=1 / 12, allowed_failures=2).probability.value, 5) == 0.01439


def test_a_fleet_at_a_known_rate_is_poisson():
    found = warranty(rate=0.002, period=100, units=500, allowed_failures=200, confidence=0.99)
    assert found.probability.value == pytest.approx(stats.poisson.sf(200, 100), rel=1e-9, abs=0)
    assert found.failures_to_allow.value == stats.poisson.ppf(0.99, 100)


def test_units_that_fail_once_are_binomial():
    asked = {"distribution": {"weibull": {"shape": 2, "scale": 10}}, "period": 2, "units": 300}
    peer, found = stats.binom(300, -math.expm1(-0.04)), warranty(**asked, allowed_failures=15)
    assert (found.probability.value, found.failures_to_allow.value) == pytest.approx((peer.sf(15), peer.ppf(0.9)))
    assert warranty(**asked, allowed_failures=300).probability.value == 0


def test_the_uncertainty_of_a_measured_rate_carries_over():
    found = warranty(failures=3, exposure=6, period=1, allowed_failures=2).probability
    rates = [stats.chi2.ppf(0.05, 6) / 12, 0.5, stats.chi2.ppf(0.95, 8) / 12]
    assert [found.lower, found.value, found.upper] == pytest.approx(stats.poisson.sf(2, rates))
    assert "at most 63.2 %" in warranty(failures=0, exposure=-math.log(0.05), period=1, allowed_failures=0).verdict.text


@pytest.mark.parametrize("source", [{}, {"failures": 1}, {"rate": 1, "exposure": 2}, {"rate": 1e99}])
def test_a_warranty_needs_one_sensible_rate(source):
    with pytest.raises(InputError, match=r"Give one of|units of time"):
        warranty(period=1, allowed_failures=1, **source)


def test_grams_diverse_versions():
    found = diversity(versions=15, results=[{"failures": i, "cases": cases} for i, cases in ORTHOGONAL.items()])
    assert (round(found.one_fails.value, 6), round(found.both_fail.value, 6)) == (0.005177, 0.004077)
    assert (round(found.times_independent), found.verdict.code) == (152, "dependent")


def test_named_versions_agree_with_counting_every_pair_and_trio():
    rows = [("", 90), ("A", 3), ("AB", 4), ("BCD", 2), ("ABCD", 1)]
    found = diversity(names=list("ABCD"), results=[{"failed": list(failed), "cases": cases} for failed, cases in rows])

    def outvoted(chosen):
        return sum(cases for failed, cases in rows if len(set(chosen) & set(failed)) >= 2) / 100

    pairs = {"".join(pair): outvoted(pair) for pair in itertools.combinations("ABCD", 2)}
    assert {pair.a + pair.b: pair.both_fail.value for pair in found.pairs} == pytest.approx(pairs)
    assert found.pairs[-1].if_independent == pytest.approx(0.08 * 0.07)
    assert found.both_fail.value == pytest.approx(sum(pairs.values()) / 6)
    assert found.two_of_three_fail.value == pytest.approx(sum(map(outvoted, itertools.combinations("ABCD", 3))) / 4)


def test_independent_versions_show_no_dependence():
    results = [{"failures": i, "cases": cases} for i, cases in enumerate((8100, 1800, 100))]
    found = diversity(versions=2, results=results)
    assert (found.times_independent, found.verdict.code) == (pytest.approx(1), "no_dependence_shown")


def test_no_failure_gives_a_bound():
    found = diversity(versions=3, results=[{"failures": 0, "cases": 59}])
    assert (found.verdict.code, found.both_fail.upper) == ("too_little_data", pytest.approx(1 - 0.05 ** (1 / 59)))


@pytest.mark.parametrize(
    ("row", "words"),
    [({"failed": ["C"]}, "“C” is not in `names`"), ({"failures": 3}, "only 2"), ({}, "either `failed`")],
)
def test_a_bad_row_is_named(row, words):
    with pytest.raises(InputError, match=rf"`results\[1\]`.*{words}"):
        diversity(names=["A", "B"], results=[{"failed": []}, row])


def test_a_bound_on_a_known_rate_is_noted():
    assert "`bound` had no effect" in warranty(period=1, allowed_failures=0, rate=1, bound="upper").notes[1]


def test_a_warranty_on_few_failures_seen_allows_for_the_doubt():
    """At the rate seen the chance is 0.1 %. Over the rate's posterior it is a fifth."""
    found = warranty(failures=12, exposure=900, period=2, units=5000, allowed_failures=170)
    mixed = stats.gamma(12.5, scale=10000 / 900).expect(lambda mean: stats.poisson.sf(170, mean), ub=1000)
    assert found.predictive_probability == pytest.approx(mixed)
    assert found.predictive_failures_to_allow == stats.nbinom.ppf(0.9, 12.5, 900 / 10900)
    assert found.verdict.text.startswith("The chance of more than 170 failures is 20.8 %")
