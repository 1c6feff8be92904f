"""Type 1 exposures to default (Art. 189 to 199), by single name."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs, Mask, key_of
from qis_workbook.studies.solvency2.deriving.investments.classification import is_bank
from qis_workbook.studies.solvency2.deriving.investments.ledger import TYPE_1, Class, Ledger
from qis_workbook.studies.solvency2.deriving.investments.lists import SharedList

_TABLE = "default.type1"
_CASH = "cash"
_KINDS = ("pledged", "reinsurance", "derivative", _CASH)
_CONTRACT = ["exposure", "mitigation", "collateral"]
_REINSURANCE = ("reinsurance", "pledged", "simplified")


def type1_exposures(ledger: Ledger) -> Inputs:
    """A row with a contract, such as a reinsurer's, is kept. All cash is that of the list."""
    target, marked = ledger.target, ledger.among(*TYPE_1)
    rows = SharedList(target, _TABLE, "name", lambda given: "kind" in given or "exposure" in given)
    held = _losses_given_default(ledger, marked)
    by_name = held.assign(expected=held["lgd"] * held["probability"], is_contract=held["kind"] != _CASH)
    names = by_name.groupby("name", sort=False)[["lgd", "expected", "is_contract"]].sum()
    names = names[(names["lgd"] > 0) | (names["is_contract"] > 0)]
    names = names.assign(is_contract=names["is_contract"] > 0, probability=names["expected"] / names["lgd"])
    names = names.sort_values(["is_contract", "lgd"], ascending=False, kind="stable")
    is_typed = np.array([rows.row_of(name) is not None for name in names.index], bool)
    is_listed = is_typed | (np.cumsum(~is_typed) <= len(rows.free))

    held = held[held["name"].isin(names.index[is_listed])]
    entries = {
        name: _entry(ledger, held[held["name"] == name], rows.typed.get(rows.row_of(name) or "", {}))
        for name in names.index[is_listed]
    }
    inputs, places = rows.fill(entries, ["cash"])
    for name, row in places.items():
        ledger.record(ledger.of_names(marked, [name]), row)
        if "probability" in entries[name] or "step" in entries[name]:
            target.cleared += [f"{row}.{column}" for column in ("step", "probability", "solvency")]
    _say_what_stays(ledger, rows, inputs, names.index)
    return inputs | _further(ledger, marked, names[~is_listed & (names["lgd"] > 0)])


def _losses_given_default(ledger: Ledger, marked: Mask) -> pd.DataFrame:
    """With the `name`, `kind`, `step` and `solvency` of the sheet, and the columns of a `_CONTRACT`."""
    portfolio, frame = ledger.portfolio, ledger.frame
    is_reinsurance = ledger.among(Class.REINSURANCE)
    kinds = np.select(
        [is_reinsurance & portfolio.says("pledged", "yes"), is_reinsurance, ledger.among(Class.DERIVATIVE)],
        [0, 1, 2],
        3,
    )
    sources = {"single_name": "name", "value": "exposure", "risk_mitigation": "mitigation"}
    held = frame.loc[marked, [*sources, "collateral"]].rename(columns=sources).astype({"name": object})
    held["kind"] = np.array(_KINDS, object)[kinds[marked]]
    remark = "no counterparty is given, so each is a single name of its own, which may understate the charge"
    portfolio.remark(marked & ~frame["has_issuer"].to_numpy(), remark)
    held["lgd"] = _shared_losses(ledger, held)
    held = held.assign(**_standings(ledger, marked))
    ledger.record(marked, exposure=held["exposure"], lgd=held["lgd"], probability=held["probability"])
    return held


