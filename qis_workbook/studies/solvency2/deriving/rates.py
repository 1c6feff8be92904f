"""The term structure, its shocks, and the interest scenario."""

from collections.abc import Mapping
from math import ceil, isclose
from typing import cast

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
    "first smoothing point, with the ultimate and the last liquid forward rates read off the curve."
)
_TIMINGS = {0.0: ("year end", 1e-9), 0.5: ("through the year", 2e-3)}
"""By how early in its year a flow falls. The sheet takes a middle as the mean of both ends, which is near."""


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
    if Change.INTEREST_SHOCKS in target.law and home and currency == home:
        target.note(_BY_THE_RETURN)
    elif Change.INTEREST_SHOCKS in target.law:
        target.assume(_BY_THE_CURVE, "Give --base; for another currency, enter its shocked values on III.2.")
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
    given = {key for key, value in target.base.items() if key.startswith(_KEY) and value is not None}
    replaced = (key for key in given.intersection(target.cleared) if inputs.get(key) != target.base[key])
    if any(".net_liabilities_" in key for key in given) and any("liabilities" in key for key in replaced):
        target.refuse(
            "The return's liabilities after cuts in bonuses rest on others, which these would replace. "
            "Clear the old ones, and work those after cuts out again."
        )
    return inputs


def _keys(row: str, side: str) -> list[str]:
    return [f"{_KEY}.{row}.{side}", *(f"{_KEY}.{row}.{side}_{way}" for way in WAYS)]


def _values(row: str, side: str, of: Sensitivity) -> Inputs:
    values = (of.value, *(of.value + of.changes[way] for way in WAYS))
    return dict(zip(_keys(row, side), values, strict=True))


def _as_cash_flows(target: Target, side: str, of: Sensitivity) -> Inputs | None:
    """They keep the charge live, but serve only where the sheet makes the same values of them."""
    early, *others = {time % 1 for time in of.flows if time} or {0.0}
    if others or early not in _TIMINGS or max(of.flows) > LONGEST_MATURITY:
        return None
    inputs: Inputs = {f"{_KEY}.flows.y{ceil(time)}.{side}": amount for time, amount in of.flows.items()}
    inputs[f"{_KEY}.timing.{side}"], tolerance = _TIMINGS[early]
    stale = set(target.cleared)
    sheet = target.calculate({key: each for key, each in target.base.items() if key not in stale} | inputs)
    pairs = ((sheet[key], value) for key, value in _values("formula", side, of).items())
    is_same = all(isinstance(a, float) and isclose(a, cast("float", b), rel_tol=tolerance) for a, b in pairs)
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
        target.assume("The return has no other currencies yet.", "If it has some, pass it as --base.")
    return rows | dict(zip(new, free, strict=False))
