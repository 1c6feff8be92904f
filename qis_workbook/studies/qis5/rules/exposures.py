"""Each asset of the balance sheet is stressed somewhere, and nothing is stressed that is not held."""

from functools import partial
from typing import NamedTuple

from qis_workbook.authoring import (
    Cell,
    Expr,
    StudyBuilder,
    any_given,
    any_of,
    expect_near,
    maximum,
    nonzero,
    sum_where,
    total,
    where,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.qis5.rules.within_sheets import expect_risk

_expect_fit = partial(expect_near, rule=VOLUME_FITS_BALANCE_SHEET)
# Items that may stand on several risk sheets, and on which.
_INDIRECT = {
    "funds": ("listed", "unlisted", "property", "bonds", "structured"),
    "other_investments": ("listed", "unlisted", "property", "bonds", "cash", "receivables"),
    "structured_notes": ("listed", "unlisted", "bonds", "structured"),
    "deposits": ("bonds", "cash"),
    "unsecured_loans": ("bonds", "receivables"),
}
_DERIVATIVES = ("calls", "puts", "swaps", "forwards")


class _Exposure(NamedTuple):
    """A class of assets, as the balance sheet holds it and as a risk sheet stresses it."""

    name: str
    held: Expr
    stressed: Expr
    inputs: list[Cell]
    change: Cell
    """The ΔNAV, which needs no market values."""
    elsewhere: Expr | float = 0
    """What other inputs may stress in its place."""
    also_held: Expr | float = 0
    """What else the balance sheet has that may belong here."""

    @property
    def is_revalued(self) -> Expr:
        return nonzero(self.change) & ~nonzero(self.stressed)


def expect_exposures(study: StudyBuilder, f: Figures) -> None:
    classes = _investments(f) | _counterparties(f)
    is_valued = nonzero(f["balance.qis5.assets"])
    for code, each in classes.items():
        at, uncovered = each.inputs[0], maximum(0, each.held - each.elsewhere)
        expect_risk(study, [*each.inputs, each.change], uncovered, f"There are {each.name}.")
        when = any_given(each.inputs) & ~each.is_revalued
        _expect_fit(study, each.stressed, uncovered, limit=f"coverage.{code}.least", at=at, when=when)
        indirect = [f.held(item) for item, homes in _INDIRECT.items() if code in homes]
        most = total([each.held, each.also_held, *indirect])
        _expect_fit(study, each.stressed, most, limit=f"coverage.{code}.most", at=at, when=is_valued)

    for item, homes in _INDIRECT.items():
        cell = f[f"balance.qis5.{item}"]
        possible = [classes[home] for home in homes]
        beyond = total(maximum(0, each.stressed - each.held) for each in possible)
        is_due = (cell > 0) & ~any_of(each.is_revalued for each in possible)
        _expect_fit(study, beyond, cell, limit=f"coverage.{item}", at=cell, when=is_due)
    _expect_protection(study, f)


def _investments(f: Figures) -> dict[str, _Exposure]:
    def exposure(name: str, held: Expr, risk: str, *values: str, **others: Expr) -> _Exposure:
        return _Exposure(
            name, held, f.sum(*values), f.like(*values), f[f"market.{risk}.nav_change"], **others
        )

    listed, unlisted = f.held("listed_equities"), f.held("unlisted_equities")
    other = f["market.equity.other.exposure"]
    # Equities that are listed outside the EEA and the OECD count as other equity.
    beyond_unlisted = where(
        nonzero(f["market.equity.other.nav_change"]), listed, maximum(0, other - unlisted)
    )
    bonds = ("market.spread.bonds.*.value", "market.spread.covered.*.value")
    return {
        "listed": exposure(
            "listed equities",
            listed,
            "equity.global",
            "market.equity.global.exposure",
            elsewhere=beyond_unlisted,
        ),
        "unlisted": exposure("unlisted equities", unlisted, "equity.other", other.key, also_held=listed),
        "property": exposure(
            "properties", f.held("property", "own_property"), "property", "market.property.exposure"
        ),
        "bonds": exposure(
            "corporate bonds",
            f.held("corporate_bonds"),
            "spread.bonds",
            *bonds,
            also_held=f.held("secured_loans"),
        ),
        "structured": exposure(
            "asset-backed bonds",
            f.held("asset_backed"),
            "spread.structured",
            "market.spread.structured.value",
        ),
    }


def _counterparties(f: Figures) -> dict[str, _Exposure]:
    type1, type2 = f["default.type1.nav_change"], f["default.type2.nav_change"]
    kinds, exposures = f.like("default.type1.r*.kind"), f.like("default.type1.r*.exposure")
    derivatives = sum_where(kinds, "derivative", exposures)
    cash, by_class = f.like("default.type1.r*.cash"), f.sum("default.type1.further.*.lgd")
    ceded = maximum(0, f.sum("provisions.life.total.recoverable", "provisions.ceded.total.recoverable"))
    owed = f.like("default.type2.receivables.exposure", "default.type2.overdue.exposure")
    loans = f.like("default.type2.residential.exposure", "default.type2.commercial.exposure")
    receivables = f.held("receivables", "other_recoverables")
    return {
        # Half of a recoverable is lost on default, so an LGD stands for twice its size.
        "reinsurers": _Exposure(
            "recoverables", ceded, total(exposures) - derivatives, exposures, type1, 2 * by_class, receivables
        ),
        "derivatives": _Exposure(
            "derivatives", f.held(*_DERIVATIVES), derivatives, exposures, type1, by_class, f.held("futures")
        ),
        "cash": _Exposure(
            "bank balances and deposits with cedants",
            f.held("cash", "cedant_deposits"),
            total(cash),
            cash,
            type1,
            by_class,
            receivables,
        ),
        # Receivables from reinsurers are of type 1.
        "receivables": _Exposure(
            "receivables",
            f.held("receivables"),
            total(owed),
            owed,
            type2,
            maximum(0, total(exposures) - derivatives - ceded),
            f.held("policy_loans", "other_assets"),
        ),
        "mortgages": _Exposure(
            "secured loans",
            f.held("secured_loans"),
            total(loans),
            loans,
            type2,
            maximum(0, f.sum("market.spread.bonds.total.value") - f.held("corporate_bonds")),
        ),
    }


def _expect_protection(study: StudyBuilder, f: Figures) -> None:
    exposed, mitigation = f.sum("default.type1.r*.exposure"), f.sum("default.type1.r*.mitigation")
    charges = f.sum("scr.market", "scr.life", "scr.health", "scr.nonlife")
    expect_near(study, mitigation, 5 * abs(exposed) + charges, limit="default.mitigation")
    expect_near(
        study, f.sum("default.type1.r*.collateral"), abs(exposed) + mitigation, limit="default.collateral"
    )
    for figure in (f.sum("default.type1.further.*.lgd"), f["default.type1.loss"], f["default.type2.loss"]):
        expect_near(
            study, figure, f["balance.qis5.assets"], limit="default.loss", when=f["balance.qis5.assets"] > 0
        )
    for kind in ("residential", "commercial"):
        collateral, loans = (f[f"default.type2.{kind}.{name}"] for name in ("collateral", "exposure"))
        expect_near(study, collateral, loans, limit="default.mortgage_collateral", when=loans > 0)
