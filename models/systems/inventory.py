"""The parts of a system, each tied to the source of its life: itself, or its type."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from failfit.models.core.distributions import Distribution
from failfit.models.core.errors import InputError
from failfit.models.core.results import Floats
from failfit.models.core.units import known_unit
from failfit.models.core.wording import listing
from failfit.models.systems.blocks import Fixed
from failfit.models.systems.components import CommonCause, Component, PartType
from failfit.models.systems.naming import refuse, refuse_unknown
from failfit.models.systems.part_list import in_fit
from failfit.models.systems.structures import Gate, Reader
from failfit.models.systems.uncertain import Uncertain, from_evidence


class Part(NamedTuple):
    """`source` is the place where its life is stated, and `share` how much of that life's hazard is its own."""

    source: str
    share: float = 1.0


class Inventory:
    def __init__(self, components: Mapping[str, Component], types: Mapping[str, PartType]) -> None:
        self._stated: dict[str, PartType] = {f"types.{name}": stated for name, stated in types.items()}
        self._parts: dict[str, Part] = {}
        for name, component in components.items():
            if component.type is None:
                self._stated[f"components.{name}"] = component
            elif component.type not in types:
                refuse_unknown(f"components.{name}.type", component.type, types, "`types`")
            self._parts[name] = Part(f"types.{component.type}" if component.type else f"components.{name}")
        self.uncertain: dict[str, Uncertain] = {}
        self.notes: list[str] = []

    def add_common_cause(self, name: str, cause: CommonCause, reader: Reader) -> None:
        """From now on each of its components stands for "that component, or the cause"."""
        place, members = f"common_causes.{name}", list(dict.fromkeys(cause.of))
        for index, member in enumerate(cause.of):
            if member not in reader.parts:
                refuse_unknown(f"{place}.of[{index}]", member, reader.parts, "`components`")
        if cause.beta is None and name not in reader.parts:
            refuse(place, f"give the cause a `beta`, or add `{name}` to `components` with its own probability or rate.")
        if cause.beta is not None:
            if name in reader.parts or name in reader.named:
                refuse(place, f"a cause with `beta` needs a name of its own, but `{name}` is taken. Rename it.")
            self._split_off(name, members, cause.beta, place)
        event = reader.parts.get(name) or Gate("part", place, name)
        for gate in (reader.parts[member] for member in members):
            if gate.kind == "part":
                gate.kind, gate.inputs = "or", [Gate("part", gate.place, gate.name)]
            gate.inputs.append(event)

    def _split_off(self, name: str, members: list[str], beta: float, place: str) -> None:
        """The beta-factor model: each member keeps its total hazard, and shares a part of it with the others."""
        source = self._parts[members[0]].source
        stated = self._stated[source]
        for member in members:
            own = self._parts[member]
            if own.source != source and (_is_evidence(stated) or self._stated[own.source] != stated):
                refuse(place, f"`beta` needs components that are alike. Give `{members[0]}` and `{member}` one `type`.")
            if own.share - beta < 1e-9:
                refuse(place, f"the values of `beta` for `{member}` add up to 1 or more. Lower them.")
            self._parts[member] = Part(own.source, own.share - beta)
        self._parts[name] = Part(source, beta)

    def keep(self, used: Iterable[str], unit: str | None) -> None:
        """Drop the parts that no structure uses, and read the evidence on the rest."""
        kept = {name: self._parts[name] for name in used}
        if unused := [f"`{name}`" for name in self._parts if name not in kept]:
            self.notes.append(f"Not in the structure, and left out: {listing(unused)}.")
        self._parts = kept
        self._stated = {part.source: self._stated[part.source] for part in kept.values()}
        self.uncertain = {source: self._read(source) for source, stated in self._stated.items() if _is_evidence(stated)}
        self._check_units(unit)
        if len(set(self.uncertain.values())) < len(self.uncertain):
            self.notes.append(
                "Parts with equal evidence are taken as tested apart. If it is the same test, give them one `type`."
            )

    def _read(self, source: str) -> Uncertain:
        stated = self._stated[source]
        if stated.report is None:
            return stated.summed or from_evidence(stated.evidence())
        try:
            uncertain, cautions = stated.report.uncertain(stated.group)
        except InputError as error:
            raise InputError(f"In `{source}`: {error.detail}", option=source, choices=error.choices) from None
        self.notes += [f"For `{name_of_source(source)}`, {caution}." for caution in cautions]
        return uncertain

    def _check_units(self, given: str | None) -> None:
        units = {stated.report.log.unit: source for source, stated in self._stated.items() if stated.report}
        units.pop(None, None)
        if len(units) > 1:
            (unit, source), (other_unit, other) = list(units.items())[:2]
            refuse(other, f"its report counts time in {other_unit} and that of `{source}` in {unit}. Use one `unit`.")
        self.notes += [f"Times are in {unit}, as in the reports." for unit in units]
        fixed = {source: unit for unit, source in units.items() if unit}
        fixed |= {source: "hours" for source, stated in self._stated.items() if in_fit(stated.parts or ())}
        wanted = given or next(iter(fixed.values()), "")
        for source, unit in fixed.items():
            if (known_unit(unit) or unit) != (known_unit(wanted) or wanted):
                refuse(source, f"it counts time in {unit}, and the rest of the system in {wanted}. Use one `unit`.")

    def lives(self, values: Mapping[str, Floats]) -> dict[str, Distribution]:
        """Each part's life, given cases of every uncertain parameter."""
        lives = {
            part: self.uncertain[part.source].life(values[part.source], part.share)
            if part.source in self.uncertain
            else self._stated[part.source].life(part.share)
            for part in set(self._parts.values())
        }
        return {name: lives[part] for name, part in self._parts.items()}

    def reference(self) -> dict[str, Floats]:
        """One case that depends on how much each part was tested, and not on the outcome."""
        return {source: np.array([uncertain.one_failure]) for source, uncertain in self.uncertain.items()}

    def uncertain_among(self, parts: Iterable[str]) -> set[str]:
        return {self._parts[name].source for name in parts} & self.uncertain.keys()

    def ageing(self) -> list[str]:
        """The parts that have a life, and not just a probability."""
        return [name for name, life in self.lives(self.reference()).items() if not isinstance(life, Fixed)]


def _is_evidence(stated: PartType) -> bool:
    return stated.failures is not None or stated.report is not None or bool(stated.summed and stated.summed.counts)


def name_of_source(source: str) -> str:
    return source.partition(".")[2]
