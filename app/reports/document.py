"""The report: everything that was found, as data. Every rendering is made from this alone.

Stored reports must open in every later release, so a field is never renamed or removed, and a new one has a default.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import failfit.models as models  # it loads a part on first use, and most reports lack these parts
from failfit.models.breakdown import Part
from failfit.models.core.errors import PossibleReading
from failfit.models.core.fits import Fit, Recommendation
from failfit.models.core.logs import Kind, Terminated
from failfit.models.core.requirements import Judgement
from failfit.models.core.results import Curve, Estimate, Line, Result, Verdict
from failfit.models.growth_models.forecasting.counts import CountForecast
from failfit.models.growth_models.forecasting.results import Forecast
from failfit.models.growth_models.headline.systems import Systems
from failfit.models.growth_models.managing.planning import GrowthPlan
from failfit.models.growth_models.managing.results import FailureModes, Projection
from failfit.models.growth_models.retrospective.looking_back import Retrospective
from failfit.models.growth_models.retrospective.periods import Periods
from failfit.models.growth_models.trend import Trend
from failfit.models.in_order.results import Histories, InOrder
from failfit.models.rates.comparisons.many_groups import GroupTest
from failfit.models.rates.makeup import Makeup
from failfit.models.repair import Repair

SCHEMA_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class LogSummary(Result):
    """What the log holds. `notes` says how the file was read, and `other_readings` how else it could be."""

    kind: Kind
    failures: int
    exposure: float | None = None
    trials: int | None = None
    unit: str | None
    notes: tuple[str, ...]
    terminated: Terminated | None = None
    systems: int | None = None
    other_readings: tuple[PossibleReading, ...] = ()
    origin: str | None = None
    """The date of time 0, in a log kept by the calendar."""


@dataclass(frozen=True)
class Provenance(Result):
    """Enough to get the same report again. `sha256` is of the input's bytes, or of its content if it had none."""

    sha256: str
    file: str | None
    options: dict[str, Any]
    version: str
    date: str | None = None
    """The day on which it was made, in UTC."""


@dataclass(frozen=True)
class Observed(Result):
    """The log as the charts draw it, at most 500 points a series.

    Each of `gaps` is the mean time between failures over a stretch that ends at `x`: one gap, or for counts, fleets
    and long logs several (`gaps_averaged`). A fleet's `cumulative_failures` are per system, and `mean_cumulative`
    adds their band.
    """

    cumulative_failures: Line
    gaps: Line
    gaps_averaged: bool
    mean_cumulative: Curve | None = None
    periods: Periods | None = None


@dataclass(frozen=True)
class Group(Result):
    """One group on its own: `probability` for trials, `rate` and `mtbf` for exposures."""

    name: str
    failures: int
    trials: int | None
    exposure: float | None
    probability: Estimate | None
    rate: Estimate | None
    mtbf: Estimate | None
    effective_size: float | None = None
    """With lots or units: the independent trials or exposure that they are worth."""
    systems: int | None = None
    mean_cumulative: Curve | None = None


@dataclass(frozen=True, kw_only=True)
class Document(Result):
    """A verdict and what supports it. Parts that do not apply to the log's kind are None (null) or empty.

    `probability`, `reliability`, `rate` and `mtbf` are the headline estimates: of all groups together, or for a log
    over time at the end of observation. They are the `recommended` fit's only where there is no `mtbf_curve`.
    """

    schema_version: int = SCHEMA_VERSION
    log: LogSummary
    verdict: Verdict
    confidence: float
    probability: Estimate | None = None
    reliability: Estimate | None = None
    rate: Estimate | None = None
    mtbf: Estimate | None = None
    mtbf_average: Estimate | None = None
    mtbf_curve: Curve | None = None
    """Over time, ending at `mtbf`. None (null) where the headline is a fit's, which has its own curves."""
    requirements: tuple[Judgement, ...] = ()
    trend: Trend | None = None
    retrospective: Retrospective | None = None
    order: InOrder | None = None
    current: Estimate | None = None
    """For trials or exposures in order: the failure probability or rate since the last change that is shown."""
    tests: Histories | None = None
    by: str | None = None
    breakdown: tuple[Part, ...] = ()
    failure_modes: FailureModes | None = None
    projection: Projection | None = None
    plan: GrowthPlan | None = None
    repair: Repair | None = None
    count_forecast: CountForecast | None = None
    systems: Systems | None = None
    recommended: Recommendation | None = None
    fits: tuple[Fit, ...] = ()
    forecast: Forecast | None = None
    observed: Observed | None = None
    groups: tuple[Group, ...] = ()
    comparison: models.Comparison | None = None
    group_test: GroupTest | None = None
    makeup: Makeup | None = None
    posterior: models.Posterior | None = None
    life: models.Life | None = None
    returns_forecast: tuple[Estimate, ...] = ()
    """For units in the field: the returns to expect in each coming period."""
    cautions: tuple[str, ...] = ()
    """What these data do not show, or what weakens the answer."""
    assumptions: tuple[str, ...] = ()
    provenance: Provenance

    @property
    def passed(self) -> bool:
        """Whether every requirement is shown."""
        return all(judgement.shown for judgement in self.requirements)

    def fit(self, model: str, method: str | None = None) -> Fit:
        """The fit of `model`, by `method` or else by its default one."""
        for fit in self.fits:
            if fit.model == model and method in (None, fit.method):
                return fit
        raise LookupError(f"The report has no fit of {model!r}{f' by {method!r}' if method else ''}.")
