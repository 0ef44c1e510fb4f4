"""10,000 logs of 50 failures, by Crow-AMSAA and Goel-Okumoto."""

import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.speed.fits import FITTERS, PEERS, surpyval_with_bounds
from benchmarks.speed.timing import Row, best_times
from failfit.app import batch

LOGS, FAILURES, MODELS = 10_000, 50, ["duane", "goel-okumoto"]
_SAMPLED = 100  # SurPyval's loop with bounds takes many minutes, so it is timed on this many logs and scaled


def simulated(logs: int = LOGS) -> tuple[np.ndarray, pd.DataFrame]:
    gaps = np.random.default_rng(0).exponential(1 / (60 - np.arange(FAILURES)), size=(logs, FAILURES)) * 1e3
    return gaps, pd.DataFrame({"log": np.repeat(np.arange(logs), FAILURES), "interval": gaps.ravel()})


def batches() -> Iterator[Row]:
    gaps, table = simulated()
    times, crow, goel = (
        gaps.cumsum(axis=1),
        PEERS["duane", "mle"]["reliability"],
        PEERS["goel-okumoto", "mle"]["pysrat"],
    )
    ours = partial(batch, table, by="log", models=MODELS)

    def loop() -> np.ndarray:
        return np.array([(crow(*log)[1], goel(*log)[1]) for log in zip(gaps, times, strict=True)])

    found, theirs = ours(bounds=False), loop()
    assert np.allclose(found.mtbf[::2].to_numpy(float), theirs[:, 0], rtol=1e-9)
    short = found.log_likelihood[1::2].to_numpy(float) - theirs[:, 1]  # pysrat's iteration stops short of the peak
    assert short.min() > -1e-9
    print(
        f"pysrat's log-likelihood is lower by {np.median(short):.4f} (median), {short.max():.2f} at most",
        file=sys.stderr,
    )
    mine, other = best_times(partial(ours, bounds=False, workers=1), loop, rounds=3)
    yield Row("10,000 logs, point fits, one core", mine, "a loop over reliability and pysrat", other, 10)

    one, two = best_times(partial(ours, workers=1), partial(ours, workers=2), clock=time.perf_counter)
    (other,) = best_times(
        lambda: [surpyval_with_bounds(FITTERS[name], log) for log in times[:_SAMPLED] for name in MODELS]
    )
    yield Row("10,000 logs with intervals, one core", one, "a loop over SurPyval", other * LOGS / _SAMPLED, 10)
    yield Row("10,000 logs with intervals, two cores", two, "one core", one, 1.7)


def cluster_costs() -> None:
    """What a part costs its worker, and what it costs the one process that hands parts out."""
    import psutil

    from tests.cluster import dask_cluster

    with tempfile.TemporaryDirectory() as name, dask_cluster(Path(name)) as cluster:
        source, parts = Path(name) / "long.parquet", LOGS // 200
        simulated()[1].to_parquet(source, row_group_size=200 * FAILURES)
        run = partial(batch, source, by="log", models=MODELS, scheduler=cluster.address)
        run(where="log<400")
        pids = {
            "workers": [worker.pid for worker in cluster.workers],
            "scheduler": [cluster.scheduler.pid],
            "client": [None],
        }

        def spent() -> np.ndarray:
            return np.array([sum(sum(psutil.Process(pid).cpu_times()[:2]) for pid in some) for some in pids.values()])

        before = spent()
        run()
        for who, seconds in zip(pids, (spent() - before) / parts, strict=True):
            print(f"CPU time for a part of 200 logs, {who}: {1e3 * seconds:.1f} ms")
