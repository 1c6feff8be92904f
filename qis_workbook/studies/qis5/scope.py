"""Which sheets an undertaking needs, going by its type and by what it has entered so far."""

from qis_workbook.authoring import equals, given, nonzero, one_of
from qis_workbook.studies.common.figures import Figures, has_figures
from qis_workbook.studies.qis5.segments import HEALTH_LINES
from qis_workbook.studies.qis5.sheets import Sheets


def declare_scope(sheets: Sheets, f: Figures) -> None:
    """The other sheets are for everyone. A sheet that has figures always applies."""
    kind = f["general.undertaking"]
    life = nonzero(f["provisions.life.total.gross"])
    bonds = f.held(
        "corporate_bonds", "asset_backed", "structured_notes", "unsecured_loans", "deposits", "funds"
    )
    investments = bonds + f.held("listed_equities", "unlisted_equities", "property", "own_property")
    health = f.sum(
        "provisions.life.total.health", *(f"provisions.line.{line}.gross" for line in HEALTH_LINES)
    )
    has_bonuses = f["scr.discretionary_benefits.used"] > 0
    needed = {
        sheets.term_structure: ~equals(f["risk_margin.method"], "percentage"),
        sheets.life_provisions: ~one_of(kind, "nonlife"),
        sheets.nonlife_provisions: ~one_of(kind, "life"),
        sheets.recoverables: f.sum("provisions.life.total.recoverable", "provisions.ceded.total.recoverable")
        > 0,
        sheets.discounting: life,
        sheets.participations: f.held("participations") > 0,
        sheets.spread: bonds > 0,
        sheets.concentration: investments > 0,
        sheets.life: ~one_of(kind, "nonlife", "health")
        | (f["provisions.life.total.gross"] > f["provisions.life.total.health"]),
        sheets.health: ~given(kind) | one_of(kind, "health") | nonzero(health),
        sheets.nonlife: ~one_of(kind, "life", "health"),
        sheets.adjustment: has_bonuses | (f.held("deferred_tax_liabilities") > 0),
        sheets.mcr: ~one_of(kind, "nonlife") | life,
    }
    for sheet, test in needed.items():
        sheet.applies_when(test | has_figures(sheet))
    for sheet in (sheets.simplifications, sheets.net_gross, sheets.regions, sheets.internal_model):
        sheet.applies_when(has_figures(sheet))
    sheets.default_variance.applies_when(f["default.type1.lgd"] > 0)
    sheets.equivalent.applies_when(has_bonuses)
