"""What was known when each forecast was made.

Row k of every forecast is a function of the first `seen[k]` failures alone, and does not depend on which
other rows are worked out with it. That is what makes a backtest's step equal a forecast from the shortened log.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from failfit.models.core.logs import TimesLog
from failfit.models.core.results import Floats, Integers
from failfit.models.growth_models.condensing import block_edges
from failfit.models.growth_models.fractions import off_zero

MOST_SUMMED = 200
"""Up to this many failures, a likelihood sums over every one."""
_BLOCKS, _LANES = 48, 8


def condensed_prefixes(
    values: Floats, weights: Floats, sizes: Integers, most_whole: int, blocks: int
) -> Iterator[tuple[Floats, Floats]]:
    """The first `size` of some ascending weighted values, for each size. A long prefix becomes two points a block.

    They keep the block's weight, mean and variance. Running sums give these at a cost that does not grow with the log.
    """
    if sizes.max() > most_whole:
        sums = np.zeros((3, values.size + 1))
        for power in range(3):
            np.cumsum(weights * values**power, out=sums[power, 1:])
    for size in sizes.tolist():
        if size <= most_whole:
            yield values[:size], weights[:size]
            continue
        edges = block_edges(size, blocks)
        mass, total, squares = np.diff(sums[:, edges])
        first, last, divisor = values[edges[:-1]], values[edges[1:] - 1], np.where(mass > 0, mass, 1)
        mean = np.clip(total / divisor, first, last)
        variance = np.clip(squares / divisor - mean**2, 0, (mean - first) * (last - mean))
        spread = variance > 0
        down = np.where(spread, np.clip(np.sqrt(variance), variance / (last - mean), mean - first), 0)
        up = np.where(spread, variance / down, 0)
        share = np.where(spread, up / (up + down), 1)
        nodes = np.concatenate([np.maximum(mean - down, first), mean + up])
        yield nodes, np.concatenate([mass * share, mass * (1 - share)])


def in_lanes(size: int) -> int:
    return _LANES * math.ceil(size / _LANES)


def padded(prefixes: Iterable[tuple[Floats, Floats]], filler: Floats, spare: int = 0) -> tuple[Floats, Floats]:
    """Values and weights in rows of one length. Each ends in at least `spare` times its `filler`, at no weight."""
    rows = list(prefixes)
    longest = max(row.size for row, _ in rows) + spare
    values = np.repeat(filler[:, None], in_lanes(longest), axis=1)
    weights = np.zeros_like(values)
    for place, (row, own) in enumerate(rows):
        values[place, : row.size], weights[place, : row.size] = row, own
    return values, weights


def row_sums(terms: Floats, weights: Floats) -> Floats:
    """Weighted, along the last axis. `einsum` adds in lanes, so more padding, in whole lanes, cannot change a digit."""
    return np.asarray(np.einsum("...i,...i", terms, weights))


@dataclass(frozen=True)
class History:
    """A log as it stood `quiet` after each of the failures numbered in `seen`, which ascend. Some time has passed."""

    log: TimesLog
    seen: Integers
    quiet: float = 0.0

    def time_of(self, failures: Integers) -> Floats:
        """The time of each numbered failure; number 0 is the start."""
        return (
            np.where(failures > 0, self.log.times[failures - 1], 0) if self.log.times.size else np.zeros(failures.size)
        )

    @cached_property
    def ends(self) -> Floats:
        return self.time_of(self.seen) + self.quiet

    def padded(self, values: Floats, filler: Floats) -> tuple[Floats, Floats]:
        """Each row's share of one value a failure, condensed, and the failures that each entry stands for."""
        return padded(condensed_prefixes(values, np.ones(values.size), self.seen, MOST_SUMMED, _BLOCKS), filler)

    @cached_property
    def _fractions(self) -> dict[bool, tuple[Floats, Floats]]:
        return {}

    def fractions(self, *, may_be_zero: bool) -> tuple[Floats, Floats]:
        """The failures' times over the time observed, with their counts."""
        moved = not may_be_zero and self.log.times[0] == 0
        if moved not in self._fractions:
            nodes, counts = self.padded(off_zero(self.log.times) if moved else self.log.times, self.ends)
            self._fractions[moved] = nodes / self.ends[:, None], counts
        return self._fractions[moved]
