"""Each asset of the balance sheet bears its charge, and nothing is stressed that is not held."""

from qis_workbook.authoring import (
    OVERRIDE_NEAR,
    Expr,
    StudyBuilder,
    expect_near,
    expect_within,
    first_given,
    given,
    maximum,
    total,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import USUAL_SIGN, expect_fit, expect_one_loss

# The scenarios that strike each item of the balance sheet.
_SCENARIOS = {"equities": ("equity.global", "equity.other"), "property": ("property",)}
# The share of linked funds that future charges on them are worth, and of provisions that guarantees are.
_LINKED_CHARGES, _GUARANTEES = 0.05, 0.05


def expect_assets(study: StudyBuilder, f: Figures) -> None:
    _expect_prices(study, f)
    _expect_holdings(study, f)
    _expect_interest(study, f)
    _expect_concentration(study, f)
    _expect_counterparties(study, f)


def _indirect(f: Figures) -> Expr:
    """What may hold equities, property or bonds without the balance sheet showing it."""
    return f.held("other_investments", "illiquid")


def _exposure(f: Figures, *risks: str) -> Expr:
    """As entered, or else as the ΔNAV implies."""
    return total(
        first_given(
            f[f"market.{risk}.exposure"],
            otherwise=f[f"market.{risk}.charge"] / f[f"market.{risk}.shock_applied"],
        )
        for risk in risks
    )


def _expect_prices(study: StudyBuilder, f: Figures) -> None:
    assets = f.held("assets")
    # Through these a shock reaches the firm from the side of its liabilities.
    contracts = _LINKED_CHARGES * f.held("linked_investments") + _GUARANTEES * abs(f["provisions.gross.life"])
    for risk in ("equity.global", "equity.other", "property", "currency"):
        change, exposure, shock = (
            f[f"market.{risk}.{n}"] for n in ("nav_change", "exposure", "shock_applied")
        )
        replaces = given(change) & (change <= 0) & given(exposure)
        most = shock * (exposure + contracts)
        expect_near(study, -change, most, limit="market.most_loss", when=replaces, rule=OVERRIDE_NEAR)

    for item, risks in _SCENARIOS.items():
        held, stressed = f.held(item), _exposure(f, *risks)
        expect_fit(
            study, stressed, held + _indirect(f) + contracts, limit=f"coverage.{item}.most", when=assets > 0
        )

    charge, exposure = f["market.currency.charge"], f["market.currency.exposure"]
    expect_near(
        study,
        _exposure(f, "currency"),
        assets,
        limit="market.currency",
        when=(assets > 0) & (charge + exposure > 0),
    )


def _expect_holdings(study: StudyBuilder, f: Figures) -> None:
    bonds, held = f["market.spread.total.value"], f.held("other_bonds")
    expect_fit(study, bonds, held + _indirect(f), limit="coverage.bonds", when=f.held("assets") > 0)
    expect_within(study, f.like("market.spread.*.duration"), limit="market.duration")

    others, cash = f["balance.qis3.other_investments"], f["balance.cash_and_loans"]
    expect_near(study, cash, others, limit="balance.cash_and_loans")
    stressed = bonds + _exposure(f, *_SCENARIOS["equities"], "property")
    beyond = maximum(0, stressed - f.held("other_bonds", "equities", "property"))
    # Unless the return says, a third of the assets may be cash and loans. Funds may be mostly exempt bonds.
    funds = others - first_given(cash, otherwise=f.held("assets") / 3)
    expect_fit(study, beyond, funds, limit="coverage.funds", at=others, when=funds > 0)


def _expect_interest(study: StudyBuilder, f: Figures) -> None:
    up, down = (f[f"market.interest_{way}.nav_change"] for way in ("up", "down"))
    bonds, provisions = f.held("government_bonds", "other_bonds"), abs(f["provisions.total"])
    expect_one_loss(study, up, down)

    size = maximum(f.held("assets"), provisions)
    expect_near(study, -maximum(up, down), size, limit="interest.both_lose", when=size > 0, rule=USUAL_SIGN)
    expect_near(study, maximum(abs(up), abs(down)), size, limit="interest.most_change", when=size > 0)
    expect_near(
        study, maximum(abs(up), abs(down)), bonds, limit="interest.least_change", when=given(up, down)
    )
    expect_near(study, abs(down), abs(up), limit="interest.down_to_up", when=given(up, down))


def _expect_concentration(study: StudyBuilder, f: Figures) -> None:
    base, invested = f["market.concentration.assets"], f.held("government_bonds", "other_bonds", "equities")
    expect_fit(study, base, invested, limit="concentration.base", when=base > 0)
    issued = f.held("other_bonds", "equities", "property") + _indirect(f)
    expect_fit(
        study,
        f["market.concentration.total.exposure"],
        issued,
        limit="concentration.exposures",
        when=f.held("assets") > 0,
    )
    expect_within(study, f.like("market.concentration.r*.share"), limit="concentration.share")


def _expect_counterparties(study: StudyBuilder, f: Figures) -> None:
    listed = f["default.reinsurance.total.cost"]
    owed = maximum(f.held("reinsurance"), f["provisions.ceded"])
    expect_fit(study, listed, owed, limit="default.least_reinsurance", when=listed > 0)
    most = owed + 0.2 * f.sum("operational.premium.*")
    expect_fit(study, listed, most, limit="default.most_reinsurance", when=most > 0)
    assets = f.held("assets")
    expect_fit(
        study, f["default.derivatives.total.cost"], assets, limit="default.derivatives", when=assets > 0
    )
