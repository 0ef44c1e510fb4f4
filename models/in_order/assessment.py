"""The verdict and the gate of trials or exposures in order."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from failfit.models.core.calendar import date_words
from failfit.models.core.columns import MAX_COUNT
from failfit.models.core.errors import InputError
from failfit.models.core.logs import GroupsLog
from failfit.models.core.options import IntervalRequest
from failfit.models.core.phrases import Phrases, value
from failfit.models.core.requirements import Judgement, Requirement, fewest, judgement, rounded_up
from failfit.models.core.results import Estimate, Verdict
from failfit.models.core.tails import Tails
from failfit.models.core.wording import count, number, percent
from failfit.models.growth_models.headline.wording import VERBS
from failfit.models.growth_models.retrospective.change_points import ChangePoint
from failfit.models.growth_models.retrospective.looking_back import Retrospective
from failfit.models.growth_models.retrospective.stages import Stage
from failfit.models.growth_models.trend import Trend
from failfit.models.in_order.changes import plausible_cuts
from failfit.models.in_order.control import control_chart
from failfit.models.in_order.flaky import histories
from failfit.models.in_order.level import Level, Stretch
from failfit.models.in_order.one_shot import OneShot
from failfit.models.in_order.results import Histories, InOrder
from failfit.models.in_order.series import Series
from failfit.models.rates.evidence import Evidence
from failfit.models.rates.gate import judge_groups, upper_bound
from failfit.models.rates.sequential import SEQUENTIAL_BASIS
from failfit.models.recent import latest

_MOST_NEW_STEPS = 2**16
_DATED = ("trial", "day", "week", "month")
_STATES = {"newly_broken": "newly broken", "always_failing": "always failing", "flaky": "flaky", "fixed": "fixed"}


@dataclass(frozen=True)
class _Gate:
    confidence: float
    sequential: bool
    by_model: bool

    def weakest(self, level: Level) -> tuple[float, Stretch]:
        """The highest bound on the current level. Only the totals keep a sequential bound valid, so they count too."""
        if self.by_model and not self.sequential:
            return OneShot(level.series).probability(Tails.of(self.confidence, "upper")).upper or 1.0, level.current
        readings = [*level.readings, *[Stretch(0)] * self.sequential]
        worths = [level.evidence(each, 1 - self.confidence) for each in readings]
        bounds = [upper_bound(each, self.confidence, sequential=self.sequential) for each in worths]
        return max(bounds), readings[bounds.index(max(bounds))]


class OrderAssessment:
    """`current` is the failure probability or rate now: by the `model`, or else since the last change."""

    def __init__(self, log: GroupsLog, interval: IntervalRequest, model: str | None = None) -> None:
        if not (log.runs and log.runs.steps):
            raise ValueError("only a log in order has steps")
        self.log, self.runs, self.tails = log, log.runs, interval.tails
        self.say, self.noun, self.names = Phrases(log.unit, interval.confidence), log.runs.noun, log.runs.steps.names
        self.series, self.end = Series.of(log.runs, log.kind == "trials"), len(self.names)
        self._rows = np.unique(log.runs.steps.codes, return_index=True)[1]
        phases = log.runs.phases.codes[self._rows] if log.runs.phases else np.zeros(self.end)
        edges = np.flatnonzero(np.diff(phases, prepend=-1, append=-1))
        self.level = Level(self.series, interval.confidence, edges.tolist())
        self.model = self._fitted(model) if model else None
        self.current = (
            self.model.probability(self.tails)
            if self.model
            else self._estimate(self.level.evidence(self.level.current, max(self.tails)))
        )

    def _fitted(self, model: str) -> OneShot:
        if model != "duane":
            detail = "The one model for trials in order is Crow's. Set `model` to `duane`, or leave it out."
            raise InputError(detail, option="model", choices=["duane"])
        if self.end < 2 or not 0 < self.series.level < 1:
            detail = "Crow's model needs two configurations, a failure and a pass. Leave `model` out."
            raise InputError(detail, option="model")
        return OneShot(self.series)

    def _estimate(self, evidence: Evidence) -> Estimate:
        found = evidence.estimate(self.tails)
        plain = evidence.size == self.series.size.sum() and not self.level.changed
        return found if plain else replace(found, method=f"{found.method}-effective-size", exact=False)

    def date(self, step: int) -> float | None:
        return None if self.runs.dates is None else float(self.runs.dates[self._rows[step]])

    def name(self, step: int, *, in_full: bool = False) -> str:
        """`in_full` is for a sentence."""
        name, moment = self.names[step], self.date(step)
        if moment is not None and (self.noun in _DATED or re.match(r"\d{4}-\d\d-\d\d", name)):
            return date_words(moment, clock=bool(self.runs.dates is not None and 0 < np.ptp(self.runs.dates) < 3e5))
        if not in_full:
            return name
        named = f"{self.noun} {name}" if re.fullmatch(r"[\d.]+", name) else f"“{name}”"
        return named if moment is None else f"{named} ({date_words(moment)})"

    def steps(self, first: int, last: int) -> str:
        return " to ".join(dict.fromkeys((self.name(first), self.name(last - 1))))

    def _phase(self, step: int) -> str:
        return self.runs.phases.names[self.runs.phases.codes[self._rows[step]]] if self.runs.phases else ""

    def _amount(self, level: float) -> str:
        return percent(level) if self.series.pass_fail else number(level)

    def _many(self, first: int = 0, last: int | None = None) -> str:
        """Single trials that share a date are one step."""
        sizes = self.series.size[first:last]
        return count(int(sizes.sum()) if self.noun == "trial" else sizes.size, self.noun)

    def _last(self, steps: int) -> str:
        many = self._many(-steps)
        return f"the latest {self.noun}" if many.startswith("1 ") else f"the last {many}"

    @property
    def basis(self) -> str:
        """What `current` is of."""
        current = self.level.current
        if self.model or current.by_line:
            return f"the latest {self.noun}, by {'Crow’s model' if self.model else 'the trend'}"
        return self._last(self.end - current.first) if current.first else f"all {self._many()}"

    @property
    def earlier(self) -> tuple[int, int]:
        """The steps that the current level has moved away from."""
        edges = self.level.edges
        return (edges[-3], edges[-2]) if self.level.moves else (0, self.level.third)

    @property
    def windows(self) -> tuple[tuple[int, int], tuple[int, int]] | None:
        """Before and after the change, if one is shown."""
        level = self.level
        return (self.earlier, (level.current.first or self.end - level.third, self.end)) if level.changed else None

    def estimate(self, first: int, last: int) -> Estimate:
        return self._estimate(self.level.worth(first, last, max(self.tails)))

    @property
    def trend(self) -> Trend:
        level = self.level
        turned = level.moves and level.code != level.changes.trend.code
        return replace(level.changes.trend, turned_at=float(level.edges[-2]) if turned else None)

    @property
    def summary(self) -> InOrder:
        level = self.level
        chart = control_chart(self.series, level.edges, self.model.chances if self.model else level.centre, self.steps)
        earlier, named = (self.estimate(*self.earlier), self.steps(*self.earlier)) if level.changed else (None, None)
        named = f"{self.noun}s {named}" if named and named.split(" to ")[0].isdigit() else named
        return InOrder(
            self.noun, self.end, self.basis, earlier, named, chart, self._dated([each.last for each in chart])
        )

    def _dated(self, lasts: list[int]) -> tuple[float, ...]:
        """Halfway between the steps' dates, if those rise."""
        dates = np.array([]) if self.runs.dates is None else self.runs.dates[self._rows]
        if not (gaps := np.diff(dates)).any() or gaps.min() < 0:
            return ()
        padded = np.concatenate([dates[:1] - np.median(gaps), dates, dates[-1:] + np.median(gaps)])
        edges = ((padded[1:] + padded[:-1]) / 2)[[0, *lasts]]
        return tuple(edges.tolist()) if (np.diff(edges) > 0).all() else ()

    @cached_property
    def tests(self) -> Histories | None:
        return histories(self.runs, self.say.confidence)

    @property
    def _groups_are_steps(self) -> bool:
        return set(self.log.groups) == set(self.names)

    def _change(self) -> str:
        level, verb, cut = self.level, VERBS[self.level.code], self.level.edges[-2]
        if not level.moves:
            return f"Reliability {verb} over the {self._many()}"
        when = f"in the phase “{self._phase(cut)}”" if level.at_phase else f"at about {self.name(cut, in_full=True)}"
        if other := {*level.moves} - {level.code}:
            return f"Reliability {VERBS[other.pop()]} and then, {when}, {verb}"
        gradual = level.changes.line_fits and not level.at_phase
        how = ", most of all" if gradual else ", most recently" if len(level.moves) > 1 else ""
        return f"Reliability {verb}{how} {when}"

    def verdict(self, otherwise: Verdict) -> Verdict:
        """It leads with a change, and without one it is the verdict on the groups."""
        level, style = self.level, self._amount
        measure = "the chance of failing" if self.series.pass_fail else f"the failure rate (1/{self.say.units})"
        now = f"{value(self.current, style)} ({self.say.interval(self.current, style)})"
        if level.changed:
            before, moved = self.series.between(*self.earlier).level, "fell" if level.code == "improving" else "rose"
            start = "" if level.moves else f" in the first {self._many(0, level.third).removeprefix('1 ')}"
            text = f"{self._change()}: {measure} {moved} from {style(before)}{start} to {now} in {self.basis}."
        else:
            if self.model or (otherwise.code == "no_difference_shown" and self._groups_are_steps and self.end > 2):
                size = now if self.current.value else self.say.interval(self.current, style)
                otherwise = Verdict(otherwise.code, f"In {self.basis}, {measure} is {size}.")
            steady = f"No change over the {self._many()} is shown, though one may exist. "
            text = steady * (level.code == "no_trend_shown") + otherwise.text
        if level.latest_is_high:
            alone = (
                f"The latest {self.noun}, at {style(self.series.between(-1, self.end).level)}, is above the usual range"
            )
            alone += "; one alone does not show that this will last."
            text = f"{text} {alone}" if level.changed else f"{alone} {otherwise.text}"
        if self.tests and (states := [f"{n:,} {_STATES[s]}" for s, n in self.tests.states.items() if s in _STATES]):
            text += f" Of {count(self.tests.tests, 'test')}: {', '.join(states)}."
        return Verdict(level.code if level.changed else otherwise.code, text)

    def _stages(self, edges: list[int], names: list[str], p_values: Sequence[float | None]) -> tuple[Stage, ...]:
        found: list[Stage] = []
        for (first, last), name, p_value in zip(pairwise(edges), names, [None, *p_values], strict=True):
            part, estimate = self.series.between(first, last), self.estimate(first, last)
            probability, mtbf = (estimate, None) if part.pass_fail else (None, estimate.inverted())
            counts = int(part.failures.sum()), float(part.size.sum())
            steps = self.steps(first, last)
            found.append(Stage(name, float(first), float(last), *counts, mtbf, None, probability, steps, p_value))
        return tuple(found)

    @property
    def retrospective(self) -> Retrospective:
        """Its times count the steps."""
        level, series = self.level, self.series
        edges, phases = level.changes.edges, level.phases
        if level.code == "too_little_data" and not level.phase_p_values:
            return Retrospective(None, None)
        changes = []
        for first, cut, last in zip(edges, edges[1:], edges[2:], strict=False):
            near = plausible_cuts(series, (first, cut, last), level.changes.scatter, self.say.confidence)
            time = Estimate(cut, near[0], near[-1], "likelihood-ratio", False)
            before, after = series.between(first, cut).level, series.between(cut, last).level
            changes.append(ChangePoint(time, int(series.failures[:cut].sum()), before / after if after else None))
        numbered = [f"Stage {place}" for place in range(1, len(edges))]
        named = [self._phase(first) for first in phases[:-1]]
        return Retrospective(
            None,
            None,
            phases=self._stages(phases, named, level.phase_p_values) if level.phase_p_values else (),
            change_points=tuple(changes),
            stages=self._stages(edges, numbered, [None] * len(changes)) if changes else (),
        )

    def _further(self, requirement: Requirement, gate: _Gate) -> tuple[float | None, str]:
        """The clean steps of the usual size after which the gate passes. That number was itself tried."""
        series, usual = self.series, float(np.median(self.series.size))
        size = math.ceil(usual) if series.pass_fail else rounded_up(usual)

        def enough(new: int) -> bool:
            failures, sizes = np.pad(series.failures, (0, new)), np.pad(series.size, (0, new), constant_values=size)
            phases = [*self.level.phases[:-1], self.end + new]
            level = Level(replace(series, failures=failures, size=sizes), gate.confidence, phases)
            return requirement.shown_by(gate.weakest(level)[0])

        new = fewest(enough, min(_MOST_NEW_STEPS, MAX_COUNT / size if series.pass_fail else math.inf))
        if new is None or (series.pass_fail and size == 1):
            return new, ""
        total = new * size if series.pass_fail else rounded_up(new * size)
        each = count(int(size), "trial") if series.pass_fail else self.say.time(size)
        return total, f", as {count(new, f'new {self.noun}')} of {each}{' each' * (new > 1)},"

    def judge(self, requirement: Requirement, *, sequential: bool) -> Judgement:
        """By the current level, where that differs from the whole log's."""
        level, log, say = self.level, self.log, self.say
        together = requirement.overall or len(log.groups) == 1
        if not (self.model or level.changed or (together and (level.latest_is_high or level.scatters))):
            return judge_groups(log, requirement, say, sequential=sequential)
        if self.windows and not (together or self.model or self._groups_are_steps):
            steps = self.end - self.windows[1][0]
            recent = log if sequential else latest(log, steps)
            over = f", in {self._last(steps)}" * (not sequential)
            return judge_groups(recent, requirement, say, sequential=sequential, over=over)
        gate = _Gate(say.confidence, sequential, self.model is not None)
        upper, stretch = gate.weakest(level)
        if gate.by_model and not sequential:
            basis = f" in {self.basis}"
        elif stretch.by_line:
            basis = f" in the latest {self.noun}, by the trend"
        else:
            basis = f" in {self._last(self.end - stretch.first)}" if stretch.first else f" over all {self.noun}s"
        more, where = (None, "") if requirement.shown_by(upper) else self._further(requirement, gate)
        return judgement(requirement, upper, more, say, where=where, basis=basis + SEQUENTIAL_BASIS * sequential)
