"""Type 1 exposures to default (Art. 189 to 199), by single name."""

from collections.abc import Iterable
from math import isclose
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Floats, Inputs, Target, key_of
from qis_workbook.studies.solvency2.deriving.investments.hedges import Hedges
from qis_workbook.studies.solvency2.deriving.investments.ledger import TYPE_1, Class, Ledger, Places
from qis_workbook.studies.solvency2.deriving.investments.lists import SharedList

_Texts = NDArray[np.object_]

_TABLE = "default.type1"
_CASH = "cash"
_KINDS = ("pledged", "reinsurance", "derivative", _CASH)
_CLEARING = ("cleared", "unprotected", "margined")
_CONTRACT = ("exposure", "mitigation", "collateral")
_REINSURANCE = ("reinsurance", "pledged", "simplified")


class _Claims(NamedTuple):
    """Some of the assets: their places, and their figures by the names of the sheet's columns."""

    places: Places
    name: _Texts
    kind: _Texts
    step: _Texts
    solvency: Floats
    probability: Floats
    exposure: Floats
    mitigation: Floats
    collateral: Floats
    lgd: Floats

    def only(self, marked: NDArray[Any]) -> "_Claims":
        return _Claims._make(column[marked] for column in self)


def type1_exposures(ledger: Ledger, hedges: Hedges) -> Inputs:
    """A row with a contract, such as a reinsurer's, or a guarantee is kept. All cash is that of the list."""
    target, places = ledger.target, np.flatnonzero(ledger.among(*TYPE_1) & ~hedges.bears_spread_risk)
    rows = SharedList(
        target, _TABLE, "name", lambda given: bool(given.keys() & {"kind", "exposure", "other"})
    )
    claims = _claims_at(ledger, places)
    debtors, names = pd.factorize(claims.name)
    lgds, has_contract = np.bincount(debtors, claims.lgd), np.bincount(debtors, claims.kind != _CASH) > 0
    ranked = np.lexsort((-lgds, ~has_contract))[: np.count_nonzero((lgds > 0) | has_contract)]
    is_typed = np.array([rows.row_of(name) is not None for name in names[ranked]], bool)
    is_listed = is_typed | (np.cumsum(~is_typed) <= len(rows.free))

    owed = {names[n]: claims.only(np.flatnonzero(debtors == n)) for n in ranked[is_listed]}
    entries = {
        name: _entry(ledger, own, rows.typed.get(rows.row_of(name) or "", {})) for name, own in owed.items()
    }
    inputs, keys = rows.fill(entries, ["cash"])
    for name, row in keys.items():
        ledger.record(owed[name].places, row)
        if "probability" in entries[name] or "step" in entries[name]:
            target.cleared += [f"{row}.{column}" for column in ("step", "probability", "solvency")]
    _require_effects(ledger, claims, entries)
    _say_what_stays(ledger, rows, inputs, names[ranked])
    rest = ranked[~is_listed & (lgds[ranked] > 0)]
    return inputs | _further(ledger, claims.only(np.isin(debtors, rest)))


def _require_effects(ledger: Ledger, claims: _Claims, entries: dict[str, Inputs]) -> None:
    """The sheet works out a reinsurer's effect only for a row of its own that leaves it blank."""
    left_open = [
        name
        for name, entry in entries.items()
        if entry.get("kind") in _REINSURANCE and "mitigation" not in entry
    ]
    blank = claims.only(np.isin(claims.kind, _REINSURANCE) & np.isnan(claims.mitigation))
    marked = np.zeros(len(ledger.values), bool)
    marked[blank.places] = [name not in left_open for name in blank.name]
    message = "Give what this contract takes off the SCR, which is lost if the counterparty fails; or 0."
    ledger.portfolio.refuse(marked, "risk_mitigation", message)
    ledger.portfolio.settle()


