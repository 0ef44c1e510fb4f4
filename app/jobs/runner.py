"""Takes jobs from the database, watches each while an executor runs it, and records how it ended."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from failfit.app.jobs.executor import Executor, Run, WorkerLostError
from failfit.app.jobs.work import FAULT, Failure, Task
from failfit.app.problems import problem
from failfit.app.storage import jobs, logs
from failfit.app.storage.database import Database
from failfit.app.storage.errors import NotFoundError, ServiceError, StorageFullError
from failfit.app.storage.records import Outcome

_TICK_SECONDS = 0.5
_log = logging.getLogger(__name__)


class Runner:
    """Its threads are daemons that end when no job is unfinished, unless it is told to `stay`."""

    def __init__(
        self, database: Database, executor: Executor, *, workers: int, job_seconds: float, lease_seconds: float
    ) -> None:
        self._database, self._executor = database, executor
        self._workers, self._job_seconds, self._lease_seconds = workers, job_seconds, lease_seconds
        self._lock, self._nudge, self._stopping = threading.Lock(), threading.Event(), threading.Event()
        self._dispatcher: threading.Thread | None = None
        self._watchers: list[threading.Thread] = []
        self._stay = False

    def wake(self, *, stay: bool = False) -> None:
        """Look for work now."""
        with self._lock:
            self._stay |= stay
            self._nudge.set()
            if not (self._dispatcher and self._dispatcher.is_alive()) and not self._stopping.is_set():
                self._dispatcher = threading.Thread(target=self._dispatch, name="failfit-jobs", daemon=True)
                self._dispatcher.start()

    def stop(self) -> None:
        """End the workers, and hand their jobs back to the queue."""
        with self._lock:
            self._stopping.set()
            self._nudge.set()
            dispatcher = self._dispatcher
        if dispatcher:
            dispatcher.join()
        for watcher in self._watchers:
            watcher.join()

    def _dispatch(self) -> None:
        while not self._stopping.is_set():
            self._nudge.clear()
            try:
                idle = not self._take_jobs()
            except Exception as error:
                idle = False
                _log.error("queue_unavailable", exc_info=error)
                self._stopping.wait(min(5, self._lease_seconds))
            with self._lock:
                if idle and not self._stay and not self._nudge.is_set():
                    self._dispatcher = None
                    return
            self._nudge.wait(2 * _TICK_SECONDS)

    def _take_jobs(self) -> bool:
        """Start as many as there is room for, and say whether any job is unfinished."""
        with self._database.reading() as connection:
            if not jobs.unfinished(connection):
                return False
        with self._database.writing() as connection:
            jobs.recover(connection)
        self._watchers = [watcher for watcher in self._watchers if watcher.is_alive()]
        while len(self._watchers) < self._workers and not self._stopping.is_set():
            with self._database.writing() as connection:
                claim = jobs.claim(connection, self._lease_seconds)
            if not claim:
                break
            self._watchers.append(threading.Thread(target=self._see_through, args=(claim,), daemon=True))
            self._watchers[-1].start()
        return True

    def _see_through(self, claim: jobs.Claim) -> None:
        about = {"job": claim.job.id, "analysis": claim.job.analysis, "attempt": claim.job.attempts}
        _log.info("job_started", extra=about)
        try:
            ending = self._run(claim)
        except NotFoundError:  # its log was deleted, and the job with it
            ending = "withdrawn"
        except ServiceError as error:  # the lease will lapse, and the job be taken up again
            ending = "unrecorded"
            _log.error("job_unrecorded", extra=about, exc_info=error)
        except Exception:
            ending = "failed"
            _log.exception("job_fault", extra=about)
            with suppress(ServiceError):
                self._record(jobs.fail, claim, FAULT)
        _log.info("job_ended", extra=about | {"ending": ending})
        self._nudge.set()

    def _record(self, step: Callable[..., Any], *arguments: Any) -> Any:
        with self._database.writing() as connection:
            return step(connection, *arguments)

    def _task(self, claim: jobs.Claim) -> Task:
        if not claim.job.log:
            return Task(claim.job.analysis, claim.request)
        with self._database.reading() as connection:
            log = logs.find(connection, claim.job.log, claim.job.version)
            return Task(claim.job.analysis, claim.request, log.name, tuple(logs.content(connection, log)))

    def _run(self, claim: jobs.Claim) -> str:
        run = self._executor(self._task(claim))
        try:
            try:
                answer = self._watch(claim, run)
            finally:
                run.stop()
        except WorkerLostError:
            self._record(jobs.recover, claim)
            return "lost"
        if answer is None:
            self._record(jobs.release, claim)
            return "withdrawn"
        if isinstance(answer, Outcome):
            try:
                self._record(jobs.finish, claim, answer)
                return "done"
            except StorageFullError as error:
                answer = Failure(problem(error.status, error.code, str(error)))
        self._record(jobs.fail, claim, answer.problem)
        return "failed"

    def _watch(self, claim: jobs.Claim, run: Run) -> Outcome | Failure | None:
        """None if the job is no longer this server's to run."""
        started = renewed = time.monotonic()
        while (answer := run.wait(_TICK_SECONDS)) is None and not self._stopping.is_set():
            asked = time.monotonic()
            if asked - started > self._job_seconds:
                detail = (
                    f"The job was stopped at its time limit of {self._job_seconds:g} seconds. "
                    "Ask for less, or raise FAILFIT_JOB_SECONDS."
                )
                return Failure(problem(413, "time_limit", detail))
            try:
                if not self._record(jobs.renew, claim, self._lease_seconds, *run.progress):
                    return None
                renewed = asked
            except ServiceError:
                # Stop well before the lease ends, when another server may start the job.
                if time.monotonic() - renewed > self._lease_seconds / 2:
                    raise
        return answer
