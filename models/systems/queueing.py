"""The `queue` analysis: M/M/s in the long run, with a waiting room of any size (Erlang 1917; Kleinrock 1975)."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from failfit.models.core.analysis import analysis, request_of
from failfit.models.core.errors import InputError, TooLargeError
from failfit.models.core.options import Count, Positive, PositiveCount, TimedRequest
from failfit.models.core.quantities import timed
from failfit.models.core.results import Estimate, Floats, Line, Result, Verdict, known, points
from failfit.models.core.wording import count, percent

_MOST_SERVERS, _MOST_WAITING = 100_000, 10_000
_Chance = Annotated[Positive, Field(lt=1)]


class QueueRequest(TimedRequest):
    arrival_rate: Positive | None = Field(default=None, description="Requests, such as failures, per unit of time.")
    service_rate: Positive | None = Field(
        default=None, description="Requests that one crew finishes per unit of time: 1 over the MTTR."
    )
    mean_gap: Positive | None = Field(
        default=None, description="The mean time between requests: the units' MTBF, divided by their number."
    )
    mean_service: Positive | None = Field(
        default=None, description="The mean time to serve one: the MTTR, or the time to replace a spare."
    )
    servers: Annotated[PositiveCount, Field(le=_MOST_SERVERS)] | None = Field(
        default=None, description="The crews or spares there are. Leave it out to find the least that meet a target."
    )
    waiting_room: Annotated[Count, Field(le=_MOST_WAITING)] | None = Field(
        default=None, description="The most requests that can wait; others are lost. Any number, if left out."
    )
    max_wait_probability: _Chance | None = Field(default=None, description="A target for the chance of having to wait.")
    max_mean_wait: Positive | None = Field(default=None, description="A target for the mean wait.")
    max_loss_probability: _Chance | None = Field(default=None, description="A target for the share that is lost.")

    @property
    def rates(self) -> tuple[float, float]:
        """Of arrivals, and of one server."""
        return self.arrival_rate or 1 / (self.mean_gap or 1), self.service_rate or 1 / (self.mean_service or 1)

    @property
    def has_target(self) -> bool:
        return bool(self.max_wait_probability or self.max_mean_wait or self.max_loss_probability)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for rate, mean in (("arrival_rate", "mean_gap"), ("service_rate", "mean_service")):
            if (getattr(self, rate) is None) == (getattr(self, mean) is None):
                raise InputError(f"Give one of `{rate}` and `{mean}`.", option=rate)
        if self.waiting_room == 0 and (self.max_wait_probability or self.max_mean_wait):
            raise InputError(
                "With a `waiting_room` of 0 requests are lost, and none waits. Set `max_loss_probability` instead.",
                option="max_wait_probability" if self.max_wait_probability else "max_mean_wait",
            )
        if not (self.servers or self.has_target):
            raise InputError("Give `servers`, or a target such as `max_wait_probability`.", option="servers")
        if self.max_loss_probability and self.waiting_room is None:
            raise InputError(
                "Nothing is lost if any number can wait. Give `waiting_room`: 0 if none can.", option="waiting_room"
            )
        return self


@dataclass(frozen=True)
class WaitingTime(Line):
    x_title: ClassVar[str] = "Wait"
    y_title: ClassVar[str] = "Chance of waiting longer"


@dataclass(frozen=True)
class Queue(Result):
    """With `servers` crews. Waits are those of the requests that are not lost, and unbounded unless `stable`.

    `mean_wait` counts those that are served at once too, and `mean_wait_if_waiting` does not. `mean_present` is the
    mean number of requests that wait or are being served.
    """

    verdict: Verdict
    wait_probability: Estimate
    mean_wait: Estimate
    loss_probability: Estimate
    servers: int
    servers_needed: int | None
    stable: bool
    mean_waiting: float | None
    mean_busy: float
    waiting_time: WaitingTime | None
    notes: tuple[str, ...]
    mean_wait_if_waiting: float | None = None
    mean_present: float | None = None
    waiting_room: int | None = None
    unit: str | None = None


class _LongRun:
    """Arrivals are Poisson, so they find the states in the proportions of time that these last."""

    def __init__(self, request: QueueRequest, servers: int) -> None:
        self.arrivals, service = request.rates
        load, room = self.arrivals / service, request.waiting_room
        self.request, self.servers, self.load, self.pace = request, servers, load, servers * service
        self.stable = room is not None or load < servers * (1 - 1e-12)
        self.loss, self.waits, self.mean_wait = 0.0, 1.0, math.inf
        # The logs of the states' weights, relative to that in which all are busy and none waits.
        busy = np.arange(servers)
        free = special.logsumexp(
            (busy - servers) * math.log(load) + special.gammaln(servers + 1) - special.gammaln(busy + 1)
        )
        if room is not None:
            waiting = np.arange(room + 1) * math.log(load / servers)
            admitted = special.logsumexp([free, *waiting[:-1]])
            self.ahead = np.exp(waiting[:-1] - admitted)
            self.loss, self.waits = float(special.expit(waiting[-1] - admitted)), min(float(self.ahead.sum()), 1.0)
            self.mean_wait = float(self.ahead @ np.arange(1, room + 1)) / self.pace
            self.served = float(special.expit(admitted - waiting[-1]))
        elif self.stable:
            self.waits, self.served = float(special.expit(-math.log1p(-load / servers) - free)), 1.0
            self.mean_wait = self.waits / (self.pace - self.arrivals)

    @property
    def meets_targets(self) -> bool:
        asked = self.request
        pairs = (
            (self.waits, asked.max_wait_probability),
            (self.mean_wait, asked.max_mean_wait),
            (self.loss, asked.max_loss_probability),
        )
        return self.stable and all(found <= most * (1 + 1e-12) for found, most in pairs if most)

    def _longer_than(self, waits: Floats) -> Floats:
        if self.request.waiting_room is None:
            return np.asarray(self.waits * np.exp((self.arrivals - self.pace) * waits))
        return np.asarray(special.gammaincc(np.arange(1, self.ahead.size + 1), self.pace * waits[:, None]) @ self.ahead)

    def waiting_time(self) -> WaitingTime | None:
        if not (self.stable and self.mean_wait > 0 and self.waits > 0):
            return None
        waits = np.linspace(0, 5 * self.mean_wait / self.waits, 101)
        return WaitingTime(points(waits), points(self._longer_than(waits)))


def _least_servers(request: QueueRequest) -> int:
    """Each further server shortens the waits and lowers the loss."""
    enough = 1
    while not _LongRun(request, enough).meets_targets:
        if enough == _MOST_SERVERS:
            raise TooLargeError(f"Over {_MOST_SERVERS:,} crews would be needed. Check that the rates share their unit.")
        enough = min(2 * enough, _MOST_SERVERS)
    return bisect.bisect_left(
        range(enough), True, lo=enough // 2 or 1, key=lambda n: _LongRun(request, n).meets_targets
    )


def _verdict(run: _LongRun, needed: int | None) -> Verdict:
    request, crews = run.request, count(run.servers, "crew or spare", "crews or spares")
    if not run.stable:
        least = math.floor(run.load * (1 + 1e-12)) + 1
        text = f"With {crews} the queue grows without end, since work comes at least as fast as it is done. "
        return Verdict(
            "unstable",
            text + f"It takes {least:,} to keep up{f', and {needed:,} to meet the target' if needed else ''}.",
        )
    said = [f"{percent(run.loss)} of the requests are lost"] if request.waiting_room is not None else []
    if request.waiting_room != 0:
        whose = "the others" if said else "the requests"
        wait = timed(run.mean_wait, request.unit)
        said.append(f"{percent(run.waits)} of {whose} have to wait, and the mean wait is {wait}")
    lead = f"To meet the target takes {count(needed, 'crew or spare', 'crews or spares')}. " if needed else ""
    return Verdict("estimate", f"{lead}With {f'{run.servers:,}' if lead else crews}, {'; '.join(said)}.")


@analysis(QueueRequest, Queue)
def queue(
    *,
    arrival_rate: float | None = None,
    service_rate: float | None = None,
    mean_gap: float | None = None,
    mean_service: float | None = None,
    servers: int | None = None,
    waiting_room: int | None = None,
    max_wait_probability: float | None = None,
    max_mean_wait: float | None = None,
    max_loss_probability: float | None = None,
    unit: str | None = None,
) -> Queue:
    """Find how long failures wait for a repair crew or a spare, and how many it takes to meet a target.

    Parameters
    ----------
    {options}

    Returns
    -------
    Queue
        The chance and the length of a wait, the share that is lost, and the least number that meets the targets.

    References
    ----------
    Kleinrock (1975), Queueing Systems, volume 1, chapter 3.

    Examples
    --------
    >>> from failfit import queue
    >>> queue(arrival_rate=2, service_rate=1, max_wait_probability=0.1).servers_needed
    5
    """
    request = request_of(QueueRequest, locals())
    needed = _least_servers(request) if request.has_target else None
    run = _LongRun(request, request.servers or needed or 1)
    waiting = run.arrivals * run.served * run.mean_wait if run.stable else None
    busy = run.load * run.served if run.stable else run.servers
    note = (
        "Requests come at random and at a steady rate, however many are open, and are served in order. "
        "Waits assume that service times are exponential; the loss without a waiting room does not."
    )
    return Queue(
        _verdict(run, needed),
        known(run.waits),
        known(run.mean_wait),
        known(run.loss),
        run.servers,
        needed,
        run.stable,
        waiting,
        busy,
        run.waiting_time(),
        (note,),
        run.mean_wait / run.waits if run.stable and run.waits else None,
        None if waiting is None else waiting + busy,
        request.waiting_room,
        request.unit,
    )
