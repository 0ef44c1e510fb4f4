"""The default executor: a fresh process for each task, so that it can be killed and gives its memory back.

multiprocessing would run the main script of whatever server hosts the application again, so this uses plain pipes.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, cast

from failfit.app.jobs.executor import WorkerLostError
from failfit.app.jobs.work import Failure, Task
from failfit.app.storage.records import Outcome

_SECRETS = ("FAILFIT_TOKEN", "FAILFIT_DATABASE_URL", "PGPASSWORD")
_ONE_CORE = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class ProcessRun:
    def __init__(self, task: Task) -> None:
        self.progress = ("Starting", 0.0)
        self._answer: Outcome | Failure | None = None
        inherited = {name: value for name, value in os.environ.items() if name not in _SECRETS}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "failfit.app.jobs.worker"],
            env=_ONE_CORE | inherited | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the server, which then hands the job back
        )
        logging.getLogger(__name__).info("worker_started", extra={"pid": self._process.pid})
        self._tasks, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        self._listener = threading.Thread(target=self._converse, args=(task,), name="failfit-worker", daemon=True)
        self._listener.start()

    def _converse(self, task: Task) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # a dead worker is known by its silence
            pickle.dump(task, self._tasks)
            self._tasks.flush()
            while isinstance(message := pickle.load(self._answers), tuple):
                self.progress = message
            self._answer = message

    def wait(self, seconds: float) -> Outcome | Failure | None:
        self._listener.join(seconds)
        if not self._listener.is_alive() and self._answer is None:
            raise WorkerLostError
        return self._answer

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()
        for pipe in (self._tasks, self._answers):
            with suppress(OSError):
                pipe.close()
