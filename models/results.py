"""The pieces every result is made of."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Points = tuple[float | None, ...]

MAX_CURVE_POINTS = 500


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
    return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}


@dataclass(frozen=True)
class Result:
    """Base of all results: frozen, and one call away from its JSON document."""

    def to_dict(self) -> dict[str, Any]:
        """The document that the command and the service answer with."""
        document: dict[str, Any] = _plain(self)
        return document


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

    def inverted(self) -> Self:
        """The estimate of the reciprocal of a non-negative quantity: a rate's MTBF, or the reverse."""
        return type(self)(
            reciprocal(self.value), reciprocal(self.upper), reciprocal(self.lower), self.method, self.exact
        )


def known(value: float | Floats, method: str = "none") -> Estimate:
    """A figure that follows from what was given, and so has no interval."""
    return Estimate(float(value), float(value), float(value), method, True)


@dataclass(frozen=True)
class Verdict(Result):
    """A conclusion: `code` for programs, `text` one plain sentence for people."""

    code: str
    text: str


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
