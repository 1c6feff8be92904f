"""What a plan must say of this firm, and what is taken where it says nothing."""

from itertools import accumulate

from qis_workbook.authoring.projecting import Plan, Yearly
from qis_workbook.studies.solvency2.projecting.draft import SHEET, Figures, items
from qis_workbook.studies.solvency2.projecting.drivers import matches

CLASSES = {
    "bonds": items(
        "government_bonds corporate_bonds structured_notes asset_backed deposits policy_loans "
        "individual_loans other_loans"
    ),
    "equities": items("listed_equities unlisted_equities participations"),
    "property": items("property own_property"),
    "funds": items("funds other_investments"),
    "cash": items("cash"),
    "linked": items("linked_assets"),
}
"""The items of the balance sheet that earn each of the plan's returns."""
DEBTS = items("subordinated bank_debts financial_liabilities")
TAX_RATE, DIVIDENDS = "adjustment.tax_rate", "capital.reconciliation.dividends"
TIER_2 = "capital.item.subordinated.tier2"

_ROLLED = (
    "general.date general.unit general.currency balance.* provisions.line.* provisions.life.* "
    "term_structure.* *earned_last *earned_next operational.*.earned "
    f"capital.item.subordinated.* {DIVIDENDS} {TAX_RATE}"
)
_SHOCKED = "life.* health.slt.* *.lapse.* market.own.* market.interest.own.* market.interest.r?.*"


def paid_in(figures: Figures) -> str:
    """The item that new capital goes to."""
    is_mutual = figures("capital.item.initial_fund.total") and not figures("capital.item.share_capital.total")
    return f"capital.item.{'initial_fund' if is_mutual else 'share_capital'}.tier1_unrestricted"


def returns(plan: Plan, opening: Figures, assumed: list[str]) -> dict[str, Yearly]:
    if not len(rates := opening.rates()):
        plan.refuse("The return has no risk-free rates to discount with. Give them on I.4, or in a recipe.")
    given = {name: getattr(plan.returns, name) for name in CLASSES}
    least = min(float(rates[0]), 0.0)
    if lacking := [name for name, keys in CLASSES.items() if given[name] is None and opening(*keys)]:
        earned = f"{least:.2%}, the rate of one year" if least else "nothing"
        assumed.append(
            f'These assets earn {earned}: {", ".join(lacking)}. Add {lacking[0]} = "3%" under [returns].'
        )
    return {name: each or Yearly((least,)) for name, each in given.items()}


def check_firm(plan: Plan, opening: Figures, assumed: list[str]) -> None:
    firm, years, assets = plan.firm, range(1, plan.years + 1), opening(f"{SHEET}.assets")
    if opening(*(key for name, keys in CLASSES.items() if name != "linked" for key in keys)) <= 0:
        plan.refuse("The return has no investments and no cash to roll forward. Give its balance sheet.")
    if opening("mcr.last_scr"):
        plan.refuse("The return has mcr.last_scr in place of an SCR of its own. Start from one that has.")
    raised = [firm.subordinated(year) if firm.subordinated else 0 for year in years]
    has_owners = opening("capital.item.share_capital.total", DIVIDENDS)
    for is_lacking, what, line in (
        (firm.tax_rate is None and opening.calculation[TAX_RATE] is None, "no tax rate", 'tax_rate = "25%"'),
        (
            has_owners and not (firm.dividends or firm.payout),
            "owners to pay",
            'dividends = 0, or payout = "40%"',
        ),
        ((opening(*DEBTS) or max(raised) > 0) and not firm.debt_interest, "debts", 'debt_interest = "5%"'),
        (
            opening("capital.item.subordinated.total") and not firm.subordinated,
            "subordinated debt, which may fall due",
            "subordinated = 0, or a list in which a redemption is negative",
        ),
    ):
        if is_lacking:
            plan.refuse(f"The firm has {what}. Before the first table, add {line}.")
    for name in ("new_capital", "subordinated", "dividends", "other_expenses"):
        if (given := getattr(firm, name)) and (most := max(map(abs, given.values))) > 2 * assets:
            said = f"`{name}` has {most:,.0f}, and all assets are {assets:,.0f}."
            plan.refuse(f"{said} Give amounts in the return's unit.", name)
    if min(accumulate(raised, initial=opening(TIER_2))) < -1e-9:
        plan.refuse(f"It redeems more than the {opening(TIER_2):,.0f} in tier 2.", "subordinated")
    if opening("market.equity.symmetric_adjustment") < 0:
        assumed.append(
            "The symmetric adjustment is 0 after year 0, since a negative one does not last. Give "
            "market.equity.symmetric_adjustment under [set]."
        )
    if opening("provisions.transitional") and "provisions.transitional" not in plan.settings:
        assumed.append(
            "The transitional deduction falls evenly, to nothing at the end of 2031. Give "
            "provisions.transitional under [set]."
        )
    _check_settings(plan, opening)


def _check_settings(plan: Plan, opening: Figures) -> None:
    inputs = opening.calculation.inputs
    for key in plan.settings:
        cell = opening.calculation.definition.find(key)
        if matches(key if cell is None else cell.key, _ROLLED):
            said = f"{key} follows from the plan, so that the balance sheet agrees with the result."
            plan.refuse(f"{said} Change the plan's own entries, or add a [[scenario]].", "set", key)
        row, _, column = key.rpartition(".")
        for side in ("assets", "liabilities"):
            if side in column and matches(key, _SHOCKED):
                beside = (each for each in inputs if matches(each, f"{row}.*{side}*"))
                if lacking := [each for each in beside if each not in plan.settings]:
                    said = "A loss is the difference between two values of one model."
                    plan.refuse(f"{said} Beside {key}, give {', '.join(lacking)}.", "set", key)


def held(plan: Plan, opening: Figures) -> list[str]:
    """How the years are worked out, where a reader might expect otherwise."""
    sentences = (
        (
            "Each year has the return's curve, exchange rates and volatility adjustment, unless a stress "
            "moves them.",
            True,
        ),
        (
            "Investments keep their mix, their ratings and their durations. Trading flows come in mid-year; "
            "tax, dividends and capital at the year's end.",
            True,
        ),
        (
            "Claims run off as expected, with no gain or loss. Premium and reserve risk, operational risk, "
            "the risk margin and the MCR are calculated from each year's own volumes.",
            plan.lines,
        ),
        ("Life provisions and cash flows are your model's, which must rest on the same returns.", plan.life),
        (
            "Tax is paid on the Solvency II result. A loss releases deferred tax liabilities, makes no tax "
            "asset, and is otherwise carried forward.",
            True,
        ),
        (
            "Receivables and payables from insurance follow the premiums. Pensions, debts and the other "
            "items of the balance sheet stay as they are.",
            True,
        ),
        (
            "What deferred taxes absorb on the ground of future profits stays at the return's amount.",
            opening("adjustment.by_profits"),
        ),
        (
            "After a stress, management does nothing, and prices do not recover. Moved rates and premiums "
            "stay so, and bonds and cash earn the moved rates. The symmetric adjustment returns in a year.",
            plan.strikes,
        ),
    )
    return [sentence for sentence, applies in sentences if applies]
