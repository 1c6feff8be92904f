"""What a cell may hold, and how it is shown."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from numbers import Real
from typing import Any, Literal

from qis_workbook.errors import DefinitionError
from qis_workbook.model.mistakes import repeated

Value = float | int | str | date | None
"""The value of a cell. `None` is blank."""

TypeName = Literal["money", "ratio", "number", "count", "date", "text", "choice"]


@dataclass(frozen=True, slots=True, eq=False)
class ValueType:
    """A type, with the range or the choices that a sound value keeps to."""

    name: TypeName
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] | tuple[int, ...] = ()
    decimals: int = 0
    usual_limit: float | None = None
    """For a ratio: a larger size than this is more likely a percentage typed as a whole number."""
    code_length: int | None = None
    """For text that is a code of so many capital letters, such as a currency."""
    lines: int = 1
    """The room that text is given on the sheet."""

    @property
    def is_textual(self) -> bool:
        return self.name == "text" or (self.name == "choice" and isinstance(self.choices[0], str))

    @property
    def is_quantity(self) -> bool:
        return self.name in ("money", "ratio", "number", "count")

    def within(self, minimum: float | None = None, maximum: float | None = None) -> ValueType:
        limits = [limit for limit in (minimum, maximum) if limit is not None]
        if not all(isinstance(limit, Real) for limit in limits) or limits != sorted(limits):
            raise DefinitionError(
                f"{minimum!r} to {maximum!r} is no range. Give two numbers, the lower first. "
                "To hold an input within other cells, use study.check()."
            )
        return _variant(self, minimum=minimum, maximum=maximum)

    @property
    def unlimited(self) -> ValueType:
        return (
            self
            if self.minimum is None and self.maximum is None
            else _variant(self, minimum=None, maximum=None)
        )

    def shown_to(self, decimals: int) -> ValueType:
        return _variant(self, decimals=decimals)

    def usually_under(self, limit: float | None) -> ValueType:
        return _variant(self, usual_limit=limit)

    def admits(self, number: float) -> bool:
        too_low = self.minimum is not None and number < self.minimum
        too_high = self.maximum is not None and number > self.maximum
        return not (too_low or too_high)

    def describe_range(self) -> str:
        """The range in words, such as `between 0% and 100%`; empty where there is none."""
        low, high = (None if limit is None else self.show(limit) for limit in (self.minimum, self.maximum))
        if low and high:
            return f"exactly {low}" if low == high else f"between {low} and {high}"
        return f"at least {low}" if low else f"at most {high}" if high else ""

    def explain_refusal(self, number: float) -> str:
        """Why a number is not admitted, and what was probably meant."""
        message = f"{number:,.10g} is out of range: the value must be {self.describe_range()}."
        if self.name == "ratio" and self.admits(number / 100):
            return f"{message} If {number:g}% is meant, enter {number:g}% or {number / 100:g}."
        if number < 0 and self.admits(-number):
            return f"{message} Check its sign."
        return message

    def show(self, value: Value) -> str:
        """A value for a message: short, yet exact enough to tell two close figures apart."""
        if value is None:
            return "blank"
        if isinstance(value, str | date):
            return str(value)
        if self.name == "ratio":
            return f"{value * 100 + 0.0:,.6g}%"
        if self.name == "money" and abs(value) >= 100:
            return f"{value:,.2f}".removesuffix(".00")
        return f"{value + 0.0:,.10g}"


@cache
def _variant(base: ValueType, **changes: Any) -> ValueType:
    """One object for each variant, so that thousands of cells share a few types and styles."""
    return replace(base, **changes)


def choice(*choices: str) -> ValueType:
    """One of a few words, offered as a drop-down."""
    if not choices or not any(all(isinstance(each, kind) for each in choices) for kind in (str, int)):
        raise DefinitionError('Give each choice as a text of its own: choice("a", "b"), or choice(*NAMES).')
    words = [" ".join(str(each).casefold().split()) for each in choices]
    if "" in words or repeated(words):
        raise DefinitionError(
            f"The choices {choices} must differ in more than letter case and spaces, and none may be empty."
        )
    return _choice(choices)


@cache
def _choice(choices: tuple[str, ...]) -> ValueType:
    return ValueType("choice", choices=choices)


MONEY = ValueType("money")
"""An amount in the return's currency and unit, of either sign."""
AMOUNT = MONEY.within(0)
"""An exposure or a volume: money that is not negative."""
RATIO = ValueType("ratio", decimals=1, usual_limit=10)
SHARE = RATIO.within(0, 1)
RATE = RATIO.within(-0.1, 1).shown_to(2).usually_under(0.25)
"""An interest or inflation rate."""
NUMBER = ValueType("number", decimals=2)
YEARS = NUMBER.within(0, 150)
CORRELATION = NUMBER.within(-1, 1)
COUNT = ValueType("count", minimum=0)
DATE = ValueType("date")
TEXT = ValueType("text")
PROSE = ValueType("text", lines=3)
CURRENCY = ValueType("text", code_length=3)
YES_NO = choice("yes", "no")
UNIT = ValueType("choice", choices=(1, 1000, 1_000_000))
