"""Health underwriting risk: Articles 144 to 160, and template S.26.04."""

from collections.abc import Mapping
from pathlib import Path

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Expr,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    maximum,
    sqrt,
    sum_of_squares,
    total,
)
from qis_workbook.studies.common.blocks import net_twin
from qis_workbook.studies.solvency2.catastrophe.health import HEALTH_CATASTROPHES
from qis_workbook.studies.solvency2.charges import Charge, unabsorbed, without_reinsurance
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.health.equalisation import equalised_deviations
from qis_workbook.studies.solvency2.health.similar_to_life import similar_to_life
from qis_workbook.studies.solvency2.life.rules import check_absorbed
from qis_workbook.studies.solvency2.life.scenarios import aggregate_charges
from qis_workbook.studies.solvency2.nonlife.lapse import lapse_risk
from qis_workbook.studies.solvency2.nonlife.premium_reserve import premium_and_reserve_risk
from qis_workbook.studies.solvency2.nonlife.segments import HEALTH
from qis_workbook.studies.solvency2.templates import code_table

_MODULES = {"slt": "Similar to life (SLT)", "non_slt": "Not similar to life (NSLT)", "cat": "Catastrophe"}
_TEMPLATE = "S.26.04"


def health_risk(
    study: StudyBuilder,
    context: Context,
    sheet: Sheet,
    regions: Sheet,
    simplified: Table,
    catastrophes: Mapping[str, Cell],
) -> Charge:
    p = context.parameters(study, Path(__file__).parent)
    table = sheet.table("health", "Health underwriting risk", ref="Art. 144", status=Status.DOCUMENTED)
    table.column("net_charge", "Net charge")
    non_slt = _not_similar_to_life(study, context, p, sheet, regions)
    modules = {
        "slt": similar_to_life(study, context, p, sheet, simplified),
        "non_slt": non_slt,
        "cat": _catastrophe(study, context, sheet, catastrophes),
    }
    for name, module in modules.items():
        row = table.row(name, _MODULES[name])
        shown = row.derived("charge", "Gross charge", module.gross)
        row.derived("net_charge", "", net_twin(module.gross, module.net, shown))
    matrix = p.matrix("health.correlation", _MODULES)
    charge = aggregate_charges(table.row("diversification", "Diversification"), matrix)
    rows = {"diversification": "R1600", "total": "R1700"}
    code_table(study, table, _TEMPLATE, rows, {"net_charge": "C0270", "charge": "C0280"})
    premium_reserve = study.cell("health.premium_reserve.without_reinsurance")
    gross: dict[str, Expr] = {
        "slt": modules["slt"].gross,
        "non_slt": sqrt(premium_reserve**2 + study.cell("health.non_slt.lapse.charge") ** 2),
        "cat": study.cell("health.cat.summary.total.gross"),
    }
    without_reinsurance(sheet, "health", matrix, gross, charge.gross)
    return charge


def _not_similar_to_life(
    study: StudyBuilder, context: Context, p: Parameters, sheet: Sheet, regions: Sheet
) -> Charge:
    table = sheet.table("health.non_slt", "NSLT health risk", ref="Art. 145", status=Status.DOCUMENTED)
    deviations = equalised_deviations(study, p, sheet)
    premium_reserve = premium_and_reserve_risk(study, context, p, HEALTH, sheet, regions, deviations)
    parts = [
        table.derived("premium_reserve.charge", "Premium and reserve", premium_reserve),
        table.derived("lapse.charge", "Lapse", lapse_risk(study, context, HEALTH, sheet)),
    ]
    effect = table.derived(
        "diversification.charge", "Diversification", sqrt(sum_of_squares(parts)) - total(parts)
    )
    whole = table.result("total.charge", "Total", total([*parts, effect]))
    code_table(study, table, _TEMPLATE, {"diversification.charge": "R1300", "total.charge": "R1400"}, "C0240")
    return unabsorbed(whole)


def _catastrophe(study: StudyBuilder, context: Context, sheet: Sheet, losses: Mapping[str, Cell]) -> Charge:
    note = "The losses are those of IV.9, after reinsurance."
    table = sheet.table(
        "health.cat", "Health catastrophe risk", ref="Art. 160", status=Status.DOCUMENTED, note=note
    )
    for name, label in HEALTH_CATASTROPHES.items():
        row = table.row(name, label)
        absorbed = row.input("absorbed", "Absorbed by bonus cuts", AMOUNT, ref="Art. 206")
        table.column("net_charge", "Net charge")
        gross = row.derived("charge", "Gross charge", losses[name])
        row.derived("net_charge", "", maximum(0, gross - absorbed))
        check_absorbed(study, context, absorbed, gross)
    parts = {column: table.down(column) for column in ("net_charge", "charge")}
    effects, last = table.row("diversification", "Diversification"), table.row("total", "Total")
    for column, cells in parts.items():
        effect = effects.derived(column, "", sqrt(sum_of_squares(cells)) - total(cells))
        last.result(column, "", total([*cells, effect]))
    rows = dict(zip(table.rows, ("R1500", "R1510", "R1520", "R1530", "R1540"), strict=True))
    code_table(study, table, _TEMPLATE, rows, {"net_charge": "C0250", "charge": "C0260"})
    return Charge(last["charge"], last["net_charge"])
