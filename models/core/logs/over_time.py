"""Logs of repaired systems, whose failures lie along a line of time."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from failfit.models.core.columns import (
    LARGEST,
    SMALLEST,
    aligned,
    as_floats,
    checked_amounts,
    checked_counts,
    in_unit,
    refuse,
    same_length,
)
from failfit.models.core.errors import InputError
from failfit.models.core.logs.base import BaseLog, Terminated, converted, group_names
from failfit.models.core.logs.records import Coded, Labels, Records
from failfit.models.core.results import Floats, Integers
from failfit.models.core.units import SECONDS, Time, Times
from failfit.models.core.wording import count, listing

# A sum of gaps and the same time typed in may differ by rounding; closer than this, they are one time.
_SAME_TIME = 1e-12


@dataclass(frozen=True)
class Phase:
    """A named stretch of a log, from the end of the phase before it to `end`."""

    name: str
    end: float
    failures: int


def _checked_phases(phases: Sequence[Phase], end: float, failures: int) -> tuple[Phase, ...]:
    if phases:
        ends = [phase.end for phase in phases]
        in_order = ends == sorted(ends) and ends[0] >= 0 and abs(ends[-1] - end) <= _SAME_TIME * end
        if not in_order or sum(phase.failures for phase in phases) != failures:
            raise InputError("`phases` must be in order, end with the log and hold all its failures.", option="phases")
    return tuple(phases)


def _check_names(names: Sequence[str]) -> None:
    if len(set(names)) < len(names) or not all(names):
        raise InputError("Each milestone needs a name of its own. Rename them.", option="milestones")


class _OverTime(BaseLog):
    times: Floats
    origin: datetime | None
    """The date of time 0, in a log kept by the calendar."""
    records: Records | None

    def _describe(self, origin: date | None, records: Records | None, end: float) -> None:
        if origin is not None and (not isinstance(origin, date) or self.unit not in SECONDS):
            detail = f"`origin` must be a date, and the log's `unit` one of {listing(list(SECONDS), 'or')}."
            raise InputError(detail, option="origin")
        if records and (records.failures.sum() != self.total_failures or (records.times > end * (1 + 1e-9)).any()):
            raise InputError(
                "`records` must hold all the log's failures, none of them after its end.", option="records"
            )
        start = origin and datetime(*origin.timetuple()[:6])
        vars(self).update(origin=start, records=records)

    def described(self, *, origin: date | None = None, records: Records | None = None) -> Self:
        """The same log with the date of its time 0, or with what its rows say of each failure."""
        log = self._with()
        log._describe(origin or self.origin, records or self.records, getattr(self, "end"))  # noqa: B009
        return log

    @property
    def total_failures(self) -> int:
        return self.times.size

    @property
    def total_exposure(self) -> float:
        return float(self.exposure_by(np.inf))

    @property
    def terminated(self) -> Terminated:
        """Whether observation stopped at a set time, or at a failure."""
        return "time"

    def failures_by(self, time: ArrayLike) -> Floats:
        """The failures up to and at `time`. For counts, those of the periods that have ended by then."""
        return np.asarray(self.times.searchsorted(np.asarray(time), side="right"), dtype=float)

    @abstractmethod
    def exposure_by(self, time: ArrayLike) -> Floats:
        """The operating time gathered up to `time`. For a fleet that is an age, and all systems contribute."""

    @abstractmethod
    def extended(self, more: float) -> Self:
        """The log after `more` time without a failure; for a fleet, on each system."""

    def _extent(self) -> tuple[str, ...]:
        return (self._failures_in(self.total_exposure),)


class _OneSystem(_OverTime):
    def _cut(self, time: float) -> tuple[float, int]:
        """Where a phase that is to begin at `time` can begin, and the failures before it."""
        return time, int(self.times.searchsorted(time * (1 - _SAME_TIME)))

    def phased(self, milestones: Mapping[str, float]) -> Self:
        """The same log in phases, each from its milestone on. In counts, that is from the nearest period's start."""
        end, notes = self.total_exposure, list(self.notes)
        ordered = sorted(milestones.items(), key=lambda milestone: milestone[1])
        cuts = [(f"before {ordered[0][0]}", 0.0, 0)] if ordered else []
        for name, time in ordered:
            start, before = self._cut(max(time, 0.0)) if time < end else (end, 0)
            if start >= end:
                notes.append(f"The milestone “{name}” starts no phase, since the log holds nothing after it.")
                continue
            lost = cuts.pop()[0] if start == cuts[-1][1] else None
            if lost in milestones:
                notes.append(f"The milestone “{lost}” starts no phase, since the log holds nothing until the next.")
            cuts.append((name, start, before))
        _check_names([name for name, _, _ in cuts])
        following = [*cuts[1:], ("", end, self.total_failures)]
        phases = [Phase(one[0], after[1], after[2] - one[2]) for one, after in zip(cuts, following, strict=False)]
        return self._with(phases=tuple(phases), notes=tuple(notes))


