"""Requirements such as "mtbf>=500", judged by the one-sided confidence bound."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from pydantic import Field, field_validator

from failfit.models.core.columns import LARGEST, SMALLEST
from failfit.models.core.errors import InputError
from failfit.models.core.logs import Log, TrialsLog
from failfit.models.core.options import Request
from failfit.models.core.phrases import Phrases
from failfit.models.core.results import Result, Verdict, finite
from failfit.models.core.units import factor, known_unit
from failfit.models.core.wording import count, number, percent

_TIMES = ("mtbf", "mean_life", "b10")
_AT_LEAST = dict.fromkeys(_TIMES, True) | {"reliability": True, "probability": False, "rate": False}
_NAMES = {"mtbf": "MTBF", "rate": "failure rate", "probability": "chance of failing", "reliability": "reliability"}
_FORM = re.compile(r"(overall\s+)?([a-z][a-z0-9_]*)\s*(>=|<=|≥|≤|>|<)\s*(\d*\.?\d+(?:e[-+]?\d+)?)\s*(%?)(.*)")
_UNIT = re.compile(r"\s*(?P<per>/\s*|per\s+)?(?P<name>[^\W\d_][\w .-]*)|")
_LONGEST_EXTENSION = 2**20  # times the log's own length


@dataclass(frozen=True)
class Requirement:
    """`overall` asks it of all groups together, instead of each."""

    text: str
    measure: str
    limit: float
    overall: bool
    unit: str | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _FORM.fullmatch(text.strip().lower().replace("mean life", "mean_life"))
        unit = found and _UNIT.fullmatch(found[6])
        if not found or not unit or _AT_LEAST.get(found[2]) is not (found[3][0] in ">≥"):
            raise ValueError(
                "should read like mtbf>=500, b10>=2000 hours, rate<=0.002/h, probability<=0.01 or reliability>=99%"
            )
        requirement = cls(
            text.strip(), found[2], float(found[4]) / (100 if found[5] else 1), bool(found[1]), unit["name"]
        )
        if unit["name"] and (requirement.pass_fail or bool(unit["per"]) != (requirement.measure == "rate")):
            raise ValueError("should have a unit only as in mtbf>=500 hours or rate<=0.002 per hour")
        if requirement.pass_fail and not 0 < requirement.limit < 1:
            raise ValueError("should give a probability between 0 and 1, or in percent as in probability<=1%")
        if not requirement.pass_fail and (found[5] or not SMALLEST <= requirement.limit <= LARGEST):
            raise ValueError("should give an MTBF, a life or a rate above 0, in the log's unit")
        return requirement

    def in_unit(self, unit: str | None) -> Self:
        """With its limit in a log's unit."""
        if self.unit is None:
            return self
        own, other = ((known_unit(name) or name.casefold()) for name in (self.unit, unit or ""))
        if (ratio := factor(own, other) or (own == other.removesuffix("s"))) is False:
            found = f"is in {unit}" if unit else "names no unit"
            remedy = f"Give the limit in {unit}." if unit else "Set `unit`, or leave the unit out of the requirement."
            raise InputError(f"{self.text} is in {self.unit}, but the log {found}. {remedy}", option="require")
        return replace(self, limit=self.limit / ratio if self.measure == "rate" else self.limit * ratio, unit=None)

    @property
    def pass_fail(self) -> bool:
        return self.measure in ("probability", "reliability")

    def converted(self, amount: float) -> float:
        """A failure probability or rate as this requirement's measure, or the reverse."""
        if self.measure in _TIMES:
            return 1 / amount if amount else math.inf
        return 1 - amount if self.measure == "reliability" else amount

    def shown_by(self, upper: float) -> bool:
        """Whether an upper bound on the failure probability or rate meets the limit. A tie does."""
        return upper <= self.converted(self.limit) * (1 + 1e-12)


