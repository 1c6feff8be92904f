"""Finds the risks that the balance sheet or the provisions show, but that no risk sheet has a figure for."""

from qis_workbook.authoring import Cell, Expr, Line, Rule, Severity, StudyBuilder, Table, any_given, total
from qis_workbook.studies.common.labels import NONLIFE_LINES
from qis_workbook.studies.qis5.provisions import Provisions
from qis_workbook.studies.qis5.segments import HEALTH_LINES
from qis_workbook.studies.qis5.sheets import Sheets

RISK_REPORTED = Rule(
    "consistency.missing-risk",
    Severity.WARNING,
    "The return shows business that bears this risk, but gives no figure for it. Enter 0 if there is none.",
)

# The start of the keys of a risk's inputs, and the assets that bear the risk.
_ASSETS_AT_RISK = {
    "market.interest": ("government_bonds", "corporate_bonds"),
    "market.equity.": ("listed_equities", "unlisted_equities"),
    "market.property.": ("property",),
    "market.spread.bonds.": ("corporate_bonds",),
    "market.spread.structured.": ("asset_backed",),
    "market.concentration.": ("corporate_bonds", "listed_equities", "unlisted_equities", "property"),
    "default.type1.": ("cash", "cedant_deposits"),
    "default.type2.": ("receivables",),
}


def check_completeness(study: StudyBuilder, sheets: Sheets, balance: Line, provisions: Provisions) -> None:
    tables = [table for sheet in vars(sheets).values() for table in sheet.tables]
    amounts = [
        cell
        for table in tables
        for cell in _by_column(table)
        if cell.is_typed_in and cell.type.name == "money"
    ]

    def expect(prefix: str | tuple[str, ...], volume: Expr, source: str) -> None:
        inputs = [cell for cell in amounts if cell.key.startswith(prefix)]
        study.check(RISK_REPORTED, any_given(inputs), at=inputs[0], when=volume > 0, detail=f"See {source}.")

    for prefix, names in _ASSETS_AT_RISK.items():
        items = [balance[name] for name in names]
        expect(prefix, total(items), " and ".join(item.key for item in items))
    life, lines = provisions.life.row("total"), provisions.nonlife
    expect("default.type1.", provisions.overall("recoverable"), "the recoverables on II.2 and II.3")
    expect("life.", abs(life["gross"] - life["health"]), "the provisions on II.2")
    expect("health.slt.", abs(life["health"]), "the health provisions on II.2")
    for module, labels in (("nonlife", NONLIFE_LINES), ("health", HEALTH_LINES)):
        expect(f"{module}.cat.", total(lines.row(name)["gross"] for name in labels), "the provisions on II.3")
        for name in labels:
            premiums = (f"{module}.{name}.written_", f"{module}.{name}.earned_")
            expect(premiums, lines.row(name)["gross"], "the line's provisions on II.3")


def _by_column(table: Table) -> list[Cell]:
    """In this order, neighbours print as one range."""
    return [cell for column in table.columns for cell in table if cell.column.code == column]
