"""The options for lives that name no distribution, so that a report on another kind of log need not load those."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from failfit.models.core.errors import InputError
from failfit.models.core.options import Count, Number, Positive, PositiveCount, Request

Law = Literal["arrhenius", "power", "eyring"]
MOST_PERIODS = 120


class FitOptions(Request):
    """What bears on the fit itself."""

    shape: Annotated[Number, Field(ge=0.1, le=50)] | None = Field(
        default=None, description="Take this Weibull shape as known, which gives a bound from few or no failures."
    )
    ages_are: Literal["exact", "rounded", "inspections"] | None = Field(
        default=None,
        description="Read the failures' ages as intervals: `rounded` to a step, or the `inspections` that found them.",
    )
    age_step: Positive | None = Field(
        default=None, description="For `ages_are`: the step of the rounding, or the time between inspections."
    )
    acceleration: Law | None = Field(default=None, description="For an accelerated test: how life falls with stress.")
    use_stress: Number | None = Field(
        default=None, description="For an accelerated test: the stress in use, in the unit of the stress column."
    )
    stress_unit: Literal["celsius", "kelvin", "fahrenheit"] | None = Field(
        default=None, description="The scale of a stress that is a temperature, where the log does not name it."
    )

    @model_validator(mode="after")
    def _step_is_used(self) -> Self:
        if self.age_step and self.ages_are in (None, "exact"):
            raise InputError(
                "`age_step` goes with `ages_are`: set that to `rounded` or `inspections`.", option="ages_are"
            )
        return self


class LifeOptions(FitOptions):
    horizon: Positive | None = Field(default=None, description="Also give the mean life up to this age.")
    planned_cost: Positive | None = Field(
        default=None, description="With `failure_cost`, find the cheapest replacement age: the cost of a planned one."
    )
    failure_cost: Positive | None = Field(default=None, description="The whole cost of a replacement after a failure.")
    period: Positive | None = Field(
        default=None, description="Forecast the survivors' failures in periods this long. Warranty data have their own."
    )
    periods: Annotated[PositiveCount, Field(le=MOST_PERIODS)] | None = Field(
        default=None, description="How many periods of returns to forecast (default 12)."
    )
    shipments: Annotated[tuple[Count, ...], Field(max_length=MOST_PERIODS)] | None = Field(
        default=None, description="New units that enter service at the start of each coming period."
    )
    warranty: Positive | None = Field(
        default=None, description="The age at which the warranty ends: later failures are neither seen nor forecast."
    )

    @model_validator(mode="after")
    def _both_costs(self) -> Self:
        if (self.planned_cost is None) != (self.failure_cost is None):
            missing = "failure_cost" if self.planned_cost else "planned_cost"
            raise InputError(f"A replacement age takes both costs. Add `{missing}`.", option=missing)
        return self
