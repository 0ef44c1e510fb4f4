"""A worker process: calls from standard input; for each its progress, then its answer, to standard output."""

import importlib
import logging
import os
import pickle
import queue
import sys
import threading
from typing import IO, Any

from failfit.app.jobs.events import log_as_json
from failfit.models.core.errors import InputError
from failfit.models.core.progress import on_progress


def _receive(pipe: IO[bytes], calls: "queue.SimpleQueue[Any]") -> None:
    """The server holds the pipe open for as long as it lives, however it ends."""
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(1)


def main(niceness: int) -> None:
    if hasattr(os, "nice"):
        os.nice(niceness)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading SciPy's libraries probes standard input, and hangs while a thread waits to read from it.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a library prints must not end up among the answers
    log_as_json()
    importlib.import_module("failfit.app.jobs.work")  # before the first call, if there is time

    def send(kind: str, content: object) -> None:
        answers.write(pickle.dumps((kind, content)))
        answers.flush()

    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests, calls), daemon=True).start()
    with on_progress(lambda stage, fraction: send("progress", (stage, float(fraction)))):
        while True:
            try:
                function, arguments = pickle.loads(calls.get())
                send("answer", function(*arguments))
            except InputError as error:
                send("refusal", error)
            except Exception:
                logging.getLogger(__name__).exception("worker_fault")
                send("fault", None)
            arguments = None  # an upload must not stay in memory while the worker is idle


if __name__ == "__main__":
    main(int(sys.argv[1]))
