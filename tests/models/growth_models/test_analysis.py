import pytest
from scipy import stats

from failfit.models import InputError, growth


@pytest.mark.parametrize(
    ("options", "field", "published"),
    [
        ({"model": "naive", "window": 10}, "mtbf", 2495),
        ({"model": "geometric"}, "mtbf_last", 1898),
        ({"model": "geometric", "method": "regression"}, "mtbf_last", 1526),
        ({"model": "duane", "method": "fixed", "alpha": 0.3}, "mtbf", 1769),
    ],
)
def test_grams_figures_for_the_last_50_gaps_of_sys1(sys1, options, field, published):
    """T. Grams, Grundlagen des Qualitäts- und Risikomanagements, section 11.6."""
    assert round(getattr(growth(intervals=sys1.intervals[-50:], **options), field).value) == published


def test_the_default_is_duane_and_alpha_implies_fixed():
    assert (growth(times=[1, 5, 9]).model, growth(times=[1, 5, 9]).method) == ("duane", "mle")
    assert growth(times=[1, 5, 9], alpha=0.5).mtbf.value == pytest.approx(6)


def test_no_failure_still_bounds_the_mtbf():
    fit = growth(intervals=[], end=1000, model="constant", bound="upper")
    assert (fit.status, fit.mtbf.value, fit.mtbf.lower) == ("ok", None, pytest.approx(1000 / stats.expon.ppf(0.9)))


def test_the_naive_estimate_moves_and_counts_the_quiet_stretch():
    fit = growth(intervals=[1, 3, 8, 0, 0, 4], end=20, model="naive", window=2)
    assert fit.curves.mtbf.x == (1, 4, 12, 16, 20)
    # At 12 the last two gaps span no time, so the window takes in a third.
    assert fit.curves.mtbf.value == pytest.approx([1, 2, 8 / 3, 2, 4])
    assert (fit.mtbf_last.value, fit.mtbf.exact, fit.aic) == (2, False, None)


@pytest.mark.parametrize(
    ("options", "option"),
    [
        ({"times": [1, 5, 9], "end": 7}, "end"),
        ({"times": [1, 5, 3]}, "times"),
        ({"intervals": [1, 2], "counts": [1, 2]}, "counts"),
        ({"times": [1, 2], "counts": [1, 2.5]}, "counts"),
        ({"times": [1, 2], "method": "fixed"}, "alpha"),
        ({"times": [1, 2], "alpha": 1}, "alpha"),
        ({"times": [1, 2], "alpha": 0.3, "model": "geometric"}, "alpha"),
        ({"times": [1, 2], "window": 0}, "window"),
        ({"times": [1, 2], "model": "nothing"}, "model"),
    ],
)
def test_bad_requests_name_the_option(options, option):
    with pytest.raises(InputError) as refusal:
        growth(**options)
    assert refusal.value.option == option
