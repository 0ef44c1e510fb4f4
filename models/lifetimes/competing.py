"""Competing causes: a unit fails by whichever of its independent modes comes first, so their hazards add up."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from failfit.models.core.distributions import Distribution, floats, to_the_limit
from failfit.models.core.results import Estimate, Floats
from failfit.models.core.tails import Tails
from failfit.models.lifetimes.fitted import RISING, Drawn, Fitted, Quantity

COMPETING = "competing"
_SHARES = np.linspace(0, 1, 33)  # of the allowed fall in the log-likelihood, that one mode may take
_FARTHEST = 200.0  # of a log-hazard from its estimate


@dataclass(frozen=True)
class FirstOf(Distribution):
    parts: Sequence[Distribution]

    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        return floats(sum(part.cumulative_hazard(time) for part in self.parts))

    def hazard(self, time: ArrayLike) -> Floats:
        return floats(sum(part.hazard(time) for part in self.parts))


def _margins(fit: Fitted, quantity: Quantity, ages: Floats, tails: Tails) -> Floats:
    """ln(bound/estimate) at half the normal score and at all of it, for the lower and the upper bound."""
    halved = Tails(*(special.ndtr(special.ndtri(tail) / 2) for tail in tails))
    found = np.log(np.array([fit.bounded(quantity, ages, each) for each in (halved, tails)]).clip(1e-300, 1e300))
    return np.asarray(np.clip(found[:, 1:] - found[:, :1], -_FARTHEST, _FARTHEST))


def _extreme_sum(values: Sequence[Floats], margins: Sequence[Floats], upper: bool) -> Floats:
    """The profile-likelihood bound on a sum: the modes share the squared score in the way that moves it farthest."""
    scores, sign, own = np.sqrt(_SHARES)[:, None], 1 if upper else -1, []
    for value, (half, whole) in zip(values, margins, strict=True):
        # A parabola through the estimate and both margins, which must not turn before it gets there.
        bend = np.clip(2 * whole - 4 * half, -np.abs(whole), np.abs(whole))
        own.append(sign * value * np.exp(scores * (whole + bend * (scores - 1))))
    best = own[0]
    for more in own[1:-1]:
        best = np.array([(more[: taken + 1] + best[taken::-1]).max(axis=0) for taken in range(_SHARES.size)])
    return np.asarray(sign * (own[-1] + best[::-1]).max(axis=0))


class Mode:
    """One mode's fit. The margins of its cumulative hazard are smooth in log-age, so they are worked out once."""

    def __init__(self, fit: Fitted, ages: Floats) -> None:
        self.fit, self._known = fit, dict[Tails, Floats]()
        logs = np.log(ages)
        self._grid = logs.mean() + max(logs.std(), 1e-3) / 2 * np.sinh(np.linspace(-5, 5, 61))

    def margins(self, ages: Floats, tails: Tails, side: int) -> Floats:
        if tails not in self._known:
            self._known[tails] = _margins(self.fit, "cumulative_hazard", np.exp(self._grid.clip(-600, 600)), tails)
        return np.array([np.interp(np.log(ages), self._grid, row) for row in self._known[tails][:, side]])


class _Edge(Distribution):
    """One edge of a band, as a life of its own."""

    def __init__(self, edge: Callable[[Floats], Floats]) -> None:
        self._edge = edge

    @to_the_limit
    def cumulative_hazard(self, time: ArrayLike) -> Floats:
        return self._edge(floats(time).ravel()).reshape(np.shape(time))

    def hazard(self, time: ArrayLike) -> Floats:
        raise NotImplementedError("the edge of a band has none")

    def mean_life_up_to(self, horizon: float) -> float:
        """By the trapezoidal rule in log-age, between where it has hardly begun to fall and where nothing is left."""
        first, last = np.minimum(self.time_at(np.array([1e-7, 60.0])), horizon)
        if last == math.inf:
            return math.inf
        logs = np.linspace(math.log(max(first, last * 1e-30)), math.log(last), 1500)
        return float(np.exp(logs[0]) + np.trapezoid(np.exp(logs) * self.survival(np.exp(logs)), logs))


class Competing(Fitted):
    """The modes' own fits together. A mean life's bounds are the areas under the band, and so on the wide side."""

    model, title, parameter_count, interval_method = COMPETING, "combined", 0, "likelihood-ratio"
    log_likelihood = -math.inf  # it holds the failures' modes too, so it compares with no other fit's

    def __init__(self, modes: Mapping[str, Mode]) -> None:
        self.modes = modes
        self.distribution = FirstOf([mode.fit.distribution for mode in modes.values()])

    def parameters(self, tails: Tails) -> dict[str, Estimate]:
        fits = {name: mode.fit.parameters(tails) for name, mode in self.modes.items()}
        return {f"{mode} {name}": part for mode, parts in fits.items() for name, part in parts.items()}

    def _edge(self, ages: Floats, tails: Tails, side: int) -> Floats:
        """Of the cumulative hazard."""
        modes = self.modes.values()
        values = [mode.fit.distribution.cumulative_hazard(ages) for mode in modes]
        return _extreme_sum(values, [mode.margins(ages, tails, side) for mode in modes], upper=bool(side))

    def _band(self, quantity: Quantity, ages: Floats, tails: Tails) -> Iterator[Floats]:
        fits = [mode.fit for mode in self.modes.values()]
        margins = np.array([_margins(fit, quantity, ages, tails) for fit in fits if quantity == "hazard"])
        for side, tail in enumerate(tails):
            if not tail:
                yield np.full(ages.shape, math.inf if side else 0.0)
            elif quantity == "hazard":
                values = [fit.distribution.hazard(ages) for fit in fits]
                yield _extreme_sum(values, list(margins[:, :, side]), upper=bool(side))
            else:
                yield self._edge(ages, tails, side)

    def bounded(self, quantity: Quantity, at: Floats, tails: Tails) -> Floats:
        if quantity in RISING:
            return np.array([getattr(self.distribution, quantity)(at), *self._band(quantity, at, tails)])
        of_rate = tails.flipped()

        def figure(life: Distribution) -> Floats:
            if quantity in ("quantile", "reliability"):
                return life.quantile(at) if quantity == "quantile" else life.survival(at)
            return np.array([life.mean_life_up_to(math.inf if quantity == "mean_life" else each) for each in at])

        value = figure(_Edge(self.distribution.cumulative_hazard))
        lower, upper = (
            0 * at,
            at if quantity == "mean_life_up_to" else 0 * at + (1 if quantity == "reliability" else math.inf),
        )
        if of_rate.above:
            lower = figure(_Edge(lambda ages: self._edge(ages, of_rate, 1)))
        if of_rate.below:
            upper = figure(_Edge(lambda ages: self._edge(ages, of_rate, 0)))
        return np.array([value, np.minimum(lower, value), np.maximum(upper, value)])

    def drawn(self, random: np.random.Generator) -> Drawn:
        parts = [mode.fit.drawn(random) for mode in self.modes.values()]
        return lambda ages: floats(sum(part(ages) for part in parts))
