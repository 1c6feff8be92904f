"""A scenario's effect on the inputs that are typed in, as far as exposures and cash flows show it.

A closing's own tables are revalued by its steps. What they derive matches no pattern here.
"""

from collections.abc import Mapping
from math import exp
from typing import cast

import numpy as np

from qis_workbook.authoring.deriving import (
    FOR_EVER,
    Figures,
    Floats,
    Following,
    Mask,
    Portfolio,
    Restating,
    UsageError,
    asset_codes,
)
from qis_workbook.studies.solvency2.default.counterparties import REINSURANCE
from qis_workbook.studies.solvency2.deriving.investments.hedges import class_of
from qis_workbook.studies.solvency2.deriving.investments.ledger import EQUITIES, SPREAD, Class
from qis_workbook.studies.solvency2.deriving.own_results import own_rows, resized_interest
from qis_workbook.studies.solvency2.lines import LIFE_LINES
from qis_workbook.studies.solvency2.market.interest.shocks import WAYS

_YEARS = np.arange(1.0, 101)
_SHEET, _INTEREST, _SYMMETRIC = "balance.solvency2", "market.interest", "market.equity.symmetric_adjustment"
_LAST_SCR = "mcr.last_scr"
_EXPECTED_RETURN = 0.08
"""Of Art. 172(2): the symmetric adjustment is half of the index's excess over its average, less this."""
_LIQUID = 20
"""The years over which a move of the curve is averaged."""
_USUAL_DURATION = 7
"""Only to tell whether something without cash flows matters."""


def _lines(names: str) -> list[str]:
    return [f"{_SHEET}.{name}" for name in names.split()]


_FUNDS = _lines("funds other_investments")
_SPREAD_LINES = _lines("corporate_bonds structured_notes asset_backed deposits other_loans")
_LOANS = _lines("individual_loans")
_LINES = {
    "equity": _lines("listed_equities unlisted_equities participations"),
    "property": _lines("property own_property"),
    "government": _lines("government_bonds"),
    "corporate": [*_SPREAD_LINES, *_LOANS],
}
_INVESTED = [line for lines in (*_LINES.values(), _FUNDS) for line in lines]
_DEBTS = _lines("pensions financial_liabilities bank_debts reinsurer_deposits subordinated_other")
_EQUITIES, _BUILDINGS = "market.equity.*.exposure", "market.property.exposure"
_BANK_SHARES = "participations.r*.tier1_unrestricted"
_UNLISTED = {"government": "market.spread.governments.unlisted", "corporate": "market.spread.bonds.unlisted"}
"""Names for the bonds that only the balance sheet has. They are no keys."""
_BONDS = ("market.spread.*.value", "default.mortgages.*.loans")
_LIFE_VALUES = ("best_estimate", "whole")
_LIFE = [f"provisions.life.{name}" for name, line in LIFE_LINES.items() if line.segment != "linked"]
_LINKED = [f"provisions.life.{name}" for name, line in LIFE_LINES.items() if line.segment == "linked"]
_GROSS = [
    *(f"provisions.line.*.{name}" for name in ("premium", "claims", "whole")),
    *(f"{line}.{name}" for line in _LIFE for name in _LIFE_VALUES),
]
_CEDED = ["provisions.line.*_ceded", *(f"{line}.ceded" for line in _LIFE)]
_CONCENTRATED = ("assets", "further", "own_charge", "own_net_charge")
_PAID_IN = "share_capital share_premium initial_fund member_accounts preference_shares preference_premium"
_RESERVE_VOLUMES = ("nonlife.*.claims", "health.*.claims")
CATASTROPHE_PREMIUMS = ("nonlife.cat.*.premium", "nonlife.cat.*.premium.*")
_PREMIUMS = [
    *(
        f"*.{name}"
        for name in ("gross_earned_next", "earned_next", "later_premiums", "future_short", "future_long")
    ),
    *CATASTROPHE_PREMIUMS,
]
_OWED = (
    f"{_INTEREST}.flows.*.liabilities",
    f"{_INTEREST}.own.*liabilities*",
    f"{_INTEREST}.r?.*liabilities*",
)


