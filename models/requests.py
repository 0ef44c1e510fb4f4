"""What every analysis's request is made of, and the one place where requests are validated."""

import difflib
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Generic, ParamSpec, Self, TypeVar, cast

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

from failfit.models.errors import InputError
from failfit.models.results import Floats, Result
from failfit.models.tails import Bound, Tails

DEFAULT_CONFIDENCE = 0.9
DEFAULT_SEED = 0
MAX_COUNT = 10**15  # doubles hold every whole number up to here
# Products and squares of times and rates in this range stay within a double.
SMALLEST, LARGEST = 1e-100, 1e100


def _not_boolean(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError("should be a number, not true or false")
    return value


def as_floats(values: object) -> Floats:
    """A flat, read-only copy of some finite numbers."""
    try:
        array = np.array(values)
    except ValueError:
        raise ValueError("should be a flat list of numbers") from None
    if array.ndim != 1:
        raise ValueError("should be a flat list of numbers")
    if array.dtype.kind not in "iuf" or (isinstance(values, list | tuple) and bool in set(map(type, values))):
        raise ValueError("should hold numbers only")
    floats: Floats = array.astype(float, copy=False)
    if np.count_nonzero(np.isfinite(floats)) < floats.size:
        place = int(np.argmin(np.isfinite(floats)))
        raise ValueError(f"should hold finite numbers, but entry {place + 1} is {floats[place]}")
    floats.flags.writeable = False
    return floats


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


class IntervalRequest(Request):
    """A request for an interval."""

    confidence: Confidence = DEFAULT_CONFIDENCE
    bound: Bound = Field(default="two-sided", description="The bound wanted on the failure probability or rate.")

    @property
    def tails(self) -> Tails:
        return Tails.of(self.confidence, self.bound)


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


Options = ParamSpec("Options")
RequestT = TypeVar("RequestT", bound=Request)
ResultT = TypeVar("ResultT", bound=Result)
ResultT_co = TypeVar("ResultT_co", bound=Result, covariant=True)


class Analysis(Generic[Options, ResultT_co]):
    """One function with one request type and one result type. Call it with the request's fields as keywords."""

    def __init__(self, request: type[Request], run: Callable[[Any], ResultT_co], for_arrays: str | None) -> None:
        functools.update_wrapper(self, run)
        self.request, self._for_arrays = request, for_arrays
        self.run = run
        """The function itself, for a request that is already validated."""

    @property
    def result(self) -> type[Result]:
        return cast(type[Result], inspect.get_annotations(self.run, eval_str=True)["return"])

    @property
    def __signature__(self) -> inspect.Signature:
        self.request.model_rebuild()
        return inspect.signature(self.request).replace(return_annotation=self.result)

    def __call__(self, *args: Options.args, **options: Options.kwargs) -> ResultT_co:
        if args:
            raise TypeError(f"{self.run.__name__}() takes keywords only: {', '.join(self.request.model_fields)}")
        if self._for_arrays and self._has_arrays(options):
            from failfit.models import arrays

            return cast(ResultT_co, getattr(arrays, self._for_arrays)(**options))
        return self.run(self.request.parse(options))

    def _has_arrays(self, options: dict[str, Any]) -> bool:
        required = [options.get(name) for name, field in self.request.model_fields.items() if field.is_required()]
        complete = all(given is not None for given in required)
        return complete and any(
            isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) for given in required
        )

    def __reduce__(self) -> str:
        return self.run.__name__


def analysis(
    request: Callable[Options, RequestT], for_arrays: str | None = None
) -> Callable[[Callable[[RequestT], ResultT]], Analysis[Options, ResultT]]:
    """Turn a function of one request into the public function that takes the request's fields.

    `for_arrays` names the function in `arrays` that answers where a required option is an array.
    """
    return lambda run: Analysis(cast(type[Request], request), run, for_arrays)
