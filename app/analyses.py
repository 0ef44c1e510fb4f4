"""The one table of analyses. Routes, commands, OpenAPI entries and web forms all come from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import failfit.models

if TYPE_CHECKING:
    from failfit.models.requests import Analysis
    from failfit.models.results import Result


@dataclass(frozen=True)
class Entry:
    """An analysis that needs no file. Its function is `failfit.models.<name>`, imported on first use."""

    name: str
    question: str
    """What it answers, as an engineer would ask."""
    example: Mapping[str, Any]

    @property
    def analysis(self) -> "Analysis[..., Result]":
        analysis: Analysis[..., Result] = getattr(failfit.models, self.name)
        return analysis


_GAPS = [3, 30, 113, 81, 115, 9, 2, 91, 112, 15, 138, 50, 77, 24, 108, 88, 670, 120, 26, 114, 325, 55, 242, 68, 422]

ANALYSES = {
    entry.name: entry
    for entry in (
        Entry("probability", "How likely is one trial to fail?", {"failures": 1, "trials": 59}),
        Entry("rate", "What are the failure rate and the MTBF?", {"failures": 5, "exposure": 12000}),
        Entry(
            "compare",
            "Is design A better than design B?",
            {"a": {"failures": 0, "trials": 5}, "b": {"failures": 4, "trials": 5}},
        ),
        Entry(
            "posterior",
            "Given a prior belief and the data, how likely is it that we are below a limit?",
            {"failures": 0, "trials": 100, "limit": 0.02},
        ),
        Entry("growth", "How has the MTBF grown, by one model?", {"intervals": _GAPS, "model": "duane"}),
        Entry("forecast", "When will the next failure come?", {"intervals": _GAPS, "mission_time": 100}),
        Entry("plan", "How long must we test?", {"max_probability": 0.05, "allowed_failures": 1}),
    )
}
