"""II.1: deferred taxes, from the two balance sheets and the tax rate unless they are given (Art. 15)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    SHARE,
    Cell,
    Expr,
    Line,
    Part,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    any_given,
    at_most,
    expect_given,
    expect_near,
    maximum,
    nonzero,
    require_parts,
    total,
    where,
)

ASSET_LEFT_OUT = Rule(
    "input.tax-asset",
    Severity.NOTE,
    "A net deferred tax asset follows from the two balance sheets. It counts only once you enter it, since "
    "future profits must make it probable (Art. 15(3)).",
)

_PROVISIONS = ("provisions.like_nonlife", "provisions.like_life", "provisions.linked")
# To tell whether a difference matters, while the rate is not known.
_USUAL_RATE = 0.25


def tax_inputs(sheet: Sheet) -> Table:
    note = (
        "While neither deferred tax is entered, the liability follows from the rate and the statutory "
        "column above. An asset counts only if you enter it."
    )
    table = sheet.table("balance.taxes", "Deferred taxes", ref="Art. 15", note=note)
    table.input("rate", "Average tax rate", SHARE, key="adjustment.tax_rate")
    table.input("exempt", "Revaluations that bear no tax: gains positive, losses negative", MONEY)
    label = "Deferred tax liabilities, if you work them out yourself"
    table.input("stated", label, AMOUNT, key="balance.solvency2.deferred_tax_liabilities")
    return table


def deferred_tax_liabilities(
    study: StudyBuilder, table: Table, balance: Line, statutory: Line, debts: Expr
) -> Cell:
    """Adds them to the balance sheet. `debts` are all its other liabilities."""
    rate, stated, asset = table["rate"], table["stated"], balance["deferred_tax_assets"]
    has_accounts, is_stated = nonzero(statutory["assets"]), any_given([stated, asset])
    booked = statutory["deferred_tax_liabilities"] - statutory["deferred_tax_assets"]
    untaxed = table.derived("untaxed", "Net assets before deferred taxes", balance["assets"] - asset - debts)
    difference = where(has_accounts, untaxed - statutory["net_assets"] - booked - table["exempt"], 0)
    gain = table.derived("difference", "Taxable excess over the same in the accounts", difference)
    net = table.derived("net", "Tax on it, with the accounts' net deferred tax", rate * gain + booked)
    owed = where(is_stated, stated, maximum(0, net))
    used = balance.derived("deferred_tax_liabilities", "", owed, key=f"{stated.key}.used")

    is_compared = is_stated & has_accounts & (rate > 0) & (gain > 0)
    expect_near(study, stated - asset - booked, rate * gain, limit="balance.deferred_taxes", when=is_compared)
    expect_near(study, table["exempt"], balance["assets"], limit="balance.exempt_revaluations")
    study.check(ASSET_LEFT_OUT, at_most(0, net), at=asset, when=~is_stated)
    why = "Deferred taxes follow from it, and lower own funds. Enter 0 if profits are not taxed."
    expect_given(study, rate, _USUAL_RATE * maximum(0, gain), why, when=~is_stated)
    why = "Without the statutory column they cannot be worked out. Fill that in, or enter them, even as 0."
    expect_given(study, [stated, asset], rate * maximum(0, untaxed), why, when=~has_accounts)

    advice = "Deferred taxes follow from the statutory column. Complete it, or enter them below it."
    parts = (
        Part(
            f"the {what} of the accounts",
            [statutory[name] for name in names],
            rate * total(balance[name] for name in names),
            advice,
            when=has_accounts & ~is_stated,
        )
        for what, names in (("investments", ["investments"]), ("technical provisions", _PROVISIONS))
    )
    require_parts(study, parts)
    return used
