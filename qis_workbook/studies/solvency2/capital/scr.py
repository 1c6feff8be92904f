"""V.2: the SCR from its modules, S.25.01 (Dir. 103)."""

from collections.abc import Mapping
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    first_given,
    given,
    total,
    where,
)
from qis_workbook.studies.common.blocks import net_twin
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.solvency2.capital.absorption import absorbed_by_provisions, absorbed_by_taxes
from qis_workbook.studies.solvency2.capital.restrictions import RingFenced
from qis_workbook.studies.solvency2.charges import Charge, diversification, workings_column
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.templates import code_table

_BASIC_CODES = {name: f"R00{n}0" for n, name in enumerate(MODULES, 1)} | {
    "diversified": "R0060",
    "intangible": "R0070",
    "basic": "R0100",
}
_ADD_ONS = {
    "a": "risk profile departs from the standard formula",
    "b": "risk profile departs from the internal model",
    "c": "system of governance",
    "d": "long-term guarantee or transitional measures",
}
_CODES = {
    "ring_fencing": "R0120",
    "operational": "R0130",
    "absorbed_by_provisions": "R0140",
    "absorbed_by_taxes": "R0150",
    "occupational_pensions": "R0160",
    "before_add_on": "R0200",
    **{f"add_on.{kind}": f"R021{n}" for n, kind in enumerate(_ADD_ONS, 1)},
    "add_on": "R0210",
    "total": "R0220",
}
_OTHER_CODES = {
    "notional.remaining": "R0410",
    "notional.ring_fenced": "R0420",
    "notional.matching": "R0430",
    "discretionary_benefits": "R0460",
}


class Basic(NamedTuple):
    gross: Line
    """The modules, `diversified`, `intangible` and `basic`."""
    net: Line


class Scr(NamedTuple):
    gross: Line
    net: Line
    figures: Table
    """From the basic SCR to the `total`."""
    benefits: Cell


def solvency_capital(
    study: StudyBuilder,
    sheet: Sheet,
    context: Context,
    modules: Basic,
    operational: Table,
    funds: RingFenced,
) -> Scr:
    gross, net = modules
    basic = gross["basic"]
    note = "Occupational pensions are business under Article 4 of Directive 2003/41/EC."
    table = sheet.table(
        "scr.calculation", "SCR", prefix="scr", ref="Dir. 103", status=Status.DOCUMENTED, note=note
    )
    table.row("ring_fencing", "Diversification lost to ring-fenced funds", ref="Art. 217")
    charge = table.derived(
        "operational", "Operational risk", context.unless_quarter(operational["charge"]), ref="Art. 204"
    )
    other = _other_information(study, sheet, context, funds)
    benefits = other["discretionary_benefits"]
    provisions = table.derived(
        "absorbed_by_provisions",
        "Loss absorption of technical provisions",
        absorbed_by_provisions(Charge(basic, net["basic"]), benefits),
        ref="Art. 206",
    )
    by_taxes = absorbed_by_taxes(study, sheet, basic + charge + provisions, context)
    taxes = table.derived("absorbed_by_taxes", "Loss absorption of deferred taxes", by_taxes, ref="Art. 207")
    as_one = basic + charge + provisions + taxes
    notional = total(other[f"notional.{name}"] for name in funds.notional_scrs)
    remaining = other["notional.remaining"]
    # Without the remaining part's figure, the funds alone would pass for the whole SCR.
    is_split = (notional > 0) & ((remaining > 0) | given(funds.remaining_scr))
    lost = table.derived("ring_fencing", "", where(is_split, remaining + notional - as_one, 0))
    pensions = table.input("occupational_pensions", "Requirement for occupational pensions", AMOUNT)
    before = table.derived(
        "before_add_on", "SCR without capital add-ons", context.unless_quarter(as_one + lost + pensions)
    )
    add_ons = [
        table.input(f"add_on.{kind}", f"  Add-on, type {kind}: {label}", AMOUNT, ref="Dir. 37")
        for kind, label in _ADD_ONS.items()
    ]
    add_on = table.derived("add_on", "Capital add-ons", total(add_ons), ref="Dir. 37")
    table.result("total", "SCR", first_given(context.last_scr, otherwise=before + add_on))
    code_table(study, table, "S.25.01", _CODES, "C0100")
    return Scr(gross, net, table, benefits)


def basic_scr(
    study: StudyBuilder, sheet: Sheet, p: Parameters, context: Context, modules: Mapping[str, Charge]
) -> Basic:
    note = "Net is after cuts in future discretionary benefits. Every charge is net of reinsurance."
    table = sheet.table("scr", "Basic SCR", ref="Art. 87", status=Status.DOCUMENTED, note=note)
    net, gross = table.column("net", "Net"), table.column("gross", "Gross", prefix="scr")
    for name, label in MODULES.items():
        module = modules[name]
        shown = gross.derived(name, label, context.unless_quarter(module.gross))
        net.derived(name, label, context.unless_quarter(net_twin(module.gross, module.net, shown)))
    matrix = p.matrix("scr.correlation", MODULES)
    for basis, column in (("net", net), ("gross", gross)):
        effect = diversification(column, matrix, workings_column(table, basis))
        column.derived("diversified", "Diversification", effect, ref="Dir. Annex IV")
    charge = context.unless_quarter(p["intangible.shock"] * context.balance["intangibles"])
    net.derived(
        "intangible", "", gross.derived("intangible", "Intangible asset risk", charge, ref="Art. 203")
    )
    for column in (net, gross):
        column.result("basic", "Basic SCR", context.unless_quarter(total(list(column.cells.values()))))
    code_table(study, table, "S.25.01", _BASIC_CODES, {"net": "C0030", "gross": "C0040"})
    # The published variant of the template has the gross column under another code.
    for name, row in _BASIC_CODES.items():
        study.retire(f"S.25.01.{row}.C0110", to=gross[name])
    return Basic(gross, net)


def _other_information(study: StudyBuilder, sheet: Sheet, context: Context, funds: RingFenced) -> Table:
    table = sheet.table("scr.other", "Other information", prefix="scr", ref="Art. 217")
    table.derived("notional.remaining", "Notional SCR of the remaining part", funds.remaining_scr)
    for name, amount in funds.notional_scrs.items():
        table.derived(f"notional.{name}", amount.row.label, amount)
    benefits = context.life_lines["total"]["discretionary"]
    table.derived("discretionary_benefits", "Future discretionary benefits, net", benefits, ref="Art. 206")
    code_table(study, table, "S.25.01", {name: _OTHER_CODES[name] for name in table.rows}, "C0100")
    return table
