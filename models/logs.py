"""Typed logs: what was observed, checked once and frozen. Estimators trust them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from failfit.models.errors import InputError
from failfit.models.requests import LARGEST, MAX_COUNT, SMALLEST, as_floats
from failfit.models.results import Floats, Integers

Kind = Literal["times", "counts", "fleet", "trials", "exposures", "life"]
Terminated = Literal["time", "failure"]

# A sum of gaps and the same time typed in may differ by rounding; closer than this, they are one time.
_SAME_TIME = 1e-12


def refuse(wrong: NDArray[np.bool_], values: Floats, name: str, rule: str) -> None:
    if wrong.any():
        place = int(np.argmax(wrong))
        raise InputError(f"`{name}` {rule}, but entry {place + 1} is {values[place]:.15g}. Correct it.", option=name)


def _frozen_and_usual(array: NDArray[Any]) -> bool:
    """Whether an array, such as a request's, needs neither a copy nor a closer look. NaN fails the comparisons."""
    frozen = array.dtype == np.float64 and array.ndim == 1 and array.flags.owndata and not array.flags.writeable
    return bool(frozen and array.size and array[array.argmin()] >= SMALLEST and array[array.argmax()] <= LARGEST)


def checked_amounts(values: ArrayLike, name: str) -> Floats:
    if isinstance(values, np.ndarray) and _frozen_and_usual(values):
        return values
    try:
        array = as_floats(values)
    except ValueError as error:
        raise InputError(f"`{name}` {error}.", option=name) from None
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


def _same_length(**columns: int) -> None:
    if len(set(columns.values())) > 1:
        sizes = ", ".join(f"`{name}` has {size}" for name, size in columns.items())
        raise InputError(f"The lists differ in length ({sizes}). Give one entry of each for every row.")


def _group_names(groups: Sequence[str] | None, size: int) -> tuple[str, ...]:
    if size == 0:
        raise InputError("The log is empty. Give at least one row.")
    if groups is None:
        return ("all",) if size == 1 else tuple(str(place + 1) for place in range(size))
    names = tuple(str(name) for name in groups)
    if len(set(names)) < len(names):
        raise InputError("A name is used twice. Add up its rows, or name them apart.")
    return names


@dataclass(frozen=True)
class Phase:
    """A named stretch of a log, from the end of the phase before it to `end`."""

    name: str
    end: float
    failures: int


@dataclass(frozen=True, eq=False, init=False)
class _Log:
    kind: ClassVar[Kind]
    unit: str | None
    """The unit of time, such as "hours", if known."""
    notes: tuple[str, ...]
    """How the log was read."""

    def _set(self, unit: str | None, notes: Sequence[str], **fields: object) -> None:
        vars(self).update(fields, unit=unit, notes=tuple(notes))


def _checked_phases(phases: Sequence[Phase], end: float, failures: int) -> tuple[Phase, ...]:
    if phases:
        ends = [phase.end for phase in phases]
        in_order = ends == sorted(ends) and ends[0] >= 0 and abs(ends[-1] - end) <= _SAME_TIME * end
        if not in_order or sum(phase.failures for phase in phases) != failures:
            raise InputError("`phases` must be in order, end with the log and hold all its failures.", option="phases")
    return tuple(phases)


