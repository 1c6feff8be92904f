"""A list of exposures, read and rated, and the sums that the studies take over it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.actuarial.counterparties import names, ratings
from qis_workbook.actuarial.counterparties.ratings import GRADES, RATINGS, UNRATED
from qis_workbook.actuarial.tables.categories import recoded
from qis_workbook.actuarial.tables.columns import CURRENCY, optional, optional_choice
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UsageError
from qis_workbook.model.types import AMOUNT, MONEY, RATE, RATIO, TEXT, YEARS, YES_NO
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.wording import counted, listed

TYPES = {
    "bond": "bonds, corporate, corporate bond, loan, loans",
    "covered_bond": "covered, covered bonds",
    "government": "government bond, government bonds, sovereign, govt",
    "reinsurance": "reinsurer, recoverable, recoverables, reinsurance recoverable",
    "derivative": "derivatives",
    "cash": "deposit, deposits, bank deposit, cash at bank",
    "receivable": "receivables, debtor, debtors",
    "overdue": "overdue receivable, overdue receivables",
    "residential_mortgage": "residential mortgages",
    "commercial_mortgage": "commercial mortgages",
    "equity": "equities, share, shares",
    "property": "real estate",
}
_RANKS = {grade: rank for rank, grade in enumerate(GRADES)} | {UNRATED: GRADES.index("b")}


def _choice(name: str, words: dict[str, str], *aliases: str) -> Column:
    return replace(optional_choice(name, words, *aliases), repeats=True)


def _name(name: str, *aliases: str) -> Column:
    return Column(name, TEXT, required=False, aliases=aliases, names_row=True, repeats=True)


LAYOUT = Layout(
    [
        _name("counterparty", "issuer", "obligor", "counterparty name", "issuer name"),
        _name("name"),
        _name("group", "parent", "issuer group", "counterparty group"),
        _choice("type", TYPES, "kind", "asset class", "asset type", "class", "category"),
        optional("reinsurer", YES_NO, "reinsurance", "is reinsurer"),
        Column("value", MONEY, aliases=("market value", "mv", "exposure", "amount", "fair value")),
        replace(CURRENCY, repeats=True),
        *ratings.COLUMNS,
        optional(
            "duration", YEARS.within(-150, 150), "modified duration", "mod duration", "effective duration"
        ),
        optional("spread", RATE.within(-0.05, 0.5), "credit spread"),
        optional("eea", YES_NO, "eea supervised", "supervised", "regulated", "reinsurance directive"),
        optional("collateral", AMOUNT),
        optional("on_balance_sheet", YES_NO, "collateral on balance sheet"),
        optional("mitigant", AMOUNT, "mitigant risk"),
        optional("risk_mitigation", AMOUNT, "risk-mitigating effect"),
        optional("pledged", YES_NO),
        optional("solvency_ratio", RATIO.within(0, 20), "scr ratio"),
        optional("meets_mcr", YES_NO),
        optional("netting_set", TEXT, "netting agreement"),
        _choice("method", {"rating": "ratings, standardised", "spread": "spreads, credit spread"}),
    ]
)


class Exposures:
    """Its frame adds `grade`, `net` (of collateral), and `party`: a number for each counterparty.

    `value` is never negative, since short positions are set off or left out; `signed_value` is as it was
    given, and `netting_set` a number that the rows share which may be set off against each other.
    `compact` is the frame with its texts as categories, which a study should use to be quick on a long list.
    """

    BONDS = ("bond", "covered_bond", "government")
    MORTGAGES = ("residential_mortgage", "commercial_mortgage")
    CREDIT = tuple(name for name in TYPES if name not in ("equity", "property"))

    def __init__(self, tables: Sequence[Rows], total_assets: float | None) -> None:
        self._total_assets, self.is_total_used = total_assets, False
        for each in tables:
            each.frame["type"], each.frame["grade"] = _types(each), ratings.grades(each)
            each.settle()
        self.rows = rows = tables[0]
        for each in tables[1:]:
            rows.append(each)
        self.compact = frame = rows.frame
        frame["name"], frame["party"] = names.identify(rows)
        for column in ("counterparty", "group", "reinsurer", *(each.name for each in ratings.COLUMNS)):
            del frame[column]  # they have served, and a long list is copied several times
        frame["signed_value"] = frame["value"]
        _set_off(rows)
        for column in ("collateral", "mitigant"):
            frame[column] = frame[column].fillna(0)
        frame["net"] = (frame["value"] - frame["collateral"]).clip(lower=0)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """With plain texts, on which any operation works. From now on `compact` has them too."""
        for column in self.compact.select_dtypes("category"):
            self.compact[column] = self.compact[column].astype(object)
        return self.compact

    def of(self, *types: str) -> "pd.Series[bool]":
        return self.compact["type"].isin(types)

    def part(self, *types: str) -> pd.DataFrame:
        """The rows of these types, with plain texts."""
        part = self.compact[self.of(*types)]
        return part.astype(dict.fromkeys(part.select_dtypes("category"), object))

    def kinds(self, by_type: Mapping[str, str]) -> "pd.Series[str]":
        """A study's own word for the type of each row, as categories. It is missing for other types."""
        return recoded(self.compact["type"], by_type.get)

    def leave_out(self, marked: "pd.Series[bool]", reason: str) -> None:
        """Say how many rows have no place in a study's inputs."""
        part = self.compact.loc[marked, ["type", "value"]]
        for name, values in part.groupby("type", sort=False, observed=True)["value"]:
            self.rows.note(
                f"{counted(len(values), 'row')} of type {name} ({values.sum():,.10g} in all): {reason}."
            )

    def require_names(self, wanted: "pd.Series[bool]") -> None:
        self.compact["counterparty"] = self.compact["name"].where(self.compact["name"] != "")
        self.rows.require(
            wanted, "counterparty", "Name the counterparty: the charge depends on the sum for each."
        )

    def require_durations(self, wanted: "pd.Series[bool]") -> None:
        """Cash without a duration is at call."""
        self.compact["duration"] = self.compact["duration"].mask(
            self.of("cash") & self.compact["duration"].isna(), 0
        )
        message = "The charge depends on the duration against credit spreads. Give it in years, not negative."
        self.rows.require(wanted, "duration", message)

    def total_assets(self, included: "pd.Series[bool]") -> float:
        """What a concentration is measured against."""
        given, self.is_total_used = self._total_assets, True
        held = float(self.compact.loc[included, "value"].sum())
        if given is None:
            what = f"Concentrations are measured against the list alone, which has {held:,.10g}."
            self.rows.assume(what, "If there are other assets, give --total-assets.")
        elif given < held * (1 - 1e-9):
            raise UsageError(
                f"The total of assets is {given:,.10g}, but the list alone has {held:,.10g}. Check both."
            )
        return held if given is None else float(given)

    def by_counterparty(
        self, part: pd.DataFrame, weight: str, *also: str, at_worst: bool = False
    ) -> pd.DataFrame:
        """A row for each `party` and each value of the columns `also`: its `name`, `grade` and `weight`.

        Where its exposures differ in grade, it takes their mean, rounded up; or the worst. Unrated is as B.
        """
        ranks = part["grade"].map(_RANKS).astype(float)
        columns = {"rank": ranks, "weighted": ranks * part[weight], "is_rated": part["grade"] != UNRATED}
        grouped = (
            part[["party", "name", weight, *also]]
            .assign(**columns)
            .groupby(["party", *also], sort=False, observed=True)
        )
        parties = grouped.agg(
            name=("name", "first"),
            total=(weight, "sum"),
            weighted=("weighted", "sum"),
            best=("rank", "min"),
            worst=("rank", "max"),
            is_rated=("is_rated", "max"),
        )
        parties["name"] = parties["name"].astype(object)
        mean = (parties["weighted"] / parties["total"]).fillna(parties["worst"])
        found = parties["worst"] if at_worst else np.ceil(mean - 1e-9)
        if mixed := parties.loc[parties["best"] != parties["worst"], "name"].tolist():
            taken = "the worst" if at_worst else "their weighted mean, rounded to the worse"
            what = f"A counterparty whose exposures differ in rating takes {taken}."
            if self.rows.assume(what, "Give all its rows the same rating.", listed(mixed)).is_reversed():
                found = np.floor(mean + 0.5 + 1e-9)
        places = np.where(parties["is_rated"], found, RATINGS.index(UNRATED)).astype(int)
        return parties[["name"]].assign(
            **{"grade": np.array(RATINGS, object)[places], weight: parties["total"]}
        )

    def workings(self) -> pd.DataFrame:
        grouped = self.compact.groupby(["type", "grade"], observed=True)
        sums = grouped.agg(rows=("value", "size"), value=("value", "sum"), net=("net", "sum"))
        order = pd.MultiIndex.from_product([TYPES, RATINGS], names=["type", "grade"])
        order = order[order.isin(sums.index)]
        return sums.loc[order].set_axis(order).reset_index()


