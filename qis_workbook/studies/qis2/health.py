"""II.7: health underwriting risk (¶51-55)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    REQUIRED_BECAUSE,
    Cell,
    Expr,
    Parameters,
    Table,
    any_given,
    given,
    maximum,
    sqrt,
    total,
)
from qis_workbook.studies.common.history import health_subrisk
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, Module, internal_model

_SUBRISKS = {
    "expense": ("Expense risk", "§5.139"),
    "risk": ("Excessive loss, cancellation and mortality risk", "§5.143"),
}


@dataclass(frozen=True)
class HealthRisk(Module):
    premium: Cell
    subrisks: dict[str, Table]
    market_claims: Cell
    has_ratios: Expr


def health_risk(qis2: Context) -> HealthRisk:
    sheet = qis2.sheets.health
    results = sheet.table("health.results", "Health underwriting risk", prefix="health", status=RECALLED)
    volume = sheet.table("health.volume", "Volume measure", prefix="health", ref="¶52-54")
    premium = volume.input("premium", "Gross earned premiums of the accounting year", AMOUNT)
    subrisks = {name: _subrisk(qis2, name, premium) for name in _SUBRISKS}
    market_claims, epidemic = _epidemic_risk(qis2, premium)

    has_ratios = any_given(cell for table in subrisks.values() for cell in table if cell.is_typed_in)
    detail = "It goes with the ratios of results to premiums."
    qis2.study.check(REQUIRED_BECAUSE, given(premium), at=premium, when=has_ratios, detail=detail)

    charge = _charge(results, qis2.p, [table["spread"] for table in subrisks.values()], epidemic, subrisks)
    scr = results.result("scr", "SCR for health underwriting risk", charge, key="scr.health")
    return HealthRisk(scr, internal_model(results, ref="§6"), premium, subrisks, market_claims, has_ratios)


def health_mcr(qis2: Context, health: HealthRisk) -> Cell:
    p = qis2.p
    table = qis2.sheets.mcr.table(
        "mcr.health.parts", "Health underwriting risk", prefix="mcr.health", status=ASSUMED
    )
    spreads = [
        table.derived(
            f"{name}_spread",
            f"Spread of the {name} result",
            p["mcr.health.volatility_multiple"] * subrisk["deviation"] * health.premium,
        )
        for name, subrisk in health.subrisks.items()
    ]
    charge = _charge(
        table, p, spreads, p["mcr.health.epidemic_factor"] * health.market_claims, health.subrisks
    )
    return table.result("total", "MCR for health underwriting risk", charge, key="mcr.health")


def _subrisk(qis2: Context, name: str, premium: Cell) -> Table:
    title, ref = _SUBRISKS[name]
    note = f"Give the ratio of the {name} result to gross earned premiums. A profit is positive."
    table = qis2.sheets.health.table(f"health.{name}", title, ref=ref, status=RECALLED, note=note)
    health_subrisk(qis2.study, table, name, premium, qis2.p["health.volatility_multiple"])
    return table


def _epidemic_risk(qis2: Context, premium: Cell) -> tuple[Cell, Cell]:
    """The participant's share of the market's claims, and the charge on it."""
    market = qis2.national.health
    table = qis2.sheets.health.table(
        "health.accumulation",
        "Epidemic and accumulation risk",
        prefix="health",
        ref="§5.146",
        status=RECALLED,
    )
    share = premium * (market["claims"] / market["premium"])
    claims = table.derived("market_claims", "Share of the market's claims, by premiums", share)
    return claims, table.result("epidemic", "Charge", qis2.p["health.epidemic_factor"] * claims)


def _charge(
    table: Table, p: Parameters, spreads: list[Cell], epidemic: Expr, subrisks: dict[str, Table]
) -> Expr:
    a, b = spreads
    spread = table.derived(
        "spread", "Both spreads together", sqrt(a**2 + b**2 + 2 * p["health.correlation"] * a * b)
    )
    accumulation = table.derived("epidemic_charge", "Epidemic and accumulation risk", epidemic)
    both = total(subrisk["expected_result"] for subrisk in subrisks.values())
    expected = table.derived("expected_result", "Less: both expected results", both)
    return maximum(0, spread + accumulation - expected)
