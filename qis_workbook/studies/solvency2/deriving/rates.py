"""The term structure, its shocks, and the interest scenario."""

from datetime import date
from typing import cast

import numpy as np

from qis_workbook.authoring.deriving import (
    Floats,
    Inputs,
    InterestScenario,
    Sensitivity,
    Shocks,
    Smoothed,
    SpotRates,
    Target,
    TermStructure,
    currency_of,
    remembering,
)
from qis_workbook.studies.common.deriving import sheets
from qis_workbook.studies.common.term_structure import LONGEST_MATURITY
from qis_workbook.studies.solvency2.general import REVISED
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS

_KEY = "market.interest"
_YEARS = range(1, LONGEST_MATURITY + 1)
_WHOLE_YEARS = np.array(_YEARS, float)
_SPOTS = [f"term_structure.first.y{n}" for n in _YEARS]
_SHOCKED = {way: tuple(f"{_KEY}.flows.y{n}.rate_{way}" for n in _YEARS) for way in WAYS}
_EXTRAPOLATION = (f"{_KEY}.extrapolation.", f"{_KEY}.ends.")
_OF_CURVES = ("term_structure.", "general.currency", *_EXTRAPOLATION)
_BY_STAND_INS = (
    "Beyond the first smoothing point, the shocked curves rest on estimates of the ultimate or the last "
    "liquid forward rates, which are unverified."
)
_BY_THE_CURVE = (
    "Where no return gives a currency's settings, its shocked curves are extrapolated beyond the euro's "
    "first smoothing point, with the ultimate and the last liquid forward rates read off the curve."
)
_SAME = 2e-4
"""Within this share of the cash flows' size, the sheet's values are the same as theirs."""


def term_structure(target: Target, curve: TermStructure) -> Inputs:
    if curve.column != "first":
        target.refuse(f"{target.name} has one curve, that of the reporting currency. Leave out --column.")
    if (home := target.base.get("general.currency")) not in (None, curve.currency):
        target.refuse(
            f"The sheet takes the curve of the reporting currency, {home}, not of {curve.currency}."
        )
    keys = [cell.key for cell in target.table("term_structure").down("adjusted")]
    target.cleared += keys
    inputs = sheets.term_structure(target, curve) | dict(zip(keys, curve.adjusted.values(), strict=False))
    return inputs | {"filing.volatility_adjustment": "yes" if curve.adjusted else None}


def revises_curves(target: Target) -> bool:
    return Change.EXTRAPOLATION in target.law


def keep_curve(target: Target) -> None:
    """A curve of a later day has the new extrapolation already."""
    if not isinstance(day := target.base.get("general.date"), date) or day < REVISED:
        target.assume(
            "The curve is kept as it is given, so the effect of the new extrapolation is left out.",
            "Under the recipe's [curve], give the new spot rates as from_2027, or the market's rates with "
            'method = "smith-wilson". A step\'s own curve is always kept.',
        )


def extrapolation(target: Target, curve: Smoothed) -> Inputs:
    """What the sheet needs to extrapolate the shocked curves in the same way."""
    if Change.INTEREST_SHOCKS not in target.law:
        return {}
    settings = {"point": float(curve.point), "ufr": curve.ufr, "speed": curve.speed}
    if curve.has_euro_weights:
        beyond = list(curve.weights)[1:]
        rates = curve.market(np.array(beyond, float)).tolist()
        settings |= {f"y{years}": rate for years, rate in zip(beyond, rates, strict=True)}
    return {f"{_KEY}.extrapolation.{name}": value for name, value in settings.items()}


def shocks(target: Target, curve: SpotRates) -> Shocks:
    """The sheet itself shocks the whole years, with the return's settings for the extrapolation."""
    home = target.base.get("general.currency")
    currency = currency_of(curve) or home
    settings = {key: value for key, value in target.base.items() if key.startswith(_EXTRAPOLATION)}
    inputs: Inputs = {"general.currency": currency} | (settings if currency == home else {})
    own = getattr(curve, "spot", None)
    inputs |= extrapolation(target, own) if isinstance(own, Smoothed) else {}
    spots = curve(_WHOLE_YEARS)
    inputs.update(zip(_SPOTS, spots.tolist(), strict=True))
    sheet = target.calculate(inputs, *_SHOCKED["up"], *_SHOCKED["down"], *_EXTRAPOLATION)
    is_settled = (home and currency == home) or isinstance(own, Smoothed)
    if Change.INTEREST_SHOCKS in target.law and not is_settled:
        target.assume(_BY_THE_CURVE, "Give --base; for another currency, enter its shocked values on III.2.")

    def shocked(way: str) -> SpotRates:
        moved = _moved(curve, sheet.numbers(_SHOCKED[way]) - spots)
        if Change.INTEREST_SHOCKS not in target.law or not is_settled:
            return moved
        has_forward = sheet[f"{_KEY}.ends.{way}.forward"] is not None or sheet[f"{_KEY}.ends.{way}.weighted"]
        is_estimated = sheet[f"{_KEY}.extrapolation.ufr"] is None or not has_forward

        def spot_rates(times: Floats) -> Floats:
            if is_estimated and (times > cast("float", sheet[f"{_KEY}.extrapolation.point.used"])).any():
                target.assume(_BY_STAND_INS, "Enter them on III.2, or for the euro the market's long rates.")
            return moved(times)

        return spot_rates

    return Shocks({way: shocked(way) for way in WAYS})


