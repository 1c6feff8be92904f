"""QIS5: the spread, concentration and counterparty default inputs (SCR.5.9, SCR.5.10 and SCR.6)."""

import numpy as np
import pandas as pd

from qis_workbook import authoring
from qis_workbook.authoring.deriving import Exposures, Inputs, Target, sums
from qis_workbook.studies.common.deriving import modular
from qis_workbook.studies.qis5.default_type1 import CLASS_OF

_TYPE_1 = ("reinsurance", "derivative", "cash")
_TYPE_2 = {
    "receivable": "receivables",
    "overdue": "overdue",
    "residential_mortgage": "residential",
    "commercial_mortgage": "commercial",
}
_CONCENTRATION_KINDS = {
    "bond": "ordinary",
    "equity": "ordinary",
    "covered_bond": "covered",
    "government": "government",
    "property": "property",
}
_KIND_SUFFIXES = {"ordinary": "", "covered": " (covered bonds)", "government": "", "property": " (property)"}
_SOLVENCY = "solvency over "


def credit_risk(target: Target, listed: Exposures) -> Inputs:
    frame, rows = listed.compact, listed.rows
    rows.require(
        listed.of("government"),
        "eea",
        "Say yes for an EEA government, which is exempt, or else no. Debt in a foreign currency is a bond.",
    )
    is_exempt = listed.of("government") & (frame["eea"] == "yes")
    is_bond, is_held = listed.of(*listed.BONDS) & ~is_exempt, listed.of(*_CONCENTRATION_KINDS)
    listed.require_durations(is_bond)
    listed.require_names((is_held & ~is_exempt) | listed.of(*_TYPE_1))
    message = "Give what this contract takes off the SCR, which is lost if the counterparty fails; or 0."
    rows.require(listed.of("reinsurance", "derivative"), "risk_mitigation", message)
    rows.settle()
    # Only a covered bond of the EEA gets relief, and in concentration risk only one of AA or better.
    is_plain = (frame["eea"] == "no") | ~frame["grade"].isin(["aaa", "aa"])
    frame["type"] = frame["type"].mask(listed.of("covered_bond") & is_plain, "bond")
    listed.leave_out(is_exempt, "exempt as of the EEA, and counted only in the total of assets")

    assets = listed.total_assets(is_held)
    return (
        _spread(target, frame.loc[is_bond, ["type", "grade", "value", "duration"]])
        | _concentration(target, listed, is_held & ~is_exempt, assets)
        | _type1(target, listed, listed.part(*_TYPE_1))
        | _type2(target, listed.part(*_TYPE_2))
    )


def _spread(target: Target, bonds: pd.DataFrame) -> Inputs:
    is_government = bonds["type"] == "government"
    is_covered = (bonds["type"] == "covered_bond") & (bonds["grade"] == "aaa")
    bonds["grade"] = bonds["grade"].mask(bonds["grade"] == "ccc", "b")
    tables = {
        "bonds": (bonds[~is_government & ~is_covered], target.series("market.spread.bond_cap")),
        "covered": (bonds[is_covered], {"aaa": target.parameter("market.spread.covered_cap")}),
        "governments": (bonds[is_government], target.series("market.spread.government_cap")),
    }
    inputs, shortest = Inputs(), target.parameter("market.spread.shortest_duration")
    for table, (held, caps) in tables.items():
        inputs |= modular.bonds(target, f"market.spread.{table}", held, shortest, caps)
    return inputs


def _concentration(target: Target, listed: Exposures, is_held: "pd.Series[bool]", assets: float) -> Inputs:
    held = listed.compact[["party", "name", "grade", "net"]].assign(kind=listed.kinds(_CONCENTRATION_KINDS))
    parties = listed.by_counterparty(held[is_held], "net", "kind").reset_index().astype({"kind": object})
    parties["rating"] = parties["grade"].map(modular.RATING_CHOICES)
    thresholds = target.evaluate(
        "market.concentration.r1.threshold", kind=parties["kind"], rating=parties["rating"], exposure=1
    )
    above = modular.above_threshold(parties, pd.Series(thresholds, parties.index), assets)
    entries = pd.DataFrame(
        {
            "name": above["name"] + above["kind"].map(_KIND_SUFFIXES).astype(object),
            "kind": above["kind"],
            "rating": above["rating"],
            "exposure": above["net"],
            "liability_change": 0.0,
        }
    )
    return {"market.concentration.assets": assets} | target.numbered("market.concentration", entries)


