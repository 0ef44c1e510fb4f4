"""What `system` answers with."""

from dataclasses import dataclass
from typing import Literal

from failfit.models.core.results import Curve, Estimate, Line, Result, Verdict, figure_at


@dataclass(frozen=True)
class CutSet(Result):
    """Events that together fail the system, none of them needless. `probability` is that of all of them failing."""

    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True)
class Importance(Result):
    """With Q the system's failure probability, Q₁ if the event has failed, and Q₀ if it cannot fail.

    `birnbaum` is Q₁ − Q₀, `criticality` 1 − Q₀/Q, `achievement_worth` Q₁/Q and `reduction_worth` Q/Q₀.
    None (null) is unbounded, or undefined because Q is 0.
    """

    name: str
    probability: float
    birnbaum: float
    criticality: float | None
    achievement_worth: float | None
    reduction_worth: float | None


@dataclass(frozen=True)
class FirstFailure(Result):
    """The chance that this part is the first of all to fail, whether or not the system survives that."""

    name: str
    probability: float


@dataclass(frozen=True)
class Prior(Result):
    """An uncertain part or type. Its prior adds from none to `added_failures` failures; `value` adds half of them."""

    name: str
    value: float
    added_failures: float


@dataclass(frozen=True)
class FurtherTesting(Result):
    """The fraction by which the system's interval narrows if this part's evidence is doubled with the same outcome."""

    name: str
    narrowing: float


@dataclass(frozen=True)
class StructureComparison(Result):
    """`a` and `b` are the failure probabilities of the structure and of the alternative.

    `posterior_at_least` and `posterior_at_most` hold `posterior_a_better` under the least and most favourable priors.
    """

    a: Estimate
    b: Estimate
    posterior_a_better: float
    posterior_at_least: float
    posterior_at_most: float


@dataclass(frozen=True)
class SystemCurves(Result):
    reliability: Curve
    hazard: Line | None


@dataclass(frozen=True)
class Node(Result):
    """A part or a gate, which fails when `count` of its `inputs` have. Fewer than `inputs` edges may lead from it."""

    id: int
    kind: str
    name: str | None
    count: int
    inputs: int
    parts: int
    """How many different parts lie under it."""
    probability: float | None


@dataclass(frozen=True)
class Edge(Result):
    gate: int
    input: int


@dataclass(frozen=True)
class Diagram(Result):
    """The top of the structure as a tree, whose root is the first node. What is shared appears once for each use."""

    style: Literal["blocks", "fault_tree"]
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]


@dataclass(frozen=True, kw_only=True)
class SystemResult(Result):
    """`probability` is that of failure by `time`. What needs a time, or a life for every part, is None without it."""

    verdict: Verdict
    probability: Estimate | None
    reliability: Estimate | None
    mttf: Estimate | None
    time: float | None
    hazard: float | None
    comparison: StructureComparison | None
    cut_set_count: int | None
    cut_set_sum: float | None
    """The sum of all cut sets' probabilities: the rare-event approximation, never below `probability`."""
    cut_sets: tuple[CutSet, ...]
    importance: tuple[Importance, ...]
    fails_first: tuple[FirstFailure, ...]
    further_testing: tuple[FurtherTesting, ...]
    priors: tuple[Prior, ...]
    curves: SystemCurves | None
    diagram: Diagram
    notes: tuple[str, ...]
    confidence: float
    unit: str | None = None

    def reliability_at(self, time: float) -> Estimate:
        """The `reliability` for a mission of this length, with its interval."""
        return figure_at(self, "reliability", time)
