"""Type 1 exposures to default (Art. 189 to 199), by single name."""

from collections import defaultdict
from collections.abc import Iterable
from math import isclose
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Floats, Inputs, Target, key_of
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges
from qis_workbook.studies.solvency2.deriving.investments.ledger import TYPE_1, Class, Ledger, Places
from qis_workbook.studies.solvency2.deriving.investments.lists import SharedList

_Claim = Any
"""A row of `_losses_given_default`, as a named tuple."""

_TABLE = "default.type1"
_CASH = "cash"
_KINDS = ("pledged", "reinsurance", "derivative", _CASH)
_CLEARING = ("cleared", "unprotected", "margined")
_CONTRACT = ["exposure", "mitigation", "collateral"]
_REINSURANCE = ("reinsurance", "pledged", "simplified")


def type1_exposures(ledger: Ledger, hedges: Hedges) -> Inputs:
    """A row with a contract, such as a reinsurer's, is kept. All cash is that of the list."""
    target, places = ledger.target, np.flatnonzero(ledger.among(*TYPE_1) & ~hedges.bears_spread_risk)
    rows = SharedList(target, _TABLE, "name", lambda given: "kind" in given or "exposure" in given)
    held = _losses_given_default(ledger, places)
    by_name = held.assign(expected=held["lgd"] * held["probability"], is_contract=held["kind"] != _CASH)
    names = by_name.groupby("name", sort=False)[["lgd", "expected", "is_contract"]].sum()
    names = names[(names["lgd"] > 0) | (names["is_contract"] > 0)]
    names = names.assign(is_contract=names["is_contract"] > 0, probability=names["expected"] / names["lgd"])
    names = names.sort_values(["is_contract", "lgd"], ascending=False, kind="stable")
    is_typed = np.array([rows.row_of(name) is not None for name in names.index], bool)
    is_listed = is_typed | (np.cumsum(~is_typed) <= len(rows.free))

    claims: dict[str, list[_Claim]] = {name: [] for name in names.index[is_listed]}
    for claim in held[held["name"].isin(claims)].itertuples():
        claims[str(claim.name)].append(claim)
    entries = {
        name: _entry(ledger, own, rows.typed.get(rows.row_of(name) or "", {})) for name, own in claims.items()
    }
    for name, own in claims.items():
        if code := _code(ledger, [claim.Index for claim in own]):
            entries[name]["code"] = rows.typed.get(rows.row_of(name) or "", {}).get("code") or code
    inputs, keys = rows.fill(entries, ["cash"])
    for name, row in keys.items():
        ledger.record(np.array([claim.Index for claim in claims[name]]), row)
        if "probability" in entries[name] or "step" in entries[name]:
            target.cleared += [f"{row}.{column}" for column in ("step", "probability", "solvency")]
    _require_effects(ledger, held, entries)
    _say_what_stays(ledger, rows, inputs, names.index)
    return inputs | _further(ledger, held["name"], names[~is_listed & (names["lgd"] > 0)])


def _require_effects(ledger: Ledger, held: pd.DataFrame, entries: dict[str, Inputs]) -> None:
    """The sheet works out a reinsurer's effect only for a row of its own that leaves it blank."""
    left_open = [
        name
        for name, entry in entries.items()
        if entry.get("kind") in _REINSURANCE and "mitigation" not in entry
    ]
    is_lost = held["kind"].isin(_REINSURANCE) & held["mitigation"].isna() & ~held["name"].isin(left_open)
    marked = np.zeros(len(ledger.values), bool)
    marked[held.index[is_lost]] = True
    message = "Give what this contract takes off the SCR, which is lost if the counterparty fails; or 0."
    ledger.portfolio.refuse(marked, "risk_mitigation", message)
    ledger.portfolio.settle()