def _prolonged(phases: tuple[Phase, ...], more: float) -> tuple[Phase, ...]:
    return (*phases[:-1], *(replace(last, end=last.end + more) for last in phases[-1:]))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class TimesLog(_OneSystem):
    """One system's failures, given as `intervals` between them or as cumulative `times`.

    Without `end`, observation ended at the last failure.
    """

    kind = "times"
    intervals: Floats
    times: Floats
    end: float
    phases: tuple[Phase, ...]
    origin: datetime | None
    records: Records | None

    def __init__(
        self,
        *,
        intervals: Times | None = None,
        times: Times | None = None,
        end: Time | None = None,
        phases: Sequence[Phase] = (),
        origin: date | None = None,
        records: Records | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        unit, intervals, times, until = converted(unit, intervals=intervals, times=times, end=end)
        if intervals is not None and times is None:
            gaps = checked_amounts(intervals, "intervals")
            running = gaps.cumsum()
        elif times is not None and intervals is None:
            running = checked_amounts(times, "times")
            gaps = np.ediff1d(running, to_begin=running[:1])
            if gaps.min(initial=0) < 0:
                refuse(gaps < 0, running, "times", "must ascend (times between failures go in `intervals`)")
        else:
            raise InputError("Give either `intervals` (between failures) or `times` (cumulative), and not both.")
        gaps.flags.writeable = running.flags.writeable = False
        last = float(running[-1]) if running.size else 0.0
        end = last if until is None or abs(until - last) <= _SAME_TIME * last else float(until)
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
        self._describe(origin, records, self.end)

    @property
    def quiet_time(self) -> float:
        """The failure-free stretch from the last failure to the end of observation."""
        return self.end - float(self.times[-1]) if self.times.size else self.end

    @property
    def terminated(self) -> Terminated:
        return "time" if self.quiet_time > 0 else "failure"

    def exposure_by(self, time: ArrayLike) -> Floats:
        return np.asarray(np.minimum(time, self.end), dtype=float)

    def extended(self, more: float) -> Self:
        phases = _prolonged(self.phases, more)
        return type(self)(intervals=self.intervals, end=self.end + more, phases=phases, unit=self.unit)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CountsLog(_OneSystem):
    """Failures counted by period: `counts[i]` fell in the period that ends at `times[i]`; the first starts at 0.

    An `end` past the last period adds one without failures.
    """

    kind = "counts"
    times: Floats
    counts: Integers
    phases: tuple[Phase, ...]
    origin: datetime | None
    records: Records | None

    def __init__(
        self,
        *,
        times: Times,
        counts: ArrayLike,
        end: Time | None = None,
        phases: Sequence[Phase] = (),
        origin: date | None = None,
        records: Records | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        unit, times, counts, until = converted(unit, times=times, counts=counts, end=end)
        ends, failures = checked_amounts(times, "times"), checked_counts(counts, "counts")
        same_length(times=ends.size, counts=failures.size)
        if ends.size == 0:
            raise InputError("The log has no period. Give at least one.", option="times")
        refuse(np.diff(ends, prepend=0.0) <= 0, ends, "times", "are period ends and must rise from above 0")
        if until is not None and not abs(until - ends[-1]) <= _SAME_TIME * ends[-1]:
            if not ends[-1] < until <= LARGEST:
                raise InputError(
                    f"`end` is {until:.15g}, but the last period ends at {ends[-1]:.15g}. "
                    "Give a later time, or leave `end` out.",
                    option="end",
                )
            ends, failures = as_floats(np.append(ends, until)), checked_counts(np.append(failures, 0), "counts")
        checked = _checked_phases(phases, float(ends[-1]), int(failures.sum()))
        self._set(unit, notes, times=ends, counts=failures, phases=checked)
        self._describe(origin, records, self.end)

    def periods_of(self, records: Records) -> Integers:
        """Each row's period. The counts say on which side of an edge a row lies that is dated at that very edge."""
        order, periods = np.argsort(records.times, kind="stable"), np.empty(records.times.size, dtype=np.int64)
        periods[order] = self.counts.cumsum().searchsorted(records.failures[order].cumsum())
        return periods

    def _cut(self, time: float) -> tuple[float, int]:
        edges = np.append(0.0, self.times)
        nearest = float(edges[np.abs(edges - time).argmin()])
        return nearest, int(self.failures_by(nearest))

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def total_failures(self) -> int:
        return int(self.counts.sum())

    def failures_by(self, time: ArrayLike) -> Floats:
        return np.append(0.0, self.counts.cumsum())[self.times.searchsorted(np.asarray(time), side="right")]

    def exposure_by(self, time: ArrayLike) -> Floats:
        return np.asarray(np.minimum(time, self.end), dtype=float)

    def extended(self, more: float) -> Self:
        phases = _prolonged(self.phases, more)
        return type(self)(times=self.times, counts=self.counts, end=self.end + more, phases=phases, unit=self.unit)


@dataclass(frozen=True, eq=False)
class Stints:
    """A fleet's phases: system j entered the phase `names[i]` at the age `starts[i, j]`."""

    names: tuple[str, ...]
    starts: Floats


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FleetLog(_OverTime):
    """Several systems, each observed from its age in `starts` (by default 0) to that in `ends`.

    Failure i befell `systems[system[i]]` at age `times[i]`; failures are kept in order of age. `groups` names the
    fleet that each system belongs to, and is kept as `fleets`. An `origin` says that all were new on that date.
    """

    kind = "fleet"
    systems: tuple[str, ...]
    starts: Floats
    ends: Floats
    system: Integers
    times: Floats
    fleets: Coded | None
    stints: Stints | None
    origin: datetime | None
    records: Records | None

    def __init__(
        self,
        *,
        ends: Times,
        system: ArrayLike,
        times: Times,
        systems: Sequence[str] | None = None,
        starts: Times | None = None,
        groups: Labels | None = None,
        origin: date | None = None,
        records: Records | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        by_system, by_failure = (
            aligned({"ends": ends, "starts": starts, "systems": systems, "groups": groups}),
            aligned({"times": times, "system": system}),
        )
        found, unit = in_unit(by_system | by_failure, unit)
        last, owner, ages = (
            checked_amounts(found["ends"], "ends"),
            checked_counts(found["system"], "system"),
            checked_amounts(found["times"], "times"),
        )
        names = group_names(found["systems"], last.size)
        first = checked_amounts(np.zeros(last.size) if starts is None else found["starts"], "starts")
        same_length(systems=len(names), ends=last.size)
        same_length(starts=first.size, ends=last.size)
        refuse(first > last, first, "starts", "cannot lie after their system's end")
        same_length(system=owner.size, times=ages.size)
        refuse(owner >= last.size, owner.astype(float), "system", "must be places in `ends`, counted from 0")
        refuse(ages > last[owner], ages, "times", "cannot lie after their system's end")
        refuse(ages < first[owner], ages, "times", "cannot lie before their system's start")
        if not (last > first).any():
            raise InputError("The fleet has no operating time. Give each system's end.", option="ends")
        order = np.argsort(ages, kind="stable")
        owner, ages = owner[order], ages[order]
        owner.flags.writeable = ages.flags.writeable = False
        self._set(unit, notes, systems=names, starts=first, ends=last, system=owner, times=ages)
        vars(self).update(fleets=Coded.of(found["groups"], last.size, "groups"), stints=None)
        self._describe(origin, records, self.end)

    def _describe(self, origin: date | None, records: Records | None, end: float) -> None:
        if records and (records.system is None or (records.system >= self.ends.size).any()):
            raise InputError(
                "A fleet's `records` must give each row's `system`, as a place in `ends`.", option="records"
            )
        super()._describe(origin, records, end)

    def phased(self, milestones: Mapping[str, ArrayLike]) -> Self:
        """The same fleet in phases, each from its milestone on: an age, or one for each system (may be below 0)."""
        ages = {
            name: np.broadcast_to(np.asarray(age, dtype=float), self.ends.shape) for name, age in milestones.items()
        }
        names = sorted(ages, key=lambda name: float(ages[name].clip(-LARGEST, LARGEST).mean()))
        if not names:
            return self
        starts = np.array([np.full(self.ends.size, -np.inf), *(ages[name] for name in names)])
        if not (starts[1:] >= starts[:-1]).all():
            raise InputError(
                "The phases must follow one another in the same order in every system.", option="milestones"
            )
        names.insert(0, f"before {names[0]}")
        _check_names(names)
        used = np.diff(starts.clip(self.starts, self.ends), axis=0, append=self.ends[None]).sum(axis=1) > 0
        notes = [
            f"The milestone “{name}” starts no phase, since no system was watched in it."
            for name, seen in zip(names[1:], used[1:], strict=True)
            if not seen
        ]
        starts = starts[used]
        starts[0] = -np.inf
        stints = Stints(tuple(name for name, seen in zip(names, used, strict=True) if seen), starts)
        return self._with(stints=stints, notes=(*self.notes, *notes))

    @property
    def end(self) -> float:
        """The greatest age observed."""
        return float(self.ends.max())

    def exposure_by(self, time: ArrayLike) -> Floats:
        age = np.minimum(np.asarray(time, dtype=float), self.end)

        def up_to(limits: Floats) -> Floats:
            passed = limits.searchsorted(age)
            return np.asarray(np.append(0, limits.cumsum())[passed] + (limits.size - passed) * age)

        return up_to(np.sort(self.ends)) - up_to(np.sort(self.starts))

    def extended(self, more: float) -> Self:
        return type(self)(
            starts=self.starts,
            ends=self.ends + more,
            system=self.system,
            times=self.times,
            systems=self.systems,
            unit=self.unit,
        )

    def _extent(self) -> tuple[str, ...]:
        return *super()._extent(), count(len(self.systems), "system")
