"""Spread risk (Art. 175): bonds and loans, plus securitisations, plus credit derivatives."""

from qis_workbook.authoring import Cell, Line, Parameters, Table
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.market.revaluations import Scenarios
from qis_workbook.studies.solvency2.market.sheets import Sheets
from qis_workbook.studies.solvency2.market.spread.bonds import (
    bonds_and_loans,
    infrastructure,
    simplified_bonds,
)
from qis_workbook.studies.solvency2.market.spread.derivatives import credit_derivatives
from qis_workbook.studies.solvency2.market.spread.holdings import Exposure
from qis_workbook.studies.solvency2.market.spread.securitisations import POSITIONS, securitisations
from qis_workbook.studies.solvency2.market.template import added_up, charge_of

_INFRASTRUCTURE = {
    "project": ("Infrastructure project debt", "Art. 180(11)"),
    "corporate": ("Infrastructure corporate debt", "Art. 180(14)"),
}
_NON_STS = ("senior_other", "junior_other", "unrated_other")


def spread_risk(scenarios: Scenarios, sheets: Sheets, p: Parameters, used: Table) -> Charge:
    study, template = scenarios.study, scenarios.template
    simplified, linked_rise = simplified_bonds(study, sheets.simplifications, p, used["spread"])
    bonds = bonds_and_loans(study, sheets.bonds, p) + simplified
    debt = [_row(scenarios, "bonds", bonds, "Bonds and loans", "Art. 176", linked_rise)]
    for name, (label, ref) in _INFRASTRUCTURE.items():
        exposure = infrastructure(study, sheets.other_spread, p, name, label, ref)
        debt.append(_row(scenarios, name, exposure, label, ref))

    exposures = securitisations(study, sheets.other_spread, p)
    positions = {name: _row(scenarios, name, exposures[name], *POSITIONS[name]) for name in POSITIONS}
    non_sts = added_up(template.row("spread.non_sts"), (positions[name] for name in _NON_STS), "Art. 178")
    # The total rests on the rows that the law's template has.
    if Change.SECURITISATIONS not in scenarios.context.law:
        positions = {name: row for name, row in positions.items() if name not in _NON_STS} | {"": non_sts}
    parts = (
        added_up(template.row("spread.debt"), debt, "Art. 176"),
        credit_derivatives(scenarios, sheets.other_spread, p),
        added_up(template.row("spread.securitisations"), positions.values(), "Art. 178"),
    )
    return charge_of(added_up(template.row("spread"), parts, "Art. 175", with_values=False))


def _row(
    scenarios: Scenarios, name: str, held: Exposure, label: str, ref: str, rise: Cell | None = None
) -> Line:
    row = scenarios.template.row(f"spread.{name}")
    row.derived("exposure", "", held.value, ref=ref)
    gain = scenarios.protection("spread.bonds", label, ref) if name == "bonds" else None
    scenarios.fall(f"spread.{name}", label, held.loss, ref, rise, gain)
    return row
