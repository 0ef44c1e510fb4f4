"""Where tasks run. The runner needs no more of an executor than this."""

from collections.abc import Callable
from typing import Protocol

from failfit.app.jobs.work import Failure, Task
from failfit.app.storage.records import Outcome


class WorkerLostError(Exception):
    """The worker ended without an answer."""


class Run(Protocol):
    """One call of `work.perform`, under way."""

    progress: tuple[str, float]
    """The stage last announced, and the fraction of it that is done."""

    def wait(self, seconds: float) -> Outcome | Failure | None:
        """The answer, or None if there is none yet. Raises `WorkerLostError`."""

    def stop(self) -> None:
        """End the work if it still runs, and free what it holds."""


Executor = Callable[[Task], Run]
