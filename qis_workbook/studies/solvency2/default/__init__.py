"""Counterparty default risk (Art. 189 to 202), with the template S.26.02."""

from pathlib import Path

from qis_workbook.authoring import (
    AMOUNT,
    TEXT,
    Cell,
    Expr,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    given,
    sqrt,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.solvency2.charges import Charge, unabsorbed
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.default.type1 import LARGEST, type1_risk
from qis_workbook.studies.solvency2.default.type2 import KINDS, type2_risk
from qis_workbook.studies.solvency2.market.rules import DECLARED, own_net_charge
from qis_workbook.studies.solvency2.market.sheets import Sheets
from qis_workbook.studies.solvency2.templates import code_table

_COLUMNS = {
    "name": ("C0020", "Name"),
    "code": ("C0030", "Code, such as the LEI"),
    "lgd": ("C0050", "Loss given default (LGD)"),
    "probability": ("C0060", "Probability of default"),
    "net_charge": ("C0070", "Net charge"),
    "charge": ("C0080", "Gross charge"),
}


def default_risk(study: StudyBuilder, context: Context, sheets: Sheets) -> Charge:
    sheet, p = sheets.default, context.parameters(study, Path(__file__).parent, sheets.parameters)
    template = sheet.table("default", "Counterparty default risk", ref="Art. 189")
    rows = _rows(context)
    for name, (_, label) in _COLUMNS.items():
        template.column(name, label)
    for name, (_, label) in rows.items():
        template.row(name, label)

    type1, is_simplified = type1_risk(study, template, sheets, p)
    type2 = type2_risk(study, context, template, sheet, p)
    gross = _combined(template, p, type1, type2)
    absorption = sheet.table("default.absorption", "Loss absorption", prefix="default")
    net = template.row("total").result("net_charge", "", own_net_charge(study, context, absorption, gross))
    codes = [{name: code for name, (code, _) in headings.items()} for headings in (rows, _COLUMNS)]
    code_table(study, template, "S.26.02", *codes)
    _further_details(study, sheet, is_simplified)
    return Charge(gross, net, {"type1": unabsorbed(type1), "type2": unabsorbed(type2)})


def _rows(context: Context) -> dict[str, tuple[str, str]]:
    return {
        "type1": ("R0100", "Type 1 exposures"),
        **{name: (f"R{100 + 10 * n:04}", f"  Single name {n}") for n, name in enumerate(LARGEST, 1)},
        "type2": ("R0300", "Type 2 exposures"),
        **{f"type2.{k.name}": (k.code, f"  {k.label}") for k in KINDS if k.applies(context.law)},
        "diversification": ("R0330", "Diversification"),
        "total": ("R0400", "Counterparty default risk"),
    }


def _combined(template: Table, p: Parameters, type1: Cell, type2: Cell) -> Cell:
    together = sqrt(type1**2 + 2 * p["default.correlation"] * type1 * type2 + type2**2)
    benefit = template.row("diversification").derived("charge", "", together - (type1 + type2))
    return template.row("total").result("charge", "", type1 + type2 + benefit)


def _further_details(study: StudyBuilder, sheet: Sheet, is_simplified: Expr) -> None:
    table = sheet.table("default.simplified", "Simplifications used", ref="Art. 107-112b")
    articles = table.input("articles", "Their articles, if any", TEXT)
    study.check(DECLARED, given(articles), at=articles, when=is_simplified)
    code_table(study, table, "S.26.02", {"articles": "R0010"}, "C0010")

    table = sheet.table("default.mortgage_losses", "The year's losses on mortgage loans", ref="Art. 191(13)")
    type2 = table.input("type2", "On those that are type 2 exposures", AMOUNT)
    overall = table.input("overall", "On all", AMOUNT)
    study.check(PART_WITHIN_WHOLE, at_most(type2, overall), at=type2)
    code_table(study, table, "S.26.02", {"type2": "R0500", "overall": "R0510"}, "C0090")
