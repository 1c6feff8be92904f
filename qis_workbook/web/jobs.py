"""Work that takes too long for one request, and whose progress a page shows."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from qis_workbook.errors import UsageError

Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], None]


class Job(Generic[Outcome]):
    """Starts at once. Once it is stopped it ends at its next step, and it ends with the program."""

    def __init__(self, doing: str, work: Callable[[Progress], Outcome]) -> None:
        self.doing = doing
        """Such as `Reading the returns`."""
        self.done = self.total = 0
        self._is_stopped = False
        self._outcome = Future[Outcome]()
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    def is_over(self, within_seconds: float = 0) -> bool:
        self._thread.join(within_seconds)
        return self._outcome.done()

    @property
    def has_outcome(self) -> bool:
        return self.is_over() and self._outcome.exception() is None

    def outcome(self) -> Outcome:
        """Waits for it, and raises what the work raised."""
        return self._outcome.result()

    def stop(self) -> None:
        self._is_stopped = True

    def _run(self, work: Callable[[Progress], Outcome]) -> None:
        try:
            self._outcome.set_result(work(self._note))
        except Exception as error:
            self._outcome.set_exception(error)

    def _note(self, done: int, total: int) -> None:
        if self._is_stopped:
            raise UsageError("The work was stopped, as what it rests on has changed. Reload the page.")
        self.done, self.total = done, total
