"""Each asset of the balance sheet bears its charge, and nothing is stressed that is not held."""

from functools import partial

from qis_workbook.authoring import (
    OVERRIDE_NEAR,
    Expr,
    StudyBuilder,
    all_of,
    any_given,
    expect_given,
    expect_near,
    expect_within,
    first_given,
    given,
    maximum,
    minimum,
    total,
)
from qis_workbook.studies.common.charge_rules import SHEET_FILLED
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import STAND_IN, USUAL_SIGN, VOLUME_FITS_BALANCE_SHEET

_expect_fit = partial(expect_near, rule=VOLUME_FITS_BALANCE_SHEET)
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
        why = "Hedges and policyholders seldom take over nine tenths of the shock on the exposure."
        expect_near(study, -change, shock * exposure, 0.1, None, why, when=replaces, rule=OVERRIDE_NEAR)
        why = "This is more than the shock on the exposure, with its effect on guarantees and linked charges."
        most = shock * (exposure + contracts)
        expect_near(study, -change, most, None, 3, why, when=replaces, rule=OVERRIDE_NEAR)

    for item, risks in _SCENARIOS.items():
        exposures, changes = ([f[f"market.{risk}.{n}"] for risk in risks] for n in ("exposure", "nav_change"))
        held, stressed = f.held(item), _exposure(f, *risks)
        why = "The balance sheet shows a holding. Give an exposure or a ΔNAV."
        expect_given(study, exposures + changes, held, why, rule=STAND_IN)
        is_listed = all_of(given(e) | ~given(change) for e, change in zip(exposures, changes, strict=True))
        why = f"The {item} on the balance sheet must be stressed in full."
        _expect_fit(study, stressed, held, 0.95, None, why, when=is_listed & any_given(exposures))
        why = f"The ΔNAV divided by the shock should be a fair part of the {item} on the balance sheet."
        _expect_fit(study, stressed, held, 0.25, None, why, at=changes[0], when=~is_listed)
        why = f"This stresses more than the {item} on the balance sheet, with all that may be looked through."
        _expect_fit(study, stressed, held + _indirect(f) + contracts, None, 2, why, when=assets > 0)

    charge, exposure = f["market.currency.charge"], f["market.currency.exposure"]
    why = "Open positions in foreign currencies are a part of the balance sheet."
    expect_near(
        study, _exposure(f, "currency"), assets, None, 1, why, when=(assets > 0) & (charge + exposure > 0)
    )


def _expect_holdings(study: StudyBuilder, f: Figures) -> None:
    bonds, held = f["market.spread.total.value"], f.held("other_bonds")
    why = "This is more than the other bonds on the balance sheet, with all that may be looked through."
    _expect_fit(study, bonds, held + _indirect(f), None, 1.2, why, when=f.held("assets") > 0)
    why = "Bonds run for between some weeks and some decades. Durations are in years."
    expect_within(study, f.like("market.spread.*.duration"), 0.05, 50, why)

    others, cash = f["balance.qis3.other_investments"], f["balance.cash_and_loans"]
    why = "It is a part of the other investments and cash."
    expect_near(study, cash, others, None, 1, why)
    stressed = bonds + _exposure(f, *_SCENARIOS["equities"], "property")
    beyond = maximum(0, stressed - f.held("other_bonds", "equities", "property"))
    why = (
        "Look through funds, and stress what they hold on IV.1 beside the direct holdings. "
        f"Enter what is cash, deposits and loans in {cash.key}."
    )
    # Unless the return says, a third of the assets may be cash and loans. Funds may be mostly exempt bonds.
    funds = others - first_given(cash, otherwise=f.held("assets") / 3)
    _expect_fit(study, beyond, funds, 0.2, None, why, at=others, when=funds > 0)


def _expect_interest(study: StudyBuilder, f: Figures) -> None:
    up, down = (f[f"market.interest_{way}.nav_change"] for way in ("up", "down"))
    bonds, provisions = f.held("government_bonds", "other_bonds"), abs(f["provisions.total"])
    why = "Bonds and discounted provisions move with interest rates."
    expect_given(study, [up, down], bonds + provisions, why, rule=STAND_IN)
    why = "Both scenarios show a gain, the smaller of which follows. A loss is negative."
    expect_within(study, minimum(up, down), None, 0, why, rule=USUAL_SIGN)

    size = maximum(f.held("assets"), provisions)
    why = "Only options and guarantees lose whichever way rates move, and little. Check the signs."
    expect_near(study, -maximum(up, down), size, None, 0.025, why, when=size > 0, rule=USUAL_SIGN)
    why = "Even very long bonds or provisions, with nothing to match them, move by less."
    expect_near(study, maximum(abs(up), abs(down)), size, None, 0.4, why, when=size > 0)
    why = "Even well matched bonds and provisions do not move alike to a basis point."
    expect_near(study, maximum(abs(up), abs(down)), bonds, 0.0001, None, why, when=given(up, down))
    why = "The two scenarios move rates by similar amounts, and so have effects of a similar size."
    expect_near(study, abs(down), abs(up), 0.01, 100, why, when=given(up, down))


def _expect_concentration(study: StudyBuilder, f: Figures) -> None:
    base, invested = f["market.concentration.assets"], f.held("government_bonds", "other_bonds", "equities")
    why = "Fewer assets than the bonds and equities on the balance sheet would raise the charge."
    _expect_fit(study, base, invested, 0.5, None, why, when=base > 0)
    why = "Large exposures are among the assets on the balance sheet other than government bonds."
    issued = f.held("other_bonds", "equities", "property") + _indirect(f)
    _expect_fit(
        study, f["market.concentration.total.exposure"], issued, None, 1.5, why, when=f.held("assets") > 0
    )
    why = "Only a name above its threshold needs a row. Check the unit of its exposure."
    expect_within(study, f.like("market.concentration.r*.share"), 0.001, None, why)


def _expect_counterparties(study: StudyBuilder, f: Figures) -> None:
    costs, listed = f.like("default.reinsurance.r*.cost"), f["default.reinsurance.total.cost"]
    owed = maximum(f.held("reinsurance"), f["provisions.ceded"])
    expect_given(study, costs, owed, "Reinsurers have a share in the provisions.", rule=SHEET_FILLED)
    why = "Unless collateral covers all of it, a noticeable part of the reinsurers' share is at risk."
    _expect_fit(study, listed, owed, 0.01, None, why, when=listed > 0)
    why = "A default costs the reinsurers' share of the provisions, and some premiums for new cover."
    most = owed + 0.2 * f.sum("operational.premium.*")
    _expect_fit(study, listed, most, None, 3, why, when=most > 0)
    why = "What derivatives are worth is a small part of the assets."
    assets = f.held("assets")
    _expect_fit(study, f["default.derivatives.total.cost"], assets, None, 0.1, why, when=assets > 0)
