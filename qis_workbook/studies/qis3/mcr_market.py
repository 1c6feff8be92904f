"""II.2: market risk in the MCR, by its two alternatives."""

from qis_workbook.authoring import (
    AMOUNT,
    RATE,
    REQUIRED_BECAUSE,
    YEARS,
    Cell,
    Expr,
    Line,
    agrees,
    choice,
    equals,
    given,
    loss,
    maximum,
    sqrt,
    sum_of_squares,
    where,
)
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET
from qis_workbook.studies.qis3.context import ASSUMED, RECALLED, Context

_FROM_BALANCE_SHEET = {
    "equity": ("Equities", "equities"),
    "property": ("Property", "property"),
    "other_bonds": ("Bonds other than governments', for alternative 2", "other_bonds"),
}
_SIDES = {"assets": "Fixed-income assets", "liabilities": "Technical provisions"}


def market_mcr(qis3: Context, balance: Line) -> Cell:
    p, sheet = qis3.p, qis3.sheets.mcr
    note = "Leave out linked business. While blank, the first three come from the QIS3 balance sheet."
    volumes = sheet.table("mcr.market.volumes", "Market risk: volumes", prefix="mcr.market", note=note)
    entered, used = volumes.column("entered", "Entered", prefix="mcr.market"), {}
    for name, (label, item) in _FROM_BALANCE_SHEET.items():
        cell = entered.input(name, label, AMOUNT)
        used[name] = volumes.row(name).default(cell, balance[item], "As used", status=ASSUMED)
    life = entered.input("life_bonds", "All bonds of life and health business, for alternative 1", AMOUNT)
    nonlife = entered.input("nonlife_bonds", "All bonds of non-life business, for alternative 1", AMOUNT)

    table = sheet.table("mcr.market.parts", "Market risk", prefix="mcr.market", status=RECALLED)
    method = table.input("method", "Alternative that counts; blank is the first", choice("first", "second"))
    is_second = equals(method, "second")
    prices = (
        p["mcr.market.equity_factor"] * used["equity"] + p["mcr.market.property_factor"] * used["property"]
    )
    prices = table.derived("prices", "Equities and property", prices)
    bonds = p["mcr.market.life_bond_factor"] * life + p["mcr.market.nonlife_bond_factor"] * nonlife
    bonds = table.derived("bonds", "Bonds", bonds)
    first = table.derived("first", "Alternative 1", sqrt(sum_of_squares([prices, bonds])))
    spread = table.derived("spread", "Spreads", p["mcr.market.spread_factor"] * used["other_bonds"])
    interest = table.derived("interest", "Interest rates", _duration_mismatch(qis3, is_second))
    second = table.derived("second", "Alternative 2", sqrt(sum_of_squares([prices, spread, interest])))

    held = balance["government_bonds"] + balance["other_bonds"]
    detail = "The bonds of life and non-life business should add up to those on the balance sheet."
    qis3.study.check(
        VOLUME_FITS_BALANCE_SHEET,
        agrees(life + nonlife, held),
        at=life,
        when=(held > 0) & ~is_second,
        detail=detail,
    )
    return table.result("total", "MCR for market risk", where(is_second, second, first), key="mcr.market")


def _duration_mismatch(qis3: Context, is_needed: Expr) -> Cell:
    table = qis3.sheets.mcr.table("mcr.interest", "Interest rate risk, for alternative 2", status=RECALLED)
    for name, label in _SIDES.items():
        row = table.row(name, label)
        value = row.input("value", "Value", AMOUNT)
        duration = row.input("duration", "Modified duration", YEARS)
        rate = row.input("rate", "Spot rate at that duration", RATE)
        for way in ("up", "down"):
            change = -value * duration * rate * qis3.p[f"mcr.interest.shock_{way}"]
            row.derived(way, f"Change, rates {way}", change)
        for cell in (duration, rate):
            qis3.study.require(cell, because=value)
        qis3.study.check(
            REQUIRED_BECAUSE, given(value), at=value, when=is_needed, detail="Alternative 2 needs it."
        )
    (assets, liabilities), net = map(table.row, _SIDES), table.row("nav_change", "ΔNAV")
    losses = [loss(net.derived(way, "", assets[way] - liabilities[way])) for way in ("up", "down")]
    return net.result("charge", "The worse loss", maximum(*losses), key="mcr.interest.charge")
