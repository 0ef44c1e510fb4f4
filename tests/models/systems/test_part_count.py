import math

import numpy as np
import pytest
from scipy import stats

from failfit import InputError, parts, rate, system
from failfit.models.core.tails import Tails
from failfit.models.systems.part_list import PartRow, SummedRate

AMPLIFIERS = [
    {"name": name, "rate": 1e-6, "share": share, "effect": effect}
    for name in "AB"
    for share, effect in [(0.9, "safe"), (0.05, "dangerous"), (0.05, "dangerous")]
]


def test_grams_two_thousand_cards():
    """Grams 2008, 3.5: 2e-3 an hour, and about 5 % within a day."""
    found = parts(parts=[{"name": "card", "quantity": 2000, "fit": 1000}], time=24)
    assert (found.rate.value, found.probability.value) == pytest.approx((2e-3, 1 - math.exp(-0.048)))


def test_grams_amplifiers_alone_and_as_a_component():
    """Grams 2008, table 6.1: dangerous failures come at 2e-7 an hour."""
    assert {each.name: each.rate.value for each in parts(parts=AMPLIFIERS).effects} == pytest.approx(
        {"safe": 1.8e-6, "dangerous": 2e-7}
    )
    board = {"parts": AMPLIFIERS, "effect": "dangerous"}
    pair = system(components={"a": board, "b": board}, structure={"parallel": ["a", "b"]}, time=1e6)
    assert pair.probability.value == pytest.approx((1 - math.exp(-0.2)) ** 2)


def test_factors_multiply_and_the_largest_part_comes_first():
    rows = [{"name": "a", "rate": 1}, {"name": "b", "rate": 1, "quantity": 2, "factors": {"heat": 3, "quality": 0.5}}]
    assert [(each.name, each.share) for each in parts(parts=rows).parts] == [("b", 0.75), ("a", 0.25)]


@pytest.mark.parametrize("failures", [0, 3])
def test_one_parts_evidence_gives_the_exact_interval_however_its_modes_split_it(failures):
    rows = [
        {"name": "a", "quantity": 4, "failures": failures, "exposure": 1000, "share": share} for share in (0.3, 0.7)
    ]
    found = parts(parts=[*rows, {"name": "b", "rate": 0.5}]).rate
    lower, upper = stats.chi2.ppf(0.05, 2 * failures) if failures else 0, stats.chi2.ppf(0.95, 2 * failures + 2)
    assert (found.lower - 0.5, found.upper - 0.5, found.exact) == pytest.approx((lower / 500, upper / 500, True))
    whole = system(components={"x": {"parts": rows}}, structure="x", time=1).probability
    assert whole.upper == pytest.approx(-math.expm1(-4 * rate(failures=failures, exposure=1000).rate.upper), rel=0.01)


def test_the_interval_of_a_sum_holds():
    random, exposures, misses = np.random.default_rng(0), (1, 4, 20), np.zeros(2)
    for counts in random.poisson(np.multiply(exposures, (2, 0.5, 0.3)), (1000, 3)):
        rows = [PartRow(name=str(t), failures=k, exposure=t) for k, t in zip(counts.tolist(), exposures, strict=True)]
        found = SummedRate.of(rows).estimate(Tails.of(0.9))
        misses += found.lower > 2.8, found.upper < 2.8
    assert misses.max() < 65


def test_shares_that_fall_short_are_noted_and_those_in_excess_refused():
    assert "“A” leave out" in " ".join(parts(parts=AMPLIFIERS[1:]).notes)
    with pytest.raises(InputError, match="add up to 190 %"):
        parts(parts=[*AMPLIFIERS, AMPLIFIERS[0]])
    with pytest.raises(InputError, match="Give one of"):
        parts(parts=[{"name": "a", "rate": 1, "fit": 1}])
    with pytest.raises(InputError, match="this `effect`"):
        system(components={"a": {"parts": AMPLIFIERS, "effect": "odd"}}, structure="a", time=1)


def test_grams_microelectronics_model_as_two_rows():
    """Grams 2008, 3.4: πQ·πL·(C1·πT·πV + C2·πE)·1e-6 an hour."""
    terms = [(0.02e-6, [2, 1.5, 4, 1.1]), (0.005e-6, [2, 1.5, 6])]
    found = parts(parts=[{"name": "chip", "rate": base, "factors": factors} for base, factors in terms])
    assert found.rate.value == pytest.approx(2 * 1.5 * (0.02 * 4 * 1.1 + 0.005 * 6) * 1e-6)
    assert "“chip”" not in " ".join(found.notes)


def test_modes_that_may_be_counted_wrongly_are_noted():
    assert "“a” counts in full" in " ".join(parts(parts=[{"name": "a", "fit": 2}] * 2).notes)
    split = [{"name": "a", "fit": 10 * share, "share": share} for share in (0.3, 0.7)]
    assert "“a” differ in rate" in " ".join(parts(parts=split).notes)
    assert "“A”" not in " ".join(parts(parts=AMPLIFIERS).notes)


def test_fit_go_with_hours_alone():
    rows = [{"name": "a", "fit": 2}]
    assert parts(parts=rows, unit="h").unit == "hours"
    with pytest.raises(InputError, match="in hours"):
        parts(parts=rows, time=10, unit="years")
    with pytest.raises(InputError, match="in hours, and the rest of the system in years"):
        system(components={"board": {"parts": rows}}, structure="board", time=10, unit="years")
