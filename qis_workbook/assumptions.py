"""What a derivation took where the data left something open, and what the other reading would do."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Self, TypeVar

_Result = TypeVar("_Result")
_EFFECT = " The other reading gives"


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
    may_flatter: bool = field(default=False, compare=False, repr=False)
    is_open: bool = field(default=False, compare=False, repr=False)

    def in_doubt(self) -> Self:
        """Say that the other reading may be the prudent one. A closing is refused if it proves so."""
        self.may_flatter = True
        return self

    def left_open(self) -> Self:
        """Say that the other reading is the prudent one. Where no closing weighs it, no return takes this."""
        self.is_open = True
        return self.in_doubt()

    def is_reversed(self) -> bool:
        """Whether this run is to take the other reading. To ask is to say that there is one."""
        self.is_reversible, run = True, _run()
        run.asked.add(self.what)
        return run.reverses == self.what

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.table, self.rows)))
        effect = "" if self.effect is None else f"{_EFFECT} {self.effect * 100:+z,.1f} points."
        return f"{f'{place}: ' if place else ''}{self.what} {self.remedy}{effect}"


def without_effect(sentence: str) -> str:
    """Of an assumption in words."""
    return sentence.partition(_EFFECT)[0]


Note = str | Assumption
"""A text is a plain fact of how a table was read."""


class _Run(NamedTuple):
    reverses: str | None
    asked: set[str]


_RUN = ContextVar[_Run]("run")


def _run() -> _Run:
    return _RUN.get(None) or _Run(None, set())


@contextmanager
def reversing(what: str | None) -> Iterator[set[str]]:
    """Within it, this one assumption is reversed. It gives all that are asked about meanwhile."""
    token = _RUN.set(run := _Run(what, set()))
    try:
        yield run.asked
    finally:
        _RUN.reset(token)


class Memory(Generic[_Result]):
    """Results that are made once, and again only in a run that reverses an assumption behind them."""

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[_Result, set[str]]] = {}

    def recall(self, key: Hashable, make: Callable[[], _Result]) -> _Result:
        run, known = _run(), self._known.get(key)
        if known is None or run.reverses in known[1]:
            with reversing(run.reverses) as asked:
                known = make(), asked
            if run.reverses not in asked:
                self._known[key] = known
        run.asked.update(known[1])
        return known[0]
