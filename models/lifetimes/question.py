"""What may be asked of some lives, whichever way they come in."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from failfit.models.core.errors import InputError
from failfit.models.core.options import IntervalRequest, MissionRequest
from failfit.models.lifetimes.catalogue import MODELS
from failfit.models.lifetimes.options import LifeOptions

if TYPE_CHECKING:
    Model = str
else:
    Model = Literal[tuple(MODELS)]


class Question(MissionRequest, LifeOptions, IntervalRequest):
    model: Model | None = Field(default=None, description="The distribution to use, instead of the recommended one.")
    method: Literal["mle", "fixed", "regression"] | None = Field(
        default=None,
        description="`regression` fits by median ranks. `fixed` (default with `shape`) uses the shape; `mle` does not.",
    )

    @model_validator(mode="after")
    def _method_suits(self) -> Self:
        if self.method == "fixed" and not (self.shape and self.model in (None, "weibull")):
            raise InputError("The method `fixed` is for the model `weibull` with a given `shape`.", option="method")
        if self.method == "regression" and self.model not in (None, "weibull", "lognormal"):
            raise InputError("The method `regression` is for the models `weibull` and `lognormal`.", option="method")
        return self

    @property
    def chosen(self) -> str | None:
        """The model asked for; or `fixed` for the Weibull of a given shape, and `regression` for a fit by ranks."""
        if self.method == "regression":
            return self.method
        return "fixed" if self.shape and self.model in (None, "weibull") and self.method != "mle" else self.model