def _losses_given_default(ledger: Ledger, places: Places) -> pd.DataFrame:
    """By the assets' places: the sheet's `name`, `kind`, `step`, `solvency` and the columns of a contract."""
    portfolio, is_reinsurance = ledger.portfolio, ledger.among(Class.REINSURANCE)
    is_nameless = np.zeros(len(ledger.values), bool)
    is_nameless[places] = ~portfolio.marks("has_issuer")[places]
    is_nameless &= ~ledger.otherwise(
        is_nameless, "Exposures to default that name no counterparty are one single name.", "Give the issuer."
    )
    tests = [
        is_reinsurance & portfolio.says("pledged", "yes"),
        is_reinsurance,
        ledger.among(Class.DERIVATIVE),
    ]
    held = pd.DataFrame(
        {
            "name": np.where(
                is_nameless[places], "No counterparty given", ledger.spellings[ledger.names[places]]
            ),
            "kind": np.array(_KINDS, object)[np.select([test[places] for test in tests], [0, 1, 2], 3)],
            "exposure": ledger.values[places],
            "mitigation": ledger.frame["risk_mitigation"].to_numpy()[places],
            "collateral": ledger.frame["collateral"].to_numpy()[places],
            **_standings(ledger, places),
        },
        places,
    )
    clearing = portfolio.terms["clearing"].astype(object).reindex(places)
    held["kind"] = held["kind"].mask(clearing.isin(_CLEARING) & (held["kind"] == "derivative"), clearing)
    ledger.record(places, exposure=held["exposure"], probability=held["probability"])
    _net(
        ledger,
        held,
        pd.factorize(ledger.netting_sets[places] * len(_KINDS + _CLEARING) + pd.factorize(held["kind"])[0])[
            0
        ],
    )
    ledger.record(places, lgd=held["lgd"])
    return held


def _net(ledger: Ledger, held: pd.DataFrame, sets: Places) -> None:
    """Add `lgd`: that of each netting set, shared in proportion to its contracts' own.

    The amounts are cut so that no set has anything to spare, which the sheet would credit to another.
    """
    is_cash, own = (
        (held["kind"] == _CASH).to_numpy(),
        {name: held[name].fillna(0).to_numpy() for name in _CONTRACT},
    )

    def of_set(amounts: Floats) -> Floats:
        return np.bincount(sets, amounts).astype(float)[sets]

    def on_sheet(column: str, **amounts: Floats) -> Floats:
        on_contract = ledger.target.evaluate(f"{_TABLE}.r1.{column}", kind=held["kind"], **amounts)
        return np.where(is_cash, 0 if column == "credit" else np.maximum(amounts["exposure"], 0), on_contract)

    def share(part: Floats, whole: Floats) -> Floats:
        return np.divide(part, whole, np.zeros(len(part)), where=whole > 0)

    sums = {name: of_set(amounts) for name, amounts in own.items()}
    alone, credit = on_sheet("on_contract", **own), on_sheet("credit", **sums)
    unsecured = on_sheet("on_contract", exposure=sums["exposure"], mitigation=sums["mitigation"])
    held["lgd"] = on_sheet("on_contract", **sums) * share(alone, of_set(alone))
    held["collateral"] *= np.minimum(share(unsecured, credit), 1)
    held[["exposure", "mitigation"]] = held[["exposure", "mitigation"]].mul(unsecured > 0, axis=0)


def _standings(ledger: Ledger, places: Places) -> dict[str, Any]:
    """An insurer below its MCR is as bad as an unrated name, whatever its rating (Art. 199(4))."""
    is_failing = ledger.portfolio.says("meets_mcr", "no")[places]
    is_unrated = ledger.is_unrated[places] | is_failing
    numbers = np.where(ledger.is_bank[places], 8, np.where(is_unrated, 7, ledger.steps[places])).astype(int)
    steps = np.array([*(f"step {n}" for n in range(7)), "unrated", "unrated bank"], object)[numbers]
    solvency = np.where(is_unrated & ~is_failing, ledger.frame["solvency_ratio"].to_numpy()[places], np.nan)
    chances = ledger.target.evaluate(f"{_TABLE}.r1.standing", step=steps, solvency=solvency)
    return {"step": steps, "solvency": solvency, "probability": chances}


def _code(ledger: Ledger, places: list[int]) -> str | None:
    """That of a single name's group, or of its issuer if it has no group, where the list has just one."""
    column = "group_code" if ledger.frame["group"].iloc[places].notna().any() else "counterparty_code"
    codes = set(ledger.frame[column].iloc[places].dropna()) - {"None"}
    return str(codes.pop()) if len(codes) == 1 else None


