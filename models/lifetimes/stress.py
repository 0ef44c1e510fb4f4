"""The laws of accelerated tests (Nelson 1990): ln(life) is linear in some function of the stress."""

from dataclasses import dataclass, replace

import numpy as np

from failfit.models.core.errors import AmbiguousInputError, InputError
from failfit.models.core.logs import LifeLog
from failfit.models.core.results import Floats
from failfit.models.core.wording import number
from failfit.models.lifetimes.options import Law
from failfit.models.lifetimes.question import Question
from failfit.models.lifetimes.sample import Sample

_KELVIN_PER_EV = 11604.518
_TEMPERATURES = {"celsius": (1.0, 273.15, "°C"), "kelvin": (1.0, 0.0, "K"), "fahrenheit": (5 / 9, 459.67, "°F")}
LAWS: dict[str, str] = {"arrhenius": "Arrhenius' law", "power": "the power law", "eyring": "Eyring's law"}


def unit_sign(unit: str) -> str:
    return _TEMPERATURES[unit][2] if unit in _TEMPERATURES else unit


def level_text(level: float, name: str | None, unit: str | None) -> str:
    return f"{number(level, 4)} {unit_sign(unit)}" if unit else f"{name or 'stress'} {number(level, 4)}"


@dataclass(frozen=True)
class Stress:
    """A log's stress, and the level `at` which figures are wanted. Without a `law` only its own units speak."""

    name: str | None
    unit: str | None
    law: Law | None
    at: float

    def text(self, level: float | None = None) -> str:
        return level_text(self.at if level is None else level, self.name, self.unit)

    def absolute(self, levels: Floats) -> Floats:
        """A temperature in kelvin, and any other stress as it is."""
        factor, shift, _ = _TEMPERATURES.get(self.unit or "", (1.0, 0.0, ""))
        return (levels + shift) * factor

    def distance(self, levels: Floats) -> Floats:
        """From `at`, on the law's scale. Its slope is the activation energy in eV, or the exponent."""
        here, there = self.absolute(np.array(self.at)), self.absolute(levels)
        return np.asarray(np.log(here / there) if self.law == "power" else _KELVIN_PER_EV * (1 / there - 1 / here))

    def fixed_factor(self, levels: Floats) -> Floats:
        """The part of the acceleration that takes no estimate: in Eyring's law, life also falls as 1/kelvin."""
        return self.absolute(levels) / self.absolute(np.array(self.at)) if self.law == "eyring" else 1 + 0 * levels

    def coded(self, sample: Sample) -> tuple[Sample, float]:
        """For a fit: with distances in place of the levels, in shares of their range; and that range."""
        distances = self.distance(sample.stress)
        span = float(np.ptp(distances))
        return sample.scaled(self.fixed_factor(sample.stress), distances / span), span


def stress_of(log: LifeLog, question: Question) -> Stress | None:
    """Without a `use_stress` the figures hold at the lowest level, where the law matters least."""
    if log.stress is None:
        for name in ("acceleration", "use_stress", "stress_unit"):
            if getattr(question, name) is not None:
                detail = f"`{name}` is for an accelerated test, but the log has no stress. Name its column with"
                raise InputError(f'{detail} `columns`, as in "stress=Temperature", or leave it out.', option=name)
        return None
    if log.stress_unit in _TEMPERATURES and question.stress_unit not in (None, log.stress_unit):
        raise InputError(f"The log's stress is in {log.stress_unit}. Leave `stress_unit` out.", option="stress_unit")
    unit, law, lowest = question.stress_unit or log.stress_unit, question.acceleration, float(log.stress.min())
    stress = Stress(log.stress_name, unit, law, lowest if question.use_stress is None else question.use_stress)
    if lowest == log.stress.max():
        return replace(stress, law=None)
    if law is None and unit not in _TEMPERATURES and question.use_stress is not None:
        raise AmbiguousInputError(
            "How life depends on this stress is not known, and decides the life in use.",
            advice="Set `acceleration`: arrhenius or eyring for a temperature, power for a voltage or a load.",
            option="acceleration",
            choices=list(LAWS),
        )
    if law in ("arrhenius", "eyring") and unit not in _TEMPERATURES:
        raise AmbiguousInputError(
            f"{LAWS[law]} takes a temperature, and the log does not say on which scale its stress is.",
            advice="Set `stress_unit`.",
            option="stress_unit",
            choices=list(_TEMPERATURES),
        )
    least = min(lowest, stress.at)
    if stress.absolute(np.array(least)) >= 1e-100:
        return replace(stress, law=law or ("arrhenius" if unit in _TEMPERATURES else "power"))
    if law is None and question.use_stress is None:
        return stress
    floor = "absolute zero" if unit in _TEMPERATURES else "0"
    option = "acceleration" if least == lowest else "use_stress"
    raise InputError(f"The law takes a stress above {floor}, but one is {stress.text(least)}.", option=option)
