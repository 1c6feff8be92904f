"""The QIS5 balance sheet against the accounts, and own funds and the risk margin against both."""

from qis_workbook.authoring import (
    Expr,
    StudyBuilder,
    any_given,
    expect_near,
    expect_series,
    expect_within,
    given,
    maximum,
    nonzero,
    where,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import MCR_WITHIN_SCR

# The items of the balance sheet whose QIS5 values relate alike to the booked ones.
_REVALUED = {
    "real_assets": (
        "own_property",
        "property",
        "participations",
        "listed_equities",
        "unlisted_equities",
        "funds",
    ),
    "fixed_claims": (
        *("government_bonds", "asset_backed", "corporate_bonds", "structured_notes", "deposits"),
        *("cedant_deposits", "unsecured_loans", "secured_loans"),
        *("policy_loans", "receivables", "cash"),
    ),
    "linked_assets": ("linked_assets",),
    "other_assets": ("other_investments", "other_recoverables", "other_assets"),
    "marketable_intangibles": ("intangibles",),
    "debts": ("reinsurer_deposits", "pensions", "payables", "subordinated"),
}
_WITHIN_ASSETS = {
    "liabilities": "balance.qis5.liabilities",
    "intangibles": "balance.qis5.intangibles",
    "deferred_tax_assets": "balance.qis5.deferred_tax_assets",
    "futures": "balance.qis5.futures",
    "ancillary": "capital.ancillary.total.tier2",
    "adjustments": "capital.adjustment.total",
    "dividends": "capital.reconciliation.dividends",
    "ring_fenced": "ring_fenced.total.own_funds",
    "required_margin": "solvency1.required",
    "available_margin": "solvency1.available",
}


def expect_valuation(study: StudyBuilder, f: Figures) -> None:
    assets = f["balance.qis5.assets"]
    has_both = (assets > 0) & (f["balance.accounting.assets"] > 0)
    for kind, items in _REVALUED.items():
        for item in items:
            value, booked = f[f"balance.qis5.{item}"], f[f"balance.accounting.{item}"]
            expect_near(study, value, booked, limit=f"balance.{kind}", when=has_both)
    for name, key in _WITHIN_ASSETS.items():
        expect_near(study, f[key], assets, limit=f"to_assets.{name}", when=assets > 0)
    _expect_deferred_taxes(study, f, has_both)
    _expect_provisions(study, f)
    _expect_risk_margin(study, f)
    _expect_capital(study, f)


def _expect_deferred_taxes(study: StudyBuilder, f: Figures, has_both: Expr) -> None:
    def change(item: str) -> Expr:
        return f.held(item) - f[f"balance.accounting.{item}"]

    taxes = f.like("balance.qis5.deferred_tax_liabilities", "balance.qis5.deferred_tax_assets")
    owed = change("deferred_tax_liabilities") - change("deferred_tax_assets")
    is_taxed = has_both & (nonzero(owed) | ~any_given(taxes))
    expect_near(study, owed, change("net_assets") + owed, limit="taxes.deferred", at=taxes[0], when=is_taxed)


def _expect_provisions(study: StudyBuilder, f: Figures) -> None:
    def on(basis: str, segments: tuple[str, ...]) -> Expr:
        return f.sum(*(f"balance.{basis}.provisions.{segment}" for segment in segments))

    is_stated = any_given(f.amounts("balance.qis5.provisions.*"))
    # Future profits can take the best estimate of protection business below zero.
    for table, segments, profits in (
        ("line", ("nonlife", "health_non_slt"), 0),
        ("life", ("life", "linked", "health_slt"), 2 * f["operational.life.earned"]),
    ):
        calculated, booked = f[f"provisions.{table}.total.gross"], on("accounting", segments)
        best = where(is_stated, on("qis5", segments), calculated)
        when = (booked > 0) & ((best > booked) | (best + profits < booked))
        expect_near(study, best, booked, limit="provisions.best_estimate", at=calculated, when=when)
    linked, units = f.sum("provisions.life.linked.*.gross"), f["balance.qis5.linked_assets"]
    expect_near(
        study, units, linked, limit="provisions.linked", when=(linked > 0) & (f["balance.qis5.assets"] > 0)
    )
    for table in ("life", "ceded"):
        lost, owed = (
            f[f"provisions.{table}.total.{name}"] for name in ("default_adjustment.used", "recoverable")
        )
        expect_near(study, lost, abs(owed), limit="provisions.default_adjustment")


def _expect_risk_margin(study: StudyBuilder, f: Figures) -> None:
    margin, risks = f["risk_margin.total"], f.sum("scr.life", "scr.health", "scr.nonlife", "scr.operational")
    is_credible = (risks > 0) & (risks < f["balance.qis5.assets"])
    expect_near(study, margin, risks, limit="risk_margin.to_risks", when=(margin > 0) & is_credible)
    for column in ("scr", "best_estimate"):
        expect_series(
            study, f.like(f"risk_margin.projection.*.{column}"), limit="risk_margin.run_off", gaps=True
        )
    expect_within(study, f["risk_margin.duration"], limit="risk_margin.duration")


def _expect_capital(study: StudyBuilder, f: Figures) -> None:
    instruments, debt = (
        f.sum(*(f"capital.instrument.total.tier{n}" for n in (1, 2, 3))),
        f.held("subordinated"),
    )
    expect_near(study, instruments, debt, limit="capital.subordinated")
    for scr in f.like("ring_fenced.r*.scr"):
        funds = f.beside(scr, "own_funds")
        expect_near(study, scr, funds, limit="capital.ring_fenced", when=given(scr) & (funds > 0))
    internal = f["internal.total.charge"]
    expect_near(study, internal, f["scr.total"], limit="scr.internal_model", when=given(internal))

    # The floor is above the SCR of many small insurers, but they hold it.
    mcr, scr = f["mcr.total"], f["scr.total"]
    when = (scr > 0) & (maximum(0, f["capital.eligible_mcr"]) < mcr)
    expect_near(study, mcr, scr, limit="mcr.to_scr", when=when, rule=MCR_WITHIN_SCR)
