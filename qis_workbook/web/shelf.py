"""Holds uploads in memory, each under an address that cannot be guessed."""

import gc
import secrets
import threading
from collections import OrderedDict
from typing import TypeVar

from flask import abort, current_app

from qis_workbook.reader.limits import MEGABYTE


class Held:
    """Something on the shelf. `size` is that of its upload, in bytes."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.token = secrets.token_urlsafe(24)
        self.is_forgotten = False


Item = TypeVar("Item", bound=Held)


class Shelf:
    """When it is full, what has gone unused the longest makes room."""

    def __init__(self, most_items: int = 30, most_bytes: int = 512 * MEGABYTE) -> None:
        self._most_items = most_items
        self._most_bytes = most_bytes
        self._items: OrderedDict[str, Held] = OrderedDict()
        self._lock = threading.RLock()

    def put(self, item: Item) -> Item:
        with self._lock:
            self._items[item.token] = item
            while len(self._items) > 1 and self._is_overfull():
                self.forget(next(iter(self._items)))
        return item

    def get(self, token: str, kind: type[Item]) -> Item:
        with self._lock:
            item = self._items.get(token)
            if not isinstance(item, kind):
                abort(404)
            self._items.move_to_end(token)
        return item

    def forget(self, token: str) -> None:
        with self._lock:
            if token in self._items:
                self._items.pop(token).is_forgotten = True
                gc.collect()  # the program seldom collects by itself

    def _is_overfull(self) -> bool:
        size = sum(item.size for item in self._items.values())
        return len(self._items) > self._most_items or size > self._most_bytes


def shelf() -> Shelf:
    found: Shelf = current_app.extensions["shelf"]
    return found
