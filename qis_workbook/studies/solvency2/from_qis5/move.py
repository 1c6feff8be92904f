"""The QIS5 return that is read, and the inputs that it has given so far."""

from collections.abc import Mapping
from fnmatch import filter as matching
from typing import cast

from qis_workbook.authoring import Value


class Move:
    """An input that is read counts as carried. One that has no place must stay unread, to be reported."""

    def __init__(self, old: Mapping[str, Value]) -> None:
        self.old = old
        self.inputs: dict[str, Value] = {}
        self._keys = list(old)

    def __getitem__(self, key: str) -> float:
        """A blank counts as 0."""
        return cast("float | None", self.old[key]) or 0.0

    def has(self, key: str) -> bool:
        return self.old[key] is not None

    def keys(self, pattern: str) -> list[str]:
        return matching(self._keys, pattern)

    def sum(self, pattern: str) -> float:
        return sum(self[key] for key in self.keys(pattern))

    def used(self, *patterns: str) -> None:
        """These inputs are carried by a figure that is worked out from them."""
        for pattern in patterns:
            for key in self.keys(pattern):
                self.has(key)

    def carried(self, key: str) -> float:
        return cast("float | None", self.inputs.get(key)) or 0.0

    def add(self, key: str, amount: float) -> None:
        if amount:
            self.inputs[key] = self.carried(key) + amount

    def rename(self, new: str, *old: str) -> None:
        """Several are added up. A typed 0 stays one."""
        if any(map(self.has, old)):
            self.inputs.setdefault(new, 0.0)
            self.add(new, sum(self[key] for key in old))