def _moved(curve: SpotRates, moves: Floats) -> SpotRates:
    """The move is linear between whole years. Past the last, that of the forward rate is carried on."""
    last = len(moves)
    of_forward = last * moves[-1] - (last - 1) * moves[-2]

    def spot_rates(times: Floats) -> Floats:
        share_beyond = 1 - last / np.maximum(times, last)
        move = np.interp(times, _WHOLE_YEARS, moves) * (1 - share_beyond) + of_forward * share_beyond
        return np.asarray(curve(times) + move)

    return remembering(spot_rates)


def takes_one_side(target: Target) -> bool:
    """The assets may come from the list of assets instead."""
    return True


def interest_scenario(target: Target, scenario: InterestScenario, adds: bool = False) -> Inputs:
    """With `adds`, the cash flows add to what the return has for their side."""
    inputs: Inputs = {}
    foreign = {currency: sides for currency, sides in scenario.by_currency.items() if currency}
    rows = sheets.rows_by_currency(target, _KEY, foreign)
    for side in scenario.sides:
        if not adds:
            target.cleared += [f"{_KEY}.timing.{side}", *_keys("own", side), *_years(target, side)]
            target.cleared += [key for row in rows.values() for key in _keys(row, side)]
        if home := scenario.by_currency.get("", {}).get(side):
            inputs |= _as_cash_flows(target, side, home) or _as_values(target, side, home, adds)
    for currency, sides in foreign.items():
        inputs[f"{_KEY}.{rows[currency]}.currency"] = currency
        for side, sensitivity in sides.items():
            inputs |= _values(rows[currency], side, sensitivity)
    if adds:
        return added_to_return(target, inputs)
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


def _years(target: Target, side: str) -> list[str]:
    return [cell.key for cell in target.table(f"{_KEY}.flows").down(side)]


def added_to_return(target: Target, inputs: Inputs) -> Inputs:
    target.included.update(inputs)
    return {
        key: value + cast("float", target.base.get(key, 0)) if isinstance(value, float) else value
        for key, value in inputs.items()
    }


def _as_values(target: Target, side: str, of: Sensitivity, adds: bool) -> Inputs:
    """They take the place of the sheet's cash flows, so they must hold those that they add to."""
    if not adds or f"{_KEY}.own.{side}" in target.base:
        return _values("own", side, of)
    sheet, flows = target.calculate(target.base), _years(target, side)
    target.cleared += flows
    target.included.update(flows)
    pairs = zip(_values("own", side, of).items(), _keys("formula", side), strict=True)
    return {key: cast("float", value) + cast("float", sheet[held]) for (key, value), held in pairs}


def _as_cash_flows(target: Target, side: str, of: Sensitivity) -> Inputs | None:
    """They keep the charge live, but serve only where the sheet makes the same values of them.

    A payment between two year-ends shares its present value between them.
    """
    curve = {key: value for key, value in target.base.items() if key.startswith(_OF_CURVES)}
    column = "adjusted" if side == "liabilities" and "term_structure.adjusted.y1" in curve else "first"
    rates = np.array([0, *(curve.get(f"term_structure.{column}.y{n}") for n in _YEARS)], float)
    times = np.concatenate([each.times for each in of.streams]).round(9).clip(max=LONGEST_MATURITY)
    values, before = np.concatenate([each.values for each in of.streams]), np.floor(times).astype(int)
    later = values * (times - before)
    by_year = np.bincount(np.append(before, before + 1), np.append(values - later, later))
    years = np.flatnonzero(by_year)
    amounts = by_year[years] * (1 + rates[years]) ** years
    if np.isnan(amounts).any():
        return None
    inputs: Inputs = {
        f"{_KEY}.flows.y{n}.{side}": float(f"{each:.13g}") for n, each in zip(years, amounts, strict=True)
    }
    sheet, tolerance = target.calculate(curve | inputs, *_keys("formula", side)), _SAME * np.abs(values).sum()
    pairs = ((sheet[key], cast("float", value)) for key, value in _values("formula", side, of).items())
    return inputs if all(isinstance(a, float) and abs(a - b) <= tolerance for a, b in pairs) else None
