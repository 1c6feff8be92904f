"""The term structure, its shocks, and the interest scenario."""

from collections.abc import Mapping
from math import isclose

import numpy as np

from qis_workbook.authoring.deriving import (
    Floats,
    Inputs,
    InterestScenario,
    Sensitivity,
    Shocks,
    SpotRates,
    Target,
    TermStructure,
    currency_of,
)
from qis_workbook.studies.common.deriving import sheets
from qis_workbook.studies.common.term_structure import LONGEST_MATURITY
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS

_KEY = "market.interest"
_YEARS = range(1, LONGEST_MATURITY + 1)
_EXTRAPOLATION = (f"{_KEY}.extrapolation.", f"{_KEY}.ends.")
_BY_THE_RETURN = (
    "The shocked curves are extrapolated with the return's first smoothing point, ultimate forward rate and "
    "last liquid forward rates, or with the sheet's stand-ins where those are blank."
)
_BY_THE_CURVE = (
    "Where no return gives a currency's settings, its shocked curves are extrapolated beyond the euro's "
    "first smoothing point, with the ultimate and the last liquid forward rates read off the curve (assumed)."
)


def term_structure(target: Target, curve: TermStructure) -> Inputs:
    if curve.column != "first":
        target.refuse(f"{target.name} has one curve, that of the reporting currency. Leave out --column.")
    if (home := target.base.get("general.currency")) not in (None, curve.currency):
        target.refuse(
            f"The sheet takes the curve of the reporting currency, {home}, not of {curve.currency}."
        )
    return sheets.term_structure(target, curve)


def shocks(target: Target, curve: SpotRates) -> Shocks:
    """The sheet itself shocks the whole years, with the return's settings for the extrapolation."""
    home = target.base.get("general.currency")
    currency = currency_of(curve) or home
    settings = {key: value for key, value in target.base.items() if key.startswith(_EXTRAPOLATION)}
    inputs: Inputs = {"general.currency": currency} | (settings if currency == home else {})
    spots = curve(np.array(_YEARS, float))
    inputs |= {f"term_structure.first.y{n}": spot for n, spot in zip(_YEARS, spots.tolist(), strict=True)}
    sheet = target.calculate(inputs)
    if Change.INTEREST_SHOCKS in target.law:
        target.note(_BY_THE_RETURN if home and currency == home else _BY_THE_CURVE)
    shocked = {way: np.array([sheet[f"{_KEY}.flows.y{n}.rate_{way}"] for n in _YEARS]) for way in WAYS}
    return Shocks({way: _moved(curve, rates - spots) for way, rates in shocked.items()})


def _moved(curve: SpotRates, moves: Floats) -> SpotRates:
    """The move is linear between whole years. Past the last, that of the forward rate is carried on."""
    last = len(moves)
    of_forward = last * moves[-1] - (last - 1) * moves[-2]

    def spot_rates(times: Floats) -> Floats:
        share_beyond = 1 - last / np.maximum(times, last)
        move = np.interp(times, _YEARS, moves) * (1 - share_beyond) + of_forward * share_beyond
        return np.asarray(curve(times) + move)

    return spot_rates


def takes_one_side(target: Target) -> bool:
    """The assets may come from the list of assets instead."""
    return True


def interest_scenario(target: Target, scenario: InterestScenario) -> Inputs:
    inputs: Inputs = {}
    foreign = {currency: sides for currency, sides in scenario.by_currency.items() if currency}
    rows = _rows_by_currency(target, foreign)
    for side in scenario.sides:
        target.cleared += [cell.key for cell in target.table(f"{_KEY}.flows").down(side)]
        target.cleared += [key for row in ("own", *rows.values()) for key in _keys(row, side)]
        if home := scenario.by_currency.get("", {}).get(side):
            inputs |= _as_cash_flows(target, side, home) or _values("own", side, home)
    for currency, sides in foreign.items():
        inputs[f"{_KEY}.{rows[currency]}.currency"] = currency
        for side, sensitivity in sides.items():
            inputs |= _values(rows[currency], side, sensitivity)
    if "liabilities" in scenario.sides and any(".net_liabilities_" in key for key in _given(target)):
        target.note("The return has liabilities after cuts in bonuses. They stay: work them out again.")
    return inputs


def _given(target: Target) -> list[str]:
    return [key for key, value in target.base.items() if key.startswith(_KEY) and value is not None]


def _keys(row: str, side: str) -> list[str]:
    return [f"{_KEY}.{row}.{side}", *(f"{_KEY}.{row}.{side}_{way}" for way in WAYS)]


def _values(row: str, side: str, of: Sensitivity) -> Inputs:
    values = (of.value, *(of.value + of.changes[way] for way in WAYS))
    return dict(zip(_keys(row, side), values, strict=True))


def _as_cash_flows(target: Target, side: str, of: Sensitivity) -> Inputs | None:
    """They keep the charge live, but serve only where the sheet makes the same values of them."""
    if any(time % 1 or time > LONGEST_MATURITY for time in of.flows):
        return None
    inputs: Inputs = {f"{_KEY}.flows.y{time:.0f}.{side}": amount for time, amount in of.flows.items()}
    inputs[f"{_KEY}.timing.{side}"] = "year end"
    stale = set(target.cleared)
    sheet = target.calculate({key: each for key, each in target.base.items() if key not in stale} | inputs)
    pairs = ((sheet[key], value) for key, value in _values("formula", side, of).items())
    is_same = all(isinstance(a, float) and isinstance(b, float) and isclose(a, b) for a, b in pairs)
    return inputs if is_same else None


def _rows_by_currency(target: Target, needed: Mapping[str, object]) -> dict[str, str]:
    """A currency that the return has already keeps its row, and so its other side."""
    named = {
        row: target.base.get(f"{_KEY}.{row}.currency") for row in target.rows_of(_KEY) if row[1:].isdigit()
    }
    rows = {str(currency): row for row, currency in named.items() if currency}
    new, free = [each for each in needed if each not in rows], [row for row in named if not named[row]]
    if len(new) > len(free):
        target.refuse(f"There are {len(rows) + len(new)} other currencies. {target.table(_KEY).overflow}")
    if new and not target.base:
        target.note("The other currencies take the first rows. If the return has some, pass it as --base.")
    return rows | dict(zip(new, free, strict=False))
