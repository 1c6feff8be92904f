"""IV.7: health underwriting risk, in its three modules."""

from qis_workbook.authoring import Parameters, Sheet, StudyBuilder, Table, sqrt, sum_of_squares
from qis_workbook.studies.qis5.charges import (
    RECALLED,
    SCENARIO_NOTE,
    Charge,
    combine,
    scenario,
    unabsorbed,
    worked_out,
)
from qis_workbook.studies.qis5.life import life_risk
from qis_workbook.studies.qis5.nonlife import SHORT_TERM_RISKS, lapse_risk
from qis_workbook.studies.qis5.premium_reserve import Business, premium_and_reserve_risk

_MODULES = {
    "slt": "Health similar to life",
    "non_slt": "Health not similar to life",
    "cat": "Health catastrophe",
}
_CATASTROPHES = {
    "arena": "Arena disaster",
    "concentration": "Concentration of insured persons",
    "pandemic": "Pandemic",
}


def health_risk(study: StudyBuilder, sheet: Sheet, p: Parameters, business: Business) -> tuple[Charge, Table]:
    """Returns the charge, and the table of volumes."""
    summary = sheet.table("health", "Health underwriting risk")
    similar_to_life = life_risk(study, sheet, p, "health.slt", _MODULES["slt"])

    table = sheet.table("health.non_slt", _MODULES["non_slt"])
    premium_reserve, volumes = premium_and_reserve_risk(study, sheet, p, business)
    risks = {
        "premium_reserve": unabsorbed(premium_reserve),
        "lapse": unabsorbed(lapse_risk(study, sheet, "health")),
    }
    other = combine(table, p.matrix("health.non_slt.correlation", SHORT_TERM_RISKS), risks)

    charges = {"slt": similar_to_life, "non_slt": other, "cat": _catastrophe(study, sheet)}
    return combine(summary, p.matrix("health.correlation", _MODULES), charges), volumes


def _catastrophe(study: StudyBuilder, sheet: Sheet) -> Charge:
    table = sheet.table("health.cat", _MODULES["cat"], note=SCENARIO_NOTE)
    charges = [scenario(study, table.row(name, label)) for name, label in _CATASTROPHES.items()]
    gross, net = sqrt(sum_of_squares(c.gross for c in charges)), sqrt(sum_of_squares(c.net for c in charges))
    return worked_out(table.row("total", "The three, as independent"), gross, net, RECALLED)