@dataclass(frozen=True)
class Judgement(Result):
    """`bound` is the one-sided bound on the requirement's own measure, for `group` if the log has several.

    Where it is not `shown`, `more_trials` or `more_exposure` without a failure would show it, if any amount would.
    """

    requirement: str
    shown: bool
    bound: float | None
    verdict: Verdict
    group: str | None = None
    more_trials: int | None = None
    more_exposure: float | None = None


def rounded_up(amount: float) -> float:
    """To three significant digits, so that the amount as printed is enough."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 2)
    return float(f"{math.ceil(amount / step) * step:.3g}")


def least_extension(enough: Callable[[float], bool], length: float) -> float | None:
    """To within 2 %, the further time for which `enough` is true; the amount returned was itself tried."""
    short, long = 0.0, rounded_up(length / 4)
    while not enough(long):
        short, long = long, rounded_up(4 * long)
        if long > min(_LONGEST_EXTENSION * length, LARGEST / 2):
            return None
    while long - short > 0.02 * long and long > length * 1e-4:
        middle = rounded_up((short + long) / 2)
        if middle >= long:
            break
        short, long = (short, middle) if enough(middle) else (middle, long)
    return long


def requirements_for(log: Log, texts: Sequence[str]) -> list[Requirement]:
    requirements = [Requirement.parse(text).in_unit(log.unit) for text in texts]
    for requirement in requirements:
        if requirement.pass_fail != isinstance(log, TrialsLog) or requirement.measure not in _NAMES:
            able = "`probability` or `reliability`" if isinstance(log, TrialsLog) else "`mtbf` or `rate`"
            detail = f"A log of kind `{log.kind}` says nothing of `{requirement.measure}`. Require {able}."
            raise InputError(detail, option="require")
    return requirements


def judgement(
    requirement: Requirement,
    upper: float,
    more: float | None,
    say: Phrases,
    *,
    group: str | None = None,
    where: str = "",
    basis: str = "",
) -> Judgement:
    """In words: `upper` bounds the failure probability or rate, and `more` is the clean testing still needed."""
    shown, bound = requirement.shown_by(upper), finite(requirement.converted(upper))
    amount = percent(bound or 0.0, 4) if requirement.pass_fail else number(bound, 4)
    amount += {"mtbf": f" {say.units}", "rate": f" (1/{say.units})"}.get(requirement.measure, "")
    subject = _NAMES[requirement.measure] + (f" of “{group}”, the weakest group," if group else "")
    side = "at least" if requirement.measure in ("mtbf", "reliability") else "at most"
    text = f"{requirement.text} is {'shown' if shown else 'not shown'}: at {say.level} the {subject} is {side} {amount}"
    text += basis
    if more:
        effort = count(int(more), "trial") if requirement.pass_fail else say.time(more)
        text += f"; another {effort} without a failure{where} would show it"
    elif not shown:
        text += "; no practical amount of further testing would show it"
    trials = int(more) if more and requirement.pass_fail else None
    verdict = Verdict("shown" if shown else "not_shown", f"{text}.")
    return Judgement(requirement.text, shown, bound, verdict, group, trials, None if trials else more)


class RequireOptions(Request):
    require: tuple[str, ...] = Field(
        default=(),
        max_length=10,
        description="What the one-sided bound must show, as in MTBF >= 300 hours, b10>=2000 or probability<=1%.",
    )
    sequential: bool = Field(
        default=False,
        description="Judge `require` by a bound that stays valid however often it is asked as data come in.",
    )

    @field_validator("require", mode="before")
    @classmethod
    def _as_list(cls, given: object) -> object:
        return given.strip().split("\n") if isinstance(given, str) else given

    @field_validator("require")
    @classmethod
    def _readable(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(Requirement.parse(text).text for text in texts)


def fewest(enough: Callable[[int], bool], most: float, growth: int = 2) -> int | None:
    """A number for which `enough` was tried and is true, and for one less is not."""
    short, long = 0, 1
    while not enough(long):
        short, long = long, growth * long
        if long > most:
            return None
    while long - short > 1:
        middle = (short + long) // 2
        short, long = (short, middle) if enough(middle) else (middle, long)
    return long
