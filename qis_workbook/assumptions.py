"""What a derivation took where the data left something open, and what the other reading would do."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

_REVERSED: ContextVar[str | None] = ContextVar("reversed", default=None)


@dataclass(unsafe_hash=True)
class Assumption:
    """The prudent reading of something that neither the law nor the data settle."""

    what: str
    remedy: str
    """How to say otherwise."""
    rows: str = ""
    """Those that it concerns, as their user knows them."""
    table: str = ""
    effect: float | None = field(default=None, compare=False)
    """What the other reading would add to the main ratio of a closing, where that can be calculated."""
    is_reversible: bool = field(default=False, compare=False, repr=False)

    def is_reversed(self) -> bool:
        """Whether this run is to take the other reading. To ask is to say that there is one."""
        self.is_reversible = True
        return _REVERSED.get() == self.what

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.table, self.rows)))
        effect = "" if self.effect is None else f" The other reading gives {self.effect * 100:+z,.1f} points."
        return f"{f'{place}: ' if place else ''}{self.what} {self.remedy}{effect}"


Note = str | Assumption
"""A text is a plain fact of how a table was read."""


@contextmanager
def reversing(assumption: Assumption) -> Iterator[None]:
    token = _REVERSED.set(assumption.what)
    try:
        yield
    finally:
        _REVERSED.reset(token)
