"""The types of options, the requests that they make up, and the one place where requests are validated."""

import difflib
from collections.abc import Collection
from typing import Annotated, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    ValidationError,
    WithJsonSchema,
)
from pydantic_core import ErrorDetails, core_schema

from failfit.models.core.columns import LARGEST, MAX_COUNT, SMALLEST, as_floats
from failfit.models.core.errors import InputError
from failfit.models.core.results import Floats
from failfit.models.core.tails import Bound, Tails

DEFAULT_CONFIDENCE = 0.9
DEFAULT_SEED = 0


def _not_boolean(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError("should be a number, not true or false")
    return value


_NUMBER = BeforeValidator(_not_boolean)
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), _NUMBER]
Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST), _NUMBER]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), _NUMBER]
Probability = Annotated[float, Field(ge=0, le=1), _NUMBER]
Count = Annotated[int, Field(ge=0, le=MAX_COUNT), _NUMBER]
PositiveCount = Annotated[int, Field(ge=1, le=MAX_COUNT), _NUMBER]
Confidence = Annotated[
    float, Field(ge=0.5, le=0.999999999, description="Confidence level as a fraction, such as 0.9."), _NUMBER
]
Seed = Annotated[int, Field(ge=0, lt=2**32, description="Seed of whatever is simulated or sampled."), _NUMBER]
Numbers = Annotated[
    Floats,
    GetPydanticSchema(
        lambda _type, _handler: core_schema.no_info_plain_validator_function(
            as_floats, serialization=core_schema.plain_serializer_function_ser_schema(np.ndarray.tolist)
        )
    ),
    WithJsonSchema({"type": "array", "items": {"type": "number"}}),
]


class Request(BaseModel):
    """Base of all requests and their parts: frozen, and strict about unknown options.

    A validator raises `InputError` with a whole sentence, or `ValueError` with a phrase ("should be ...")
    that follows the option's name.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, options: object) -> Self:
        """Validate options from any door; raises `InputError`."""
        try:
            return cls.model_validate(options)
        except ValidationError as error:
            raise input_error(error, cls) from None

    def changed(self) -> list[str]:
        """The options that are not at their defaults. Forms and stored reports spell the defaults out."""
        fields, named = type(self).model_fields, self.model_fields_set
        given = {name: getattr(self, name) for name in fields if name in named}
        return [name for name, value in given.items() if isinstance(value, np.ndarray) or value != fields[name].default]

    def idle(self, options: Collection[str], purpose: str) -> tuple[str, ...]:
        """A note for each of these options that was given, but does nothing here. Released programs may pass them."""
        return tuple(f"`{name}` had no effect: it is for {purpose}." for name in self.changed() if name in options)


class IntervalRequest(Request):
    """A request for an interval."""

    confidence: Confidence = DEFAULT_CONFIDENCE
    bound: Bound = Field(default="two-sided", description="The bound wanted on the failure probability or rate.")

    @property
    def tails(self) -> Tails:
        return Tails.of(self.confidence, self.bound)


class SeededRequest(Request):
    seed: Seed = DEFAULT_SEED


class MissionRequest(Request):
    mission_time: Positive | None = Field(default=None, description="Also give the chance of no failure in this time.")


class TimedRequest(Request):
    """A request whose numbers are times."""

    unit: str | None = Field(
        default=None, max_length=40, description="The unit of time, such as hours. Timedeltas default to hours."
    )


def input_error(error: ValidationError, request: type[BaseModel]) -> InputError:
    """Pydantic's findings as one error in the user's terms."""
    # A misspelt option explains a missing one, so it comes first.
    findings = sorted(error.errors(include_url=False), key=lambda finding: finding["type"] != "extra_forbidden")
    cause = findings[0].get("ctx", {}).get("error")
    place = _place(findings[0])
    if isinstance(cause, InputError):
        # A new error: raised again, the cause would hold `error` as its context, and that cycle cannot be pickled.
        return type(cause)(
            f"In `{place}`: {cause.detail}" if place else cause.detail,
            row=cause.row,
            column=cause.column,
            option=".".join(filter(None, (place, cause.option))) or None,
            choices=cause.choices,
        )
    return InputError(" ".join(_sentence(finding, request) for finding in findings[:3]), option=place or None)


def _place(finding: ErrorDetails) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in finding["loc"]).lstrip(".")


def _sentence(finding: ErrorDetails, request: type[BaseModel]) -> str:
    place, kind, given = _place(finding), finding["type"], finding["input"]
    if kind == "extra_forbidden":
        known = list(request.model_fields) if len(finding["loc"]) == 1 else []
        close = difflib.get_close_matches(place, known, n=1)
        remedy = f"Did you mean `{close[0]}`?" if close else "Remove it."
        return f"`{place}` is not an option. {remedy}"
    if kind == "missing":
        return f"`{place}` is required; add it."
    subject = f"`{place}`" if place else "The request"
    if kind in ("model_type", "dict_type"):
        return f"{subject} should be an object of names and values."
    limits = finding.get("ctx", {})
    if place == "confidence" and kind.endswith("_than_equal"):
        phrase = "should be a fraction from 0.5 to just under 1, such as 0.9"
    elif kind == "greater_than_equal":
        phrase = "should be above 0" if limits["ge"] == SMALLEST else f"should be at least {limits['ge']:.10g}"
    elif kind == "less_than_equal":
        phrase = f"should be at most {limits['le']:.10g}"
    elif kind in ("int_from_float", "int_parsing", "int_type"):
        phrase = "should be a whole number"
    else:
        phrase = finding["msg"].removeprefix("Value error, ").removeprefix("Input ")
    shown = f" (got {ascii(given)[:60]})" if isinstance(given, str | int | float) else ""
    return f"{subject}{' ' if phrase.startswith('should') else ': '}{phrase.rstrip('.')}{shown}."
