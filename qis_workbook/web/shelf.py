"""Holds the workspaces in memory, each under an address that cannot be guessed."""

import gc
import secrets
import threading
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass, field

from flask import current_app

from qis_workbook.reader.limits import MEGABYTE
from qis_workbook.web.workspace import Workspace

_MOST_NOTICES = 100


@dataclass(frozen=True)
class Notice:
    """What a form's answer has to say on the page that it leads to."""

    message: str = ""
    is_fault: bool = True
    faults: Mapping[str, str] = field(default_factory=dict)
    """The message for each key that was refused."""
    form: Mapping[str, str] = field(default_factory=dict)
    """What the refused form held, so that nothing need be typed again."""
    space: Workspace | None = None


class Shelf:
    """When it is full, what has gone unused the longest makes room, unless it holds typed work."""

    def __init__(self, most_items: int = 30, most_bytes: int = 512 * MEGABYTE) -> None:
        self.run = secrets.token_hex(8)
        """Tells this run of the program from any other."""
        self._most_items = most_items
        self._most_bytes = most_bytes
        self._spaces: OrderedDict[str, Workspace] = OrderedDict()
        self._browsers: dict[str, str | None] = {}
        self._notices: dict[str, Notice] = {}
        self._lock = threading.RLock()

    def put(self, space: Workspace, browser: str | None = None) -> None:
        """`browser` is the secret of the one browser that may list it."""
        with self._lock:
            self._spaces[space.token], self._browsers[space.token] = space, browser
            for old in list(self._spaces.values()):
                family = self.family_of(old)
                if self._is_overfull() and not any(each is space or each.has_unsaved_work for each in family):
                    self.forget(old)

    def get(self, token: str) -> Workspace | None:
        with self._lock:
            if token in self._spaces:
                self._spaces.move_to_end(token)
            return self._spaces.get(token)

    def made_by(self, browser: str) -> list[Workspace]:
        """The newest first."""
        with self._lock:
            own = [space for token, space in self._spaces.items() if self._browsers[token] == browser]
        return sorted(own, key=lambda space: space.opened, reverse=True)

    def with_unsaved_work(self) -> list[Workspace]:
        with self._lock:
            return [space for space in self._spaces.values() if space.has_unsaved_work]

    def family_of(self, space: Workspace) -> list[Workspace]:
        """It, and all that were made from it."""
        with self._lock:
            children = [each for each in self._spaces.values() if each.parent is space]
            return [space, *(each for child in children for each in self.family_of(child))]

    def forget(self, space: Workspace) -> None:
        with self._lock:
            family = self.family_of(space)
            for each in family:
                each.stop()
                self._spaces.pop(each.token, None)
                self._browsers.pop(each.token, None)
            self._notices = {key: each for key, each in self._notices.items() if each.space not in family}
        gc.collect()  # the program seldom collects by itself

    def post(self, notice: Notice) -> str:
        """The key under which it can be had."""
        with self._lock:
            self._notices[key := secrets.token_urlsafe(12)] = notice
            if len(self._notices) > _MOST_NOTICES:
                del self._notices[next(iter(self._notices))]
        return key

    def notice(self, key: str) -> Notice:
        return self._notices.get(key, Notice())

    def _is_overfull(self) -> bool:
        size = sum(space.size for space in self._spaces.values())
        return len(self._spaces) > self._most_items or size > self._most_bytes


def shelf() -> Shelf:
    found: Shelf = current_app.extensions["shelf"]
    return found
