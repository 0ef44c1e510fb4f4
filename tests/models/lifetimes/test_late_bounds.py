"""Bounds where every unit entered late, so that the likelihood levels off as the shape falls to 0."""

import numpy as np
import pytest

from failfit.models.core.tails import Tails
from failfit.models.lifetimes.named.weibull import WeibullFit
from failfit.models.lifetimes.profile import Profile
from failfit.models.lifetimes.sample import Sample

SHAPES = np.geomspace(1e-12, 30, 8000)
# ln c, in the cumulative hazard c·t^shape, at which each figure has a value.
FIGURES = {
    ("quantile", 0.1): lambda age: np.log(-np.log(0.9)) - SHAPES * np.log(age),
    ("hazard", 20.0): lambda rate: np.log(rate / SHAPES) - (SHAPES - 1) * np.log(20),
    ("cumulative_hazard", 100.0): lambda hazard: np.log(hazard) - SHAPES * np.log(100),
}


@pytest.mark.parametrize("seed", range(6))
def test_uncorrected_bounds_are_those_of_a_scan_over_shapes(seed, monkeypatch):
    monkeypatch.setattr(Profile, "_canonical", None)
    random = np.random.default_rng(seed)
    entry = random.uniform(60, 80, 40)
    lives = 300 * (np.sqrt(entry / 300) + random.exponential(size=40)) ** 2
    ages, failed = np.minimum(lives, entry + 250), lives < entry + 250
    fit = WeibullFit(Sample.merged(ages, np.where(failed, ages, np.inf), entry, np.ones(40)))
    worn = (entry ** SHAPES[:, None] * np.expm1(SHAPES[:, None] * np.log(ages / entry))).sum(axis=1)

    def height(log_c):
        with np.errstate(over="ignore"):
            densities = failed.sum() * (np.log(SHAPES) + log_c) + (SHAPES - 1) * np.log(ages[failed]).sum()
            return (densities - np.exp(log_c) * worn).max()

    top = height(np.log(failed.sum() / worn))
    for (figure, at), log_c in FIGURES.items():
        far = 1e200 if figure == "quantile" else 1e9
        found = fit.estimate(figure, Tails.of(0.9), at)
        for bound in (found.lower, np.inf if found.upper is None else found.upper):
            score = np.sqrt(2 * (top - height(log_c(np.clip(bound, 1 / far, far)))))
            assert score == pytest.approx(1.645, abs=0.005) if 0 < bound < np.inf else score < 1.645
