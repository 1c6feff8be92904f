"""Work that takes too long for one request, and whose progress a page shows."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from qis_workbook.errors import QisError, UsageError
from qis_workbook.web.shelf import Held

Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], None]

_PATIENCE_SECONDS = 0.5


class Job(Generic[Outcome]):
    """Starts at once. It stops at its next step when its owner is forgotten, and with the program."""

    def __init__(self, owner: Held, work: Callable[[Progress], Outcome]) -> None:
        self.done = self.total = 0
        self._owner = owner
        self._outcome: Outcome | None = None
        self._fault = "The work met an unexpected fault, which is shown where `qis serve` runs."
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    def outcome(self) -> Outcome | None:
        """`None` if it is still at work after a moment."""
        self._thread.join(_PATIENCE_SECONDS)
        if self._thread.is_alive():
            return None
        if self._outcome is None:
            raise UsageError(self._fault)
        return self._outcome

    def _run(self, work: Callable[[Progress], Outcome]) -> None:
        try:
            self._outcome = work(self._note)
        except QisError as error:
            self._fault = str(error)
        except Exception:
            logging.getLogger(__name__).exception("An unexpected fault")

    def _note(self, done: int, total: int) -> None:
        if self._owner.is_forgotten:
            raise UsageError("The work was stopped.")
        self.done, self.total = done, total
