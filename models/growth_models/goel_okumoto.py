"""Goel-Okumoto: N(1 − exp(−bt)) failures by time t. With a = bT the intensity is exp(−ax)."""

import numpy as np

from failfit.models.growth_models.process import (
    NO_GROWTH,
    Parameter,
    Process,
    decay,
    grid,
    log_mean_decay,
    log_positive,
)
from failfit.models.growth_models.process_fit import process_model
from failfit.models.results import Floats


def _log_expected(start: Floats, stop: Floats, theta: Floats) -> Floats:
    a = decay(theta)
    return -a * start + np.log(stop - start) + log_mean_decay(a * (stop - start))


PROCESS = Process(
    "goel-okumoto",
    log_intensity=lambda x, theta: -decay(theta) * x,
    log_expected=_log_expected,
    log_remaining=lambda theta: -decay(theta) - log_positive(decay(theta)),
    parameters=(
        Parameter("faults", lambda theta, _: -log_positive(decay(theta)), levelled=True),
        Parameter("rate_per_fault", lambda theta, log_end: log_positive(decay(theta)) - log_end, flipped=True),
    ),
    starts=grid(np.geomspace(0.05, 30, 40)),
    limits=np.array([[-40.0], [40.0]]),
    edge=NO_GROWTH,
    regular_at_zero=True,
)
MODEL = process_model(
    PROCESS, "Goel-Okumoto", "A limited stock of faults is found at a rate proportional to the number still left."
)
