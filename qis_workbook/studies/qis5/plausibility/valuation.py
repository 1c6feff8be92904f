"""The QIS5 balance sheet against the accounts, and own funds and the risk margin against both."""

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
    any_given,
    at_most,
    expect_near,
    expect_series,
    expect_within,
    given,
    maximum,
    where,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import MCR_WITHIN_SCR
from qis_workbook.studies.qis5.balance_sheet import OTHER_LIABILITIES

# Items of the balance sheet, their QIS5 value as a multiple of the booked one, and the reason.
_REVALUED = {
    ("own_property", "property", "participations", "listed_equities", "unlisted_equities", "funds"): (
        (0.4, 20),
        "Booked at cost, such assets can be worth many times as much, but are written down when they fall.",
    ),
    (
        *(
            "government_bonds",
            "asset_backed",
            "corporate_bonds",
            "structured_notes",
            "deposits",
            "linked_assets",
        ),
        *("cedant_deposits", "unsecured_loans", "secured_loans", "policy_loans", "receivables", "cash"),
    ): ((0.4, 2), "The market value of a fixed claim stays near its book value."),
    ("reinsurer_deposits", "pensions", "payables", "subordinated"): (
        (0.4, 3),
        "The market value of a debt stays near its book value.",
    ),
}
# The most that each figure comes to, as a share of total assets, and the reason.
_WITHIN_ASSETS = {
    "balance.qis5.liabilities": (
        1.25,
        "An insurer whose debts far exceed its assets is no longer in business.",
    ),
    "balance.qis5.intangibles": (0.1, "Only intangibles with a market price have a QIS5 value."),
    "balance.qis5.deferred_tax_assets": (
        0.2,
        "Tax assets are recognised only as far as profits can use them.",
    ),
    "capital.ancillary.total.tier2": (
        2,
        "Members and shareholders are seldom liable for more than the firm has.",
    ),
    "capital.adjustment.total": (0.9, "What is taken out of tier 1 is part of the assets."),
    "capital.reconciliation.dividends": (0.3, "Dividends are paid out of a year's profit."),
    "ring_fenced.total.own_funds": (0.5, "The funds' surplus is part of the balance sheet."),
    "solvency1.required": (1, "The margin is a few per cent of provisions, or a fifth of premiums."),
    "solvency1.available": (2, "The margin is the assets less the liabilities."),
}


def expect_valuation(study: StudyBuilder, f: Figures) -> None:
    assets = f["balance.qis5.assets"]
    for items, ((low, high), why) in _REVALUED.items():
        for item in items:
            value, booked = f[f"balance.qis5.{item}"], f[f"balance.accounting.{item}"]
            # A blank liability has a rule of its own.
            is_shown = given(value) if item in OTHER_LIABILITIES else assets > 0
            expect_near(study, value, booked, low, high, why, when=(booked > 0) & is_shown)
    for key, (share, why) in _WITHIN_ASSETS.items():
        expect_near(study, f[key], assets, None, share, why, when=assets > 0)
    _expect_provisions(study, f)
    _expect_risk_margin(study, f)
    _expect_capital(study, f)


def _expect_provisions(study: StudyBuilder, f: Figures) -> None:
    def on(basis: str, segments: tuple[str, ...]) -> Expr:
        return f.sum(*(f"balance.{basis}.provisions.{segment}" for segment in segments))

    is_stated = any_given(f.amounts("balance.qis5.provisions.*"))
    why = "A best estimate is the booked provision without its prudence, discounted."
    # Future profits can take the best estimate of protection business below zero.
    for table, segments, profits in (
        ("line", ("nonlife", "health_non_slt"), 0),
        ("life", ("life", "linked", "health_slt"), 2 * f["operational.life.earned"]),
    ):
        calculated, booked = f[f"provisions.{table}.total.gross"], on("accounting", segments)
        best = where(is_stated, on("qis5", segments), calculated)
        when = (booked > 0) & ((best > booked) | (best + profits < booked))
        expect_near(study, best, booked, 0.35, 1.5, why, at=calculated, when=when)
    why = "Linked provisions are the value of the units, less future fees."
    linked, units = f.sum("provisions.life.linked.*.gross"), f["balance.qis5.linked_assets"]
    expect_near(study, units, linked, 0.7, 2, why, when=(linked > 0) & (f["balance.qis5.assets"] > 0))
    why = "Even a weak reinsurer is expected to pay most of what it owes."
    for table in ("life", "ceded"):
        lost, owed = (
            f[f"provisions.{table}.total.{name}"] for name in ("default_adjustment.used", "recoverable")
        )
        expect_near(study, lost, abs(owed), None, 0.5, why)


def _expect_risk_margin(study: StudyBuilder, f: Figures) -> None:
    margin, risks = f["risk_margin.total"], f.sum("scr.life", "scr.health", "scr.nonlife", "scr.operational")
    why = "The margin is 6% a year of the capital for these risks, over some months to some decades."
    is_credible = (risks > 0) & (risks < f["balance.qis5.assets"])
    expect_near(study, margin, risks, 0.005, 3, why, when=(margin > 0) & is_credible)
    for column in ("scr", "best_estimate"):
        why = "Business runs off gradually."
        expect_series(study, f.like(f"risk_margin.projection.*.{column}"), why, factor=30, gaps=True)
    why = "Provisions run off in months at least, and within a lifetime."
    expect_within(study, f["risk_margin.duration"], 0.1, 60, why)


def _expect_capital(study: StudyBuilder, f: Figures) -> None:
    instruments, debt = (
        f.sum(*(f"capital.instrument.total.tier{n}" for n in (1, 2, 3))),
        f.held("subordinated"),
    )
    why = "Subordinated debt is issued in order to count as own funds: list it on III.2."
    expect_near(study, instruments, debt, 0.9, None, why)
    for scr in f.like("ring_fenced.r*.scr"):
        funds = f.beside(scr, "own_funds")
        why = "A fund's own funds are of the order of its notional SCR."
        expect_near(study, scr, funds, 0.02, 20, why, when=given(scr) & (funds > 0))
    internal = f["internal.total.charge"]
    why = "An internal model measures the same risks as the standard formula."
    expect_near(study, internal, f["scr.total"], 0.2, 5, why, when=given(internal))

    # The floor is above the SCR of many small insurers, but they hold it.
    mcr, scr = f["mcr.total"], f["scr.total"]
    detail = "Own funds fall short of it too. Its floor is in euros: check general.unit and general.eur_rate."
    when = (scr > 0) & (maximum(0, f["capital.eligible_mcr"]) < mcr)
    study.check(MCR_WITHIN_SCR, at_most(mcr, scr), at=mcr, when=when, detail=detail)