def following(portfolio: Portfolio) -> Following:
    explained = portfolio.explain()

    def among(*classes: Class) -> Mask:
        return np.asarray(explained["class"].isin([each.label for each in classes]))

    is_public = among(Class.EXEMPT, Class.GOVERNMENT, Class.REGIONAL) | portfolio.of(
        "government", "other_government", "foreign_government", "regional", "supranational"
    )
    is_timed = portfolio.gives("interest_basis")
    return Following(
        equity=among(*EQUITIES, Class.DEDUCTED),
        property=_with_derivatives(portfolio, among(Class.PROPERTY), Class.PROPERTY),
        rates=among(*SPREAD, Class.MORTGAGE, Class.DEFAULTED) | (among(Class.CEDANT) & is_timed),
        corporate_spreads=among(*SPREAD) & ~is_public,
        government_spreads=_with_derivatives(portfolio, among(*SPREAD) & is_public, Class.EXEMPT),
        on_property=portfolio.of("mortgage", "residential_mortgage", "commercial_mortgage"),
        mixed=~np.isnan(explained.get("equity_charge", np.full(len(is_timed), np.nan))),
        held=among(Class.LINKED),
        spread_durations=explained["duration"],
    )


def _with_derivatives(portfolio: Portfolio, marked: Mask, named: Class) -> Mask:
    """These assets, and the derivatives on one of them or on their class."""
    terms, found = portfolio.terms, marked.copy()
    if not terms.empty:
        codes = set(asset_codes(portfolio.frame["id"][marked])) - {""}
        is_on_held = asset_codes(terms["underlying_id"]).isin(codes) & (terms["underlying"] == "")
        found[terms.index] = is_on_held | np.array([class_of(text) is named for text in terms["underlying"]])
    return found


def restate(r: Restating) -> None:
    shifts = _move_curves(r)
    invested = r.sum(*_INVESTED)
    _equities_and_property(r)
    _bonds(r, shifts["first"])
    growth = r.sum(*_INVESTED) / invested if invested else 1
    r.scale(growth, "market.currency.*.assets")
    owed = _provisions(r, shifts)
    r.scale(owed, "market.currency.*.liabilities")
    growth *= _currencies(r)
    r.scale(growth, "market.concentration.*.exposure", *(f"market.concentration.{n}" for n in _CONCENTRATED))
    r.hold(
        "The return does not show what each single name and each currency consists of, so they move like all "
        "investments together.",
        growth != 1 and r.sum("market.concentration.*.exposure", "market.currency.*.assets"),
    )
    r.scale(1 + r.scenario.premiums, *_PREMIUMS)
    _say_what_stays(r)


def _book(r: Restating, gain: float, *lines: list[str]) -> None:
    """Only the total of the assets bears on a ratio, so what has no line of its own goes with the others."""
    if rest := r.share(gain, *lines):
        r.add(f"{_SHEET}.other_assets" if rest > 0 else f"{_SHEET}.other_liabilities", abs(rest))


def _series(r: Restating, pattern: str, first: int = 1) -> Floats:
    return r.series(pattern, range(first, len(_YEARS) + 1))


def _move_curves(r: Restating) -> dict[str, Floats]:
    """Returns what is added to the basic rates, and to those of the liabilities."""
    scenario = r.scenario
    if not (scenario.rates or scenario.curve or scenario.volatility_adjustment):
        return dict.fromkeys(("first", "adjusted"), np.zeros(len(_YEARS)))
    basic, adjusted = (_series(r, f"term_structure.{name}.y{{}}") for name in ("first", "adjusted"))
    adjustment = np.nan_to_num(adjusted - basic)
    if scenario.volatility_adjustment:
        if not adjustment[0]:
            raise UsageError("The return has no volatility adjustment to move.")
        r.adjustment = 1 + scenario.volatility_adjustment / adjustment[0]
    shift = np.nan_to_num(r.curve(r.home, _YEARS, basic) - basic)
    shifts = {"first": shift, "adjusted": shift + (r.adjustment - 1) * adjustment}
    for name, moves in shifts.items():
        for key in r.keys(f"term_structure.{name}.y*"):
            r.add(key, float(moves[int(key.rpartition(".y")[2]) - 1]))
    for key in r.keys(f"{_INTEREST}.extrapolation.ufr", f"{_INTEREST}.extrapolation.y*"):
        time = FOR_EVER if key.endswith("ufr") else float(key.rpartition(".y")[2])
        r.changes[key] = r.curve(r.home, np.array([time]), np.array([r.now(key)])).item()
    for key in r.keys(f"{_INTEREST}.ends.*.forward"):
        r.add(key, float(shift[_LIQUID - 1]))
    return shifts


