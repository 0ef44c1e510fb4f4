"""A parts list or FMEA sheet as the user states it, and the sum of its rates."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from scipy import special

from failfit.models.core.columns import LARGEST
from failfit.models.core.distributions import Distribution
from failfit.models.core.errors import InputError
from failfit.models.core.options import Count, NonNegative, Positive, PositiveCount, Probability, Request
from failfit.models.core.results import Estimate, Floats, known
from failfit.models.core.tails import Tails
from failfit.models.core.wording import percent
from failfit.models.systems.blocks import UNIT_RATE, Ageing
from failfit.models.systems.naming import Name
from failfit.models.systems.uncertain import Uncertain

FIT = 1e-9  # failures an hour
_ROUNDING = 0.015  # shares of a third, written as 0.33 or 0.34


def _as_list(given: object) -> object:
    """One factor may stand alone, and several may have names."""
    return list(given.values()) if isinstance(given, dict) else given if isinstance(given, list | tuple) else [given]


class PartRow(Request):
    """A part, or one of its failure modes."""

    name: Name = Field(description="The part. The rows of its failure modes share this name.")
    quantity: PositiveCount = Field(default=1, description="How many of it there are.")
    rate: NonNegative | None = Field(default=None, description="The failure rate of one, in all its modes.")
    fit: NonNegative | None = Field(default=None, description="Instead: that rate in FIT, failures in 10⁹ hours.")
    failures: Count | None = Field(default=None, description="Instead: failures seen in `exposure`.")
    exposure: Positive | None = Field(default=None, description="The operating time in which they were seen.")
    factors: Annotated[list[NonNegative], BeforeValidator(_as_list)] = Field(
        default=[], max_length=12, description="Factors on the rate, as for temperature, quality or environment."
    )
    share: Probability = Field(default=1, description="The fraction of its failures that are of this mode.")
    effect: Name | None = Field(default=None, description="What this failure does, such as safe or dangerous.")

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        stated = sum(source is not None for source in (self.rate, self.fit, self.failures))
        if stated != 1 or (self.failures is None) != (self.exposure is None):
            raise InputError("Give one of `rate`, `fit`, and `failures` with `exposure`.")
        if not self.weight * max(self.rate or 0, self.fit or 0, (self.failures or 1) / (self.exposure or 1)) <= LARGEST:
            raise InputError("The rate times its quantity and factors is too large. Check the factors.")
        return self

    @property
    def weight(self) -> float:
        return self.quantity * self.share * math.prod(self.factors)


def mode_shares(rows: Iterable[PartRow]) -> dict[str, float]:
    """Their total, for each part that is split into modes."""
    shares = defaultdict(list)
    for row in rows:
        shares[row.name].append(row.share)
    return {name: math.fsum(own) for name, own in shares.items() if min(own) < 1}


def _shares_add_up(rows: list[PartRow]) -> list[PartRow]:
    for name, total in mode_shares(rows).items():
        if total > 1 + _ROUNDING:
            raise InputError(
                f"The shares of “{name}” add up to {percent(total)}. Correct them, or name two parts apart."
            )
    return rows


def uncounted(rows: Iterable[PartRow]) -> list[str]:
    """The parts whose modes leave some of their failures out."""
    return [name for name, total in mode_shares(rows).items() if total < 1 - _ROUNDING]


def repeated(rows: Iterable[PartRow]) -> list[str]:
    """The parts with several rows of one rate and no shares, as in an FMEA sheet whose shares were left out."""
    whole = Counter((row.name, row.rate, row.fit, row.failures, row.exposure) for row in rows if row.share == 1)
    return list(dict.fromkeys(name for (name, *_), times in whole.items() if times > 1))


def uneven(rows: Iterable[PartRow]) -> list[str]:
    """The parts whose modes disagree on the part, as where a sheet's rates have their shares in them already."""
    stated = dict.fromkeys((row.name, row.quantity, row.rate, row.fit, row.failures) for row in rows if row.share < 1)
    return [name for name, ways in Counter(name for name, *_ in stated).items() if ways > 1]


def in_fit(rows: Iterable[PartRow]) -> bool:
    return any(row.fit is not None for row in rows)


PartList = Annotated[list[PartRow], Field(min_length=1, max_length=20_000), AfterValidator(_shares_add_up)]


@dataclass(frozen=True)
class SummedRate(Uncertain):
    """A known rate plus a weighted sum of Poisson counts, with the gamma interval of Fay and Feuer (1997).

    The upper bound adds one failure where it would weigh most. With one count, the interval is the exact one.
    """

    given: float
    seen: float
    variance: float
    """In units of the heaviest weight squared, so that it cannot underflow."""
    heaviest: float
    counts: int

    @classmethod
    def of(cls, rows: Sequence[PartRow]) -> Self:
        weights: dict[tuple[str, int, float], float] = defaultdict(float)  # a part's modes rest on the same evidence
        for row in rows:
            if row.exposure and row.weight:
                weights[row.name, row.failures or 0, row.exposure] += row.weight / row.exposure
        given = math.fsum(row.weight * (row.rate or FIT * (row.fit or 0)) for row in rows)
        seen = math.fsum(weight * failures for (_, failures, _), weight in weights.items())
        heaviest = max(weights.values(), default=0.0)
        variance = math.fsum((weight / heaviest) ** 2 * failures for (_, failures, _), weight in weights.items())
        return cls(given, seen, variance, heaviest, len(weights))

    def _quantiles(self, chances: Floats, extra: float) -> Floats:
        mean, variance = self.seen / self.heaviest + extra, self.variance + extra
        gamma = special.gammaincinv(mean**2 / variance, chances) * variance / mean if variance else 0 * chances
        return np.asarray(self.given + self.heaviest * gamma)

    def estimate(self, tails: Tails) -> Estimate:
        if not self.counts:
            return known(self.given)
        lower, upper = (
            self._quantiles(np.array(end), extra) for end, extra in ((tails.below, 0), (1 - tails.above, 1))
        )
        method = "poisson" if self.counts == 1 else "fay-feuer"
        return Estimate(self.given + self.seen, float(lower), float(upper), method, self.counts == 1)

    @property
    def one_failure(self) -> float:
        return self.heaviest

    def centre(self, extra: float) -> float:
        return self.given + self.seen + extra * self.heaviest

    def at_scores(self, scores: Floats, extra: float) -> Floats:
        return self._quantiles(special.ndtr(scores), extra)

    def doubled(self) -> Uncertain:
        return SummedRate(self.given, self.seen, 2 * self.variance, self.heaviest / 2, self.counts)

    def life(self, values: Floats, share: float) -> Distribution:
        return Ageing(UNIT_RATE, share * values)
