"""A list of exposures, read and rated, and the sums that the studies take over it."""

from collections.abc import Collection

import pandas as pd

from qis_workbook.actuarial.assets import counterparties, names, ratings, short_positions
from qis_workbook.actuarial.common.columns import CURRENCY, optional_choice
from qis_workbook.actuarial.common.rows import Rows
from qis_workbook.errors import UsageError
from qis_workbook.model.types import AMOUNT, MONEY, RATE, RATIO, TEXT, YEARS, YES_NO, ValueType
from qis_workbook.reader.tables.typed import Column, Layout
from qis_workbook.wording import counted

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


def _optional(name: str, value_type: ValueType, *aliases: str) -> Column:
    return Column(name, value_type, required=False, aliases=aliases)


def _name(name: str, *aliases: str) -> Column:
    return Column(name, TEXT, required=False, aliases=aliases, names_row=True)


LAYOUT = Layout(
    [
        _name("counterparty", "issuer", "obligor", "counterparty name", "issuer name"),
        _name("name"),
        _name("group", "parent", "issuer group", "counterparty group"),
        optional_choice("type", TYPES, "kind", "asset class", "asset type", "class", "category"),
        _optional("reinsurer", YES_NO, "reinsurance", "is reinsurer"),
        Column("value", MONEY, aliases=("market value", "mv", "exposure", "amount", "fair value")),
        CURRENCY,
        *ratings.COLUMNS,
        _optional(
            "duration", YEARS.within(-150, 150), "modified duration", "mod duration", "effective duration"
        ),
        _optional("spread", RATE.within(-0.05, 0.5), "credit spread"),
        _optional("eea", YES_NO, "eea supervised", "supervised", "regulated", "reinsurance directive"),
        _optional("collateral", AMOUNT),
        _optional("on_balance_sheet", YES_NO, "collateral on balance sheet"),
        _optional("mitigant", AMOUNT, "mitigant risk"),
        _optional("risk_mitigation", AMOUNT, "risk-mitigating effect"),
        _optional("pledged", YES_NO),
        _optional("solvency_ratio", RATIO.within(0, 20), "scr ratio"),
        _optional("meets_mcr", YES_NO),
        optional_choice("method", {"rating": "ratings, standardised", "spread": "spreads, credit spread"}),
    ]
)


class Exposures:
    """Its frame adds `grade`, `net` (of collateral), and `party`: a number for each counterparty.

    `value` is never negative, since short positions are set off; `signed_value` is as it was given.
    """

    BONDS = ("bond", "covered_bond", "government")
    MORTGAGES = ("residential_mortgage", "commercial_mortgage")
    CREDIT = tuple(name for name in TYPES if name not in ("equity", "property"))

    def __init__(self, rows: Rows, total_assets: float | None) -> None:
        self._total_assets, self.is_total_used = total_assets, False
        self.rows = rows
        self.frame = frame = rows.frame
        frame["type"], frame["grade"] = self._types(), ratings.grades(rows)
        rows.settle()
        frame["name"], frame["party"] = names.identify(rows)
        for column in ("counterparty", "group", "reinsurer", *(each.name for each in ratings.COLUMNS)):
            del frame[column]  # they have served, and a long list is copied several times
        frame["signed_value"] = frame["value"]
        short_positions.set_off(rows)
        for column in ("collateral", "mitigant"):
            frame[column] = frame[column].fillna(0)
        frame["net"] = (frame["value"] - frame["collateral"]).clip(lower=0)

    def _types(self) -> "pd.Series[str]":
        rows, types, flags = self.rows, self.frame["type"], self.frame["reinsurer"]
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
            rows.note(
                "there is no column type, so every exposure but reinsurance is taken as a corporate bond."
            )
        return types.fillna("bond")

    def of(self, *types: str) -> "pd.Series[bool]":
        return self.frame["type"].isin(types)

    def leave_out(self, marked: "pd.Series[bool]", reason: str) -> None:
        """Say how many rows have no place in a study's inputs."""
        for name, values in self.frame.loc[marked, "value"].groupby(self.frame["type"], sort=False):
            self.rows.note(
                f"{counted(len(values), 'row')} of type {name} ({values.sum():,.10g} in all): {reason}."
            )

    def require_names(self, wanted: "pd.Series[bool]") -> None:
        self.frame["counterparty"] = self.frame["name"].where(self.frame["name"] != "")
        self.rows.require(
            wanted, "counterparty", "Name the counterparty: the charge depends on the sum for each."
        )

    def require_durations(self, wanted: "pd.Series[bool]") -> None:
        """Cash without a duration is at call."""
        self.frame["duration"] = self.frame["duration"].mask(
            self.of("cash") & self.frame["duration"].isna(), 0
        )
        self.rows.require(wanted, "duration", "The charge depends on the duration. Give it, in years.")

    def total_assets(self, included: "pd.Series[bool]") -> float:
        """What a concentration is measured against."""
        given, self.is_total_used = self._total_assets, True
        listed = float(self.frame.loc[included, "value"].sum())
        if given is None:
            self.rows.note(
                f"concentrations are measured against {listed:,.10g}, unless --total-assets is given."
            )
        elif given < listed * (1 - 1e-9):
            raise UsageError(
                f"The total of assets is {given:,.10g}, but the list alone has {listed:,.10g}. Check both."
            )
        return listed if given is None else float(given)

    def by_counterparty(self, part: pd.DataFrame, weight: str, *also: str) -> pd.DataFrame:
        """A row for each `party` and each value of the columns `also`: its `name`, `grade` and `weight`."""
        return counterparties.summed(self.rows, part, weight, *also)

    def workings(self) -> pd.DataFrame:
        grouped = self.frame.groupby(["type", "grade"])
        sums = grouped.agg(rows=("value", "size"), value=("value", "sum"), net=("net", "sum"))
        order = pd.MultiIndex.from_product([TYPES, ratings.RATINGS], names=["type", "grade"])
        return sums.loc[order[order.isin(sums.index)]].reset_index()


def sums(values: "pd.Series[float]", buckets: "pd.Series[str]", among: Collection[str]) -> dict[str, float]:
    """Every bucket has a sum, so that a 0 replaces whatever an earlier source had there."""
    found = values.groupby(buckets).sum()
    return {name: float(found.get(name, 0.0)) for name in among}


def means(
    values: "pd.Series[float]", weights: "pd.Series[float]", buckets: "pd.Series[str]", among: Collection[str]
) -> dict[str, float]:
    weighted, whole = sums(values * weights, buckets, among), sums(weights, buckets, among)
    return {name: weighted[name] / whole[name] if whole[name] else 0.0 for name in among}
