"""II.7: health underwriting risk (¶51-55)."""

from qis_workbook.authoring import (
    AMOUNT,
    RATIO,
    Cell,
    Expr,
    Parameters,
    StudyBuilder,
    Table,
    any_given,
    count_given,
    given,
    maximum,
    mean,
    sqrt,
    standard_deviation,
)
from qis_workbook.model.rules import REQUIRED_BECAUSE
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.qis2.modules import ASSUMED, RECALLED, Module, internal_model
from qis_workbook.studies.qis2.national import NATIONAL_FIGURES, National
from qis_workbook.studies.qis2.sheets import Sheets

_YEARS, _RECENT_YEARS = 10, 3
_RESULT_RATIO = RATIO.shown_to(2).usually_under(1)
_SUBRISKS = {
    "expense": ("Expense risk", "§5.139"),
    "risk": ("Excessive loss, cancellation and mortality risk", "§5.143"),
}


def health_risk(study: StudyBuilder, sheets: Sheets, p: Parameters, national: National) -> Module:
    sheet = sheets.health
    results = sheet.table("health.results", "Health underwriting risk", prefix="health", status=RECALLED)
    volume = sheet.table("health.volume", "Volume measure", prefix="health", ref="¶52-54")
    premium = volume.input("premium", "Gross earned premiums of the accounting year", AMOUNT)

    subrisks = {name: _subrisk(study, sheets, name, premium, p) for name in _SUBRISKS}
    expected = [table["expected_result"] for table in subrisks.values()]

    table = sheet.table(
        "health.accumulation",
        "Epidemic and accumulation risk",
        prefix="health",
        ref="§5.146",
        status=RECALLED,
    )
    market_ratio = national.health["claims"] / national.health["premium"]
    claims = table.derived(
        "market_claims", "Share of the market's claims, by premiums", premium * market_ratio
    )
    epidemic = table.result("epidemic", "Charge", p["health.epidemic_factor"] * claims)
    study.check(
        NATIONAL_FIGURES, given(national.health["claims"]), at=national.health["claims"], when=premium > 0
    )

    spreads = [table["spread"] for table in subrisks.values()]
    combined = results.derived("spread", "Both spreads together", _combined(spreads, p))
    charge = maximum(0, combined + epidemic - expected[0] - expected[1])
    scr = results.result("scr", "SCR for health underwriting risk", charge, key="scr.health")

    minimum = sheets.mcr.table(
        "mcr.health.parts", "Health underwriting risk", prefix="mcr.health", status=ASSUMED
    )
    multiple = p["mcr.health.volatility_multiple"]
    spreads = [
        minimum.derived(
            f"{name}_spread", f"Spread of the {name} result", multiple * table["deviation"] * premium
        )
        for name, table in subrisks.items()
    ]
    combined = minimum.derived("spread", "Both spreads together", _combined(spreads, p))
    epidemic = minimum.derived(
        "epidemic", "Epidemic and accumulation risk", p["mcr.health.epidemic_factor"] * claims
    )
    both = minimum.derived("expected_result", "Less: both expected results", expected[0] + expected[1])
    mcr = minimum.result(
        "total", "MCR for health underwriting risk", maximum(0, combined + epidemic - both), key="mcr.health"
    )
    return Module(scr, internal_model(results, ref="§6"), mcr)


def _subrisk(study: StudyBuilder, sheets: Sheets, name: str, premium: Cell, p: Parameters) -> Table:
    title, ref = _SUBRISKS[name]
    table = sheets.health.table(f"health.{name}", title, ref=ref, status=RECALLED)
    ratios = [
        table.input(
            f"y{n}",
            f"Ratio of {name} result to premiums, year {n}"
            + (" (latest; a profit is positive)" if n == 1 else ""),
            _RESULT_RATIO,
            key=f"health.{name}_ratio.y{n}",
        )
        for n in range(1, _YEARS + 1)
    ]
    deviation = table.derived(
        "deviation", "Standard deviation of the ratios", standard_deviation(ratios), _RESULT_RATIO
    )
    recent = table.derived("mean", "Mean of years 1 to 3", mean(ratios[:_RECENT_YEARS]), _RESULT_RATIO)
    spread = table.derived("spread", "Spread", p["health.volatility_multiple"] * deviation * premium)
    expected = table.derived("expected_result", "Expected result", recent * premium)
    table.result("charge", "Charge: spread less expected result", spread - expected)

    detail = "With fewer than two years, the spread is 0."
    study.check(STAND_IN, count_given(ratios) > 1, at=ratios[0], when=premium > 0, detail=detail)
    if name == "risk":
        detail = "It goes with the ratios of results to premiums."
        study.check(REQUIRED_BECAUSE, given(premium), at=premium, when=any_given(ratios), detail=detail)
    return table


def _combined(spreads: list[Cell], p: Parameters) -> Expr:
    a, b = spreads
    return sqrt(a**2 + b**2 + 2 * p["health.correlation"] * a * b)
