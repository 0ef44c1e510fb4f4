"""The `parts` analysis: the rates of parts in series add up, in all and for each effect (Grams 2008, 3.5 and 6.3)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from pydantic import Field, model_validator

from failfit.models.core.analysis import analysis, request_of
from failfit.models.core.errors import InputError
from failfit.models.core.options import DEFAULT_CONFIDENCE, IntervalRequest, Positive, TimedRequest
from failfit.models.core.phrases import span
from failfit.models.core.quantities import per, timed
from failfit.models.core.results import Estimate, Result, Verdict, has_interval
from failfit.models.core.tails import Bound, Tails
from failfit.models.core.units import known_unit
from failfit.models.core.wording import listing, number, percent
from failfit.models.systems.part_list import FIT, PartList, PartRow, SummedRate, in_fit, repeated, uncounted, uneven

_NO_EFFECT = "not stated"


class PartsRequest(TimedRequest, IntervalRequest):
    parts: PartList = Field(description="A row for each part, or for each of its failure modes.")
    time: Positive | None = Field(default=None, description="Also give the chance of a failure within this time.")

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if self.unit and in_fit(self.parts) and known_unit(self.unit) != "hours":
            raise InputError("FIT count failures in hours. Give all times in hours, and `unit` too.", option="unit")
        return self

    @property
    def time_unit(self) -> str | None:
        return "hours" if in_fit(self.parts) else self.unit


@dataclass(frozen=True)
class Contribution(Result):
    """Of a part or an effect. `share` is its fraction of the whole rate, and `probability` that of it within `time`."""

    name: str
    rate: Estimate
    share: float
    probability: Estimate | None


@dataclass(frozen=True)
class Parts(Result):
    """`parts` and `effects` come largest first."""

    verdict: Verdict
    rate: Estimate
    mtbf: Estimate
    probability: Estimate | None
    effects: tuple[Contribution, ...]
    parts: tuple[Contribution, ...]
    confidence: float
    notes: tuple[str, ...]
    unit: str | None = None


def _within(rate: Estimate, time: float | None) -> Estimate | None:
    if time is None:
        return None
    value, lower, upper = (
        1.0 if end is None else -math.expm1(-end * time) for end in (rate.value, rate.lower, rate.upper)
    )
    return replace(rate, value=value, lower=lower, upper=upper)


def _split(
    rows: Sequence[PartRow], name_of: Callable[[PartRow], str], whole: float, tails: Tails, time: float | None
) -> tuple[Contribution, ...]:
    groups = defaultdict(list)
    for row in rows:
        groups[name_of(row)].append(row)
    rates = {name: SummedRate.of(own).estimate(tails) for name, own in groups.items()}
    found = [
        Contribution(name, rate, (rate.value or 0) / (whole or 1), _within(rate, time)) for name, rate in rates.items()
    ]
    return tuple(sorted(found, key=lambda each: -each.share))


def _sentence(request: PartsRequest, rate: Estimate, parts: Sequence[Contribution]) -> str:
    if has_interval(rate) and not rate.value:
        level = f"at {percent(request.confidence)} confidence"
        bound = (
            f"{span(rate)}{per(request.time_unit)} {level}" if rate.upper else "not bounded. Ask for the upper bound"
        )
        return f"No failure was seen, and the parts' rate together is {bound}."
    text = f"Together the parts fail at a rate of {number(rate.value)}{per(request.time_unit)}"
    text += f" ({span(rate, from_zero=True)} at {percent(request.confidence)} confidence)" if has_interval(rate) else ""
    text += f", or {number((rate.value or 0) / FIT)} FIT" * in_fit(request.parts)
    if chance := _within(rate, request.time):
        mission = timed(request.time, request.time_unit, 6)
        text += f", so the chance of a failure within {mission} is {percent(chance.value or 0)}"
        text += f" ({span(chance, percent, from_zero=True)})" if has_interval(chance) else ""
    return text + (f". “{parts[0].name}” adds most: {percent(parts[0].share)}." if parts[1:] and rate.value else ".")


@analysis(PartsRequest, Parts)
def parts(
    *,
    parts: Sequence[Mapping[str, Any]],
    time: float | None = None,
    unit: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    bound: Bound = "two-sided",
) -> Parts:
    """Add up the failure rates of a parts list or an FMEA sheet, in all and for each effect.

    Parameters
    ----------
    {options}

    Returns
    -------
    Parts
        The total rate, the rate of each effect, and the parts in the order of what they add.

    References
    ----------
    MIL-HDBK-217F (1991). Fay and Feuer (1997), Statistics in Medicine 16, 791-801.

    Examples
    --------
    >>> from failfit import parts
    >>> print(f"{parts(parts=[{'name': 'card', 'quantity': 2000, 'fit': 1000}]).rate.value:.3f}")
    0.002
    """
    request = request_of(PartsRequest, locals())
    rows, rate = request.parts, SummedRate.of(request.parts).estimate(request.tails)
    how = rate.value or 0.0, request.tails, request.time
    by_part = _split(rows, lambda row: row.name, *how)
    effects = _split(rows, lambda row: row.effect or _NO_EFFECT, *how) if any(row.effect for row in rows) else ()
    notes = ["Every failure counts, as if no part were redundant. Rates are constant, and parts fail independently."]
    if in_fit(rows):
        notes.append("Some rates are in FIT, so all times are in hours.")
    for names, doubt in (
        (uncounted(rows), "The shares of {} leave out some failures."),
        (repeated(rows), "Each row of {} counts in full. If they are modes of one part, give each its `share`."),
        (uneven(rows), "The modes of {} differ in rate or quantity. A share is taken of the whole part's rate."),
    ):
        notes += [doubt.format(listing([f"“{name}”" for name in names]))] if names else []
    if not any(row.exposure for row in rows):
        notes.append("The rates are taken as known. Handbook rates are often off by a large factor.")
        notes += request.idle(["bound"], "rates estimated from `failures` and `exposure`")
    verdict, chance = Verdict("estimate", _sentence(request, rate, by_part)), _within(rate, request.time)
    return Parts(
        verdict, rate, rate.inverted(), chance, effects, by_part, request.confidence, tuple(notes), request.time_unit
    )
