"""The market scenarios against the assets and provisions that they strike."""

from qis_workbook.authoring import (
    StudyBuilder,
    any_given,
    expect_near,
    expect_within,
    given,
    maximum,
    nonzero,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.qis5.rules import expect_risk

_BONDS = ("government_bonds", "corporate_bonds", "asset_backed")
_ISSUED = ("corporate_bonds", "listed_equities", "unlisted_equities", "property")
# The assets that a ΔNAV revalues, and the least share of them that it costs, even with hedges.
_LEAST_LOSS = {
    "equity.global": (("listed_equities",), 0.03),
    "equity.other": (("unlisted_equities",), 0.04),
    "property": (("property", "own_property"), 0.025),
    "spread.bonds": (("corporate_bonds",), 0.003),
}
# The largest loss of each scenario, as a share of total assets.
_MOST_LOSS = {
    "interest_up": 0.3,
    "interest_down": 0.3,
    "equity.global": 0.4,
    "equity.other": 0.5,
    "property": 0.3,
    "spread.bonds": 0.3,
    "spread.credit_derivatives": 0.05,
    "currency.total": 0.2,
    "concentration": 0.75,
    "illiquidity": 0.1,
}


def expect_market(study: StudyBuilder, f: Figures) -> None:
    assets = f["balance.qis5.assets"]
    for risk, (items, share) in _LEAST_LOSS.items():
        change = f[f"market.{risk}.nav_change"]
        why = "Hedges and policyholders seldom take over nine tenths of the shock on these assets."
        when = given(change) & (change <= 0) & ~nonzero(f[f"market.{risk}.formula"])
        expect_near(study, -change, f.held(*items), share, None, why, when=when)
    for risk, share in _MOST_LOSS.items():
        why = "Even if all assets bore this shock, it would hardly cost so much of them."
        expect_near(study, f[f"market.{risk}.loss"], assets, None, share, why, when=assets > 0)
    _expect_interest(study, f)
    _expect_spread(study, f)
    _expect_concentration(study, f)


def _expect_interest(study: StudyBuilder, f: Figures) -> None:
    bonds, provisions = (
        f.held(*_BONDS),
        f.sum("provisions.life.total.best_estimate", "provisions.line.total.gross"),
    )
    inputs = f.amounts("market.interest_*.nav_change", "market.interest.*")
    expect_risk(study, inputs, bonds + abs(provisions), "Bonds and discounted provisions move with rates.")
    values = f.like("market.interest.*.value")
    why = "What depends on interest rates is part of the balance sheet."
    expect_near(
        study, maximum(*values), f["balance.qis5.assets"], None, 2, why, when=f["balance.qis5.assets"] > 0
    )
    why = "Even well matched bonds and provisions do not move alike to a basis point."
    moved = maximum(*map(abs, inputs[:2]))
    expect_near(study, moved, bonds, 0.0001, None, why, when=any_given(inputs[:2]))

    inputs = f.amounts("market.illiquidity.*", "provisions.illiquidity.*")
    expect_risk(study, inputs, provisions, "The best estimates are discounted with an illiquidity premium.")
    for effect in f.like("provisions.illiquidity.*.effect"):
        why = "A premium of under 1% a year lowers even very long provisions by less than a third."
        expect_near(
            study,
            effect,
            abs(f.beside(effect, "best_estimate")),
            None,
            0.3,
            why,
            at=f.beside(effect, "without"),
        )


def _expect_spread(study: StudyBuilder, f: Figures) -> None:
    for value in f.like("market.spread.*.*.value"):
        why = "Bonds run for between some weeks and some decades. Durations are in years."
        expect_within(study, f.beside(value, "duration"), 0.05, 50, why, weight=value)
    why = "The bonds of governments outside the EEA are among those of II.1, or within its funds."
    foreign, held = f["market.spread.governments.total.value"], f.held("government_bonds", "funds")
    expect_near(
        study,
        foreign,
        held,
        None,
        1.5,
        why,
        when=f["balance.qis5.assets"] > 0,
        rule=VOLUME_FITS_BALANCE_SHEET,
    )
    change, value = f["market.spread.structured.nav_change"], f["market.spread.structured.value"]
    why = "Structured credit loses something under stress, and at most its value."
    expect_near(study, -change, value, 0.002, 1, why, when=(value > 0) & given(change) & (change <= 0))


def _expect_concentration(study: StudyBuilder, f: Figures) -> None:
    base, issued = f["market.concentration.assets"], f.held(*_ISSUED)
    expect_risk(
        study, f.amounts("market.concentration.*"), issued, "There are bonds, equities or properties."
    )
    why = "It exceeds the assets on II.1 other than linked ones, which raises every threshold."
    unlinked = f["balance.qis5.assets"] - f["balance.qis5.linked_assets"]
    expect_near(study, base, unlinked, None, 1, why, when=unlinked > 0, rule=VOLUME_FITS_BALANCE_SHEET)
    why = "The sub-module covers the bonds, equities and properties of II.1."
    expect_near(study, base, issued, 0.5, None, why, when=given(base), rule=VOLUME_FITS_BALANCE_SHEET)
