"""A Markov model as the user states it: by its states and rates, or as k of n parts."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from failfit.models.core.columns import SMALLEST
from failfit.models.core.errors import AmbiguousInputError, InputError
from failfit.models.core.options import NonNegative, Positive, PositiveCount, Probability, TimedRequest
from failfit.models.core.results import Flags, Floats
from failfit.models.systems.naming import Name, check_total, refuse, refuse_unknown

MAX_STATES = 200
_OF_STATES = ("states", "rates", "start")
_OF_PARTS = ("parts", "need", "rate", "repair_rate", "mtbf", "mttr", "crews", "spares", "after_failure")


class Model(NamedTuple):
    names: list[str]
    rates: Floats
    down: Flags
    start: Floats


def _only_start(names: list[str], rates: Floats, down: Flags) -> str:
    """Never the first as written: JSON objects have no order, and many clients sort them."""
    for possible in (~down, ~down & ~rates.any(axis=0)):
        if possible.sum() == 1:
            return names[int(possible.argmax())]
    choices = [name for name, is_down in zip(names, down, strict=True) if not is_down]
    detail = "Several states could be the one at time 0. Name it with `start`."
    raise AmbiguousInputError(detail, option="start", choices=choices)


class AvailabilityRequest(TimedRequest):
    parts: Annotated[PositiveCount, Field(lt=MAX_STATES)] | None = Field(
        default=None, description="For k of n: how many equal parts there are (n), 1 by default."
    )
    need: PositiveCount = Field(default=1, description="How many of the parts must work (k).")
    rate: Positive | None = Field(default=None, description="The failure rate of one running part.")
    repair_rate: NonNegative = Field(default=0, description="One over the mean time that a crew takes for a repair.")
    mtbf: Positive | None = Field(default=None, description="The mean time that one part runs between failures.")
    mttr: Positive | None = Field(default=None, description="The mean time that a repair takes, in the same unit.")
    crews: PositiveCount = Field(default=1, description="How many parts can be under repair at once.")
    spares: Literal["hot", "cold"] = Field(default="hot", description="Cold spares do not fail while they wait.")
    after_failure: Literal["renew", "repair"] = Field(
        default="renew", description="A failed system stops and is renewed in one repair, or is repaired part by part."
    )
    states: dict[Name, Literal["up", "down"]] | None = Field(
        default=None, min_length=1, max_length=MAX_STATES, description="Instead of `parts`: each state, up or down."
    )
    rates: dict[Name, dict[Name, NonNegative]] = Field(
        default_factory=dict, description="For each state, the rate of passing to each other state."
    )
    start: Name | dict[Name, Probability] | None = Field(
        default=None, description="The state at time 0, or each state's probability then."
    )
    service_interval: Positive | None = Field(
        default=None, description="A service this often puts it back to the start."
    )
    time: Positive | None = Field(default=None, description="Also give the availability and reliability at this time.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        parts = self.parts or (1 if (self.mtbf or self.rate) and not self.states else None)
        if (self.states is None) == (parts is None):
            raise InputError("Give either `mtbf` with `mttr`, `rate` with `repair_rate`, or `states` with `rates`.")
        form, foreign = ("parts", _OF_STATES) if parts else ("states", _OF_PARTS)
        if option := next((name for name in self.changed() if name in foreign), None):
            raise InputError(f"`{option}` does not go with `{form}`. Remove it.", option=option)
        for mean, rate in (("mtbf", "rate"), ("mttr", "repair_rate")):
            if getattr(self, mean) and getattr(self, rate):
                raise InputError(f"`{mean}` and `{rate}` say the same. Give one of them.", option=mean)
        if parts and not (self.rate or self.mtbf):
            raise InputError("`rate` is required with `parts`; add it, or `mtbf`.", option="rate")
        if parts and self.need > parts:
            raise InputError(f"`need` ({self.need}) exceeds `parts` ({parts}). Lower it.", option="need")
        if 0 < self.repair_rate < SMALLEST:
            raise InputError(f"`repair_rate` should be 0 or at least {SMALLEST:g}.", option="repair_rate")
        return self

    def model(self) -> Model:
        if self.states:
            return self._of_states(self.states)
        rate, repair_rate = 1 / self.mtbf if self.mtbf else self.rate, 1 / self.mttr if self.mttr else self.repair_rate
        return self._of_parts(self.parts or 1, rate or 0, repair_rate)

    def _of_parts(self, parts: int, rate: float, repair_rate: float) -> Model:
        """A state for each number of failed parts."""
        fatal = parts - self.need + 1
        failed = np.arange((fatal if self.after_failure == "renew" else parts) + 1)
        running = parts - failed if self.spares == "hot" else np.minimum(parts - failed, self.need)
        rates = np.diag(rate * running[:-1], 1) + np.diag(repair_rate * np.minimum(failed[1:], self.crews), -1)
        if self.after_failure == "renew":
            rates[fatal] = repair_rate * (failed == 0)
        return Model([f"{count} failed" for count in failed], rates.astype(float), failed >= fatal, 1.0 * (failed == 0))

    def _of_states(self, states: dict[str, Literal["up", "down"]]) -> Model:
        numbers = {name: number for number, name in enumerate(states)}

        def number_of(name: str, place: str) -> int:
            if name not in numbers:
                refuse_unknown(place, name, numbers, "`states`")
            return numbers[name]

        rates, start = np.zeros((len(states),) * 2), np.zeros(len(states))
        for origin, row in self.rates.items():
            leaving = rates[number_of(origin, f"rates.{origin}")]
            for target, rate in row.items():
                place = f"rates.{origin}.{target}"
                if rate and target == origin:
                    refuse(place, "a state has no rate of passing to itself. Remove it.")
                if 0 < rate < SMALLEST:
                    refuse(place, f"a rate should be 0 or at least {SMALLEST:g}.")
                leaving[number_of(target, place)] = rate
        down = np.array([condition == "down" for condition in states.values()])
        if down.all() or not down.any():
            refuse("states", "at least one state must be `up` and one `down`. Mark them so.")
        given = (
            self.start if isinstance(self.start, dict) else {self.start or _only_start(list(states), rates, down): 1.0}
        )
        for name, probability in given.items():
            start[number_of(name, "start")] = probability
        check_total("start", given.values())
        if self.service_interval and start[down].any():
            refuse(
                "start", "a service puts the system back to its start, which must then be `up`. Choose such a state."
            )
        return Model(list(states), rates, down, start / start.sum())
