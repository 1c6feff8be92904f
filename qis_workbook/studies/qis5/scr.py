"""I.2: the SCR, from its modules (SCR.1)."""

from collections.abc import Mapping
from typing import NamedTuple

from qis_workbook.authoring import Cell, Line, Matrix, Parameters, Role, StudyBuilder, Table, total
from qis_workbook.studies.common.blocks import net_twin
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.qis5.adjustment import adjustment
from qis_workbook.studies.qis5.charges import Charge, combine
from qis_workbook.studies.qis5.curves import Curve
from qis_workbook.studies.qis5.equivalent_scenario import equivalent_scenario
from qis_workbook.studies.qis5.operational import operational_risk
from qis_workbook.studies.qis5.provisions import Provisions
from qis_workbook.studies.qis5.sheets import Sheets

_LESS = "Less: "


class ScrInputs(NamedTuple):
    """What the SCR takes from the other sheets."""

    modules: Mapping[str, Charge]
    correlations: Matrix
    intangibles: Cell
    provisions: Provisions
    ring_fenced: Cell
    curve: Curve


def solvency_capital(study: StudyBuilder, sheets: Sheets, p: Parameters, inputs: ScrInputs) -> Line:
    """Returns the column of gross figures, from the modules down to `total`."""
    table = sheets.overview.table("scr", "Solvency capital requirement", ref="SCR.1")
    column = table.column("gross", "Charge", prefix="scr")
    basic = _basic_scr(sheets, p, table, inputs)

    operational = operational_risk(study, sheets.operational, p, inputs.provisions, basic.gross)
    charge = column.derived("operational", "Operational risk", operational, ref="SCR.3")
    benefits = inputs.provisions.life.row("total")["discretionary"]
    absorbed = adjustment(study, sheets.adjustment, basic, charge, benefits)
    deducted = column.derived(
        "adjustment", "Less: absorbed by bonuses and deferred taxes", absorbed, ref="SCR.2"
    )
    funds = column.derived(
        "ring_fenced", "Notional SCRs of ring-fenced funds", inputs.ring_fenced, ref="SCR.11"
    )
    column.result("total", "SCR", basic.gross - deducted + charge + funds)
    sheets.overview.chart("Make-up of the SCR", table.down("gross"))

    declare_waterfall(study, column)
    return column


def declare_waterfall(study: StudyBuilder, column: Line) -> None:
    """Make a headline of each figure: a result is a total, and what is labelled "Less" a deduction."""
    for row in column.table.rows.values():
        cell, label = column[row.code], row.label.removeprefix(_LESS)
        role = Role.TOTAL if cell.is_result else Role.MODULE if label == row.label else Role.DEDUCTION
        study.headline(cell, label[0].upper() + label[1:], role)


def _basic_scr(sheets: Sheets, p: Parameters, table: Table, inputs: ScrInputs) -> Charge:
    gross, net = table.column("gross"), table.column("net", "After cuts in future bonuses")

    def shown(name: str, label: str, source: Charge) -> Charge:
        cell = (gross.result if name == "basic" else gross.derived)(name, label, source.gross)
        return Charge(cell, net.derived(name, label, net_twin(source.gross, source.net, cell)), source.parts)

    modules = {name: shown(name, MODULES[name], charge) for name, charge in inputs.modules.items()}
    workings = sheets.adjustment.table("scr.aggregation", "Aggregation of the modules", ref="SCR.1")
    combined = combine(workings, inputs.correlations, modules)
    undiversified = total(charge.gross for charge in modules.values())
    gross.derived("diversification", "Less: diversification", undiversified - combined.gross)
    intangible = gross.derived(
        "intangible", "Intangible asset risk", p["intangible.shock"] * inputs.intangibles
    )

    row = workings.row("basic", "With intangible asset risk")
    source = Charge(
        row.result("charge", "", combined.gross + intangible),
        row.result("net_charge", "", combined.net + intangible),
    )
    basic = shown("basic", "Basic SCR", source)
    equivalent_scenario(sheets.equivalent, p, combined.parts, intangible, inputs.curve)
    return basic
