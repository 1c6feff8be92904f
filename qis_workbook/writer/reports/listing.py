"""All that the register is made from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from qis_workbook.findings import Finding, Severity
from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Headline, Role, main_total
from qis_workbook.validation.report import Report, Verdict
from qis_workbook.wording import counted, listed

NO_ANSWER, OTHER_STUDY = "no answer", "other study"


@dataclass(frozen=True)
class Sent:
    """One version of an undertaking's return."""

    report: Report
    path: Path | None
    saved: datetime | None
    fate: str


@dataclass(frozen=True)
class Entry:
    verdict: str
    name: str = ""
    id: str = ""
    country: str | None = None
    undertaking: str = ""
    date: str = ""
    counts: bool = False
    """Whether it is in the market's aggregates."""
    is_undecided: bool = False
    is_of_other_study: bool = False
    file: str = ""
    why: str = ""
    versions: Sequence[Sent] = ()
    findings: Sequence[Finding] = ()
    figures: Mapping[str, float | None] = field(default_factory=dict)
    doubts: Sequence[str] = ()
    outliers: Sequence[str] = ()
    is_expected: bool | None = None

    @property
    def title(self) -> str:
        return self.name or self.id or self.file

    @property
    def standing(self) -> str:
        """Its verdict, unless that says nothing of this study."""
        return OTHER_STUDY if self.is_of_other_study else self.verdict

    def count(self, severity: Severity) -> int:
        return sum(finding.severity is severity for finding in self.findings)


@dataclass(frozen=True)
class Listing:
    definition: Definition | None
    entries: Sequence[Entry]
    has_expected: bool

    @property
    def title(self) -> str:
        return self.definition.title if self.definition else "No study"

    @cached_property
    def headlines(self) -> list[Headline]:
        """Those that matter most come first."""
        return list(dict.fromkeys([*self.main_headlines, *self._declared]))

    @cached_property
    def main_headlines(self) -> list[Headline]:
        """The requirement, the capital that covers it and the coverage ratios; or else the first few."""
        ratios = [line for line in self._declared if line.role is Role.COVERAGE]
        capital = [
            line for line in self._declared if ratios and line.cell in set((ratios[0].parts or ())[:1])
        ]
        main = filter(None, [main_total(self._declared)])
        return [*main, *capital, *ratios] if ratios else list(self._declared[:3])

    @property
    def _declared(self) -> Sequence[Headline]:
        return self.definition.headlines if self.definition else ()

    @property
    def tally(self) -> dict[str, int]:
        counts = Counter(entry.standing for entry in self.entries)
        rarer = [*[OTHER_STUDY] * (OTHER_STUDY in counts), *[NO_ANSWER] * self.has_expected]
        return {name: counts[name] for name in (*map(str, Verdict), *rarer)}

    @property
    def summary(self) -> str:
        files = counted(sum(len(entry.versions) for entry in self.entries), "file")
        verdicts = ", ".join(f"{count:,} {name}" for name, count in self.tally.items())
        undecided = sum(entry.is_undecided for entry in self.entries)
        choices = f" No version counts yet for {undecided:,}." if undecided else ""
        return f"{counted(len(self.entries), 'undertaking')}, from {files}: {verdicts}.{choices}"

    @property
    def dates(self) -> str:
        dates = [date for date, _ in Counter(e.date for e in self.entries if e.date).most_common()]
        return f"Reporting date{'s' * (len(dates) > 1)}: {listed(dates) or 'none'}."

    def rows(self) -> list[dict[str, Any]]:
        keys = [headline.cell.key for headline in self.headlines]
        return [self._facts(entry) | {key: entry.figures.get(key) for key in keys} for entry in self.entries]

    def _facts(self, entry: Entry) -> dict[str, Any]:
        return {
            **{
                name: getattr(entry, name) or None
                for name in ("name", "id", "country", "undertaking", "date")
            },
            "verdict": entry.verdict,
            "counts": entry.counts,
            **({"expected": entry.is_expected} if self.has_expected else {}),
            "file": entry.file or None,
            "versions": len(entry.versions),
            "why": entry.why,
            "errors": entry.count(Severity.ERROR),
            "warnings": entry.count(Severity.WARNING),
            "doubts": " ".join(entry.doubts) or None,
            "outliers": " ".join(entry.outliers) or None,
        }
