"""Whole processes, start-up included. Modules are compiled once, as pip does on installing them."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.speed.timing import Row, best_times

FAILFIT = str(Path(sys.executable).with_name("failfit"))
_ENVIRONMENT = {name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def _run(*command: str) -> int:
    """The peak memory, in kB."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=_ENVIRONMENT) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    return usage.ru_maxrss


def _side_by_side(*commands: tuple[str, ...], rounds: int = 5) -> list[float]:
    return best_times(*(partial(_run, *command) for command in commands), clock=time.perf_counter, rounds=rounds)


def _python(code: str) -> tuple[str, ...]:
    return sys.executable, "-c", code


def processes() -> Iterator[Row]:
    command = (FAILFIT, "probability", "--failures", "0", "--trials", "59")
    mine, other = _side_by_side(command, _python("import scipy.special, scipy.optimize"))
    yield Row("`failfit probability`", mine, "importing scipy.special and optimize", other, 1 / 2)
    gate, short = _side_by_side((FAILFIT, "report", "--sample", "sys1", "--require", "mtbf>=900"), command, rounds=20)
    yield Row("`failfit report --require`, SYS1", gate, "`failfit probability`", short, 1 / 2)
    with tempfile.TemporaryDirectory() as folder:
        command = (FAILFIT, "report", "--sample", "sys1", "--output", f"{folder}/report.html")
        mine, other = _side_by_side(command, _python("import surpyval.recurrent"))
        yield Row("HTML report, SYS1", mine, "importing surpyval.recurrent", other, 1 / 3)
        for size in (100_000, 1_000_000):
            gaps = np.diff(np.random.default_rng(0).exponential(size=size).cumsum() ** 1.4, prepend=0)
            np.savetxt(f"{folder}/{size}.csv", gaps, fmt="%.4f", header="interval", comments="")
        long, short = ((FAILFIT, "report", f"{folder}/{size}.csv", "--json") for size in (1_000_000, 100_000))
        reading = _python(f"import pandas; pandas.read_csv({folder + '/1000000.csv'!r})")
        mine, tenth, other = _side_by_side(long, short, reading, rounds=3)
        work = "JSON report, a million failures"
        yield Row(f"{work} (peak {_run(*long) / 1024:.0f} MB)", mine, "pandas reading the file", other, 1 / 20)
        yield Row(work, mine, "the same on 100,000", tenth, 1 / 12)
