"""V.2: the losses that future discretionary benefits and deferred taxes absorb (Art. 205-207)."""

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Expr,
    Rule,
    Severity,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    at_most,
    expect_near,
    first_given,
    given,
    maximum,
    minimum,
    total,
    where,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE, STAND_IN
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.templates import code_table

TAX_WITHIN_RATE = Rule(
    "consistency.tax-limit",
    Severity.WARNING,
    "Deferred taxes cannot absorb more than the tax on the loss, so only that much is counted.",
)
USUAL_TAX_RATE = Rule(
    "plausibility.tax-rate",
    Severity.WARNING,
    "Profits are taxed at 5% to 40%, or not at all. The range is this project's own.",
)
PROFITS_PROVEN = Rule(
    "plausibility.future-profits",
    Severity.NOTE,
    "This much of the tax absorption rests on future profits, which must be shown to be probable (Art. 207).",
)

_LOWEST_TAX_RATE, _HIGHEST_TAX_RATE = 0.05, 0.4
_CODES = {
    "by_liabilities": "R0650",
    "by_profits": "R0660",
    "by_carry_back": "R0670",
    "by_later_carry_back": "R0680",
    "taxes": "R0640",
    "most": "R0690",
}


def absorbed_by_provisions(basic: Charge, benefits: Cell) -> Expr:
    return -maximum(minimum(basic.gross - basic.net, benefits), 0)


def absorbed_by_taxes(study: StudyBuilder, sheet: Sheet, shock: Expr, context: Context) -> Cell:
    """The absorption, which is not positive. Unless more is claimed, only what is owed absorbs."""
    note = "Enter positive amounts. While the claim is blank, net tax liabilities and carry-back are counted."
    claim = sheet.table("adjustment", "Deferred taxes: what is claimed", ref="Art. 207", note=note)
    rate, balance = context.taxes["rate"], context.balance
    stated = claim.input("deferred_tax", "Absorption that can be justified, in all", AMOUNT)
    now = claim.input("carry_back", "  Of which by carry-back, current year", AMOUNT)
    later = claim.input("later_carry_back", "  Of which by carry-back, future years", AMOUNT)
    loss = claim.derived("loss", "Loss: basic SCR and operational risk, less bonus cuts", shock)
    owed = maximum(0, balance["deferred_tax_liabilities"] - balance["deferred_tax_assets"])
    liabilities = claim.derived("tax_liabilities", "Net deferred tax liabilities", owed)

    table = sheet.table(
        "adjustment.taxes",
        "Deferred taxes: what is counted",
        prefix="adjustment",
        ref="Art. 207",
        status=Status.DOCUMENTED,
    )
    most = table.derived(
        "most", "Most that taxes can absorb", -where(given(rate), rate * loss, minimum(stated, loss))
    )
    wanted = first_given(stated, otherwise=liabilities + now + later)
    counted = claim.derived("counted", "Counted", minimum(wanted, -most))
    _justify(table, counted, liabilities, now, later)
    code_table(study, table, "S.25.01", _CODES, "C0130")

    study.check(TAX_WITHIN_RATE, at_most(stated, -most), at=stated, when=stated > 0)
    study.check(PART_WITHIN_WHOLE, at_most(now + later, stated), at=stated, when=given(stated))
    is_estimate = (stated > 0) & (abs(stated - liabilities - now - later) > 1)
    expect_near(study, stated, -most, limit="scr.tax_claim", when=is_estimate)
    is_usual = (rate >= _LOWEST_TAX_RATE) & (rate <= _HIGHEST_TAX_RATE)
    study.check(USUAL_TAX_RATE, is_usual, at=rate, when=rate > 0)
    detail = "There are deferred taxes that could absorb a loss. The rate says how much of it."
    study.check(STAND_IN, given(rate), at=rate, when=(wanted > 0) & (loss > 0), detail=detail)
    study.check(PROFITS_PROVEN, at_most(-table["by_profits"], 0), at=stated, when=given(stated))
    return table["taxes"]


def _justify(table: Table, counted: Cell, liabilities: Cell, now: Cell, later: Cell) -> None:
    """Future profits justify what the surer grounds leave over."""
    parts: list[Cell] = []
    for name, label, limit in (
        ("by_liabilities", "the reversal of tax liabilities", liabilities),
        ("by_carry_back", "carry-back, current year", now),
        ("by_later_carry_back", "carry-back, future years", later),
        ("by_profits", "probable future profits", counted),
    ):
        parts.append(
            table.derived(name, f"  Justified by {label}", -minimum(limit, total([counted, *parts])))
        )
    table.result("taxes", "Loss absorption of deferred taxes", total(parts))
