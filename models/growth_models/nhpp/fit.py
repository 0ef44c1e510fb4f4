"""The engine that fits any NHPP model to times, counts or a fleet."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from failfit.models.core.fits import Fit, GoodnessOfFit
from failfit.models.core.logs import CountsLog, FleetLog, GrowthLog, TimesLog
from failfit.models.core.numerics import ConvergenceError, maximum
from failfit.models.core.results import Estimate, Floats, thinned
from failfit.models.growth_models.bounds import bands
from failfit.models.growth_models.bounds.bands import Band, Solution
from failfit.models.growth_models.bounds.edges import LEAST_INSIDE, OUTSIDE_NOTE, AlongEdge, FixedShape
from failfit.models.growth_models.bounds.quadrature import STEP, FactoredLikelihood, Quadrature, Uncertainty
from failfit.models.growth_models.bounds.target import target_from_band
from failfit.models.growth_models.fractions import TIME_ZERO_NOTE
from failfit.models.growth_models.goodness_of_fit import MOST_CELLS, Overdispersion, cramer_von_mises, overdispersion
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.nhpp.likelihood import MOST_PERIODS, Observations, cell_scores
from failfit.models.growth_models.nhpp.process import NHPP

_TEST_EDGES = np.concatenate([np.linspace(0, 1, 33), np.geomspace(1e-6, 0.02, 12)])
_NO_MAXIMUM_NOTE = (
    "The likelihood has no peak: the failures are too bunched to fix this model's shape. "
    "Try a model with fewer parameters."
)


@dataclass(frozen=True)
class Maximum:
    theta: Floats
    found: bool = True
    on_edge: bool = False
    along: Floats = field(default_factory=lambda: np.empty(0))
    """Where on the edge, if that is a line."""


def fit_nhpp(process: NHPP, log: GrowthLog, settings: FitSettings) -> Fit:
    return shortfall(process, log) or NHPPFit(process, log, settings).result()


def shortfall(process: NHPP, log: GrowthLog) -> Fit | None:
    """The answer for a log that cannot fix the model's parameters."""
    size = len(process.starts) + 1
    if log.total_failures < 2 * size - 2:
        return bands.too_few(process.name, "mle", 2 * size - 2)
    if isinstance(log, CountsLog) and np.count_nonzero(log.counts) < size:
        return bands.too_few(process.name, "mle", size, "period with failures", "periods with failures")
    if log.times[-1] == 0 or (log.times[0] == log.end and log.kind != "counts"):
        return bands.too_few(process.name, "mle", 2, "failure at a different time", "failures at different times")
    return None


