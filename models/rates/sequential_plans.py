"""Truncated probability ratio tests: Wald's (1947) for pass/fail trials, and MIL-HDBK-781A's (1996) for an MTBF.

After a test of length t with k failures, the log-likelihood ratio of the limit against the good product is
k·`per_failure` − t·`per_length`. The test accepts at a lower threshold, and rejects at an upper one.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from failfit.models.core.errors import TooLargeError
from failfit.models.core.results import Floats, Points, Result, finite, points

MAX_FAILURES = 500
_TIE = 1e-9


@dataclass(frozen=True)
class Decision(Result):
    """With this many `failures`: accept once the test reaches `accept_from`, and reject if they came by `reject_until`.

    Both are in trials or in time. None (null) is never.
    """

    failures: int
    accept_from: float | None
    reject_until: float | None


@dataclass(frozen=True)
class Boundaries(Result):
    """From `x` on, the test accepts with at most `accept` failures, and rejects with at least `reject`."""

    x_title: ClassVar[str] = "Trials or test time so far"
    y_title: ClassVar[str] = "Failures so far"
    caption: ClassVar[str] = "Accept on or below the lower line, reject on or above the upper; between them, test on."
    steps: ClassVar[bool] = True
    x: Points
    reject: Points
    accept: Points


@dataclass(frozen=True)
class ExpectedLength(Result):
    """The mean trials or time to a decision, for each true failure probability or rate `x`."""

    x_title: ClassVar[str] = "True failure probability or rate"
    y_title: ClassVar[str] = "Mean trials or time to a decision"
    x: Points
    value: Points


def too_many_failures() -> TooLargeError:
    return TooLargeError(
        f"A sequential plan may run to {MAX_FAILURES:,} failures, and this one needs more. "
        "Put the good product further from the limit, raise `max_producer_risk`, or give a smaller `truncate_at`."
    )


def handbook_truncation(limit: float, good: float, consumer: float, producer: float) -> tuple[float, int]:
    """The time and the failures at which MIL-HDBK-781A ends a test: those of the fixed test that meets both risks."""
    failures = np.arange(1, MAX_FAILURES + 1)
    times = special.gammaincinv(failures, producer) / good
    enough = np.flatnonzero(times >= special.gammainccinv(failures, consumer) / limit)
    if not enough.size:
        raise too_many_failures()
    return float(times[enough[0]]), int(failures[enough[0]])


@dataclass(frozen=True, eq=False)
class RatioTest:
    """`accept_from[k]` and `reject_until[k]` are those of `Decision`. The last count of failures always rejects."""

    accept_from: Floats
    reject_until: Floats
    pass_fail: bool

    @classmethod
    def of(
        cls, limit: float, good: float, risks: tuple[float, float], end: tuple[float, int | None], *, pass_fail: bool
    ) -> Self:
        """`risks` are the consumer's and the producer's. `end` is the longest test, and the failures that reject.

        Without the latter, a test that is cut off goes to the side that its likelihood ratio favours.
        """
        (consumer, producer), (length, rejecting) = risks, end
        per_length = math.log1p(-good) - math.log1p(-limit) if pass_fail else limit - good
        per_failure = math.log(limit / good) + per_length * pass_fail
        # The handbook's (d + 1)/(2d), for the discrimination ratio d, allows for overshooting the reject line.
        overshoot = 1.0 if pass_fail else (1 + good / limit) / 2
        low, high = math.log(consumer / (1 - producer)), max(math.log(overshoot * (1 - consumer) / producer), _TIE)
        rejecting = rejecting or math.floor(length * per_length / per_failure) + 1
        if rejecting > MAX_FAILURES:
            raise too_many_failures()
        failures = np.arange(rejecting + 1)
        accept, reject = (failures * per_failure - low) / per_length, (failures * per_failure - high) / per_length
        if pass_fail:
            accept, reject = np.ceil(accept - _TIE), np.floor(reject + _TIE)
        accept, reject = np.minimum(accept, length), np.minimum(reject, length)
        accept[-1], reject[-1] = math.inf, length
        possible = (reject > 0) & (reject >= failures * pass_fail) & (failures > 0)
        return cls(accept, np.where(possible, reject, -math.inf), pass_fail)

    @property
    def longest(self) -> float:
        return float(self.accept_from[-2])

    def decisions(self) -> tuple[Decision, ...]:
        ends = zip(self.accept_from.tolist(), self.reject_until.tolist(), strict=True)
        return tuple(Decision(failures, *map(finite, pair)) for failures, pair in enumerate(ends))

    def _corners(self) -> Floats:
        lengths = np.concatenate([[0.0], self.accept_from, self.reject_until])
        return np.unique(lengths[np.isfinite(lengths)])

    def boundaries(self) -> Boundaries:
        x = np.concatenate([[0.0], self.accept_from, self.reject_until + self.pass_fail])
        x = np.unique(x[(x >= 0) & (x <= self.longest)])
        accept = np.searchsorted(self.accept_from, x, side="right") - 1
        reject = np.searchsorted(self.reject_until, x, side="left" if self.pass_fail else "right")
        reject = np.minimum(reject, self.reject_until.size - 1)
        return Boundaries(points(x), points(reject), points(np.where(accept < 0, math.inf, accept)))

    def _increments(self, truths: Floats, length: float, most: int) -> Floats:
        """The chance of 0 to `most` − 1 failures within `length`, a row for each truth."""
        counts, truth = np.arange(most), truths[:, None]
        if not self.pass_fail:
            return np.asarray(
                np.exp(special.xlogy(counts, truth * length) - truth * length - special.gammaln(counts + 1))
            )
        passes = np.maximum(length - counts, 0)
        ways = np.append(0, np.cumsum(np.log(np.maximum(passes[:-1], 1) / counts[1:])))
        return np.where(
            counts <= length, np.exp(ways + special.xlogy(counts, truth) + special.xlog1py(passes, -truth)), 0
        )

    def performance(self, truths: Floats) -> tuple[Floats, Floats]:
        """The exact chance of acceptance and the mean length, by Aroian's (1968) direct method.

        The chances of the undecided counts are carried from one corner of the boundaries to the next. The mean length
        is the mean count of failures at the decision, over the true value (Wald's identity).
        """
        corners = self._corners()
        undecided, fewest = np.ones((truths.size, 1)), 0
        accepted, failures = np.zeros(truths.size), np.zeros(truths.size)
        for start, end in zip(corners[:-1].tolist(), corners[1:].tolist(), strict=True):
            rejecting = int(np.searchsorted(self.reject_until, end))
            if (width := rejecting - fewest) <= 0:
                break
            padded = np.pad(undecided, ((0, 0), (width - 1, width - undecided.shape[1])))
            steps = self._increments(truths, end - start, width)
            carried = np.einsum("tij,tj->ti", sliding_window_view(padded, width, axis=1), steps[:, ::-1].copy())
            failures += rejecting * np.maximum(undecided.sum(axis=1) - carried.sum(axis=1), 0)
            passing = min(int(np.searchsorted(self.accept_from, end, side="right")) - fewest, width)
            accepted += carried[:, :passing].sum(axis=1)
            failures += carried[:, :passing] @ np.arange(fewest, fewest + passing)
            undecided, fewest = carried[:, passing:], fewest + passing
        length = np.divide(failures, truths, out=np.full(truths.size, self.accept_from[0]), where=truths > 0)
        return np.minimum(accepted, 1), length
