"""How much more testing an inconclusive comparison needs."""

import math
from dataclasses import dataclass

from scipy import special

from failfit.models.core.numerics import root
from failfit.models.core.results import Result
from failfit.models.rates.evidence import Evidence

POWER = 0.8


@dataclass(frozen=True)
class ToSettle(Result):
    """Further trials, or exposure, for a and for b.

    With them the comparison names a winner with probability `power`, if the observed difference is the true one.
    """

    more_a: int | float
    more_b: int | float
    power: float


def to_settle(a: Evidence, b: Evidence, tail: float) -> ToSettle | None:
    """Bring the smaller group up first, then both. None where no difference was observed.

    The power is the normal approximation with a continuity correction, which is close to that of the exact test.
    """
    seen_a, seen_b = a.failures / a.size, b.failures / b.size
    if math.isclose(seen_a, seen_b, rel_tol=1e-9):
        return None

    def variance(mean: float) -> float:
        return mean * (1 - mean) if a.pass_fail else mean

    def margin(log_size: float) -> float:
        size_a, size_b = max(a.size, math.exp(log_size)), max(b.size, math.exp(log_size))
        pooled, spread = (seen_a * size_a + seen_b * size_b) / (size_a + size_b), 1 / size_a + 1 / size_b
        critical = -special.ndtri(tail) * math.sqrt(variance(pooled)) * math.sqrt(spread) + spread / 2
        deviation = math.sqrt(variance(seen_a) / size_a + variance(seen_b) / size_b)
        return float(abs(seen_a - seen_b) - critical - special.ndtri(POWER) * deviation)

    smaller = min(a.size, b.size)
    start, most = math.log(smaller), math.log(max(a.size, b.size)) + 100
    # The approximation can be content where the exact test is not: few failures, unequal groups.
    needed = 2 * smaller if margin(start) >= 0 else math.exp(root(margin, start, most))
    if a.pass_fail:
        needed = math.ceil(needed)
    return ToSettle(max(needed - a.size, 0), max(needed - b.size, 0), POWER)