def _type1(target: Target, listed: Exposures, owed: pd.DataFrame) -> Inputs:
    """The largest counterparties get a row each. The rest are entered as sums, to the same effect."""
    parties = _losses(target, owed)
    rated = listed.by_counterparty(owed, "value", at_worst=True)
    parties["name"], parties["rating"] = rated["name"], rated["grade"].map(modular.RATING_CHOICES)
    parties["rating"] = parties["rating"].where(rated["grade"] != "unrated", _unrated_classes(listed, owed))
    parties = parties.sort_values("lgd", ascending=False, kind="stable")

    room = len(target.rows_of("default.type1"))
    columns = ["name", "rating", "kind", "exposure", "mitigation", "collateral", "cash"]
    inputs, rest = target.numbered("default.type1", parties[columns].iloc[:room]), parties.iloc[room:]
    names, classes = target.rows_of("default.type1.further"), rest["rating"].map(CLASS_OF)
    totals, squares = sums(rest["lgd"], classes, names), sums(rest["lgd"] ** 2, classes, names)
    for name in names:
        inputs[f"default.type1.further.{name}.lgd"] = totals[name]
        inputs[f"default.type1.further.{name}.lgd_root"] = squares[name] ** 0.5
    return inputs


def _losses(target: Target, owed: pd.DataFrame) -> pd.DataFrame:
    """By counterparty: its main kind of contract, the `lgd` of all, and as `cash` that of all the rest."""
    is_pledged = (owed["type"] == "reinsurance") & (owed["pledged"] == "yes")
    owed = owed.assign(kind=owed["type"].mask(is_pledged, "pledged"), mitigation=owed["risk_mitigation"])
    # What the undertaking owes lessens what it would lose in the same netting set, and in no other.
    owed["exposure"] = owed["signed_value"].where(owed["type"] != "cash", owed["value"])
    columns = ["exposure", "mitigation", "collateral"]
    sets = owed.groupby(["party", "kind", "netting_set"], sort=False)[columns].sum().reset_index()
    kinds = sets["kind"].where(sets["kind"] != "cash")
    sets["lost"] = target.evaluate(
        "default.type1.r1.lgd", kind=kinds, **{name: sets[name] for name in columns}
    )
    sets.loc[sets["lost"] == 0, "collateral"] = (sets["exposure"] + sets["mitigation"]).clip(lower=0)
    sets.loc[sets["exposure"] + sets["mitigation"] < 0, columns] = 0.0
    contracts = sets.groupby(["party", "kind"], sort=False)[[*columns, "lost"]].sum().reset_index("kind")

    lgd = contracts.groupby("party", sort=False)["lost"].sum()
    main = contracts[contracts["kind"] != "cash"].sort_values("lost", ascending=False, kind="stable")
    main = main[~main.index.duplicated()].reindex(lgd.index)
    main = main.fillna(dict.fromkeys(main.columns.drop("kind"), 0.0))
    return main.assign(lgd=lgd, cash=(lgd - main["lost"]).clip(lower=0))


def _unrated_classes(listed: Exposures, owed: pd.DataFrame) -> "pd.Series[str]":
    """What each counterparty counts as, should it have no rating."""
    for column in ("solvency_ratio", "meets_mcr"):
        listed.rows.refuse_changes(
            owed[column], [owed["party"]], "An earlier row of this counterparty differs."
        )
    listed.rows.settle()
    is_bank = (owed["type"] == "cash") & (owed["meets_mcr"] == "yes")
    is_open = (owed["type"] == "cash") & (owed["grade"] == "unrated") & owed["meets_mcr"].isna()
    if is_open.any():
        what = "An unrated holder of cash is not known to be a bank that meets its solvency requirements."
        names = authoring.listed(owed["name"][is_open].unique().tolist())
        is_bank |= (
            is_open & listed.rows.assume(what, "If it is, say yes under meets_mcr.", names).is_reversed()
        )
    facts = owed.assign(is_bank=is_bank, fails_mcr=owed["meets_mcr"] == "no")
    facts = facts.groupby("party", sort=False)[["is_bank", "fails_mcr", "solvency_ratio"]].max()
    choices = list(CLASS_OF)
    bands = [choice for choice in choices if choice.startswith(_SOLVENCY)]
    tests = {"below MCR": facts["fails_mcr"]}
    tests |= {band: facts["solvency_ratio"] > int(band.removeprefix(_SOLVENCY)) / 100 for band in bands}
    tests |= {choices[choices.index(bands[-1]) + 1]: facts["solvency_ratio"].notna()}
    tests |= {"unrated bank": facts["is_bank"]}
    classes = np.select([test.to_numpy(bool) for test in tests.values()], list(tests), "unrated")
    return pd.Series(classes, facts.index, dtype=object)


def _type2(target: Target, debts: pd.DataFrame) -> Inputs:
    """No debtor's collateral counts for more than covers its own debt, after the haircut."""
    names, kinds = list(_TYPE_2.values()), debts["type"].map(_TYPE_2)
    kept = 1 - kinds.map(target.series("default.haircut")).astype(float).fillna(0)
    counted = debts["collateral"].clip(upper=(debts["value"] / kept).fillna(0))
    exposures, collateral = sums(debts["value"], kinds, names), sums(counted, kinds, names)
    inputs = Inputs()
    for name in names:
        inputs[f"default.type2.{name}.exposure"] = exposures[name]
        inputs[f"default.type2.{name}.collateral"] = collateral[name]
    return inputs
