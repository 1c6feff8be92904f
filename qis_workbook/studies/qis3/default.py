"""IV.2: counterparty default risk."""

from functools import partial

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    NUMBER,
    RATIO,
    TEXT,
    Table,
    choice,
    expect_listed_once,
    given,
    lookup,
    maximum,
    minimum,
    normal_cdf,
    normal_quantile,
    sqrt,
    total,
    where,
)
from qis_workbook.studies.common.labels import RATINGS
from qis_workbook.studies.common.rules import missed_by_default_risk
from qis_workbook.studies.qis3.context import RATING_CHOICES, RECALLED, Context, Module
from qis_workbook.studies.qis3.scenarios import module_result

_FACTOR = RATIO.shown_to(3)
_LISTS = {
    "reinsurance": ("Reinsurers", 40, RATING_CHOICES | {"unrated under Solvency II": "bbb"}),
    "derivatives": ("Counterparties of derivatives", 25, RATING_CHOICES),
}
_ADVICE = (
    "One row can hold several counterparties of one rating, to the same result: add up their costs, and "
    "enter (Σ cost)² / Σ cost² as their effective number."
)


def default_risk(qis3: Context) -> Module:
    results = qis3.sheets.default.table("default.results", "Counterparty default risk", status=RECALLED)
    factors = _factors(qis3)
    lists = {name: _counterparties(qis3, name, factors) for name in _LISTS}
    shown = [
        results.derived(name, table.title, table.row("total")["charge"]) for name, table in lists.items()
    ]
    return module_result(results, "default", total(shown), 0)


def _factors(qis3: Context) -> Table:
    """The share of the replacement cost that is charged in a well-spread list, and for a single name."""
    p = qis3.p
    table = qis3.sheets.default.table(
        "default.factor", "Charge per unit of replacement cost", status=RECALLED
    )
    correlation, stress = p["default.correlation"], normal_quantile(p["scr.confidence"])
    for name, probability in p.series("default.probability", RATINGS).items():
        row = table.row(name, RATINGS[name])
        shown = row.derived("probability", "Probability of default", probability)
        stressed = normal_cdf((normal_quantile(shown) + sqrt(correlation) * stress) / sqrt(1 - correlation))
        row.derived("diversified", "Among many names", stressed, _FACTOR)
        row.derived("single", "For a single name", minimum(p["default.single_multiple"] * shown, 1), _FACTOR)
    return table


def _counterparties(qis3: Context, name: str, factors: Table) -> Table:
    title, length, ratings = _LISTS[name]
    note = f"The replacement cost is what a default would cost, after collateral. {_ADVICE}"
    table = qis3.sheets.default.table(f"default.{name}", title, status=RECALLED, note=note)
    rows = table.numbered_rows(length, _ADVICE)
    for row in rows:
        counterparty = row.input("name", "Counterparty", TEXT)
        rating = row.input("rating", "Rating", choice(*ratings))
        cost = row.input("cost", "Replacement cost", AMOUNT)
        qis3.study.require(rating, because=cost)
        qis3.study.require(cost, because=[counterparty, rating])
        row.input("count", "Effective number, if not 1", NUMBER.within(1))

    whole = table.total_row("cost")
    for row in rows:
        square = (row["cost"] / whole["cost"]) ** 2 / maximum(1, row["count"])
        row.derived(
            "herfindahl", "Herfindahl index H", where(given(row["cost"]), square, BLANK), NUMBER.shown_to(4)
        )
    index = whole.result("herfindahl", "", total(table.down("herfindahl")), NUMBER.shown_to(4))

    mixed = {}
    for code in RATINGS:
        of_rating = factors.row(code)
        mix = (1 - index) * of_rating["diversified"] + index * of_rating["single"]
        mixed[code] = of_rating.derived(name, f"{title}: mixed by H", mix, _FACTOR)
    by_choice = {entry: mixed[code] for entry, code in ratings.items()}
    for row in rows:
        found = lookup(row["rating"], by_choice, blank=mixed["unrated"])
        factor = row.derived("factor", "Factor", where(given(row["cost"]), found, BLANK), _FACTOR)
        row.derived("charge", "Charge", factor * row["cost"])
    expect_listed_once(qis3.study, table.down("name"), partial(missed_by_default_risk, "cost"))
    whole.result("charge", "", total(table.down("charge")), key=f"default.{name}.charge")
    return table