def _value(r: Restating, side: str, shift: Floats | float) -> float:
    """Of the cash flows on III.2, with every rate moved."""
    is_adjusted = side == "liabilities" and "term_structure.adjusted.y1" in r.before.inputs
    rates = _series(r, f"term_structure.{'adjusted' if is_adjusted else 'first'}.y{{}}")
    factors = np.append(1, (1 + rates + shift) ** -_YEARS)
    if r.before[f"{_INTEREST}.timing.{side}"] == "through the year":
        factors[1:] = (factors[1:] + factors[:-1]) / 2
    return float(np.nansum(_series(r, f"{_INTEREST}.flows.y{{}}.{side}", 0) * factors))


def _rate_effect(r: Restating, side: str, shift: Floats, share: float = 1) -> float:
    """What rates add to a side. `share` is the part of it that no step of a closing revalues."""
    has_own = r.before[f"{_INTEREST}.own.{side}"] is not None
    effect = 0.0 if has_own or not shift.any() else _value(r, side, shift) - _value(r, side, 0)
    for row in ("own", *(f"r{number}" for number in range(1, 7))):
        if not (value := r.was(key := f"{_INTEREST}.{row}.{side}")):
            continue
        change = _between_shocks(r, key, value, shift)
        currency = r.before.inputs.get(f"{_INTEREST}.{row}.currency")
        whose = f"in {currency}" if currency else "by the firm's own model"
        if r.estimates(
            f"The {side} {whose} are known only under the law's two shocks.", share * change, [key]
        ):
            effect += change
            r.scale(1 + change / value, f"{_INTEREST}.{row}.*{side}*")
    return effect


def _between_shocks(r: Restating, key: str, value: float, shift: Floats) -> float:
    """The change in a value of III.2, from what it is after each of the law's two shocks."""
    currency = r.before.inputs.get(f"{key.rpartition('.')[0]}.currency")
    basic = _series(r, "term_structure.first.y{}")[:_LIQUID]
    moves = r.curve(str(currency), _YEARS[:_LIQUID], basic) - basic if currency else shift[:_LIQUID]
    shocks = (_series(r, f"{_INTEREST}.flows.y{{}}.rate_{way}")[:_LIQUID] - basic for way in WAYS)
    points = {np.nanmean([*each, 0]): r.was(f"{key}_{way}") for way, each in zip(WAYS, shocks, strict=True)}
    return _between({**points, 0: value}, float(np.mean([*moves[~np.isnan(basic)], 0]))) - value


def _swaps(r: Restating, shift: Floats) -> None:
    keys = r.keys(f"{_INTEREST}.*.derivatives_*")
    gain = sum(_between_shocks(r, row, 0, shift) for row in dict.fromkeys(k.rpartition("_")[0] for k in keys))
    if r.estimates("The gains on derivatives are known only under the law's two shocks.", gain, keys):
        _book(r, gain, _lines("derivatives"))


def _between(points: Mapping[float, float], at: float) -> float:
    """On the curve through these points; and beyond them, on its tangent."""
    curve = np.polynomial.Polynomial.fit(list(points), list(points.values()), len(points) - 1, domain=[-1, 1])
    edge = float(np.clip(at, min(points), max(points)))
    return float(curve(edge) + curve.deriv()(edge) * (at - edge)) if at else points[0]


def _own_models(r: Restating, risk: str, growth: float, what: str) -> float:
    """Where III.7 says that hedges or liabilities move with these assets.

    Returns what linked assets gain with their provisions. That is a part of the gain on the exposures.
    """
    linked = 0.0
    for row in own_rows(r.keys(f"market.own.{risk}.*") if growth != 1 else ()):
        own, keys = row.key, r.keys(f"{row.key}.*")
        if not (loss := row.loss(r.was)):
            continue
        public = r.was("market.spread.governments.total.value") if row.name == "spread.bonds" else 0
        share = (1 - growth) * (row.held(r.was) - public) / loss
        hedged = (
            r.sum(f"{own}.assets_after") - r.was(f"{own}.formula") if f"{own}.assets_after" in keys else 0
        )
        gain = share * (hedged + r.sum(f"{own}.protection")) + (growth - 1) * r.sum(f"{own}.derivatives")
        owed, owed_after = f"{own}.liabilities", f"{own}.liabilities_after"
        rise = share * (r.was(owed_after) - r.was(owed)) if owed_after in keys else 0.0
        if r.estimates(f"By III.7, hedges or liabilities move with {what}.", abs(gain) + abs(rise), keys):
            _book(r, gain, _lines("derivatives"))
            r.share(rise, [owed])
            if r.was(owed_after) < r.was(owed):
                moved = rise - r.share(rise, [f"{line}.{part}" for line in _LINKED for part in _LIFE_VALUES])
                linked += moved - r.share(moved, _lines("linked_assets"))
                rise -= moved
            _book(r, -r.share(rise, ["provisions.life.*.best_estimate"]))
        r.scale(growth, f"{own}.derivatives")
    return linked