def _claims_at(ledger: Ledger, places: Places) -> _Claims:
    portfolio = ledger.portfolio
    is_nameless = np.zeros(len(ledger.values), bool)
    is_nameless[places] = ~portfolio.marks("has_issuer")[places]
    is_nameless &= ~ledger.otherwise(
        is_nameless, "Exposures to default that name no counterparty are one single name.", "Give the issuer."
    )
    names = np.where(is_nameless[places], "No counterparty given", ledger.spellings[ledger.names[places]])
    kinds, (steps, solvency, chances) = _kinds(ledger, places), _standings(ledger, places)
    columns = ("value", "risk_mitigation", "collateral")
    given = {name: portfolio.numbers(each)[places] for name, each in zip(_CONTRACT, columns, strict=True)}
    sets = pd.factorize(ledger.netting_sets[places] * len(_KINDS + _CLEARING) + pd.factorize(kinds)[0])[0]
    claims = _Claims(
        places, names, kinds, steps, solvency, chances, **_netted(ledger.target, kinds, sets, given)
    )
    ledger.record(places, exposure=given["exposure"], probability=chances, lgd=claims.lgd)
    return claims


def _kinds(ledger: Ledger, places: Places) -> _Texts:
    portfolio, is_reinsurance = ledger.portfolio, ledger.among(Class.REINSURANCE)
    tests = is_reinsurance & portfolio.says("pledged", "yes"), is_reinsurance, ledger.among(Class.DERIVATIVE)
    kinds: _Texts = np.array(_KINDS, object)[np.select([test[places] for test in tests], [0, 1, 2], 3)]
    if (is_derivative := kinds == "derivative").any():
        clearing = portfolio.terms["clearing"].reindex(places[is_derivative])
        kinds[is_derivative] = [each if each in _CLEARING else "derivative" for each in clearing]
    return kinds


def _netted(target: Target, kinds: _Texts, sets: Places, given: dict[str, Floats]) -> dict[str, Floats]:
    """The amounts with `lgd`: that of each netting set, shared in proportion to its contracts' own.

    They are cut so that no set has anything to spare, which the sheet would credit to another.
    """
    is_cash, own = kinds == _CASH, {name: np.where(np.isnan(each), 0, each) for name, each in given.items()}

    def of_set(amounts: Floats) -> Floats:
        return np.bincount(sets, amounts).astype(float)[sets]

    def on_sheet(column: str, **amounts: Floats) -> Floats:
        found = np.maximum(amounts["exposure"], 0) * (column != "credit")
        if not is_cash.all():
            contracts = {name: each[~is_cash] for name, each in amounts.items()}
            found[~is_cash] = target.evaluate(f"{_TABLE}.r1.{column}", kind=kinds[~is_cash], **contracts)
        return found

    def share(part: Floats, whole: Floats) -> Floats:
        return np.divide(part, whole, np.zeros(len(part)), where=whole > 0)

    sums = {name: of_set(amounts) for name, amounts in own.items()}
    alone, credit = on_sheet("on_contract", **own), on_sheet("credit", **sums)
    unsecured = on_sheet("on_contract", exposure=sums["exposure"], mitigation=sums["mitigation"])
    return {
        "exposure": given["exposure"] * (unsecured > 0),
        "mitigation": given["mitigation"] * (unsecured > 0),
        "collateral": given["collateral"] * np.minimum(share(unsecured, credit), 1),
        "lgd": on_sheet("on_contract", **sums) * share(alone, of_set(alone)),
    }


def _standings(ledger: Ledger, places: Places) -> tuple[_Texts, Floats, Floats]:
    """The steps, the solvency ratios that count, and the probabilities of default.

    An insurer below its MCR is as bad as an unrated name, whatever its rating (Art. 199(4)).
    """
    is_failing = ledger.portfolio.says("meets_mcr", "no")[places]
    is_unrated = ledger.is_unrated[places] | is_failing
    numbers = np.where(ledger.is_bank[places], 8, np.where(is_unrated, 7, ledger.steps[places])).astype(int)
    steps = np.array([*(f"step {n}" for n in range(7)), "unrated", "unrated bank"], object)[numbers]
    solvency = np.where(is_unrated & ~is_failing, ledger.portfolio.numbers("solvency_ratio")[places], np.nan)
    return steps, solvency, ledger.target.evaluate(f"{_TABLE}.r1.standing", step=steps, solvency=solvency)


