"""A demonstration whose units run longer or shorter than the mission, for a known Weibull shape (Nelson 1985).

A unit that survives the mission with chance R passes a test of t with R^((t/mission)^shape).
"""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy import special

from failfit.models.core.errors import InputError
from failfit.models.core.options import Number, Positive, PositiveCount, Request
from failfit.models.core.results import Floats
from failfit.models.core.wording import number

WEIBULL_OPTIONS = ("shape", "mission_time", "test_time", "units")


class WeibullTest(Request):
    shape: Annotated[Number, Field(ge=0.1, le=50)] | None = Field(
        default=None, description="For a Weibull demonstration: the shape, as known from like parts."
    )
    mission_time: Positive | None = Field(default=None, description="The age at which the reliability is shown.")
    test_time: Positive | None = Field(default=None, description="How long each unit runs, or a planning curve.")
    units: PositiveCount | None = Field(default=None, description="How many units run; the plan finds the test time.")

    def check_whole(self) -> None:
        given = [name for name in WEIBULL_OPTIONS if getattr(self, name) is not None]
        if given and not (self.shape and self.mission_time and len(given) == 3):
            detail = "A Weibull demonstration takes `shape`, `mission_time`, and one of `test_time` and `units`."
            raise InputError(detail, option=given[-1])

    @np.errstate(all="ignore")
    def in_test(self, probability: ArrayLike, test_time: float | None) -> Floats:
        """The chance of failing the test, for that of failing the mission."""
        if not (test_time and self.mission_time and self.shape):
            return np.asarray(probability, dtype=float)
        missions = np.clip(np.float64(test_time / self.mission_time) ** self.shape, 1e-300, 1e300)
        return np.asarray(-np.expm1(missions * np.log1p(-np.asarray(probability, dtype=float))))

    def time_for(self, limit: float, allowed: int, confidence: float) -> float | None:
        """The test time that was given, or the least in which the `units` show the limit."""
        if not (self.units and self.mission_time and self.shape):
            return self.test_time
        if allowed >= self.units:
            raise InputError(
                f"{self.units:,} `units` are too few for a test that allows {allowed:,} to fail.", option="units"
            )
        needed = special.betaincinv(allowed + 1, self.units - allowed, confidence)
        with np.errstate(all="ignore"):
            time = float(self.mission_time * (np.log1p(-needed) / np.log1p(-limit)) ** (1 / self.shape))
        if not 1e-300 < time < 1e300:
            raise InputError("No practical test time shows that. Choose another limit.")
        return time

    def premise(self, test_time: float) -> str:
        """The end of the plan's sentence."""
        side = "lower" if test_time > (self.mission_time or 0) else "higher"
        return f" That holds only if the Weibull shape is {number(self.shape)}: a {side} one needs more testing."
