"""How often the system's credible interval misses the true failure probability.

python -m benchmarks.system_coverage [RUNS]
"""

import math
import sys
from typing import NamedTuple
from unittest import mock

import numpy as np

from failfit.models.systems import propagation
from failfit.models.systems.analysis import system

TRIALS = 100
_FEWER_DRAWS = mock.patch.object(propagation, "MOST_DRAWS", 1000)
_INTERVAL_ONLY = mock.patch.object(propagation.Propagation, "further_testing", return_value=())


class Design(NamedTuple):
    """A series of groups, each of which fails when all its parts have. Parts may have their own number of trials."""

    groups: list[list[float]]
    trials: tuple[int, ...] = ()

    def misses(self, runs, seed=1):
        """The fractions of runs in which the truth lay below the 90 % interval, and above it."""
        names = [[f"{group}-{place}" for place in range(len(parts))] for group, parts in enumerate(self.groups)]
        chances = np.concatenate(self.groups)
        trials = np.array(self.trials or [TRIALS] * len(chances))
        truth = 1 - math.prod(1 - math.prod(parts) for parts in self.groups)
        rng, below, above = np.random.default_rng(seed), 0, 0
        for _ in range(runs):
            rows = zip(np.concatenate(names), rng.binomial(trials, chances).tolist(), trials.tolist(), strict=True)
            components = {str(name): {"failures": failures, "trials": size} for name, failures, size in rows}
            with _FEWER_DRAWS, _INTERVAL_ONLY:
                found = system(components=components, structure={"series": [{"parallel": parts} for parts in names]})
            below, above = below + (truth < found.probability.lower), above + (truth > found.probability.upper)
        return below / runs, above / runs


DESIGNS = {
    "1 part, 0.03": Design([[0.03]]),
    "50 in series, each 0.0002": Design([[0.0002]] * 50),
    "50 in series, each 0.002": Design([[0.002]] * 50),
    "0.15 (20 trials) and 10 × 0.001 in series": Design([[0.15]] + [[0.001]] * 10, (20, *[TRIALS] * 10)),
    "2 in parallel, each 0.02": Design([[0.02] * 2]),
    "0.01 in series with 2 × 0.1 in parallel": Design([[0.01], [0.1, 0.1]]),
    "25 pairs in series, each part 0.003": Design([[0.003] * 2] * 25),
    "25 pairs in series, each part 0.01": Design([[0.01] * 2] * 25),
    "15 triples in series, each part 0.005": Design([[0.005] * 3] * 15),
    "15 triples in series, each part 0.01": Design([[0.01] * 3] * 15),
    "10 sets of five in series, each part 0.01": Design([[0.01] * 5] * 10),
}

if __name__ == "__main__":
    for title, design in DESIGNS.items():
        below, above = design.misses(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
        print(f"| {title} | {100 * below:.1f} % | {100 * above:.1f} % |", flush=True)