def _shared_losses(ledger: Ledger, held: pd.DataFrame) -> "pd.Series[float]":
    """One name's contracts of one kind are netted, and share their loss in proportion to their own."""

    def lost(amounts: pd.DataFrame) -> "pd.Series[float]":
        given = {name: amounts[name] for name in _CONTRACT}
        on_contract = ledger.target.evaluate(f"{_TABLE}.r1.on_contract", kind=held["kind"], **given)
        return amounts["exposure"].clip(lower=0).where(held["kind"] == _CASH, on_contract)

    sets, amounts = [held["name"], held["kind"]], held[_CONTRACT].fillna(0)
    own, net = lost(amounts), lost(amounts.groupby(sets).transform("sum"))
    return (own * net / own.groupby(sets).transform("sum")).fillna(0)


def _standings(ledger: Ledger, marked: Mask) -> "dict[str, pd.Series[str] | pd.Series[float]]":
    portfolio, target = ledger.portfolio, ledger.target
    is_sound = ledger.is_unrated & ~portfolio.says("meets_mcr", "no")
    solvency = ledger.frame["solvency_ratio"].where(is_sound)[marked]
    is_unrated_bank = marked & is_sound & is_bank(ledger) & ~portfolio.gives("solvency_ratio")
    portfolio.remark(
        is_unrated_bank, "taken as held with an unrated bank that meets its solvency requirements"
    )
    steps = (
        ledger.frame["step"][marked].map({float(step): f"step {step}" for step in range(7)}).astype(object)
    )
    steps = steps.fillna("unrated").mask(is_unrated_bank[marked], "unrated bank")
    chances = target.evaluate(f"{_TABLE}.r1.standing", step=steps, solvency=solvency)
    return {"step": steps, "solvency": solvency, "probability": pd.Series(chances, steps.index)}


def _entry(ledger: Ledger, held: pd.DataFrame, typed: Inputs) -> Inputs:
    """The largest kind of contract has the row's columns. The LGD of any other goes with the cash."""
    losses, entry = held.groupby("kind")["lgd"].sum(), Inputs()
    if (contracts := losses.drop(_CASH, errors="ignore")).size:
        kind = str(contracts.idxmax())
        if (typed.get("kind", kind) in _REINSURANCE) == (kind in _REINSURANCE):
            sums = held.loc[held["kind"] == kind, _CONTRACT].sum(min_count=1).dropna()
            entry |= {"kind": kind, **{str(column): float(amount) for column, amount in sums.items()}}
            if typed.get("kind") not in (None, *_KINDS):  # the return knows better than the list can
                entry["kind"] = typed["kind"]
            losses = losses.drop(kind)
    if losses.sum() > 0:
        entry["cash"] = float(losses.sum())

    standings = held[["step", "solvency"]].drop_duplicates()
    step, solvency = standings.iloc[0]
    if typed and "kind" not in entry:
        if (standings["step"] != typed.get("step")).any() and "probability" not in typed:
            ledger.target.note(
                f"{typed.get('name')} keeps the return's step, though the list gives it another."
            )
    elif len(standings) == 1 or not held["lgd"].sum():
        entry |= {"step": step} | ({} if pd.isna(solvency) else {"solvency": float(solvency)})
    else:
        entry["probability"] = float(np.average(held["probability"], weights=held["lgd"]))
    return entry


def _say_what_stays(ledger: Ledger, rows: SharedList, inputs: Inputs, names: Iterable[str]) -> None:
    target = ledger.target
    if kept := [given.get("name", row) for row, given in rows.typed.items() if f"{row}.kind" not in inputs]:
        target.note(f"These type 1 counterparties stay as the return has them, but for cash: {listed(kept)}.")
    had_cash = [str(given.get("name", row)) for row, given in rows.earlier.items() if given.get("cash")]
    held = set(map(key_of, names if had_cash else ()))
    if gone := [name for name in had_cash if key_of(name) not in held]:
        target.note(f"The return has cash with {listed(gone)}, and the list has none. It is cleared.")


def _further(ledger: Ledger, marked: Mask, names: pd.DataFrame) -> Inputs:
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
        ledger.record(ledger.of_names(marked, lgds.index), places[label])
    return inputs