def _types(rows: Rows) -> "pd.Series[str]":
    flags = rows.frame["reinsurer"]
    types: pd.Series[Any] = rows.frame["type"].cat.set_categories(list(TYPES))
    rows.refuse(
        types.notna() & flags.notna() & ((types == "reinsurance") != (flags == "yes")),
        "reinsurer",
        "This contradicts the type. Only what a reinsurer owes under a treaty is reinsurance.",
    )
    types = types.mask(types.isna() & (flags == "yes"), "reinsurance")
    if rows.has("type"):
        message = f"The type is missing. Use one of: {', '.join(TYPES)}."
        rows.refuse(types.isna(), "type", message, "input.required")
    elif types.isna().any():
        rows.assume("Every exposure but reinsurance is a corporate bond.", "Give the column type.")
    return types.fillna("bond")


def _set_off(rows: Rows) -> None:
    """Set each negative value off within its counterparty's netting set, down to 0.

    The holdings that are left keep the net sum of value × duration. No value or duration stays negative.
    """
    frame = rows.frame
    values, durations, is_short = frame["value"], frame["duration"], frame["value"] < 0
    # A holding's negative duration is none against spreads. A short position's offsets nothing.
    frame["duration"] = durations = durations.mask((durations < 0) & ~is_short).clip(lower=0)
    if is_short.sum() > max(len(values) / 2, 1):
        message = "Most values are negative. What the undertaking holds, or is owed, must be positive."
        rows.fail(is_short.idxmax(), "value", message)
    is_alone = frame["netting_set"].isna()
    sets = frame[~is_alone].groupby(["party", "type", "netting_set"], sort=False, observed=True).ngroup()
    frame["netting_set"] = alike = sets.reindex(frame.index).fillna(-is_alone.astype(int).cumsum())
    if not is_short.any():
        return
    if (is_short & is_alone).any():
        rows.assume(
            "A negative value is not set off against what the same counterparty owes.",
            "Where there is a right of set-off, give the rows the same word under netting_set.",
            rows.places(is_short & is_alone),
        )

    def share_left(amounts: "pd.Series[float]") -> "pd.Series[float]":
        net, long = (each.groupby(alike).transform("sum") for each in (amounts, amounts.clip(lower=0)))
        return (net / long.replace(0, np.nan)).clip(lower=0).fillna(0)

    left = share_left(values)
    # A short position of unknown duration takes its share of the holdings' own.
    is_unknown = (is_short & durations.isna()).groupby(alike).transform("any")
    stretch = (share_left(values * durations) / left.replace(0, np.nan)).mask(is_unknown).fillna(1)
    frame["value"] = values.clip(lower=0) * left
    frame["duration"] = (durations * stretch).clip(upper=YEARS.maximum).mask(is_short, 0)


def sums(values: "pd.Series[float]", buckets: "pd.Series[str]", among: Collection[str]) -> dict[str, float]:
    """Every bucket has a sum, so that a 0 replaces whatever an earlier source had there."""
    found = values.groupby(buckets, observed=False).sum()
    return {name: float(found.get(name, 0.0)) for name in among}


def means(
    values: "pd.Series[float]", weights: "pd.Series[float]", buckets: "pd.Series[str]", among: Collection[str]
) -> dict[str, float]:
    weighted, whole = sums(values * weights, buckets, among), sums(weights, buckets, among)
    return {name: weighted[name] / whole[name] if whole[name] else 0.0 for name in among}
