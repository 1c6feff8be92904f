"""II.8 and II.9: non-life underwriting risk, in the SCR and in the MCR (¶56-63)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    expect_near,
    ln,
    normal_cdf,
    normal_quantile,
    sqrt,
    where,
)
from qis_workbook.studies.common.blocks import aggregation
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, Module, answers, internal_model
from qis_workbook.studies.qis2.nonlife_catastrophe import catastrophe_risk
from qis_workbook.studies.qis2.nonlife_lines import Lines
from qis_workbook.studies.qis2.nonlife_volatility import (
    DEVIATION,
    Volatility,
    own_premium_volatility,
    premium_volatility,
    reserve_volatility,
)
from qis_workbook.studies.qis2.sheets import LINES

RISKS = {"premium": "Premium risk", "reserve": "Reserve risk", "cat": "Catastrophe risk"}

_VOLATILITIES = {
    "premium_risk": "Premium risk",
    "premium_risk_own": "Premium risk, undertaking-specific (alternative)",
    "reserve_risk": "Reserve risk, volatility-related part",
}
_ALTERNATIVE = "Alternative: with undertaking-specific premium risk"


@dataclass(frozen=True)
class NonLifeRisk(Module):
    alternative: Cell
    expected_result: Cell
    volatilities: dict[str, Volatility]
    catastrophe: Cell
    lines: Lines


@dataclass(frozen=True)
class _Head:
    """The tables with which both II.8 and II.9 open."""

    results: Table
    charges: Table
    aggregation: Table


def nonlife_risk(qis2: Context, lines: Lines) -> NonLifeRisk:
    sheet = qis2.sheets.nonlife
    head = _head(sheet, "nonlife", RECALLED)
    premium = premium_volatility(qis2, lines)
    volatilities = {
        "premium_risk": premium,
        "premium_risk_own": own_premium_volatility(qis2, lines, premium),
        "reserve_risk": reserve_volatility(qis2, lines),
    }
    catastrophe = catastrophe_risk(qis2, lines)
    on_premiums, release = _expected_result(qis2.study, sheet, lines)
    answers(sheet, "nonlife", "§A.19")

    results = head.results
    placeholder, own = _requirement(head, qis2.p, volatilities, catastrophe)
    scr = results.result("scr", "SCR for non-life underwriting risk", placeholder, key="scr.nonlife")
    alternative = results.derived("alternative", _ALTERNATIVE, own)
    reserve_risk = head.charges.row("reserve_risk")["charge"]
    results.derived(
        "reserve_risk_net", "Reserve risk, net of the expected release", reserve_risk - release, ref="¶58"
    )
    expected = results.result(
        "expected",
        "Expected result of next year",
        on_premiums + release,
        ref="§5.20-29",
        key="scr.expected_nonlife_result",
    )
    return NonLifeRisk(scr, internal_model(results), alternative, expected, volatilities, catastrophe, lines)


def nonlife_mcr(qis2: Context, nonlife: NonLifeRisk) -> Cell:
    head = _head(qis2.sheets.mcr_nonlife, "mcr.nonlife", ASSUMED)
    catastrophe = qis2.p["mcr.nonlife.cat_share"] * nonlife.catastrophe
    placeholder, own = _requirement(head, qis2.p, nonlife.volatilities, catastrophe)
    mcr = head.results.result("mcr", "MCR for non-life underwriting risk", placeholder, key="mcr.nonlife")
    head.results.derived("alternative", _ALTERNATIVE, own)
    return mcr


def _head(sheet: Sheet, prefix: str, status: Status) -> _Head:
    title, ref = "Non-life underwriting risk", sheet.reference
    return _Head(
        sheet.table(f"{prefix}.results", title, prefix=prefix, ref=ref, status=status),
        sheet.table(f"{prefix}.charges", "Premium and reserve risk", prefix=prefix, ref=ref, status=status),
        sheet.table(f"{prefix}.aggregation", "Aggregation", status=status),
    )


def _requirement(
    head: _Head, p: Parameters, volatilities: dict[str, Volatility], catastrophe: Expr
) -> tuple[Expr, Expr]:
    """The placeholder, and the alternative with the undertaking's own premium risk."""
    prefix = head.charges.prefix
    for name, volatility in volatilities.items():
        row = head.charges.row(name, _VOLATILITIES[name])
        volume = row.derived("volume", "Volume, net", volatility.volume)
        deviation = row.derived("deviation", "Deviation σ", volatility.deviation)
        tail = row.derived(
            "tail", "Tail loss ρ(σ)", _tail_loss(deviation, p[f"{prefix}.confidence"]), DEVIATION
        )
        row.result("charge", "Charge", tail * volume, key=f"{prefix}.{name}")

    premium, own, reserve = head.charges.down("charge")
    matrix, others = p.matrix("nonlife.risk_correlation", RISKS), {"reserve": reserve, "cat": catastrophe}
    return (
        aggregation(head.aggregation, matrix, {"premium": premium, **others}, "placeholder", "Placeholder"),
        aggregation(head.aggregation, matrix, {"premium": own, **others}, "alternative", "Alternative"),
    )


def _tail_loss(deviation: Cell, level: Cell) -> Expr:
    """The tail value at risk of a lognormal variable with mean 1, less that mean."""
    shifted = normal_cdf(normal_quantile(level) - sqrt(ln(1 + deviation**2)))
    return where(deviation > 0, (level - shifted) / (1 - level), 0)


def _expected_result(study: StudyBuilder, sheet: Sheet, lines: Lines) -> tuple[Cell, Cell]:
    """Next year's result on premiums, and its release of risk margin."""
    table = sheet.table("nonlife.expected", "Expected result of next year", ref="§5.20-29", status=RECALLED)
    for name, line in lines.items():
        row = table.row(name, LINES[name])
        combined = row.derived("ratio", "Combined ratio", line.experience.expected_ratio)
        row.derived("premium", "Result on premiums", (1 - combined) * line.premium_next["net"])
        paid, margin = line.paid_next_year, line.claims.risk_margin["net"]
        release = row.derived("release", "Release of risk margin", paid * margin)
        expect_near(study, release, margin, limit="nonlife.margin_release", at=paid)
    totals = table.total_row("premium", "release")
    return totals["premium"], totals["release"]
