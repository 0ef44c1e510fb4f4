"""Does the model describe the log? Cramér-von Mises on the model's own clock, and the overdispersion of counts."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from failfit.models.core.fits import Dispersion, GoodnessOfFit
from failfit.models.core.results import Floats, thinned
from failfit.models.core.tails import Tails
from failfit.models.core.wording import number
from failfit.models.growth_models.bounds.gamma_sums import chance_above

FEWEST_FAILURES = 5
MOST_CELLS = 1000
_WAVES = np.pi * np.arange(1, 21)
_LEAST_EXPECTED = 1.0
# Generous, since bounds that should have been widened are the worse mistake: python -m benchmarks.tuning widening
_WIDEN_BELOW = 0.2


def cramer_von_mises(
    expected: Floats, scores: Floats, observed: Floats, *, grouped: bool, dispersion: float = 1.0
) -> GoodnessOfFit | None:
    """From consecutive cells of time. Their `observed` failures lie within them if `grouped`, else at their ends.

    On the clock u of expected failures, the failures are uniform. W² = Σ Vₖ²/(kπ)² with Vₖ = √(2/n) Σ cos(kπu), here
    to 20 terms. Fitting removes from V its regression on the `scores` (each cell's ∂ ln expected, a row for each
    estimated shape coordinate), so W² is a sum of χ² variables weighted by what covariance is left (Durbin,
    Knott and Taylor 1975).
    """
    total = observed.sum()
    if total < FEWEST_FAILURES:
        return None
    if expected.size > MOST_CELLS:
        starts, grouped = thinned(expected.size + 1, MOST_CELLS)[:-1], True
        merged = np.add.reduceat(expected, starts)
        scores = np.add.reduceat(scores * expected, starts, axis=1) / np.maximum(merged, 1e-300)
        expected, observed = merged, np.add.reduceat(observed, starts)
    shares = expected / expected.sum()
    ends = shares.cumsum()
    # exp(ikπu) as the powers of exp(iπu), which takes a twentieth of the sines.
    first = np.exp(1j * np.pi * np.array([ends - shares / 2, ends, halves := np.maximum(shares / 2, 1e-100)]))
    at_middles, at_ends, across = first[:, None].repeat(_WAVES.size, axis=1).cumprod(axis=1)
    means = np.sqrt(2) * at_middles.real * across.imag / np.outer(_WAVES, halves)
    waves = means if grouped else np.sqrt(2) * at_ends.real
    statistic = float(((waves @ observed / _WAVES) ** 2).sum() / total / dispersion)
    covariance = (means * shares) @ means.T if grouped else np.eye(_WAVES.size)
    if len(scores):
        scores = np.where(shares > 0, scores, 0)
        scores = scores - (scores @ shares)[:, None]
        shared = (means * shares) @ scores.T
        covariance = covariance - shared @ np.linalg.lstsq((scores * shares) @ scores.T, shared.T)[0]
    weights = np.linalg.eigvalsh(covariance / np.outer(_WAVES, _WAVES)).astype(float)
    weights = weights[weights > 1e-9]
    if not weights.size:
        return None
    return GoodnessOfFit(statistic, _chi_square_sum_tail(weights, statistic), "cramer-von-mises")


def _chi_square_sum_tail(weights: Floats, statistic: float) -> float:
    if weights.size > 4:
        return chance_above(2 * weights, np.full(weights.size, 0.5), statistic)
    # With so few terms the inversion integral decays too slowly; Satterthwaite's χ² has the same mean and variance.
    scale = weights @ weights / weights.sum()
    return float(special.chdtrc(weights.sum() / scale, statistic / scale))


def student_tails(tails: Tails, freedom: int) -> Tails:
    """The normal tails that lie as far out as these tails of Student's t."""
    return Tails(*(float(special.ndtr(max(special.stdtrit(freedom, tail), -37))) if tail else 0.0 for tail in tails))


@dataclass(frozen=True)
class Overdispersion:
    """Quasi-likelihood (Wedderburn 1974). The factor on variances is an estimate, so normal tails become t's."""

    dispersion: Dispersion | None = None
    freedom: int = 0

    @property
    def factor(self) -> float:
        """On variances; 1 unless bounds are widened."""
        return self.dispersion.factor if self.dispersion and self.dispersion.widened else 1.0

    def tails(self, wanted: Tails) -> Tails:
        """The tails to ask of a method that takes the factor as known."""
        return wanted if self.factor == 1 else student_tails(wanted, self.freedom)

    def p_value(self, z: float) -> float:
        """Of a lower tail whose normal score is `z` if the factor is known."""
        return float(special.ndtr(z) if self.factor == 1 else special.stdtr(self.freedom, z))

    def notes(self, between: str) -> tuple[str, ...]:
        if self.factor == 1:
            return ()
        return (
            f"Counts vary from {between} to {between} more than this model expects "
            f"({number(self.factor, 2)} times the variance), so the bounds were widened to match.",
        )


def overdispersion(observed: Floats, expected: Floats, estimated: int) -> Overdispersion:
    """Pearson's test of counts against Poisson variance. Neighbours are pooled until each expects a failure."""
    running, starts = expected.cumsum(), [0]
    while True:
        before = running[starts[-1] - 1] if starts[-1] else 0.0
        following = max(int(running.searchsorted(before + _LEAST_EXPECTED)), starts[-1]) + 1
        if following >= running.size or running[-1] - running[following - 1] < _LEAST_EXPECTED:
            break
        starts.append(following)
    freedom = len(starts) - estimated
    if freedom < 1:
        return Overdispersion()
    seen, due = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
    pearson = float(((seen - due) ** 2 / due).sum())
    p_value = float(special.chdtrc(freedom, pearson))
    return Overdispersion(Dispersion(pearson / freedom, p_value, p_value <= _WIDEN_BELOW), freedom)
