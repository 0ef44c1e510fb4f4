"""The pieces every result is made of."""

import dataclasses
import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from failfit.models.core.errors import InputError
from failfit.models.core.providers import provided
from failfit.models.core.units import Time, seconds_in

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Points = tuple[float | None, ...]

MAX_CURVE_POINTS = 500
NO_BOUNDS = "none"
"""The method of an estimate that has no interval."""
_LONGEST_REPR = 200
_MUTABLE = (dict, list, np.ndarray)


def finite(value: float | None) -> float | None:
    """A number as results hold it: infinity becomes None, and NaN is a fault in failfit."""
    if value is None or math.isinf(value):
        return None
    if math.isnan(value):
        raise FloatingPointError("a computation gave NaN")
    return float(value)


def points(values: ArrayLike) -> Points:
    """`finite` for a whole array."""
    array = np.asarray(values, dtype=float)
    if np.isfinite(array).all():
        return tuple(array.tolist())
    return tuple(finite(value) for value in array.tolist())


def reciprocal(value: float | None) -> float | None:
    """1/value for a non-negative number, where None stands for infinity."""
    if value is None:
        return 0.0
    return finite(1 / value) if value else None


def _plain(value: Any) -> Any:
    if value is None or type(value) in (str, float, int, bool):
        return value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return np.where(np.isinf(value), None, value).tolist()  # type: ignore[call-overload]
    return {name: _plain(part) for name, part in parts_of(value).items()}


def parts_of(result: Any) -> dict[str, Any]:
    """A dataclass's fields by name."""
    return {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}


class _FrozenDict(dict[Any, Any]):
    """Still a dict, as `json` and released programs expect, but one that cannot be changed."""

    def _refuse(self, *_args: Any, **_options: Any) -> Any:
        raise TypeError("a result cannot be changed: work on a copy, such as dict(...) or result.to_dict()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return _FrozenDict((key, _frozen(item)) for key, item in value.items())
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


class Picture(Protocol):
    """A result's charts as one picture. A notebook shows it."""

    @property
    def spec(self) -> dict[str, Any]:
        """The Vega-Lite specification, which Altair's `Chart.from_dict` takes."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as SVG or PNG, as the file's ending says."""


@dataclass(frozen=True)
class Result:
    """Base of all results: frozen, and one call away from its document, its table and its charts."""

    def __init_subclass__(cls) -> None:
        # `dataclass` keeps a `__repr__` that the class itself has. Its own would print every point of every curve.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __post_init__(self) -> None:
        fields = vars(self)
        for name, value in fields.items():
            if isinstance(value, _MUTABLE):
                fields[name] = _frozen(value)

    def __getstate__(self) -> dict[str, Any]:
        return parts_of(self)

    def __repr__(self) -> str:
        shown = [f"{name}={text}" for name, part in parts_of(self).items() if (text := _in_short(part))]
        kept = [text for place, text in enumerate(shown) if sum(map(len, shown[: place + 1])) <= _LONGEST_REPR]
        return f"{type(self).__name__}({', '.join([*kept, '...'])})"

    def _repr_html_(self) -> str:
        return str(provided("html", self))

    def to_dict(self) -> dict[str, Any]:
        """The document that the command and the service answer with."""
        document: dict[str, Any] = _plain(self)
        return document

    def to_frame(self) -> "pd.DataFrame":
        """A row for each figure, named by its path in `to_dict()`. Unbounded is infinity; NaN is no interval."""
        import pandas as pd

        rows = dict(_figures(self, ""))
        columns = ["value", "lower", "upper", "method", "exact"]
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="figure"), columns)

    def plot(self, chart: str | None = None) -> Picture:
        """The result's main charts, or the one of this name."""
        return cast(Picture, provided("plot", self, chart))


_Result = TypeVar("_Result", bound=Result)
Evaluator = Callable[[float], "Estimate"]


def evaluable(result: _Result, **evaluators: Evaluator) -> _Result:
    """The result, now able to give these figures at any time. They stay out of its document and its pickle."""
    vars(result)["_evaluators"] = evaluators
    return result


def amended(result: _Result, **changes: Any) -> _Result:
    """`dataclasses.replace`, for a result that may be `evaluable`."""
    return evaluable(dataclasses.replace(result, **changes), **evaluators_of(result))


def evaluators_of(result: Result | None) -> dict[str, Evaluator]:
    return dict(getattr(result, "_evaluators", {}))


