"""All that touches PyMC, PyTensor and ArviZ, and so all that differs between PyMC 5 (ArviZ 0) and 6 (ArviZ 1).

Every model here has two or three coordinates and a log-density in NumPy, which enters PyMC as one operation. That
graph runs uncompiled: compiling would cost a fresh machine far more than the sampling does, and need a compiler.
NUTS is stepped directly, because `pymc.sample` logs and changes process-wide settings while it runs.
"""

import atexit
import logging
import os
import shutil
import tempfile
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from failfit.models.core.results import Floats


@contextmanager
def _quietly() -> Iterator[None]:
    """On import, ArviZ announces its parts and its successor, and PyTensor misses a compiler it will not need."""
    names = "arviz", "arviz.preview", "pytensor.configdefaults", "pytensor.configparser"
    loggers = [logging.getLogger(name) for name in names]
    muted = [logger for logger in loggers if not logger.disabled]
    for logger in muted:
        logger.disabled = True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        for logger in muted:
            logger.disabled = False


@contextmanager
def _with_a_home() -> Iterator[None]:
    """On import these libraries make folders in the user's home. Where they cannot, they are lent a temporary one."""
    try:
        probe = os.path.expanduser(f"~/.failfit-{uuid.uuid4().hex}")  # noqa: PTH111
        # On Windows, tempfile would go on trying other names.
        os.mkdir(probe)  # noqa: PTH102
        os.rmdir(probe)  # noqa: PTH106
        lent = {}
    except OSError:
        atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="failfit-"), ignore_errors=True)
        lent = dict.fromkeys(("HOME", "USERPROFILE", "XDG_CACHE_HOME"), folder)
    before = {name: os.environ[name] for name in lent if name in os.environ}
    os.environ.update(lent)
    try:
        yield
    finally:
        for name in lent:
            del os.environ[name]
        os.environ.update(before)


with _quietly(), _with_a_home():
    try:
        import arviz
    except FileNotFoundError:
        # Workers that start together race for the file in which ArviZ 0 dates its notice. The winner has written it.
        import arviz
    import pymc
    import pytensor.tensor
    from pytensor.compile.mode import Mode
    from pytensor.graph.op import Op

ValueAndGradient = Callable[[Floats], tuple[float, Floats]]

# Coordinates arrive standardised, so a path needs a handful of steps; the cap bounds the work of a bad run.
_TREE_DEPTH = 6
# PyTensor switches global flags while it builds a function.
_BUILDING = threading.Lock()


class _LogDensity(Op):  # type: ignore[misc]
    itypes = (pytensor.tensor.dvector,)
    otypes = (pytensor.tensor.dscalar, pytensor.tensor.dvector)

    def __init__(self, function: ValueAndGradient) -> None:
        self.function = function

    def perform(self, _node: Any, inputs: list[Floats], outputs: list[list[Any]]) -> None:
        value, gradient = self.function(inputs[0])
        outputs[0][0], outputs[1][0] = np.asarray(value), gradient

    def pullback(self, _inputs: Any, outputs: list[Any], cotangents: list[Any]) -> list[Any]:
        return [cotangents[0] * outputs[1]]

    if not hasattr(Op, "pullback"):
        L_op = pullback  # its name in PyTensor 2


def chain(
    function: ValueAndGradient, start: Floats, warm_up: int, acceptance: float, random: np.random.Generator
) -> Iterator[tuple[Floats, dict[str, Any]]]:
    """Points of one endless NUTS chain, each with the sampler's statistics. The first `warm_up` tune it."""
    point = {"position": start}
    with _BUILDING, pymc.Model(model=None) as model:
        position = pymc.Flat("position", shape=start.size, dtype="float64")
        pymc.Potential("log_density", _LogDensity(function)(position)[0])
        sampler = pymc.NUTS(
            model=model,
            target_accept=acceptance,
            max_treedepth=_TREE_DEPTH,
            early_max_treedepth=_TREE_DEPTH,
            initial_point=point,
            dtype="float64",
            rng=random,
            compile_kwargs={"mode": Mode(linker="py", optimizer="fast_run").excluding("cxx_only")},
        )
    while True:
        if sampler.iter_count == warm_up:
            sampler.stop_tuning()
        point, (statistics,) = sampler.step(point)
        yield point["position"], statistics


def r_hat(draws: Floats) -> float:
    """Rank-normalised split R-hat of (chains, draws)."""
    return float(arviz.rhat(draws, method="rank"))


def effective_sample_size(draws: Floats) -> float:
    """The smaller of the bulk's and the tails'. The tails are named because the two ArviZ lines default differently."""
    return float(min(arviz.ess(draws, method="bulk"), arviz.ess(draws, method="tail", prob=(0.05, 0.95))))
