"""What each asset adds to the cells that its charges come from, by which `qis allocate` finds its share."""

import re
from collections.abc import Iterator, Mapping

import pandas as pd

from qis_workbook.studies.solvency2.deriving.investments.ledger import LEFT_OUT, Class

Effects = Iterator[tuple[str, "pd.Series[float]"]]
Given = Mapping[str, object]

_SHOCKED_AS = {
    "governments": "bonds",
    "covered": "bonds",
    "project_debt": "project",
    "corporate_debt": "corporate",
}


def asset_effects(inputs: Given, assets: pd.DataFrame) -> Effects:
    """A cell's key, and the part of it that is due to each of some rows of the workings.

    The derivation itself has recorded those of derivatives, and of concentrated names.
    """
    for key, held in assets.groupby("key", observed=True):
        yield from _charged(str(key), held)
    yield from _by_currency(inputs, assets)
    yield "market.concentration.assets", assets["concentration_base"]  # it sets every name's threshold


def _charged(key: str, held: pd.DataFrame) -> Effects:
    """A loss goes to the formula's value after the shock, which the firm's own model may replace."""
    match key.split("."):
        case ["market", "equity", kind, "ordinary"]:
            yield f"market.own.equity.{kind}.formula", -held["charge"]
        case ["market", "equity", *_]:
            yield f"{key}.assets_after", -held["charge"]
        case ["market", "property"]:
            yield "market.own.property.formula", -held["charge"]
        case ["market", "spread", table, *_]:
            yield f"market.own.spread.{_SHOCKED_AS.get(table, table)}.formula", -held["charge"]
        case ["default", "type2", _]:
            yield f"{key}.unsecured", held["lgd"]
        case ["default", "type1", "further", _]:
            by_name = held.groupby("single_name")["lgd"]
            root = float((by_name.sum() ** 2).sum()) ** 0.5
            yield f"{key}.lgd", held["lgd"]
            yield f"{key}.lgd_root", held["lgd"] * by_name.transform("sum") / root
        case ["default", *_]:
            yield f"{key}.lgd", held["lgd"]


def _rows_by(inputs: Given, table: str, column: str) -> dict[object, str]:
    pattern = re.compile(rf"({re.escape(table)}\.r\d+)\.{column}")
    return {value: match[1] for key, value in inputs.items() if (match := pattern.fullmatch(key))}


def _by_currency(inputs: Given, assets: pd.DataFrame) -> Effects:
    positions, rates = (_rows_by(inputs, f"market.{risk}", "currency") for risk in ("currency", "interest"))
    rates[inputs.get("general.currency")] = "market.interest.formula"
    is_exposed = ~assets["class"].isin([each.label for each in (*LEFT_OUT, Class.DERIVATIVE)])
    for currency, held in assets[is_exposed].groupby("currency", observed=True):
        if currency in positions:
            yield f"{positions[currency]}.assets", held["value"]
        for way in ("up", "down") if currency in rates and "interest_up" in held else ():
            yield f"{rates[currency]}.assets_{way}", -held[f"interest_{way}"]
