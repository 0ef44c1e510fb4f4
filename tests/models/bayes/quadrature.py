"""An independent check of sampled posteriors: Sobol' quadrature over a box."""

import numpy as np
from scipy import stats


def box(*ranges, power=18):
    lower, upper = np.transpose(ranges)
    return (lower + (upper - lower) * stats.qmc.Sobol(len(ranges), rng=0).random_base2(power)).T


def normalised(log_density):
    weights = np.exp(np.nan_to_num(log_density - np.nanmax(log_density), nan=-np.inf))
    return weights / weights.sum()


def log_normal(values, lower, upper):
    """The density of ln(values), with 90 % between `lower` and `upper`."""
    return stats.norm.logpdf(np.log(values), np.log(lower * upper) / 2, np.log(upper / lower) / 2 / 1.6448536)


def assert_chance(found, expected, sampling):
    """Within four Monte Carlo standard errors."""
    assert abs(found - expected) < 4 * np.sqrt(expected * (1 - expected) / sampling.effective_sample_size)


def assert_interval(estimate, cdf, sampling):
    """A 90 % equal-tailed interval, and the median where that is the value."""
    assert_chance(cdf(estimate.lower), 0.05, sampling)
    assert_chance(cdf(estimate.upper), 0.95, sampling)
    if "median" in estimate.method:
        assert_chance(cdf(estimate.value), 0.5, sampling)


def assert_mean(estimate, values, weights, sampling):
    mean = weights @ values
    assert estimate.method.startswith("posterior-mean")
    assert abs(estimate.value - mean) < 4 * np.sqrt(weights @ (values - mean) ** 2 / sampling.effective_sample_size)
