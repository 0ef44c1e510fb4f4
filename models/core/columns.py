"""What callers hand over as columns (lists, arrays, Series, timedeltas), as checked arrays of numbers."""

import sys
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from failfit.models.core.errors import InputError
from failfit.models.core.results import Floats, Integers
from failfit.models.core.units import seconds_in

MAX_COUNT = 10**15  # doubles hold every whole number up to here
# Products and squares of times and rates in this range stay within a double.
SMALLEST, LARGEST = 1e-100, 1e100
_DEFAULT_UNIT = "hours"
_TIMED = ("intervals", "times", "starts", "ends", "exposure")
"""The arguments that hold the observed times, and so set the unit."""


def as_floats(values: object) -> Floats:
    """A flat, read-only copy of some finite numbers. An array that is such a copy already is not copied again."""
    kept = type(values) is np.ndarray and values.flags.owndata and not values.flags.writeable
    try:
        array = np.array(values, copy=not kept)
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


def refuse(wrong: NDArray[np.bool_], values: Floats, name: str, rule: str) -> None:
    if wrong.any():
        place = int(np.argmax(wrong))
        raise InputError(f"`{name}` {rule}, but entry {place + 1} is {values[place]:.15g}. Correct it.", option=name)


def checked_amounts(values: ArrayLike, name: str) -> Floats:
    try:
        array = as_floats(values)
    except ValueError as error:
        raise InputError(f"`{name}` {error}.", option=name) from None
    if array.min(initial=1) >= SMALLEST and array.max(initial=1) <= LARGEST:
        return array
    refuse(array < 0, array, name, "cannot be negative")
    extreme = (array > LARGEST) | ((array < SMALLEST) & (array > 0))
    refuse(extreme, array, name, f"must be 0 or lie between {SMALLEST} and {LARGEST}")
    return array


def checked_counts(values: ArrayLike, name: str) -> Integers:
    array = checked_amounts(values, name)
    refuse(array != np.floor(array), array, name, "must be whole numbers")
    if array.sum() > MAX_COUNT:
        raise InputError(f"`{name}` add up to more than {MAX_COUNT:.0e}. Check the numbers.", option=name)
    whole = array.astype(np.int64)
    whole.flags.writeable = False
    return whole


def same_length(**columns: int) -> None:
    if len(set(columns.values())) > 1:
        sizes = ", ".join(f"`{name}` has {size}" for name, size in columns.items())
        raise InputError(f"The lists differ in length ({sizes}). Give one entry of each for every row.")


def aligned(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The columns, with each pandas Series in the order of the first one's index."""
    pandas = sys.modules.get("pandas")  # without it there is no Series, and importing it is slow
    series = {name: each for name, each in columns.items() if pandas and isinstance(each, pandas.Series)}
    found, first = dict(columns), next(iter(series), "")
    for name, each in series.items():
        index = series[first].index
        if each.index.equals(index):
            continue
        if not (index.is_unique and each.index.is_unique and len(each) == len(index) and each.index.isin(index).all()):
            raise InputError(
                f"The Series `{name}` and `{first}` have different indexes, so their rows cannot be paired. "
                "Give them one index, or pair them by position with `.to_numpy()`.",
                option=name,
            )
        found[name] = each.reindex(index)
    return found


def _is_duration(value: object) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, timedelta) or getattr(getattr(first, "dtype", None), "kind", None) == "m"


def _in_seconds(durations: Any, name: str) -> Floats:
    if isinstance(durations, list | tuple) and not all(map(_is_duration, durations)):
        raise InputError(f"`{name}` mixes timedeltas with other values. Give one sort.", option=name)
    entries = np.asarray(durations)
    if entries.dtype.kind != "m":
        entries = entries.astype("timedelta64[us]")
    return np.asarray(entries / np.timedelta64(1, "s"))


def in_unit(values: Mapping[str, Any], unit: str | None) -> tuple[dict[str, Any], str | None]:
    """The values with each timedelta as a number of `unit`, and that unit. Observed timedeltas default to hours."""
    durations = [name for name, value in values.items() if _is_duration(value)]
    observed = [name for name in _TIMED if values.get(name) is not None]
    if durations and unit is None and observed and set(observed) <= set(durations):
        unit = _DEFAULT_UNIT
    return {**values, **{name: _in_seconds(values[name], name) / seconds_in(unit, name) for name in durations}}, unit