def figure_at(result: Result, figure: str, time: Time, unit: str | None = None) -> "Estimate":
    if not (evaluate := evaluators_of(result).get(figure)):
        raise InputError(
            f"This result has no {figure} over time: its model gives none, could not be fitted, or was left behind "
            "when the result was stored. Read its curves, or run the analysis again."
        )
    if isinstance(time, timedelta):
        time = time.total_seconds() / seconds_in(unit or getattr(result, "unit", None), "time")
    if not 0 < time < math.inf:
        raise InputError(f"`time` should be a finite number above 0 (got {time}).", option="time")
    with np.errstate(all="ignore"):
        return evaluate(float(time))


def _in_short(part: Any) -> str | None:
    if isinstance(part, Estimate):
        value, lower, upper = ("None" if end is None else f"{end:.4g}" for end in (part.value, part.lower, part.upper))
        return f"{value} [{lower}, {upper}]" if has_interval(part) else value
    if isinstance(part, Verdict):
        return repr(part.code)
    if isinstance(part, float):
        return f"{part:.4g}"
    return repr(part) if isinstance(part, int) or (isinstance(part, str) and len(part) <= 40) else None


def _figures(part: Any, path: str) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Estimates at any depth, and the plain numbers that stand in no list."""
    if isinstance(part, Estimate):
        value, lower, upper = (math.inf if end is None else end for end in (part.value, part.lower, part.upper))
        lower = -math.inf if part.lower is None and part.value is not None else lower
        yield path, (value, *((math.nan,) * 2 if part.method == NO_BOUNDS else (lower, upper)), part.method, part.exact)
    elif isinstance(part, Result | dict):
        for name, inner in (part if isinstance(part, dict) else parts_of(part)).items():
            yield from _figures(inner, f"{path}.{name}" if path else name)
    elif isinstance(part, tuple):
        for place, item in enumerate(part):
            if isinstance(item, Result):
                yield from _figures(item, f"{path}[{place}]")
    elif type(part) in (int, float) and "[" not in path:
        yield path, (part, math.nan, math.nan, None, None)


@dataclass(frozen=True)
class Estimate(Result):
    """A number with its interval. None (null) is unbounded.

    `exact` is true only if the interval holds its confidence at every sample size under the model.
    """

    value: float | None
    lower: float | None
    upper: float | None
    method: str
    exact: bool

    def __post_init__(self) -> None:
        fields = vars(self)
        for name in ("value", "lower", "upper"):
            number = fields[name]
            if number is not None and (type(number) is not float or number - number):  # infinity and NaN give NaN
                fields[name] = finite(number)

    def __repr__(self) -> str:
        return f"Estimate({', '.join(f'{name}={part!r}' for name, part in parts_of(self).items())})"

    def inverted(self) -> Self:
        """The estimate of the reciprocal of a non-negative quantity: a rate's MTBF, or the reverse."""
        return type(self)(
            reciprocal(self.value), reciprocal(self.upper), reciprocal(self.lower), self.method, self.exact
        )


def point(value: float | None) -> Estimate:
    return Estimate(value, None, None, NO_BOUNDS, False)


def has_interval(estimate: Estimate) -> bool:
    return estimate.method != NO_BOUNDS and not estimate.lower == estimate.value == estimate.upper


def known(value: float | Floats, method: str = NO_BOUNDS) -> Estimate:
    """A figure that follows from what was given, and so has no interval."""
    return Estimate(float(value), float(value), float(value), method, True)


@dataclass(frozen=True)
class Verdict(Result):
    """A conclusion: `code` for programs, `text` one plain sentence for people."""

    code: str
    text: str

    def __repr__(self) -> str:
        return f"Verdict(code={self.code!r}, text={self.text!r})"


@dataclass(frozen=True)
class Line(Result):
    """Values without a band."""

    x: Points
    value: Points


@dataclass(frozen=True)
class Curve(Result):
    """Values with a pointwise band. None (null) is unbounded."""

    x: Points
    value: Points
    lower: Points
    upper: Points

    @classmethod
    def of(cls, x: ArrayLike, value: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Self:
        """From arrays, which may hold infinities; a scalar stands for a constant."""
        return cls(*(points(column) for column in np.broadcast_arrays(x, value, lower, upper)))


def thinned(size: int, most: int = MAX_CURVE_POINTS) -> Integers:
    """At most `most` evenly spread indices into `size` items, the first and the last among them."""
    if size <= most:
        return np.arange(size)
    return np.linspace(0, size - 1, most).round().astype(np.int64)
