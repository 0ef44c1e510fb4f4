"""How much of the time is a system up that is repaired or serviced, and how often does it fail?"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from failfit.models.core.analysis import analysis, request_of
from failfit.models.core.distributions import to_the_limit
from failfit.models.core.quantities import timed
from failfit.models.core.results import Estimate, Floats, Line, Result, Verdict, evaluable, figure_at, known, points
from failfit.models.core.wording import number, percent
from failfit.models.systems.markov.chain import log_long_run, mean_time_to, passage, stopped_in
from failfit.models.systems.markov.request import AvailabilityRequest, Model

_CURVE_STEPS = 100


@dataclass(frozen=True)
class State(Result):
    name: str
    up: bool
    long_run: float
    at_time: float | None


@dataclass(frozen=True)
class Transient(Result):
    """At `time`: up or down then, on average until then, and whether it has been up throughout (`reliability`)."""

    availability: float
    unavailability: float
    mean_availability: float
    mean_unavailability: float
    reliability: float
    probability: float


@dataclass(frozen=True)
class AvailabilityCurves(Result):
    unavailability: Line
    reliability: Line


@dataclass(frozen=True)
class AvailabilityResult(Result):
    """`mttf` runs from the start to the first failure. The other estimates hold in the long run.

    `mtbf` and `mttr` are the mean time up and down for each failure; None (null) if failures do not go on.
    """

    verdict: Verdict
    availability: Estimate
    unavailability: Estimate
    mttf: Estimate
    mtbf: Estimate | None
    mttr: Estimate | None
    failure_frequency: float
    time: float | None
    at_time: Transient | None
    states: tuple[State, ...]
    curves: AvailabilityCurves | None
    notes: tuple[str, ...] = ()
    unit: str | None = None

    def reliability_at(self, time: float) -> Estimate:
        """The chance of being up throughout, from the start to this time. Known rates leave no interval."""
        return figure_at(self, "reliability", time)


class _Stretch(NamedTuple):
    """The time from the start, without a service: the states at its end and on average, and its first failure."""

    end: Floats
    mean: Floats
    survived: float
    failed: float
    mean_survived: float

    @classmethod
    def of(cls, model: Model, time: float) -> _Stretch:
        end, mean = (model.start @ part for part in passage(model.rates, time, np.eye(len(model.names))))
        first = passage(stopped_in(model.rates, model.down), time, (~model.down).astype(float))
        return cls(end, mean, *_up_and_down(model, model.start @ first.end), float(model.start @ first.mean))


def _up_and_down(model: Model, states: Floats) -> tuple[float, float]:
    up, down = states[~model.down].sum(), states[model.down].sum()
    return float(up / (up + down)), float(down / (up + down))


def _transient(model: Model, time: float, interval: float | None, cycle: _Stretch | None) -> tuple[Transient, Floats]:
    """At the very time of a service, the system is taken as it is just before."""
    cycles = max(math.ceil(time / interval * (1 - 1e-13)) - 1, 0) if interval else 0
    rest = min(max(time - cycles * interval, 0.0), interval) if interval else time
    last = _Stretch.of(model, rest)
    mean, survived, failed = last.mean, last.survived, last.failed
    if cycle and cycles:
        mean = (1 - rest / time) * cycle.mean + rest / time * last.mean
        log_through = float(cycles) * (np.log1p(-cycle.failed) if cycle.failed < 0.5 else np.log(cycle.survived))
        survived, failed = math.exp(log_through) * survived, -math.expm1(log_through) + math.exp(log_through) * failed
    return Transient(*_up_and_down(model, last.end), *_up_and_down(model, mean), survived, min(failed, 1.0)), last.end


def _curves(model: Model, end: float) -> AvailabilityCurves:
    def course(rates: Floats, side: int) -> Line:
        step, states = passage(rates, end / _CURVE_STEPS, model.start).end, [model.start]
        for _ in range(_CURVE_STEPS):
            states.append(states[-1] @ step)
        values = [_up_and_down(model, each)[side] for each in states]
        return Line(points(np.linspace(0, end, _CURVE_STEPS + 1)), points(values))

    return AvailabilityCurves(course(model.rates, 1), course(stopped_in(model.rates, model.down), 0))


def _known(value: float) -> Estimate:
    return known(value, "markov")


def _verdict(up: float, down: float, mttf: Estimate, mtbf: Estimate | None, unit: str | None) -> Verdict:
    if mtbf and mtbf.value and up:
        share = f"up {percent(up)} of the time" if down > 1e-9 else f"down for a fraction {number(down)} of the time"
        text = f"In the long run the system is {share}, with a mean time between failures of {timed(mtbf.value, unit)}."
    elif mttf.value is not None:
        fate = f"it ends up working with a probability of {percent(up)}" if up else "in the end it stays down"
        text = f"The system's mean time to failure is {timed(mttf.value, unit)}, and {fate}."
    else:
        text = f"The mean time to failure is unbounded, and the system ends up working with a chance of {percent(up)}."
    return Verdict("estimate", text)


def _notes(request: AvailabilityRequest) -> tuple[str, ...]:
    """What was assumed where the request is silent."""
    if request.states:
        return ()
    if not (request.repair_rate or request.mttr):
        unrepaired = (
            () if request.service_interval else ("Nothing is repaired. For repairs, give `mttr` or `repair_rate`.",)
        )
        return (*unrepaired, *request.idle(["crews"], "parts with a `repair_rate`"))
    if (request.parts or 1) == 1 or request.after_failure == "repair":
        return ()
    return ("A failed system stops, and one repair makes all its parts as new. See `after_failure`.",)


@to_the_limit
def _solved(request: AvailabilityRequest, model: Model) -> AvailabilityResult:
    interval, time = request.service_interval, request.time
    cycle = _Stretch.of(model, interval) if interval else None
    if cycle and interval:
        # Every service starts anew, so the long run is the mean over one interval, and the MTTF a geometric sum.
        log_states, mttf = np.log(cycle.mean), _known(np.divide(interval * cycle.mean_survived, cycle.failed))
    else:
        log_states, mttf = (
            log_long_run(model.rates, model.start),
            _known(mean_time_to(model.rates, model.start, model.down)),
        )
    failing = model.rates[:, model.down].sum(axis=1) * ~model.down
    log_frequency = np.logaddexp.reduce(log_states + np.log(failing))
    mtbf, mttr = (
        _known(np.exp(np.logaddexp.reduce(log_states[side]) - log_frequency)) if log_frequency > -np.inf else None
        for side in (~model.down, model.down)
    )
    states = np.exp(log_states).clip(max=1)
    up, down = _up_and_down(model, states)
    transient, at_time = _transient(model, time, interval, cycle) if time else (None, None)
    end = min(time or math.inf, interval or math.inf)
    end = end if end < math.inf else 3 * (mttf.value or 0)
    result = AvailabilityResult(
        verdict=_verdict(up, down, mttf, mtbf, request.unit),
        availability=_known(up),
        unavailability=_known(down),
        mttf=mttf,
        mtbf=mtbf,
        mttr=mttr,
        failure_frequency=float(np.exp(log_frequency)),
        time=time,
        at_time=transient,
        states=tuple(
            State(name, not model.down[row], float(states[row]), None if at_time is None else float(at_time[row]))
            for row, name in enumerate(model.names)
        ),
        curves=_curves(model, end) if 0 < end < 1e150 else None,
        notes=_notes(request),
        unit=request.unit,
    )
    return evaluable(result, reliability=lambda at: _known(_transient(model, at, interval, cycle)[0].reliability))


@analysis(AvailabilityRequest, AvailabilityResult)
def availability(
    *,
    parts: int | None = None,
    need: int = 1,
    rate: float | None = None,
    repair_rate: float = 0,
    mtbf: float | None = None,
    mttr: float | None = None,
    crews: int = 1,
    spares: Literal["hot", "cold"] = "hot",
    after_failure: Literal["renew", "repair"] = "renew",
    states: Mapping[str, str] | None = None,
    rates: Mapping[str, Mapping[str, float]] | None = None,
    start: str | Mapping[str, float] | None = None,
    service_interval: float | None = None,
    time: float | None = None,
    unit: str | None = None,
) -> AvailabilityResult:
    """Solve a Markov model of a system under repair or periodic service, over time and in the long run.

    Parameters
    ----------
    {options}

    Returns
    -------
    AvailabilityResult
        The long-run availability, MTBF and MTTR, the mean time to the first failure, and each state's probability.
        `reliability_at(time)` gives the chance of no failure up to any time.

    References
    ----------
    Grassmann, Taksar and Heyman (1985), Operations Research 33, 1107-1116.

    Examples
    --------
    >>> from failfit import availability
    >>> f"{availability(mtbf=90, mttr=10).availability.value:.3f}"
    '0.900'
    """
    request = request_of(AvailabilityRequest, locals())
    return _solved(request, request.model())
