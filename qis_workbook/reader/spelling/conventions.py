"""How a file writes its values, and the error for a value that cannot be understood."""

from dataclasses import dataclass
from typing import Literal

from qis_workbook.errors import QisError
from qis_workbook.findings import Finding, Place, Severity

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
Rule = Literal["input.type", "input.choice", "input.ambiguous", "input.error-value", "input.currency"]


@dataclass(frozen=True, slots=True)
class Conventions:
    """What decides between two readings of a text. `None` is not known."""

    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    date1904: bool = False
    currency: str | None = None
    encoding: str | None = None
    """Of a text file that does not show its own."""


class NotUnderstoodError(QisError):
    """A value with no reading, or with more than one. The caller knows where it stands."""

    def __init__(self, rule: Rule, message: str) -> None:
        super().__init__(rule, message)
        self.rule = rule
        self.message = message

    def finding(self, place: Place, key: str) -> Finding:
        return Finding(self.rule, Severity.ERROR, self.message, *place, key)

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, slots=True)
class Unusable:
    """Stands in for a value that its file has garbled, so that it is reported along with the others."""

    message: str

    def __str__(self) -> str:
        return self.message


def quoted(text: str) -> str:
    """A participant's text within a message: short, on one line, and harmless to a terminal."""
    short = text if len(text) <= 60 else f"{text[:57]}..."
    visible = (c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in short)
    return f'"{"".join(visible)}"'