def _revalue(
    r: Restating, risk: str, what: str, exposed: float, lines: list[str], *others: list[str]
) -> None:
    """These lines move whole, whatever part III has of them. Any further exposure lies in the others."""
    factor, further = 1 + getattr(r.scenario, risk), max(exposed - r.sum(*lines), 0)
    r.scale(factor, *lines)
    _book(r, further * (factor - 1) - _own_models(r, risk, factor, what), *others, lines)


def _equities_and_property(r: Restating) -> None:
    equity, buildings = 1 + r.scenario.equity, 1 + r.scenario.property
    # What is deducted from own funds is no exposure, but moves like one.
    deducted = sum(r.now(key) * r.was(f"{key.rpartition('.')[0]}.deducted") for key in r.keys(_BANK_SHARES))
    exposed = r.sum(_EQUITIES) + min(deducted, r.sum(*_lines("participations")))
    _revalue(r, "equity", "equities", exposed, _LINES["equity"], _FUNDS)
    r.scale(equity, _EQUITIES, _BANK_SHARES)
    _revalue(r, "property", "property", r.sum(_BUILDINGS), _lines("property"), _lines("own_property"), _FUNDS)
    r.scale(buildings, _BUILDINGS, "default.mortgages.*.property")
    if r.scenario.symmetric_adjustment == "follows" and r.keys(_SYMMETRIC):
        index = (1 + _EXPECTED_RETURN + 2 * r.now(_SYMMETRIC)) * equity
        r.changes[_SYMMETRIC] = float(np.clip((index - 1 - _EXPECTED_RETURN) / 2, -0.5, 0.5))
    elif equity != 1 and r.was(_SYMMETRIC + ".used") + r.was("market.equity.charge"):
        r.hold(
            f"The symmetric adjustment stays at {r.was(_SYMMETRIC):.2%}. With symmetric_adjustment = "
            '"follows", it moves with equities.',
            _SYMMETRIC not in r.chosen,
        )


def _bonds(r: Restating, shift: Floats) -> None:
    """Rates move them by the cash flows, and spreads by the durations."""
    scenario = r.scenario
    if not (shift.any() or scenario.curve or scenario.corporate_spreads or scenario.government_spreads):
        return
    move = float(np.abs(shift[:_LIQUID]).mean())
    if shift.any() or scenario.curve:
        _swaps(r, shift)
    for key in r.keys(f"{_INTEREST}.captive.*", "market.spread.derivatives.*"):
        size = abs(scenario.corporate_spreads) if key.startswith("market.spread") else move
        what = "The return has only the results of the law's shocks for derivatives or a simplification."
        at_stake = r.now(key) * size * (_USUAL_DURATION if key.endswith("value") else 100)
        r.lacks(what, "Give the assets and the cash flows in a recipe.", at_stake, [key])
    values = _bond_values(r, move)
    linked = _own_models(r, "spread", exp(-_corporate_duration(r) * scenario.corporate_spreads), "spreads")
    _book(r, -linked, _SPREAD_LINES, _LOANS, _FUNDS)
    if not (whole := sum(values.values())):
        return
    covered = r.was("market.interest_up.exposure") + r.was(f"{_SHEET}.linked_assets")
    if covered < 0.9 * whole:
        at_stake = (whole - covered) * move * _USUAL_DURATION
        r.lacks("Some bonds have no cash flows on III.2.", "Give them.", at_stake, _LINES["corporate"])
    durations, by_rates = _durations(r, values), _rate_effect(r, "assets", shift)
    weight, by_spreads = sum(value * durations[key] for key, value in values.items()), 0.0
    for key, value in values.items():
        growth = 1 + by_rates * (durations[key] / weight if weight else 1 / whole)
        kept = exp(-durations[key] * _spread(r, key))
        by_spreads += value * growth * (kept - 1)
        r.scale(growth * kept, key, f"{key.rpartition('.')[0]}.loss")
        _book(r, value * (growth * kept - 1), *_lines_of_bonds(key))
    growth = 1 + by_spreads / (whole + by_rates)
    r.scale(growth, f"{_INTEREST}.flows.*.assets", f"{_INTEREST}.own.assets*", f"{_INTEREST}.r?.assets*")