def _entry(ledger: Ledger, claims: list[_Claim], typed: Inputs) -> Inputs:
    """The largest kind of contract has the row's columns. The LGD of any other goes with the cash."""
    entry, losses = Inputs(), defaultdict[str, float](float)
    for claim in claims:
        losses[claim.kind] += claim.lgd
    kind = max(sorted(losses.keys() - {_CASH}), key=losses.__getitem__, default=None)
    if kind and (typed.get("kind", kind) in _REINSURANCE) == (kind in _REINSURANCE):
        # The return knows better than the list can which kind of reinsurance or derivative it is.
        is_told = typed.get("kind") in (None, *_KINDS) or kind in _CLEARING
        entry["kind"] = kind if is_told else typed["kind"]
        for column in _CONTRACT:
            amounts = np.array([getattr(claim, column) for claim in claims if claim.kind == kind])
            entry |= {} if np.isnan(amounts).all() else {column: float(np.nansum(amounts))}
        del losses[kind]
    if cash := sum(losses.values()):
        entry["cash"] = cash

    first, weights = claims[0], [claim.lgd for claim in claims]
    chance = float(
        np.average([claim.probability for claim in claims], weights=weights if any(weights) else None)
    )
    if typed and "kind" not in entry:
        _hold_against_typed(ledger.target, typed, chance)
    elif all(claim.probability == first.probability for claim in claims):
        entry |= {"step": first.step} | ({} if np.isnan(first.solvency) else {"solvency": first.solvency})
    else:
        entry["probability"] = chance
    return entry


def _hold_against_typed(target: Target, typed: Inputs, chance: float) -> None:
    """The list adds to a name that keeps the return's step."""
    given = {name: typed.get(name) for name in ("step", "solvency")}
    kept = target.evaluate(f"{_TABLE}.r1.standing", **given).item()
    if "probability" in typed or isclose(chance, kept):
        return
    remedy = (
        "Enter the mean probability of default, weighted by the losses, in its row on III.9 (Art. 199(1))."
    )
    if chance > kept:
        target.refuse(
            f"The list gives {typed.get('name')} a worse credit quality step than the return. {remedy}"
        )
    target.assume(
        "It keeps the return's step, though the list gives it a better one.", remedy, str(typed.get("name"))
    )


def _say_what_stays(ledger: Ledger, rows: SharedList, inputs: Inputs, names: Iterable[str]) -> None:
    target = ledger.target
    if kept := [given.get("name", row) for row, given in rows.typed.items() if f"{row}.kind" not in inputs]:
        target.note(f"These type 1 counterparties stay as the return has them, but for cash: {listed(kept)}.")
    had_cash = [str(given.get("name", row)) for row, given in rows.earlier.items() if given.get("cash")]
    held = set(map(key_of, names if had_cash else ()))
    if gone := [name for name in had_cash if key_of(name) not in held]:
        target.note(f"The return has cash with {listed(gone)}, and the list has none. It is cleared.")


def _further(ledger: Ledger, owed_by: "pd.Series[str]", names: pd.DataFrame) -> Inputs:
    """By probability. A row that has a step was typed, since a derived one has the probability itself."""
    rows = SharedList(ledger.target, f"{_TABLE}.further", None, lambda given: "step" in given)
    chances = names["probability"].round(12)
    if chances.nunique() > len(rows.free) > 0:
        ledger.target.note(
            "Some small type 1 exposures take the next higher probability, as Art. 110 allows."
        )
        largest = names["lgd"].groupby(chances).sum().drop(chances.max()).nlargest(len(rows.free) - 1)
        kept = np.sort([*largest.index, chances.max()])
        chances = pd.Series(kept[np.searchsorted(kept, chances)], chances.index)
    groups = {f"the probability {chance}": lgds for chance, lgds in names["lgd"].groupby(chances)}
    entries: dict[str, Inputs] = {
        label: {
            "probability": float(chances[lgds.index[0]]),
            "lgd": float(lgds.sum()),
            "lgd_root": float(np.linalg.norm(lgds)),
        }
        for label, lgds in groups.items()
    }
    inputs, places = rows.fill(entries, ())
    for label, lgds in groups.items():
        ledger.record(owed_by.index[owed_by.isin(lgds.index)].to_numpy(), places[label])
    return inputs
