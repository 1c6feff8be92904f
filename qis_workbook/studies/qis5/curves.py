"""I.4: the term structure, with the illiquidity premium (V.2.3) and under the interest shocks (SCR.5.5)."""

from collections.abc import Mapping
from typing import NamedTuple

from qis_workbook.authoring import (
    BLANK,
    COUNT,
    RATE,
    RATIO,
    YEARS,
    Cell,
    Expr,
    Parameters,
    Sheet,
    StudyBuilder,
    band,
    counted,
    equals,
    given,
    held_within,
    maximum,
    minimum,
    where,
)
from qis_workbook.studies.common.rules import TOTALS_SHOULD_AGREE
from qis_workbook.studies.common.term_structure import term_structure
from qis_workbook.studies.qis5.charges import RECALLED
from qis_workbook.studies.qis5.rules.within_sheets import overridable

WAYS = {"up": "Interest rates up", "down": "Interest rates down"}
BUCKETS = {"b100": "100% bucket", "b75": "75% bucket", "b50": "50% bucket"}

_CURRENCIES = {"eur": "Euro", "gbp": "Pound sterling"}
_LAST_LISTED, _LAST_SHOCKED = 25, 30
_SPOT_RATE = RATE.shown_to(3)


def _years(count: int) -> str:
    return counted(count, "year")


class Shocks(NamedTuple):
    """The relative shocks for each whole maturity. The last holds for all longer ones."""

    maturities: list[Cell]
    by_way: Mapping[str, list[Cell]]
    least_fall: Cell

    def at(self, way: str, maturity: Expr) -> Expr:
        """The shock for the nearest whole maturity."""
        return band(maturity - 0.5, self.maturities[:-1], self.by_way[way])

    def applied(self, way: str, rate: Cell, shock: Cell) -> Expr:
        """The rate after a shock. A fall stops at zero, and a negative rate stays as it is."""
        moved = rate * (1 + shock)
        if way == "down":
            moved = maximum(0, minimum(moved, rate - self.least_fall))
        return where(rate > 0, moved, rate)


class Curve(NamedTuple):
    """The spot rates of the first currency, before and after each shock."""

    rates: list[Cell]
    shocked: Mapping[str, list[Cell]]
    shocks: Shocks


def curves(study: StudyBuilder, sheet: Sheet, p: Parameters, discounting: Cell, reporting: Cell) -> Curve:
    entered = term_structure(study, sheet, discounting, ref="V.2.3")
    entered.note = (
        "Enter the rates without illiquidity premium, the reporting currency first: the risk margin is "
        "discounted with those, prescribed or not."
    )
    currency, *rates = entered.down("first")
    detail = "The first curve should be that of the reporting currency: it discounts the risk margin."
    is_same = equals(currency, reporting)
    study.check(TOTALS_SHOULD_AGREE, is_same, at=currency, when=given(currency, reporting), detail=detail)
    premium, last_year = _illiquidity_premium(study, sheet, p, currency)
    shocks = _shocks(sheet, p)

    table = sheet.table("curve", "First currency: with the illiquidity premium, and shocked", ref="V.2.3")
    shares, run_off = p.series("illiquidity.share", BUCKETS), p["illiquidity.run_off"]
    for years, rate in enumerate(rates, 1):
        row = table.row(f"y{years}", _years(years))
        left = where(last_year >= years, 1, held_within((last_year + run_off - years) / run_off, 0, 1))
        added = row.derived(
            "premium", "Illiquidity premium", where(given(rate), premium * left, BLANK), _SPOT_RATE
        )
        for bucket, label in BUCKETS.items():
            row.derived(bucket, label, where(given(rate), rate + shares[bucket] * added, BLANK), _SPOT_RATE)
        for way, label in WAYS.items():
            shocked = shocks.applied(way, rate, shocks.by_way[way][min(years, _LAST_SHOCKED) - 1])
            row.derived(way, label, where(given(rate), shocked, BLANK), _SPOT_RATE, status=RECALLED)
    return Curve(rates, {way: table.down(way) for way in WAYS}, shocks)


def _illiquidity_premium(
    study: StudyBuilder, sheet: Sheet, p: Parameters, currency: Cell
) -> tuple[Cell, Cell]:
    note = "While these are blank, the euro and the pound take the prescribed figures, and others none."
    table = sheet.table("curve.illiquidity", "First currency: illiquidity premium", ref="V.2.3", note=note)

    def prescribed(name: str) -> Expr:
        figures = p.series(f"illiquidity.{name}", _CURRENCIES)
        return where(
            equals(currency, "EUR"), figures["eur"], where(equals(currency, "GBP"), figures["gbp"], 0)
        )

    premium = table.input("premium", "Illiquidity premium", _SPOT_RATE.within(0, 1))
    premium_used = overridable(study, table, premium, prescribed("premium"))
    last_year = table.input("last_year", "Longest maturity with the full premium", YEARS)
    last_year_used = overridable(study, table, last_year, prescribed("last_year"))
    study.require(last_year, because=premium, unless=last_year_used > 0)
    return premium_used, last_year_used


def _shocks(sheet: Sheet, p: Parameters) -> Shocks:
    table = sheet.table("curve.shock", "Relative interest shocks", ref="SCR.5.5")
    listed = {f"y{years}": _years(years) for years in range(1, _LAST_LISTED + 1)}
    listed[f"y{_LAST_SHOCKED}"] = f"{_LAST_SHOCKED} years and over"
    for years in range(1, _LAST_SHOCKED + 1):
        name = f"y{years}"
        row = table.row(name, listed.get(name, _years(years)))
        row.derived("maturity", "Maturity", years, COUNT)
        for way, label in WAYS.items():
            series = p.series(f"market.interest.shock_{way}", listed)
            start, end = series[f"y{_LAST_LISTED}"], series[f"y{_LAST_SHOCKED}"]
            between = start + (end - start) * (years - _LAST_LISTED) / (_LAST_SHOCKED - _LAST_LISTED)
            row.derived(way, label, series.get(name, between), RATIO)
    by_way = {way: table.down(way) for way in WAYS}
    return Shocks(table.down("maturity"), by_way, p["market.interest.least_fall"])