class NHPPFit:
    """One model on one log. Each part is worked out when first asked for; a `known` maximum skips the search."""

    def __init__(self, process: NHPP, log: GrowthLog, settings: FitSettings, known: Maximum | None = None) -> None:
        self.process, self.log, self.settings = process, log, settings
        self.whole = settings.once(Observations.of, log, process.regular_at_zero or bool(log.times[:1].all()))
        self.fine = self.whole.fine
        self.maximum = known or self._search()

    def _search(self) -> Maximum:
        process, whole, failures = self.process, self.whole, self.fine.failures
        if process.closed_form and isinstance(self.log, TimesLog):
            theta, clear = process.solved(lambda function: np.mean(function(whole.times), keepdims=True))
            return Maximum(theta[:, 0], on_edge=not clear[0])
        surface, rough = partial(self.fine.shape_likelihood, process), self.fine.coarse
        start = np.fmax(rough.shape_likelihood(process, process.starts), -np.inf).argmax()
        theta, found = maximum(surface, process.starts[:, [start]], process.limits, failures)
        if process.clear_of_edge(theta[:, None])[0]:
            return Maximum(theta, found)
        if theta.size == 1:
            return Maximum(self._along_edge(np.empty((0, 1)))[:, 0], True, True)
        rest, limits = theta[1:, None].clip(-1, 1), process.limits[:, 1:]
        along, found = maximum(lambda rest: surface(self._along_edge(rest)), rest, limits, failures)
        return Maximum(self._along_edge(along[:, None])[:, 0], found, True, along)

    def _along_edge(self, rest: Floats) -> Floats:
        """The edge is where points with the lowest first coordinate are clipped to."""
        theta = np.vstack([np.full(rest.shape[1], self.process.limits[0, 0]), rest])
        return self.process.edge.clip(theta) if self.process.edge else theta

    @cached_property
    def overdispersion(self) -> Overdispersion:
        """Of the counts between periods, or between systems."""
        log, theta = self.log, self.maximum.theta[:, None, None]
        if isinstance(log, FleetLog):
            ran = log.ends > log.starts
            observed, estimated = np.bincount(log.system, minlength=ran.size)[ran].astype(float), 1
            logs = self.process.log_expected(log.starts[ran] / log.end, log.ends[ran] / log.end, theta)[0]
        elif self.fine.starts is not None:
            observed, estimated = self.fine.counts, len(theta) + 1 - self.maximum.on_edge
            logs = self.process.log_expected(self.fine.starts, self.fine.times, theta)[0]
        else:
            return Overdispersion()
        shares = np.exp(logs - logs.max())
        return overdispersion(observed, shares * (log.total_failures / shares.sum()), estimated)

    @property
    def shape_factor(self) -> float:
        """On the shape's variance. Systems that differ in level still show the shape as well as ever."""
        return 1.0 if self.fine.starts is None else self.overdispersion.factor

    @cached_property
    def _factored(self) -> FactoredLikelihood:
        total, stopped = self.log.total_failures, self.log.terminated == "failure"
        # μ ~ Γ(n) is exact when the n-th failure ended the log; Γ(n + ½) is Jeffreys' posterior for a Poisson count.
        seen, count = (self.fine.without_last, total) if stopped else (self.fine, total + 0.5)
        return seen.coarse.factored(self.process, count, self.overdispersion.factor, self.shape_factor)

    def quadrature(self) -> Quadrature:
        start = self.maximum.theta if self.maximum.found else np.zeros_like(self.maximum.theta)
        if self.maximum.on_edge and self.log.total_failures > 30:
            start = self._factored.maximum(start)
        return Quadrature(self._factored, start)

    def _uncertainty(self) -> Uncertainty:
        theta, edge = self.maximum.theta, self.process.edge
        if not (edge and self.maximum.on_edge):
            return self.quadrature()
        # Far outside the model the likelihood need not have a maximum for the quadrature to settle on.
        with contextlib.suppress(ConvergenceError):
            whole = self.quadrature()
            if whole.weights @ (edge.clip(whole.theta) == whole.theta).all(axis=0) >= LEAST_INSIDE:
                return whole
        if theta.size == 1:
            return FixedShape(theta[:, None], self._factored)
        return AlongEdge(self._factored, self._along_edge, self.maximum.along)

    @cached_property
    def solution(self) -> Solution:
        if not self.settings.intervals:
            return Solution(self.maximum.theta, self.log.total_failures, self.settings.tails, None)
        tails = self.overdispersion.tails(self.settings.tails)
        return Solution(self.maximum.theta, self.log.total_failures, tails, self._uncertainty())

    def _log_level(self, theta: Floats) -> Floats:
        return -self.fine.log_exposure(self.process, theta)

    def _log_shape(self, x: Floats, theta: Floats) -> Floats:
        """Of the intensity at level 1, with a row for each θ."""
        columns, intensity = theta[:, :, None], self.process.log_intensity
        if not (self.process.edge and x[-1] > 1):
            return intensity(x, columns)
        # Shapes outside the model need not go on past the end: they go on as the nearest one inside does.
        inside = self.process.edge.clip(columns)
        logs = intensity(np.ones(1), columns) + intensity(x, inside) - intensity(np.ones(1), inside)
        logs[np.isnan(logs)] = np.inf  # a rising rate, past what a double holds
        return logs

    def _log_rates(self, times: Floats, theta: Floats) -> Floats:
        return self._log_shape(times / self.log.end, theta).T + (self._log_level(theta) - math.log(self.log.end))

    def _log_curves(self, times: Floats, theta: Floats) -> Floats:
        """The rates, and then the failures expected so far."""
        x = times / self.log.end
        rates = self._log_shape(x, theta) - math.log(self.log.end)
        cumulative = self.process.log_expected(np.zeros(1), x, theta[:, :, None])
        return np.vstack([rates.T, cumulative.T]) + self._log_level(theta)

    def _log_quantities(self, theta: Floats) -> Floats:
        """The parameters, the faults remaining if any, and the rates at the last failure and at the end."""
        process, log_end, level = self.process, math.log(self.log.end), self._log_level(theta)
        rows = [each.log_value(theta, log_end) + (level if each.levelled else 0) for each in process.parameters]
        if process.log_remaining:
            rows.append(process.log_remaining(theta) + level)
        last = self.whole.times[np.flatnonzero(self.whole.counts)[-1]]
        return np.vstack([rows, process.log_intensity(np.array([last, 1]), theta[:, :, None]).T + level - log_end])

    def goodness_of_fit(self) -> GoodnessOfFit | None:
        whole, theta = self.whole, self.maximum.theta[:, None]
        if self.fine.starts is not None:
            edges, observed, grouped = np.append(0, self.fine.times), self.fine.counts, True
        else:
            times = whole.times[:-1] if self.log.terminated == "failure" else whole.times
            grouped = times.size > MOST_CELLS - 100
            marks = times[thinned(times.size, MOST_CELLS - 100)]
            edges = np.unique(np.concatenate([_TEST_EDGES, marks]))
            edges = edges if whole.entries is None else np.union1d(edges, np.linspace(whole.entries[0], 1, 33))
            observed = np.diff(times.searchsorted(edges[1:], side="right"), prepend=0).astype(float)
        logs, scores = cell_scores(self.process, edges, theta)
        expected, scores = np.exp(logs[0] - logs.max()) * whole.at_risk(edges), scores[:, 0]
        if self.maximum.on_edge:
            scores = self._edge_scores(edges, logs[0])
        return cramer_von_mises(expected, scores, observed, grouped=grouped, dispersion=self.shape_factor)

    def _edge_scores(self, edges: Floats, logs: Floats) -> Floats:
        """On the edge, only the direction along it was estimated."""
        if not self.maximum.along.size:
            return np.empty((0, logs.size))
        moved = self._along_edge(self.maximum.along[:, None] + STEP)
        return (self.process.log_expected(edges[:-1], edges[1:], moved[:, :, None]) - logs) / STEP

    def notes(self) -> Iterator[str]:
        log = self.log
        if log.times[0] == 0 and not self.process.regular_at_zero:
            yield TIME_ZERO_NOTE
        if self.whole.times.size > self.fine.times.size and self.fine.starts is not None:
            yield f"Neighbouring periods were added up to at most {MOST_PERIODS:,} for the fit."
        if isinstance(log, FleetLog):
            yield "All systems are taken to follow one curve. The figures are for one system, at the greatest age seen."
        if self.settings.intervals:
            yield from self.overdispersion.notes("system" if isinstance(log, FleetLog) else "period")

    def result(self, exact_rate: Estimate | None = None) -> Fit:
        """The fit. An `exact_rate` at the end replaces the quadrature's, and the band is stretched to meet it."""
        process, log, settings = self.process, self.log, self.settings
        if not self.maximum.found:
            return bands.unfitted(process.name, "mle", "not_converged", _NO_MAXIMUM_NOTE)
        others = 3 if process.log_remaining else 2
        levelled = [each.levelled for each in process.parameters] + [True] * others
        flipped = [each.flipped for each in process.parameters] + [False] * others
        found = self.solution.band(self._log_quantities, levelled, flipped)
        inverse, stretch = found.inverted(), np.ones((3, 1))
        mtbf = bands.inverted(exact_rate) if exact_rate else inverse.estimate()
        if exact_rate and settings.intervals:
            ratios = np.array([exact_rate.lower, exact_rate.upper], dtype=float) / found.table[1:, -1]
            stretch[1:, 0] = np.where(np.isfinite(ratios), ratios, 1)

        def rate_at(times: Floats) -> Band:
            return self.solution.band(partial(self._log_rates, times)).times(stretch)

        curves = None
        if settings.curves:
            x = settings.once(bands.curve_times, log, settings.curve_steps)
            both = self.solution.for_curves().band(partial(self._log_curves, x))
            rates, cumulative = (Band(table, both.method) for table in np.hsplit(both.table, 2))
            curves = bands.curves(x, rates.times(stretch), cumulative, mtbf)
        counted = self.fine if self.fine.starts is None else self.whole
        log_likelihood = counted.log_likelihood(process, self.maximum.theta, log.end)
        target, edge = settings.target, process.edge if self.maximum.on_edge else None
        outside = isinstance(self.solution.uncertainty, FixedShape | AlongEdge)
        fit = Fit(
            process.name,
            "mle",
            edge.status if edge else "ok",
            {
                each.name: (inverse if each.reciprocal else found).estimate(place)
                for place, each in enumerate(process.parameters)
            },
            mtbf=mtbf,
            mtbf_last=mtbf if log.terminated == "failure" else found.times(stretch).inverted().estimate(-2),
            log_likelihood=log_likelihood,
            aic=bands.akaike(log_likelihood, self.maximum.theta.size + 1),
            curves=curves,
            notes=(*([edge.note] if edge else []), *([OUTSIDE_NOTE] if outside else []), *self.notes()),
            faults_remaining=found.estimate(-3) if process.log_remaining else None,
            time_to_target=target_from_band(target, mtbf, log.end, rate_at, found.method) if target else None,
            goodness_of_fit=self.goodness_of_fit() if settings.goodness_of_fit else None,
            dispersion=self.overdispersion.dispersion if settings.intervals else None,
        )
        return bands.over_time(fit, rate_at)