def _kind(key: str) -> str:
    return "government" if ".governments." in key else "corporate"


def _lines_of_bonds(key: str) -> tuple[list[str], ...]:
    """Where the balance sheet has them, the likeliest first. Loans to individuals are mostly mortgages."""
    if _kind(key) == "government":
        return _LINES["government"], _FUNDS
    return (_SPREAD_LINES, _LOANS, _FUNDS) if key.startswith("market.") else (_LOANS, _SPREAD_LINES, _FUNDS)


def _spread(r: Restating, key: str) -> float:
    """What the scenario adds to it. Mortgages have none."""
    return float(getattr(r.scenario, f"{_kind(key)}_spreads")) * key.startswith("market.")


def _bond_values(r: Restating, move: float) -> dict[str, float]:
    """By key, with those that only the balance sheet has, such as exempt ones beside the simplification."""
    values = {key: r.now(key) for key in r.keys(*_BONDS) if ".derivatives." not in key and r.now(key)}
    lines = _lines("government_bonds corporate_bonds asset_backed deposits")
    lacking = r.sum(*lines) - sum(values.values())
    public = r.sum(*_LINES["government"]) - sum(values[key] for key in values if _kind(key) == "government")
    public = max(min(public, lacking + r.sum(*_FUNDS)), 0)
    amounts = zip(_UNLISTED.values(), (public, lacking - public), strict=True)
    unlisted = {name: amount for name, amount in amounts if amount > 0}
    if r.every(*_BONDS) == r.keys(*_BONDS):
        return values | unlisted
    at_stake = sum(amount * (move + abs(_spread(r, name))) for name, amount in unlisted.items())
    what = "The balance sheet has amounts of bonds that are typed in, and so do not move with the list."
    r.lacks(what, "Take them out of the base.", at_stake * _USUAL_DURATION, lines)
    return values


def _corporate_duration(r: Restating) -> float:
    rows = [key.removesuffix(".duration") for key in r.every("market.spread.bonds.*.duration")]
    values = [r.was(f"{row}.value") for row in rows]
    durations = [r.was(f"{row}.duration") for row in rows]
    return float(np.average(durations, weights=values)) if any(values) else _USUAL_DURATION


def _durations(r: Restating, values: Mapping[str, float]) -> dict[str, float]:
    """Those that the return does not state, as of exempt governments, are what the cash flows leave over."""
    found = {key: r.was(f"{key.rpartition('.')[0]}.duration") for key in values}
    unknown, worth = {key: values[key] for key in values if not found[key]}, _value(r, "assets", 0)
    mean = (_value(r, "assets", -1e-4) - _value(r, "assets", 1e-4)) / 2e-4 / worth if worth > 0 else None
    at_stake = sum(value * abs(_spread(r, key)) for key, value in unknown.items())
    if mean is None:
        what, remedy = "Some bonds have neither a duration nor cash flows.", "Give the cash flows on III.2."
        r.lacks(what, remedy, at_stake * _USUAL_DURATION, _LINES["government"] + _LINES["corporate"])
        return found
    left = sum(value * (mean - found[key]) for key, value in values.items()) / (sum(unknown.values()) or 1)
    duration = left if 0 < left < 3 * mean else mean
    said = f"Bonds without a duration, such as exempt ones, get {duration:.1f} years from the cash flows."
    r.hold(said, at_stake)
    return found | dict.fromkeys(unknown, duration)


