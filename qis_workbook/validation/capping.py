"""No more findings than anybody would read."""

from collections import Counter
from collections.abc import Iterable

from qis_workbook.findings import Finding, Severity
from qis_workbook.wording import counted

MOST_OF_A_RULE = 100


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
