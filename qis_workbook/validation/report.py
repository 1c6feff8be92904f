"""The verdict on one file, with no more findings than anybody would read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.standard_rules import UNREADABLE
from qis_workbook.wording import counted

MOST_OF_A_RULE = 100


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Report:
    file: str
    study: str | None
    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> Verdict:
        if any(finding.rule == UNREADABLE.id for finding in self.findings):
            return Verdict.UNREADABLE
        return Verdict.REJECTED if has_errors(self.findings) else Verdict.ACCEPTED

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "study": self.study,
            "verdict": self.verdict.value,
            "findings": [finding.to_dict() for finding in self.findings],
        }


def unreadable(file: str, message: str) -> Report:
    return Report(file, None, (UNREADABLE.finding(message),))


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.severity is Severity.ERROR for finding in findings)


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    order = list(Severity)
    return sorted(findings, key=lambda finding: order.index(finding.severity))


def tally(findings: Iterable[Finding]) -> str:
    """Such as `2 errors, 1 note`."""
    counts = Counter(finding.severity for finding in findings)
    parts = [counted(counts[severity], severity) for severity in Severity if counts[severity]]
    return ", ".join(parts) or "no findings"


def capped(findings: Iterable[Finding]) -> list[Finding]:
    """The first findings of each rule, and one that counts the rest. The verdict stays the same."""
    seen: Counter[tuple[str, Severity]] = Counter()
    kept = []
    for finding in findings:
        seen[finding.rule, finding.severity] += 1
        if seen[finding.rule, finding.severity] <= MOST_OF_A_RULE:
            kept.append(finding)
    return kept + [
        Finding(rule, severity, f"Not listed: {counted(rest, 'more finding')} of this rule.")
        for (rule, severity), count in seen.items()
        if (rest := count - MOST_OF_A_RULE) > 0
    ]