def _provisions(r: Restating, shifts: Mapping[str, Floats]) -> float:
    """Returns what the net provisions other than linked ones are multiplied by."""
    scenario, shift, growth = r.scenario, shifts["adjusted"], 1.0
    net = r.was("provisions.segment.total.net") - r.was("provisions.segment.linked.net")
    owed, typed = r.was("market.interest_up.liabilities"), r.sum(*_GROSS) - r.sum(*_CEDED)
    debts = owed - net if owed > 1.02 * net else 0.0
    if (shift.any() or scenario.curve) and (r.keys(*_GROSS, *_OWED) or debts):
        at_stake = min(abs(net - owed), abs(typed)) * float(np.abs(shift[:_LIQUID]).mean()) * _USUAL_DURATION
        if abs(owed) < 0.9 * abs(net):
            r.lacks("Some provisions have no cash flows on III.2.", "Give them.", at_stake, r.keys(*_GROSS))
        if owed:
            share = 1 if r.keys(*_OWED) else abs((typed + debts) / owed)
            growth += _rate_effect(r, "liabilities", shift, share) / owed
        r.scale(growth, *_GROSS, *_CEDED, "provisions.life.*.discretionary", *_RESERVE_VOLUMES)
        _book(r, -r.share(debts * (growth - 1), _DEBTS))
        r.hold(
            "Provisions that are typed in all move with rates as the liabilities on III.2 do together.",
            typed,
        )
    if scenario.claims and net:
        r.scale(
            1 + scenario.claims,
            "provisions.line.*.claims",
            "provisions.line.*.claims_ceded",
            *_RESERVE_VOLUMES,
        )
        added = scenario.claims * r.was("provisions.line.total.net_claims")
        r.scale(1 + added / (owed or net), *_OWED)
        growth *= 1 + added / net
    for key, size in (("stated", abs(growth - 1)), ("projection.t0.scr", abs(scenario.claims))):
        if r.was(key := f"risk_margin.{key}"):
            what = "The risk margin rests on the firm's own figures."
            if r.estimates(what, r.was("risk_margin.total") * size, [key]):
                r.scale(growth, key if key.endswith("stated") else "risk_margin.projection.*.scr")
    return growth


def _currencies(r: Restating) -> float:
    """Returns what all investments are multiplied by."""
    gain, invested = 0.0, r.sum(_EQUITIES, _BUILDINGS, *_BONDS)
    for key, currency in r.before.inputs.items() if r.scenario.currency else ():
        is_named = key.startswith(("market.currency.r", f"{_INTEREST}.r")) and key.endswith(".currency")
        if not (is_named and (rise := r.scenario.rise_of(str(currency), r.home))):
            continue
        row = key.removesuffix(".currency")
        if row.startswith(_INTEREST):
            r.scale(1 + rise, f"{row}.*")
            continue
        keys = r.keys(f"{row}.derivatives_*", f"{row}.own_*")
        way = "up" if rise > 0 else "down"
        by_formula = r.was(f"{row}.assets") + r.was(f"{row}.other_assets") - r.was(f"{row}.liabilities")
        hedged = rise * r.sum(f"{row}.derivatives_{way}")
        if f"{row}.own_loss_{way}" in keys:
            hedged = -r.now(f"{row}.own_loss_{way}") * abs(rise) / r.was(f"{row}.shock") - rise * by_formula
        if r.estimates(f"Derivatives or the firm's own model change the loss on {currency}.", hedged, keys):
            _book(r, hedged, _lines("derivatives"))
        r.scale(1 + rise, f"{row}.derivatives_*", f"{row}.own_*")
        gain += r.scale(1 + rise, f"{row}.assets")
        _book(r, r.scale(1 + rise, f"{row}.other_assets"))
        added, net = r.scale(1 + rise, f"{row}.liabilities"), r.sum(*_GROSS) - r.sum(*_CEDED)
        if currency in r.flow_currencies:
            added -= rise * r.flow_currencies[str(currency)]
        if net > abs(added) and currency not in r.flow_currencies:
            r.scale(1 + added / net, *_GROSS, *_CEDED, *_RESERVE_VOLUMES)
        elif r.keys(f"{row}.liabilities"):
            _book(r, -r.share(added, _DEBTS))
    growth = max(1 + gain / invested, 0) if invested else 1
    r.scale(growth, _EQUITIES, _BUILDINGS, *_BONDS, "market.spread.*.loss")
    _book(r, gain, _INVESTED)
    return growth


