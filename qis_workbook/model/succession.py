"""How a study takes over the returns of another, and the changes that lie between the two."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from typing import TYPE_CHECKING, ClassVar

from qis_workbook.model.sparing import record
from qis_workbook.model.types import Value

if TYPE_CHECKING:
    from qis_workbook.model.definition import Definition

Carry = Callable[[Mapping[str, Value]], Mapping[str, Value]]
"""From the other study's values to inputs of this one. An input that it reads counts as carried."""


@record
class Step:
    """One change on the way from one study to the next. Give it either `define` or `keys`."""

    label: str
    reference: str
    define: Callable[[], Definition] | None = None
    """The study with this change, and all those before it."""
    keys: str = ""
    """Patterns of the cells that this change, and no other, alters, adds or drops. No study is then built.

    A closing derives a table again if that gives one of them, so they include the inputs that it moves.
    """
    moves: str = ""
    """Patterns of further inputs that a closing must derive again, though no cell of theirs changes."""
    law: Container[object] = ()
    """With `keys`: what the derivations are told once this change is made."""


@record
class Question:
    """An input that a conversion sets to `OPEN` if it carries outdated figures that matter."""

    OPEN: ClassVar[str] = "open"
    KEEP: ClassVar[str] = "keep"

    key: str
    figures: str
    """Patterns of their keys."""
    share: float
    """The new rules could move the result by about this share of them."""
    of: str = ""
    """The key of a result that it is a share of instead."""
    least: float = 0
    """A smaller figure is the same under both rules."""
    may_rise: bool = False
    """They are losses that the new rules may raise by `share`, and that only their source can give again."""


@record
class Succession:
    """Inputs go to the same key, apart from those that `carry` reads or gives."""

    carry: Carry | None = None
    steps: tuple[Step, ...] = ()
    outdated: Mapping[str, str] | None = None
    """Patterns of the keys whose figures were worked out under the other study's rules, and what they are."""
    questions: tuple[Question, ...] = ()
    """About those among them that may matter. The study's own checks reject a return while one is open."""
