"""How the reports show a return's headline figures, and what they rest on."""

from collections.abc import Iterable, Sequence

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.standard_rules import ASSUMED
from qis_workbook.validation.report import has_errors
from qis_workbook.writer.reports.document import Bar, Figure, Findings, Section, Sentences

_STEPS = (Role.MODULE, Role.DEDUCTION, Role.TOTAL)


def signed_label(headline: Headline) -> str:
    return f"Less: {headline.label}" if headline.role is Role.DEDUCTION else headline.label


def money_decimals(calculation: Calculation) -> int:
    return 1 if calculation["general.unit"] == 1_000_000 else 0


def name_of(calculation: Calculation) -> str:
    return str(calculation["general.name"] or "Unnamed undertaking")


def dotted(*facts: object) -> str:
    return " · ".join(str(fact) for fact in facts if fact)


def assumed_in(findings: Iterable[Finding]) -> list[str]:
    """They come with the largest effect first."""
    return [finding.message for finding in findings if finding.rule == ASSUMED.id]


def assumptions_among(findings: Iterable[Finding]) -> Section:
    """It stands before any figure."""
    return Section("What was assumed", [Sentences(assumed_in(findings), "list")], "assumed")


def beside_assumptions(findings: Iterable[Finding]) -> Findings:
    return Findings([finding for finding in findings if finding.rule != ASSUMED.id])


def as_cautions(assumed: Iterable[str]) -> list[str]:
    return [f"Assumed: {each}" for each in assumed]


def errors_in(findings: Sequence[Finding], which: str = "The return") -> list[str]:
    """The caution of a report that builds on a return, if that is rejected."""
    said = f"{which} has errors, which `qis validate` lists. These figures rest on it."
    return [said] if has_errors(findings) else []


def steps_among(headlines: Iterable[Headline]) -> list[Headline]:
    """The headlines of the waterfall; or for a study without one, all its amounts."""
    amounts = [headline for headline in headlines if not headline.parts]
    steps = [headline for headline in amounts if headline.role in _STEPS]
    return steps if len(steps) > 1 else amounts


def build_up(steps: Sequence[tuple[Headline, float]], decimals: int, *, linked: bool = False) -> list[Bar]:
    """Each module starts where the last one ended, each deduction runs back, and each total starts at 0."""
    bars, level = [], 0.0
    for number, (line, value) in enumerate(steps, 1):
        move = -value if line.role is Role.DEDUCTION else value
        start = level if line.role in (Role.MODULE, Role.DEDUCTION) else 0.0
        level = start + move
        joint = level if number < len(steps) and line.role in _STEPS else None
        link = line.cell.key if linked else ""
        bars.append(Bar(line.label, Figure(move, decimals), start, level, line.role, joint, link=link))
    return bars


def bridge(steps: Sequence[tuple[str, Figure]]) -> list[Bar]:
    """From the first figure, by way of each change, to the last. A change of nothing has no bar."""
    bars, level = [], 0.0
    for label, figure in steps:
        value = float(figure.value or 0)
        if value or not figure.is_change:
            start = level if figure.is_change else 0.0
            level = start + value
            style = "total" if not figure.is_change else "module" if value > 0 else "deduction"
            bars.append(Bar(label, figure, start, level, style, joint=level))
    return [*bars[:-1], bars[-1]._replace(joint=None)]
