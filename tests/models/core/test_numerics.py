"""The numerics that are not SciPy's own, against SciPy's."""

import math

import pytest
from scipy import optimize, special

from failfit.models.core.numerics import root

ROOTS = {
    "smooth": (lambda x: math.cos(x) - x, 0, 2),
    "falling and reversed": (lambda x: 3 - math.exp(x), 50, -50),
    "flat at the root": (lambda x: (x - 0.3) ** 9, -1, 4),
    "a jump": (lambda x: math.copysign(1, x - 1 / 3), 0, 1),
    "infinite ends": (lambda x: special.ndtri(x) - 2, 0, 1),
    "near zero": (lambda x: math.sqrt(x) - 1e-30, 0, 1),
    "tiny values": (lambda x: 1e-250 * (x**3 - 2), 0, 5),
    "at the low end": (lambda x: x - 1, 1, 2),
    "at the high end": (lambda x: x - 2, 1, 2),
}


@pytest.mark.parametrize("case", ROOTS)
def test_a_root_is_scipys_in_about_as_many_steps(case):
    (function, low, high), tried = ROOTS[case], []
    wanted, search = optimize.brentq(function, low, high, xtol=1e-300, rtol=1e-15, maxiter=500, full_output=True)
    assert root(lambda x: tried.append(x) or function(x), low, high, 1e-300) == pytest.approx(wanted, rel=3e-15, abs=0)
    assert len(tried) <= 1.2 * search.function_calls + 2
    assert min(low, high) <= min(tried) <= max(tried) <= max(low, high)


@pytest.mark.parametrize("function", [lambda x: x + 2, lambda _: math.nan, lambda x: x if abs(x) == 1 else math.nan])
def test_no_root_is_made_up(function):
    with pytest.raises(ValueError, match=r"sign|NaN"):
        root(function, -1, 1)
