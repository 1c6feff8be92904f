"""What a return must have: the charges that its balance sheet bears, and the parts that its business needs.

Each is the least that the law allows under any reading. The parts of life and of catastrophe risk stand with
the rules of their sheets.
"""

from collections.abc import Iterator

from qis_workbook.authoring import (
    Exposure,
    Expr,
    Line,
    Part,
    StudyBuilder,
    equals,
    given,
    maximum,
    minimum,
    one_of,
    require_charges,
    require_parts,
    sqrt,
    sum_of_squares,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.completeness import GAIN_PER_EFFECT
from qis_workbook.studies.common.figures import column_of, row_of
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.default.counterparties import DERIVATIVES, REINSURANCE
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.lines import LINES, SEGMENTS
from qis_workbook.studies.solvency2.market.rules import check_own_figure

# Solvency II may value these otherwise than the accounts. Beside each are the other rows that it may go to.
_DEBTS = {
    "other_provisions": ("contingent_liabilities",),
    "pensions": (),
    "reinsurer_deposits": (),
    "derivative_liabilities": (),
    "bank_debts": (),
    "financial_liabilities": (),
    "trade_payables": (),
    "subordinated_other": ("subordinated_own_funds",),
    "subordinated_own_funds": ("subordinated_other",),
}
_BELOW_TIER_1 = (
    *(f"{name}.tier2" for name in ("share_capital", "share_premium", "initial_fund")),
    *(f"{name}.tier{n}" for name in ("preference_shares", "member_accounts", "other") for n in (2, 3)),
    "barred.total",
)
_FARTHEST_APART = 300
# About what a rated counterparty is charged for each unit of the loss that it averts.
_DEFAULT_CHARGE = 0.03


def require_completeness(study: StudyBuilder, context: Context, statutory: Line) -> None:
    require_charges(study, _charges(study, context))
    for parts in (_provisions, _counterparties, _capital):
        require_parts(study, parts(study, context))
    require_parts(study, _balance_sheet(study, context, statutory))
    for figure in context.hedgeable:
        check_own_figure(study, figure, GAIN_PER_EFFECT * study.cell("default.type1.hedging"))


def _charges(study: StudyBuilder, context: Context) -> dict[Expr, list[Exposure]]:
    cell, held = study.cell, context.balance

    def risk(name: str, rate: float, key: str, *more: Expr, at: str = "", slack: float = 0.01) -> Exposure:
        return Exposure(name, [cell(key), *more], rate, slack, cell(at or key))

    deducted, further = cell("capital.item.participations.total"), cell("default.type1.further.total.lgd")
    # Exempt governments bear nothing, so they may be left out, and must not stand in for other bonds.
    exempt = minimum(cell("market.spread.governments.exempt.value"), held["government_bonds"])
    is_simplified = cell("market.spread.simplified.total.value") > 0
    at = "market.equity.type1.ordinary.exposure"
    equity = risk("equity risk on III.1", 0.5, "market.coverage.equity.entered", deducted, at=at)
    buildings = risk("property risk on III.1", 0.25, "market.property.exposure")
    at = "market.spread.bonds.total.value"
    spread = risk("spread risk on III.3", 0.25, "market.coverage.spread.entered", -exempt, deducted, at=at)

    banks = risk("cash and other LGD on III.9", 0.15, "default.type1.total.cash", further)
    # Of further names only the LGD is known, which is about half of a recoverable. A choice of risks counts
    # each term once, so the second half is another term than the first.
    twice = further, 1 * further
    listed = cell("default.mitigation.listed")  # negative where reinsurers get more premiums than they pay
    reinsurers = Exposure("reinsurers on III.9", [maximum(0, listed), *twice], 0.1, 0.05, listed)
    # Those that bear spread risk bear no default risk (Art. 189(2)(f)).
    credit = maximum(0, cell("market.spread.derivatives.total.value"))
    hedges = risk("derivatives on III.9", 0.15, "default.type1.derivatives", credit, slack=0.1)
    at = "default.type2.receivables.exposure"
    receivables = risk("receivables on III.9", 0.15, "default.type2.total.exposure", at=at)
    defaulted = [cell("default.defaulted.total.loans")] if Change.DEFAULT_LOSSES in context.law else []
    mortgages = risk("mortgages on III.9", 0.15, "default.mortgages.total.loans", *defaulted)

    def interest(side: str, *more: Expr) -> Exposure:
        key, first = f"market.coverage.interest_{side}.entered", f"market.interest.flows.y1.{side}"
        return risk(f"the {side} of interest rate risk on III.2", 0.1, key, *more, at=first, slack=0.05)

    is_captive = equals(cell("market.simplified.captive_interest"), "yes")
    debts = held["liabilities"] - cell("risk_margin.line.total.provisions")
    earning, owing = interest("assets", where(is_captive, debts, 0)), interest("liabilities")
    tiers = [cell(f"capital.item.{key}") for key in _BELOW_TIER_1]
    lower_tiers = Exposure("tier 2 on V.5, since only paid-in capital is tier 1 (Art. 69)", tiers)

    debtors, loans = receivables | banks, spread | mortgages | receivables
    anything = equity | buildings | loans | banks
    offsets = held["reinsurer_deposits"] + held["reinsurance_payables"]
    provisions = [context.segments[name] for name in SEGMENTS if name != "linked"]
    return {
        held["pension_surplus"]: [anything],
        held["own_property"]: [buildings | equity],
        held["property"]: [buildings],
        held["participations"]: [equity | buildings | spread],
        held["listed_equities"]: [equity],
        held["unlisted_equities"]: [equity],
        held["government_bonds"]: [earning],
        held["corporate_bonds"]: [spread, earning],
        held["structured_notes"]: [anything],
        held["asset_backed"]: [spread, earning],
        # The simplification of spread risk leaves out the exempt governments within funds, too.
        held["funds"] * where(is_simplified, 0, 1): [anything],
        maximum(0, held["derivatives"] - held["derivative_liabilities"]): [hedges | banks],
        held["deposits"]: [spread | banks],
        held["other_investments"]: [anything],
        held["policy_loans"]: [loans],
        held["individual_loans"]: [loans, earning],
        held["other_loans"]: [loans, earning],
        maximum(0, held["recoverables"] - offsets): [reinsurers],
        held["cedant_deposits"]: [debtors],
        held["insurance_receivables"]: [debtors],
        held["reinsurance_receivables"]: [reinsurers | debtors],
        held["trade_receivables"]: [debtors],
        held["called_up"]: [debtors, lower_tiers],
        held["cash"]: [banks],
        held["other_assets"]: [anything],
        **{line["best_estimate"] - line["ceded"]: [owing] for line in provisions},
    }


def _balance_sheet(study: StudyBuilder, context: Context, statutory: Line) -> Iterator[Part]:
    cell, held, segments = study.cell, context.balance, context.segments
    advice = "If Solvency II does not recognise it, enter 0."
    for name, rows in _DEBTS.items():
        answers = [held[row] for row in (name, *rows)]
        yield Part("this liability, which the accounts show", answers, statutory[name], advice)

    assets, owed = held["assets"] - held["recoverables"], abs(segments["total"]["net"])
    premiums = context.premiums["total"]["gross_earned_next"] + cell("operational.life.earned")
    business = segments["total"]["volume"] + premiums
    is_apart = (assets > _FARTHEST_APART * business) | (owed > _FARTHEST_APART * assets)
    yield Part(
        f"the reason why the assets and the business are over {_FARTHEST_APART} times apart",
        [cell("general.scale_reason")],
        maximum(assets, business),
        "Most likely the assets are in another unit than the provisions and premiums. If not, say why here.",
        when=is_apart & (business > 0) & (assets > 0),
    )

    moved = column_of(cell("market.own.property.liabilities"))
    surplus = maximum(0, held["linked_assets"] - segments["linked"]["gross"])
    unlinked = cell("market.coverage.unlinked.least")
    is_entered = cell("market.coverage.all.entered") >= unlinked + 0.9 * surplus
    advice = (
        "On III.7, enter the provision for future charges, which is negative, before and after the shock. "
        "Or enter the linked assets in part III, and on III.7 all their liabilities."
    )
    yield Part("the risk of linked assets beyond their provisions", [*moved, is_entered], surplus / 4, advice)

    named, advice = held["investments"] - held["government_bonds"], "Enter the base, and each large name."
    yield Part("concentration risk", [cell("market.concentration.assets")], 0.02 * named, advice)


def _provisions(study: StudyBuilder, context: Context) -> Iterator[Part]:
    cell, has_scr = study.cell, ~given(context.last_scr)
    for name in LINES:
        line, row = context.lines[name], context.premiums[name]
        last, coming, written = row["earned_last"], row["earned_next"], row["written_last"]
        gross_last, gross_coming = row["gross_earned_last"], row["gross_earned_next"]
        yield Part("the premium provision (Art. 36)", [line["premium"], line["whole"]], 0.2 * gross_coming)
        yield Part("the claims provision (Art. 36)", [line["claims"], line["whole"]], 0.5 * gross_last)
        yield Part("the premiums of premium risk", [last], 0.3 * maximum(written, gross_last), when=has_scr)
        yield Part("the premiums of premium risk", [coming], 0.3 * gross_coming, when=has_scr)
        unexpired = 0.3 * abs(line["premium"])  # a closing derives the provision before any premium is typed
        yield Part("the premiums of premium risk", [coming, last], unexpired, when=has_scr)
        yield Part("the premiums of the MCR (Art. 250)", [written], 0.1 * minimum(last, coming))
        yield Part("the premiums of operational risk", [gross_last], 0.03 * last, when=has_scr)
    yield Part(
        "the risk margin (Dir. 77)",
        [cell("risk_margin.stated"), cell("risk_margin.total")],
        0.1 * cell("risk_margin.initial_scr.used")
        + 0.01 * abs(context.segments["total"]["best_estimate"] - context.segments["total"]["ceded"]),
        "Enter the run-off of the best estimate, or projected SCRs, or your own margin.",
        at=cell("risk_margin.projection.t0.best_estimate"),
    )
    linked = context.segments["linked"]["gross"]
    yield Part(
        "the expenses of linked business (Art. 204)", [cell("operational.linked.expenses")], 0.0025 * linked
    )


def _counterparties(study: StudyBuilder, context: Context) -> Iterator[Part]:
    """A contract counts by the loss that it averts, even while nothing is owed under it (Art. 192)."""
    cell = study.cell
    kinds = column_of(cell("default.type1.r1.kind"))
    recoveries = total(cell(f"{module}.cat.summary.total.mitigation") for module in ("nonlife", "health"))
    ceded = _DEFAULT_CHARGE * recoveries
    advice = "Or give a reinsurer's share of the cover. If there is none, enter 0."
    for kind in kinds:
        row = row_of(kind)
        # What a derivative hedges may be anywhere among the assets.
        stake = abs(row["exposure"]) / 5 + where(one_of(kind, *REINSURANCE), ceded, context.balance["assets"])
        answers = [row["mitigation"], row["mitigation.used"]]
        yield Part("the risk-mitigating effect (Art. 196)", answers, stake, advice, when=given(kind))

    yield Part(
        "the risk-mitigating effect of reinsurance, which Art. 108 cannot give where nothing is retained",
        [cell("default.mitigation.overall")],
        _DEFAULT_CHARGE * cell("default.mitigation.life.ceded"),
        when=(cell("default.mitigation.life.retained") <= 0) & (cell("default.mitigation.shared") > 0),
    )

    averted = total(column_of(cell("market.own.property.averted")))
    for key, shock in (("interest.formula", 1), ("interest.r1", 1), ("currency.r1", 0.25)):
        table = cell(f"market.{key}.derivatives_up").table
        averted += shock * sqrt(
            sum_of_squares([*table.down("derivatives_up"), *table.down("derivatives_down")])
        )
    hedged = _DEFAULT_CHARGE * averted
    numbers, further = (
        column_of(cell("default.type1.r1.kind_number")),
        cell("default.type1.further.total.lgd"),
    )
    advice = "Give each a row, with its kind and its risk-mitigating effect, even if it owes nothing yet."
    for name, wanted, stake in (
        ("the reinsurers who would pay for catastrophes", REINSURANCE, ceded),
        ("the counterparties of the derivatives in part III", DERIVATIVES, hedged),
    ):
        listed = total(sum_where(kinds, kind, numbers) for kind in wanted)
        yield Part(name, [listed, further], stake, advice, at=cell("default.type1.total.lgd"))


def _capital(study: StudyBuilder, context: Context) -> Iterator[Part]:
    cell = study.cell
    marine = context.premiums["marine"]
    rate, claim = cell("adjustment.tax_rate"), cell("adjustment.deferred_tax")
    yield Part("the tax rate (Art. 207)", [rate], claim, "It limits what deferred taxes absorb.")
    yield Part(
        "whether the marine and aviation business covers liability, which raises the MCR's floor",
        [cell("mcr.liability_classes")],
        maximum(0, cell("mcr.floor_euros.liability.used") - cell("mcr.total")),
        "Answer yes or no.",
        when=(marine["gross_earned_next"] + where(given(context.last_scr), marine["written_last"], 0) > 0)
        & (cell("mcr.floor_nonlife") > 0),
    )
