"""The verdicts on one or many returns, as text."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from textwrap import shorten

from qis_workbook.cli.console import ExitStatus, around_verdict
from qis_workbook.findings import Finding, Severity
from qis_workbook.validation.report import Report, Verdict, tally
from qis_workbook.wording import columns, counted, harmless, one_line

_MOST_FREQUENT = 10
_STATUS = {
    Verdict.ACCEPTED: ExitStatus.SOUND,
    Verdict.REJECTED: ExitStatus.FINDINGS,
    Verdict.UNREADABLE: ExitStatus.UNUSABLE,
}


def exit_status(verdicts: Iterable[Verdict]) -> ExitStatus:
    return max(map(_STATUS.__getitem__, verdicts))


def verdicts_as_text(reports: Sequence[Report], named: Collection[Path]) -> str:
    """A file that was named has its findings in full. One from a folder has a line."""
    is_named = [Path(report.file) in named for report in reports]
    text = "".join(map(_entry, reports, is_named))
    return text if all(is_named) else text + _summary(reports)


def _entry(report: Report, in_full: bool) -> str:
    is_unreadable = report.verdict is Verdict.UNREADABLE
    detail = report.findings[0].message if is_unreadable and not in_full else tally(report.findings)
    line = one_line(f"{report.file}: {report.verdict} ({detail})")
    return harmless("\n".join(around_verdict(report.findings if in_full else (), line))) + "\n"


def _summary(reports: Sequence[Report]) -> str:
    verdicts = Counter(report.verdict for report in reports)
    counts = ", ".join(f"{verdicts[verdict]:,} {verdict}" for verdict in Verdict)
    return f"\n{counted(len(reports), 'return')}: {counts}.\n{_most_frequent(reports)}"


def _most_frequent(reports: Sequence[Report]) -> str:
    """Ranked by how many returns have a finding, so that one wrecked file does not lead the list."""
    returns: Counter[tuple[Severity, str]] = Counter()
    examples: dict[tuple[Severity, str], Finding] = {}
    for report in reports:
        first = {(finding.severity, finding.rule): finding for finding in reversed(report.findings)}
        returns.update(first.keys())
        examples = first | examples
    if not returns:
        return ""
    ranked = sorted(returns, key=lambda kind: (-returns[kind], list(Severity).index(kind[0]), kind[1]))
    rows = [
        (f"{returns[kind]:,}", *kind, shorten(examples[kind].message, 90, placeholder=" …"))
        for kind in ranked[:_MOST_FREQUENT]
    ]
    heading = ("Returns", "Severity", "Rule", "For example")
    return "\nMost frequent findings:\n" + columns([heading, *rows], right=[0])
