"""The `assess` analysis: a report's verdict, headline and gate, without its fits and curves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike
from pydantic import Field

from failfit.models.bayes.options import DEFAULT_CHAINS, DEFAULT_DRAWS
from failfit.models.core.analysis import LogLike, documented, request_of, typed_log
from failfit.models.core.errors import InputError
from failfit.models.core.logs import GroupsLog, LifeLog, Log
from failfit.models.core.logs.base import Kind
from failfit.models.core.options import DEFAULT_CONFIDENCE, DEFAULT_SEED, MissionRequest, PositiveCount
from failfit.models.core.requirements import Judgement
from failfit.models.core.results import Estimate, Result, Verdict
from failfit.models.core.tails import Bound
from failfit.models.core.units import Time, Times
from failfit.models.growth_models.assessment import GrowthAssessment, GrowthOptions
from failfit.models.growth_models.log_request import AS_IT_IS, LogRequest
from failfit.models.growth_models.model import DEFAULT_WINDOW
from failfit.models.growth_models.trend import Trend
from failfit.models.lifetimes.options import LifeOptions
from failfit.models.recent import latest

if TYPE_CHECKING:
    from failfit.models.lifetimes.question import Question

_OVER_TIME = ("model", "method", "sequential", "target_mtbf", "prior", "draws", "chains")
_GROUPS = ("sequential", "pool", "hyperprior", "draws", "chains", "last")
_OWN_OPTIONS: dict[Kind, tuple[str, ...]] = {
    "times": (*_OVER_TIME, "alpha", "window", "resolution", "mission_time", "plan"),
    "counts": (*_OVER_TIME, "last", "plan"),
    "fleet": _OVER_TIME,
    "trials": (*_GROUPS, "model"),
    "exposures": _GROUPS,
    "life": ("model", "method", "mission_time", *LifeOptions.model_fields),
}


def applies(option: str, kind: Kind) -> bool:
    """Whether an option of a report means something for this kind of log. One that no kind lists is for all."""
    return option in _OWN_OPTIONS[kind] or not any(option in own for own in _OWN_OPTIONS.values())


def check_apply(options: Iterable[str], kind: Kind) -> None:
    for option in options:
        if not applies(option, kind):
            raise InputError(f"`{option}` does not apply to a log of kind `{kind}`. Leave it out.", option=option)


class AssessOptions(LifeOptions, MissionRequest, GrowthOptions):
    """All that bears on the verdict, the headline and the gate of some kind of log."""

    last: PositiveCount | None = Field(default=None, description="Use only the last so many lots, builds or periods.")

    def limited(self, log: Log) -> Log:
        return latest(log, self.last) if self.last else log

    @property
    def question(self) -> Question:
        from failfit.models.lifetimes.question import Question

        return Question.parse({name: getattr(self, name) for name in Question.model_fields})


@dataclass(frozen=True)
class Assessment(Result):
    """Each field equals the report's of that name. Trials have a `probability`; lives have neither it nor an `mtbf`."""

    verdict: Verdict
    requirements: tuple[Judgement, ...]
    mtbf: Estimate | None = None
    rate: Estimate | None = None
    probability: Estimate | None = None
    trend: Trend | None = None
    notes: tuple[str, ...] = ()
    current: Estimate | None = None

    @property
    def passed(self) -> bool:
        """Whether every requirement is shown."""
        return all(judged.shown for judged in self.requirements)


def assess_log(log: Log, options: AssessOptions) -> Assessment:
    """`assess`, for options that are already validated. A kind's code is imported only when a log needs it."""
    check_apply(options.changed(), log.kind)
    log = options.limited(log)
    notes = (*log.notes, *options.idle(("target_mtbf",), "`report` and `growth`"))
    if isinstance(log, LifeLog):
        from failfit.models.lifetimes.assessment import LifeAssessment
        from failfit.models.lifetimes.gate import judge_lives

        lives = LifeAssessment(log, options.question, log.unit)
        return Assessment(lives.verdict, judge_lives(lives, options.require), notes=notes)
    if isinstance(log, GroupsLog):
        from failfit.models.rates.assessment import GroupsAssessment

        groups = GroupsAssessment(log, options, options, options.seed, options.model)
        trend, current = (groups.order.trend, groups.order.current) if groups.order else (None, None)
        shared = Assessment(groups.verdict, groups.requirements, trend=trend, notes=notes, current=current)
        if log.kind == "trials":
            return replace(shared, probability=groups.estimate)
        return replace(shared, mtbf=groups.estimate.inverted(), rate=groups.estimate)
    found = GrowthAssessment(log, options)
    return Assessment(
        found.verdict, found.requirements, found.mtbf, found.mtbf.inverted(), trend=found.trend, notes=notes
    )


class AssessRequest(AssessOptions, LogRequest):
    """With a log over time as lists of numbers."""


@documented(AssessRequest)
def assess(
    log: LogLike | None = None,
    *,
    require: str | Sequence[str] | None = None,
    sequential: bool = False,
    last: int | None = None,
    intervals: Times | None = None,
    times: Times | None = None,
    counts: ArrayLike | None = None,
    end: Time | None = None,
    unit: str | None = None,
    model: str | None = None,
    method: str | None = None,
    alpha: float | None = None,
    window: int = DEFAULT_WINDOW,
    resolution: Time | None = None,
    target_mtbf: Time | None = None,
    mission_time: Time | None = None,
    horizon: Time | None = None,
    shape: float | None = None,
    ages_are: str | None = None,
    age_step: Time | None = None,
    acceleration: str | None = None,
    use_stress: float | None = None,
    stress_unit: str | None = None,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    period: Time | None = None,
    periods: int | None = None,
    shipments: Sequence[int] | None = None,
    warranty: Time | None = None,
    prior: Mapping[str, Mapping[str, float]] | None = None,
    draws: int = DEFAULT_DRAWS,
    chains: int = DEFAULT_CHAINS,
    seed: int = DEFAULT_SEED,
    confidence: float = DEFAULT_CONFIDENCE,
    bound: Bound = "two-sided",
) -> Assessment:
    """Give a report's verdict, headline and gate alone, in a fraction of its time.

    Parameters
    ----------
    log : typed log of any kind or DataFrame, optional
        The failures, instead of `intervals`, `times` and `counts`.
    {options}

    Returns
    -------
    Assessment
        The verdict, the MTBF and failure rate now, the trend, and whether each requirement is shown.

    References
    ----------
    Hoeting, Madigan, Raftery and Volinsky (1999), Statistical Science 14, 382-417. Robbins (1970), Annals of
    Mathematical Statistics 41, 1397-1409.

    Examples
    --------
    >>> from failfit import assess, sample
    >>> found = assess(sample("sys1"), require="mtbf>=900")
    >>> found.verdict.code, found.passed
    ('improving', True)
    """
    given = locals()
    typed = None if log is None else typed_log(log, _OWN_OPTIONS)
    if isinstance(typed, GroupsLog | LifeLog):
        for name in ("intervals", "times", "counts", "end", "unit"):
            if given[name] is not None:
                raise InputError(f"`{name}` comes from the log here. Leave it out, or give no log.", option=name)
        return assess_log(typed, request_of(AssessOptions, given, unit=typed.unit))
    request = request_of(AssessRequest, given | {"log": typed}, AS_IT_IS)
    return assess_log(request.log, request)
