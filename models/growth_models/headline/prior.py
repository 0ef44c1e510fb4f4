"""What the log of the failure rate may do along a log, before the log is seen: a mixture of Gaussian processes.

Each is a line, plus a multiple of the logarithm (Duane's shape), and in most also a turn, a random walk or a step.
None favours growth over wear. They run over a log's progress from 0 to 1, so nothing depends on the unit of time. The
sizes and weights lie on a plateau of the interval score over many shapes of log: python -m benchmarks.tuning headline
"""

import numpy as np

from failfit.models.core.results import Floats

LINE, LOGARITHM = 1.0, 0.5
"""Standard deviations of the line's rise over the whole log, and of the logarithm's factor."""
STEADY_WEIGHT = 0.5
STEEP, STEEP_WEIGHT = 4.0, 0.04
"""A factor on both, for logs that change a hundredfold."""
TURN, TURN_WEIGHT = 1.3, 0.1
"""Of a parabola's depth."""
WALK, WALK_WEIGHT = 2.0, 0.05
"""Of a random walk over the whole log."""
STEP, STEP_WEIGHT = 1.3, 0.15
STEP_PLACES = (0.25, 0.5, 0.7, 0.82, 0.92)
PHASE_WEIGHT = 0.5
"""Of a step where the last phase begins."""
TIME_SHARE = 0.15
"""Progress is this much the share of the time that has passed, and for the rest the share of the failures."""
LEVEL = 30.0  # as good as flat


def processes(progress: Floats, phase_start: int | None) -> tuple[Floats, list[Floats]]:
    """The log weight of each process, and its shapes at points of ascending progress, as (processes, points, shapes).

    A process is the sum of its shapes, each times a standard normal variable. The processes come in two lots, since a
    random walk takes a shape for each point and the others four in all.
    """
    line, points = progress - 0.5, np.arange(progress.size)
    level, smooth = np.full((points.size, 1), LEVEL), np.array([LINE * line, LOGARITHM * (np.log(progress) + 1)]).T
    # A step needs a cell after it; the last point is the end of observation, which holds none.
    firsts = np.minimum(progress.searchsorted(STEP_PLACES), progress.size - 2).tolist()
    steps = [(first, STEP_WEIGHT / len(firsts)) for first in firsts]
    steps += [] if phase_start is None else [(phase_start, PHASE_WEIGHT)]
    walk = WALK * (points[:, None] >= points) * np.sqrt(np.ediff1d(progress, to_begin=progress[0]).clip(0))
    # Each has a weight, a factor on the smooth shapes, and its further shapes.
    plain = [(STEADY_WEIGHT, 1.0, 0 * line), (STEEP_WEIGHT, STEEP, 0 * line), (TURN_WEIGHT, 1.0, TURN * 4 * line**2)]
    plain += [(weight, 1.0, STEP * (points >= first)) for first, weight in steps]
    walks = [
        (WALK_WEIGHT, 1.0, walk / 3),
        (WALK_WEIGHT, 2**0.5, walk),
        (WALK_WEIGHT / 15, STEEP, STEEP * walk),  # so that no log is beyond the prior
    ]
    lots = []
    for lot in (plain, walks):
        _, factors, further = (np.array(each) for each in zip(*lot, strict=True))
        shapes = [level[None].repeat(len(lot), axis=0), factors[:, None, None] * smooth, np.atleast_3d(further)]
        lots.append(np.concatenate(shapes, axis=2))
    return np.log([weight for weight, _, _ in plain + walks]), lots
