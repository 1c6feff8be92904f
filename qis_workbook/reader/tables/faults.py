"""The findings of a table: one for each cause, and no more than anybody would read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from qis_workbook.findings import Finding, Severity
from qis_workbook.reader.tables.untyped import RawColumn, RawTable
from qis_workbook.wording import counted

MOST_FINDINGS = 100


def capped(findings: Iterable[Finding], more: int = 0) -> list[Finding]:
    """The first findings, and one that counts the rest. `more` are those that were never built."""
    findings = list(findings)
    more += len(findings[MOST_FINDINGS:])
    if not more:
        return findings
    message = f"Not listed: {counted(more, 'more finding')}. Mend those above, and try again."
    return [*findings[:MOST_FINDINGS], Finding("input.unusable", Severity.ERROR, message)]


@dataclass
class Faults:
    table: RawTable
    unlisted: int = 0
    _found: list[tuple[int, Finding]] = field(default_factory=list)

    def add(
        self,
        rule: str,
        message: str,
        rows: Sequence[int],
        raw: RawColumn | None = None,
        key: str | None = None,
    ) -> None:
        """One cause, at the first of the rows that have it."""
        if len(rows) > 1:
            message += f" Likewise at {self.table.places(rows[1:], raw)}."
        if rows:
            place = self.table.sheet, self.table.place(rows[0], raw)
            self._found.append((rows[0], Finding(rule, Severity.ERROR, message, *place, key)))

    def findings(self) -> list[Finding]:
        return capped(
            (finding for _, finding in sorted(self._found, key=lambda each: each[0])), self.unlisted
        )
