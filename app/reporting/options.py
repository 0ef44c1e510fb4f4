"""The options of a report: how to read the log, and what to ask of it."""

from pydantic import Field, field_validator

from failfit.datasets.options import ReadOptions
from failfit.models.gate import Requirement
from failfit.models.growth_models.analysis import Alpha
from failfit.models.requests import DEFAULT_SEED, IntervalRequest, Positive, PositiveCount, Seed


class ReportOptions(IntervalRequest, ReadOptions):
    model: str | None = Field(default=None, description="The model to lead with, instead of the recommended one.")
    method: str | None = Field(default=None, description="How to fit `model` (default: its first method).")
    alpha: Alpha | None = Field(
        default=None, description="Also fit Duane's model with this growth rate taken as known."
    )
    window: PositiveCount = Field(default=5, description="How many of the last gaps the naive estimate uses.")
    resolution: Positive | None = Field(default=None, description="What a zero gap counts as, where one cannot be 0.")
    target_mtbf: Positive | None = Field(default=None, description="Also say when the MTBF reaches this value.")
    mission_time: Positive | None = Field(default=None, description="Also give the chance of no failure in this time.")
    require: tuple[str, ...] = Field(
        default=(),
        max_length=10,
        description="What the one-sided bound must show, as in mtbf>=500, rate<=0.002 or probability<=0.01.",
    )
    seed: Seed = DEFAULT_SEED

    @field_validator("require", mode="before")
    @classmethod
    def _as_list(cls, given: object) -> object:
        return given.strip().split("\n") if isinstance(given, str) else given

    @field_validator("require")
    @classmethod
    def _readable(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(Requirement.parse(text).text for text in texts)

    @property
    def samples(self) -> bool:
        """Whether the report draws from a posterior, which takes long."""
        return self.method == "bayes"
