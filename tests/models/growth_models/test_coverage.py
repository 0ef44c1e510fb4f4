"""A quick run of the coverage study. It catches a bound that is wrong; the whole study measures how right it is."""

import pytest
from scipy import stats

from benchmarks.coverage.growth import STUDIES
from benchmarks.coverage.study import TARGET, Outcome, rows, run

RUNS = {
    "geometric mle, ended at a set time": 150,
    "geometric regression, ended at a failure": 100,
    "jelinski-moranda mle, ended at a failure": 100,
    "duane mle, ended at a set time": 150,
    "duane regression, ended at a failure": 100,
    "duane mle, counts": 100,
    "goel-okumoto mle, fleet": 100,
    "musa-okumoto mle, ended at a failure": 150,
    "delayed-s mle, ended at a set time": 150,
    "inflection-s mle, ended at a set time": 40,
    "weibull mle, ended at a failure": 60,
}


@pytest.mark.parametrize(("name", "runs"), RUNS.items())
def test_misses_on_ten_failures_are_near_the_stated_rate(name, runs):
    outcome = run(next(study for study in STUDIES if study.name == name), 10, runs)
    tails = [miss for misses in outcome.misses.values() for miss in misses]
    assert max(tails) <= 100 * stats.binom.ppf(0.999, runs, TARGET[1] / 100) / runs
    assert 2 < sum(tails) / len(tails) < 8
    assert outcome.failed <= 5


def test_the_table_marks_a_tail_that_misses_too_often_and_shows_failed_fits():
    assert list(rows("a", {10: Outcome(1.5, {"MTBF": (4.0, 7.0)})})) == [
        "| a | MTBF |  | 4.0 / **7.0** |  |  |",
        "|  | no fit |  | 1.5 |  |  |",
    ]