def _say_what_stays(r: Restating) -> None:
    scenario = r.scenario
    moves_rates = scenario.rates or scenario.curve
    moves_spreads = scenario.corporate_spreads or scenario.government_spreads
    moves_markets = moves_rates or moves_spreads or scenario.equity or scenario.property or scenario.currency
    derivatives, linked = r.sum(*_lines("derivatives derivative_liabilities")), f"{_SHEET}.linked_assets"
    if moves_markets and not r.keys(
        "market.*.derivatives*", "market.*.protection", "market.own.*.assets_after"
    ):
        what, remedy = "The return does not show what its derivatives follow.", "List them in a recipe."
        r.lacks(what, remedy, derivatives, _lines("derivatives derivative_liabilities"))
    if scenario.has_shocks():
        what = f"The SCR is the one last reported, under {_LAST_SCR}, which no shock moves."
        r.lacks(what, "Stress a return that works out its SCR.", r.was(_LAST_SCR), [_LAST_SCR])
    r.hold(
        "The volatility adjustment stays as it is. With volatility_adjustment, a scenario moves it.",
        moves_spreads and r.was("term_structure.adjusted.y1") and not scenario.volatility_adjustment,
    )
    r.hold("Rates move at every maturity, so the ultimate forward rate moves too.", scenario.rates)
    r.hold(
        "Debts without cash flows on III.2, such as pensions, keep their values.",
        moves_rates and r.sum(*_DEBTS, f"{_SHEET}.subordinated_own_funds"),
    )
    r.hold(
        "Linked assets and their provisions both keep their values.",
        moves_markets and r.was(linked) and linked not in r.changes,
    )
    r.hold(
        "No bonus is cut or raised, and the losses under the life and health shocks stay as they are.",
        moves_markets and r.was("provisions.life.total.gross"),
    )
    r.hold(
        "Premiums change next year's volumes, with no profit or loss. Sums insured and reinsurance stay.",
        scenario.premiums,
    )
    r.hold("The transitional deduction stays as it is.", r.was("provisions.transitional"))
    r.hold("The SCR behind the risk margin stays as it is entered.", r.keys("risk_margin.initial_scr"))


def after_deriving(r: Restating, inputs: Mapping[str, object]) -> dict[str, float]:
    """What reinsurers owe follows the recoverables."""
    keys = [
        key for key in r.keys("default.type1.r*.exposure") if inputs.get(f"{key[:-8]}kind") in REINSURANCE
    ]
    ceded = r.every("provisions.*ceded")
    before, after = sum(map(r.was, ceded)), sum(cast("float", inputs.get(key, 0)) for key in ceded)
    return {key: r.now(key) * after / before for key in keys if before > 0 and after != before}


def after_calculating(r: Restating, figures: Figures) -> dict[str, float]:
    return _own_interest(r, figures) | _own_results(r, figures) | _taxes(r, figures)


def _own_interest(r: Restating, figures: Figures) -> dict[str, float]:
    """The law's shocks change with the rates. Those of other currencies are taken to change alike."""
    rows = ["own", "formula"] * bool(r.scenario.rates or r.scenario.curve) + ["r?"] * bool(r.scenario.rates)
    keys = r.keys(*(f"{_INTEREST}.{row}.*_{way}" for row in rows for way in WAYS))
    return resized_interest(keys, r.was, figures)


def _own_results(r: Restating, figures: Figures) -> dict[str, float]:
    """Hedges, liabilities and bonuses bear the same part of each loss as before the shocks."""
    changes: dict[str, float] = {}
    keys = r.keys("market.own.*") if r.scenario.has_shocks() else []
    for row in own_rows(keys):
        if (loss := row.loss(r.was)) and (stressed := row.loss(figures)) != loss:
            changes |= row.resized(r.was, figures, stressed / loss)
    return {key: value for key, value in changes.items() if key in keys}


def _taxes(r: Restating, figures: Figures) -> dict[str, float]:
    """The tax on a gain is owed. A loss releases what was owed, and makes no new asset (Art. 15(3))."""

    def change(*keys: str) -> float:
        return sum(figures(key) - r.was(key) for key in keys)

    stated, asset, claim = *_lines("deferred_tax_liabilities deferred_tax_assets"), "adjustment.deferred_tax"
    changes, tax = {}, change(f"{stated}.used")
    is_live = r.was("balance.accounting.assets") and not r.keys(stated, asset)
    if not (is_live or stated in r.chosen or asset in r.chosen):
        paid_in = (f"capital.item.{name}.total" for name in _PAID_IN.split())
        due = figures("adjustment.tax_rate") * (change("balance.taxes.untaxed") - change(*paid_in))
        if tax := max(due, min(r.was(asset) - r.was(stated), 0)):
            changes[stated] = r.was(stated) + tax
        r.hold("A loss beyond the deferred tax liabilities makes no tax asset.", due < tax - 1e-9)
    if r.keys(claim) and tax:
        changes[claim] = max(r.was(claim) + tax, 0)
    return changes