def _code(ledger: Ledger, places: Places) -> str | None:
    """That of a single name's group, or of its issuer if it has no group, where the list has just one."""
    has_group = ledger.portfolio.texts("group").codes[places].max() >= 0
    texts = ledger.portfolio.texts("group_code" if has_group else "counterparty_code")
    codes = {str(texts.categories[n]) for n in set(texts.codes[places].tolist()) - {-1}} - {"None"}
    return codes.pop() if len(codes) == 1 else None


def _entry(ledger: Ledger, claims: _Claims, typed: Inputs) -> Inputs:
    """The largest kind of contract has the row's columns. The LGD of any other goes with the cash."""
    entry = Inputs()
    losses = {kind: claims.lgd[claims.kind == kind].sum() for kind in dict.fromkeys(claims.kind)}
    kind = max(sorted(losses.keys() - {_CASH}), key=losses.__getitem__, default=None)
    if kind and (typed.get("kind", kind) in _REINSURANCE) == (kind in _REINSURANCE):
        # The return knows better than the list can which kind of reinsurance or derivative it is.
        is_told = typed.get("kind") in (None, *_KINDS) or kind in _CLEARING
        entry["kind"] = kind if is_told else typed["kind"]
        for column in _CONTRACT:
            amounts = getattr(claims, column)[claims.kind == kind]
            entry |= {} if np.isnan(amounts).all() else {column: float(np.nansum(amounts))}
        del losses[kind]
    if cash := float(sum(losses.values())):
        entry["cash"] = cash

    chances, whole = claims.probability, claims.lgd.sum()
    chance = float(chances @ claims.lgd / whole if whole else chances.mean())
    if typed and "kind" not in entry:
        _hold_against_typed(ledger.target, typed, chance)
    elif (chances == chances[0]).all():
        entry["step"] = claims.step[0]
        entry |= {} if np.isnan(claims.solvency[0]) else {"solvency": claims.solvency.item(0)}
    else:
        entry["probability"] = chance
    if code := _code(ledger, claims.places):
        entry["code"] = typed.get("code") or code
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


def _further(ledger: Ledger, claims: _Claims) -> Inputs:
    """By probability. A row that has a step was typed, since a derived one has the probability itself."""
    rows = SharedList(ledger.target, f"{_TABLE}.further", None, lambda given: "step" in given)
    debtors = pd.factorize(claims.name)[0]
    lgds = np.bincount(debtors, claims.lgd)
    chances = (np.bincount(debtors, claims.lgd * claims.probability) / lgds).round(12)
    kept, groups = np.unique(chances, return_inverse=True)
    if len(kept) > len(rows.free) > 0:
        ledger.target.note(
            "Some small type 1 exposures take the next higher probability, as Art. 110 allows."
        )
        largest = np.argsort(-np.bincount(groups, lgds)[:-1], kind="stable")[: len(rows.free) - 1]
        kept = np.sort([*kept[largest], kept[-1]])
        groups = np.searchsorted(kept, chances)
    entries: dict[str, Inputs] = {
        f"the probability {chance}": {
            "probability": chance,
            "lgd": float(lgds[groups == n].sum()),
            "lgd_root": float(np.linalg.norm(lgds[groups == n])),
        }
        for n, chance in enumerate(kept.tolist())
    }
    inputs, keys = rows.fill(entries, ())
    for n, key in enumerate(keys.values()):
        ledger.record(claims.places[groups[debtors] == n], key)
    return inputs
