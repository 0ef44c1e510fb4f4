"""Timing, and the table's rows."""

import time
from collections.abc import Callable
from dataclasses import dataclass

_BUDGET = 0.6  # seconds for each side


def best_times(
    *works: Callable[[], object], clock: Callable[[], float] = time.process_time, rounds: int = 1
) -> list[float]:
    """The least time of each, taking turns so that a change in the machine's pace falls on all alike."""
    best, spent, turn = [float("inf")] * len(works), [0.0] * len(works), 0
    while turn < rounds or min(spent) < _BUDGET:
        for place, work in enumerate(works):
            if turn < rounds or spent[place] < _BUDGET:
                started = clock()
                work()
                took = clock() - started
                best[place], spent[place] = min(best[place], took), spent[place] + took
        turn += 1
    return best


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


@dataclass(frozen=True)
class Row:
    """`least` is the target for the other side's time over failfit's."""

    work: str
    ours: float
    other: str
    theirs: float
    least: float | None

    def __str__(self) -> str:
        speed = self.theirs / self.ours
        slower = self.least is not None and self.least < 1
        ratio = f"{1 / speed:.3g} × the time" if slower else f"{speed:,.{0 if speed > 100 else 2}f} × as fast"
        target = "–"
        if self.least is not None:
            target = (f"at most {1 / self.least:g}" if slower else f"{self.least:g}") + (
                ": met" if speed >= self.least else ": **missed**"
            )
        return f"| {self.work} | {duration(self.ours)} | {self.other}, {duration(self.theirs)} | {ratio} | {target} |"
