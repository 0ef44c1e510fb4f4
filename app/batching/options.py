"""The options of a batch that bear on its results."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from failfit.datasets.options import ReadOptions
from failfit.models.core.errors import InputError
from failfit.models.core.options import MissionRequest, Positive, SeededRequest
from failfit.models.core.wording import listing
from failfit.models.growth_models.catalogue import MODELS
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.options import BoundsOption, EstimatorOptions
from failfit.models.lifetimes.catalogue import MODELS as LIVES
from failfit.models.lifetimes.options import FitOptions
from failfit.models.lifetimes.question import Question


class BatchOptions(SeededRequest, BoundsOption, MissionRequest, FitOptions, EstimatorOptions, ReadOptions):
    by: tuple[str, ...] = Field(default=(), description="The columns that tell the logs of one long table apart.")
    models: tuple[str, ...] = Field(
        default=("duane",),
        min_length=1,
        description="The growth models or life distributions to fit (default: duane, and the best for lives).",
    )
    false_discovery_rate: Annotated[Positive, Field(lt=1)] = Field(
        default=0.05, description="The share of the logs flagged as worsening that may be false alarms, on average."
    )

    @field_validator("by", "models", mode="before")
    @classmethod
    def _as_list(cls, given: object) -> object:
        return () if given is None else [given] if isinstance(given, str) else given

    @field_validator("models")
    @classmethod
    def _known(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(name.strip() for text in given for name in text.split(",")))
        known = list(MODELS | LIVES)
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"should be among {listing(known, most=len(known))}, but has {unknown[0]!r}")
        return names

    @model_validator(mode="after")
    def _method_fits(self) -> Self:
        if self.method == "bayes":
            raise InputError("A batch does not sample. Leave `method` out, or report on single logs.", option="method")
        if not self.growth_models:
            for model in self.life_models or (None,):
                self.question(model)
            return self
        for name in self.growth_models:
            if self.method not in (None, *MODELS[name].estimators):
                raise InputError(
                    f"The model `{name}` has no method {self.method!r}. Change one of them.", option="method"
                )
        if self.alpha is None and self.method == "fixed":
            raise InputError(
                "The method `fixed` needs `alpha`, the growth rate to assume, such as 0.3.", option="alpha"
            )
        self.check_use(self.growth_models)
        return self

    @property
    def growth_models(self) -> list[str]:
        return [] if self.kind == "life" else [name for name in self.models if name in MODELS]

    @property
    def life_models(self) -> list[str]:
        return [name for name in self.models if name in LIVES]

    def question(self, model: str | None) -> Question:
        asked = {name: getattr(self, name) for name in Question.model_fields if name in type(self).model_fields}
        return Question.parse(asked | {"model": model})

    @property
    def lean_settings(self) -> FitSettings:
        return self.settings(intervals=self.bounds, curves=False, goodness_of_fit=False, seed=self.seed)