@dataclass(frozen=True, eq=False, init=False)
class TimesLog(_Log):
    """One system's failures, given as `intervals` between them or as cumulative `times`.

    Without `end`, observation ended at the last failure.
    """

    kind = "times"
    intervals: Floats
    times: Floats
    end: float
    phases: tuple[Phase, ...]

    def __init__(
        self,
        *,
        intervals: ArrayLike | None = None,
        times: ArrayLike | None = None,
        end: float | None = None,
        phases: Sequence[Phase] = (),
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        if intervals is not None and times is None:
            gaps = checked_amounts(intervals, "intervals")
            running = gaps.cumsum()
        elif times is not None and intervals is None:
            running = checked_amounts(times, "times")
            gaps = running.copy()
            gaps[1:] -= running[:-1]
            if gaps.size and gaps[gaps.argmin()] < 0:
                refuse(gaps < 0, running, "times", "must ascend (times between failures go in `intervals`)")
        else:
            raise InputError("Give either `intervals` (between failures) or `times` (cumulative), and not both.")
        gaps.flags.writeable = running.flags.writeable = False
        last = float(running[-1]) if running.size else 0.0
        if end is None or abs(end - last) <= _SAME_TIME * last:
            end = last
        if not last <= end <= LARGEST:
            raise InputError(
                f"`end` is {end:.15g}, but must be a time at or after the last failure, at {last:.15g}. "
                "Give the total time observed, in the log's unit, or leave `end` out.",
                option="end",
            )
        if end < SMALLEST:
            raise InputError("The log covers no time. Give `end`, the total time observed.", option="end")
        checked = _checked_phases(phases, end, gaps.size)
        self._set(unit, notes, intervals=gaps, times=running, end=float(end), phases=checked)

    @property
    def total_failures(self) -> int:
        return self.times.size

    @property
    def total_exposure(self) -> float:
        return self.end

    @property
    def quiet_time(self) -> float:
        """The failure-free stretch from the last failure to the end of observation."""
        return self.end - float(self.times[-1]) if self.times.size else self.end

    @property
    def terminated(self) -> Terminated:
        return "time" if self.quiet_time > 0 else "failure"


@dataclass(frozen=True, eq=False, init=False)
class CountsLog(_Log):
    """Failures counted by period: `counts[i]` fell in the period that ends at `times[i]`; the first starts at 0.

    An `end` past the last period adds one without failures.
    """

    kind = "counts"
    times: Floats
    counts: Integers
    phases: tuple[Phase, ...]

    def __init__(
        self,
        *,
        times: ArrayLike,
        counts: ArrayLike,
        end: float | None = None,
        phases: Sequence[Phase] = (),
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        ends, failures = checked_amounts(times, "times"), checked_counts(counts, "counts")
        _same_length(times=ends.size, counts=failures.size)
        if ends.size == 0:
            raise InputError("The log has no period. Give at least one.", option="times")
        refuse(np.diff(ends, prepend=0.0) <= 0, ends, "times", "are period ends and must rise from above 0")
        if end is not None and not abs(end - ends[-1]) <= _SAME_TIME * ends[-1]:
            if not ends[-1] < end <= LARGEST:
                raise InputError(
                    f"`end` is {end:.15g}, but the last period ends at {ends[-1]:.15g}. "
                    "Give a later time, or leave `end` out.",
                    option="end",
                )
            ends, failures = as_floats(np.append(ends, end)), checked_counts(np.append(failures, 0), "counts")
        checked = _checked_phases(phases, float(ends[-1]), int(failures.sum()))
        self._set(unit, notes, times=ends, counts=failures, phases=checked)

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def total_failures(self) -> int:
        return int(self.counts.sum())

    @property
    def total_exposure(self) -> float:
        return self.end

    @property
    def terminated(self) -> Terminated:
        return "time"


@dataclass(frozen=True, eq=False, init=False)
class FleetLog(_Log):
    """Several systems, each observed from age 0 to its entry in `ends`.

    Failure i befell `systems[system[i]]` at age `times[i]`; failures are kept in order of age.
    """

    kind = "fleet"
    systems: tuple[str, ...]
    ends: Floats
    system: Integers
    times: Floats

    def __init__(
        self,
        *,
        ends: ArrayLike,
        system: ArrayLike,
        times: ArrayLike,
        systems: Sequence[str] | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        last, owner, ages = (
            checked_amounts(ends, "ends"),
            checked_counts(system, "system"),
            checked_amounts(times, "times"),
        )
        names = _group_names(systems, last.size)
        _same_length(systems=len(names), ends=last.size)
        _same_length(system=owner.size, times=ages.size)
        refuse(owner >= last.size, owner.astype(float), "system", "must be places in `ends`, counted from 0")
        refuse(ages > last[owner], ages, "times", "cannot lie after their system's end")
        if not last.any():
            raise InputError("The fleet has no operating time. Give each system's end.", option="ends")
        order = np.argsort(ages, kind="stable")
        owner, ages = owner[order], ages[order]
        owner.flags.writeable = ages.flags.writeable = False
        self._set(unit, notes, systems=names, ends=last, system=owner, times=ages)

    @property
    def end(self) -> float:
        """The greatest age observed."""
        return float(self.ends.max())

    @property
    def total_failures(self) -> int:
        return self.times.size

    @property
    def total_exposure(self) -> float:
        return float(self.ends.sum())

    @property
    def terminated(self) -> Terminated:
        return "time"


@dataclass(frozen=True, eq=False, init=False)
class TrialsLog(_Log):
    """Pass/fail results: `failures[i]` of the `trials[i]` of `groups[i]` failed."""

    kind = "trials"
    groups: tuple[str, ...]
    trials: Integers
    failures: Integers

    def __init__(
        self, *, trials: ArrayLike, failures: ArrayLike, groups: Sequence[str] | None = None, notes: Sequence[str] = ()
    ) -> None:
        tried, failed = checked_counts(trials, "trials"), checked_counts(failures, "failures")
        names = _group_names(groups, tried.size)
        _same_length(groups=len(names), trials=tried.size, failures=failed.size)
        refuse(tried == 0, tried.astype(float), "trials", "must be at least 1")
        refuse(failed > tried, failed.astype(float), "failures", "cannot exceed `trials`")
        self._set(None, notes, groups=names, trials=tried, failures=failed)

    @property
    def total_failures(self) -> int:
        return int(self.failures.sum())

    @property
    def total_trials(self) -> int:
        return int(self.trials.sum())


@dataclass(frozen=True, eq=False, init=False)
class ExposuresLog(_Log):
    """Counts over operating time: `groups[i]` had `failures[i]` in `exposure[i]`."""

    kind = "exposures"
    groups: tuple[str, ...]
    exposure: Floats
    failures: Integers

    def __init__(
        self,
        *,
        exposure: ArrayLike,
        failures: ArrayLike,
        groups: Sequence[str] | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        exposed, failed = checked_amounts(exposure, "exposure"), checked_counts(failures, "failures")
        names = _group_names(groups, exposed.size)
        _same_length(groups=len(names), exposure=exposed.size, failures=failed.size)
        refuse(exposed == 0, exposed, "exposure", "must be above 0")
        self._set(unit, notes, groups=names, exposure=exposed, failures=failed)

    @property
    def total_failures(self) -> int:
        return int(self.failures.sum())

    @property
    def total_exposure(self) -> float:
        return float(self.exposure.sum())


@dataclass(frozen=True, eq=False, init=False)
class LifeLog(_Log):
    """Units that each fail once: `quantity[i]` units reached `times[i]` and then `failed[i]`, or were still working.

    Row i belongs to `groups[group[i]]`.
    """

    kind = "life"
    times: Floats
    failed: NDArray[np.bool_]
    quantity: Integers
    groups: tuple[str, ...]
    group: Integers

    def __init__(
        self,
        *,
        times: ArrayLike,
        failed: ArrayLike,
        quantity: ArrayLike | None = None,
        group: ArrayLike | None = None,
        groups: Sequence[str] | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        ages, marks = checked_amounts(times, "times"), np.asarray(failed)
        flags = checked_amounts(marks.astype(float) if marks.dtype == bool else marks, "failed")
        refuse((flags != 0) & (flags != 1), flags, "failed", "must be true (1) or false (0)")
        units = checked_counts(np.ones(ages.size) if quantity is None else quantity, "quantity")
        member = checked_counts(np.zeros(ages.size) if group is None else group, "group")
        _same_length(times=ages.size, failed=flags.size, quantity=units.size, group=member.size)
        refuse(units == 0, units.astype(float), "quantity", "must be at least 1")
        used = np.unique(member)
        names = _group_names(groups, used.size)
        if len(names) != used.size or used[-1] != used.size - 1:
            raise InputError("`group` must hold places in `groups`, counted from 0, and use each.", option="group")
        if not ages.any():
            raise InputError("The units have no operating time. Give each unit's age.", option="times")
        broken = flags == 1
        broken.flags.writeable = False
        self._set(unit, notes, times=ages, failed=broken, quantity=units, groups=names, group=member)

    @property
    def total_failures(self) -> int:
        return int(self.quantity[self.failed].sum())

    @property
    def total_exposure(self) -> float:
        return float(self.times @ self.quantity)


GrowthLog = TimesLog | CountsLog | FleetLog
GroupsLog = TrialsLog | ExposuresLog
Log = GrowthLog | GroupsLog | LifeLog
