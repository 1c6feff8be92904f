"""The one shape in which every fault is reported, from the reader to the report."""

from dataclasses import dataclass
from enum import StrEnum

Place = tuple[str | None, str | None]
"""A sheet and an address, as far as they are known."""


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault. In a workbook the place is a sheet and an address; in a CSV file, `line 12`."""

    rule: str
    severity: Severity
    message: str
    sheet: str | None = None
    address: str | None = None
    key: str | None = None

    @property
    def place(self) -> str:
        return "!".join(part for part in (self.sheet, self.address) if part)

    def to_dict(self) -> dict[str, str | None]:
        return {
            "rule": self.rule,
            "severity": self.severity.value,
            "sheet": self.sheet,
            "address": self.address,
            "key": self.key,
            "message": self.message,
        }

    def __str__(self) -> str:
        heading = "  ".join(part for part in (self.severity, self.place, self.key, f"[{self.rule}]") if part)
        return f"{heading}\n    {self.message}"
