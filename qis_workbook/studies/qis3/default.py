"""IV.2: counterparty default risk."""

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    NUMBER,
    RATIO,
    TEXT,
    Cell,
    Line,
    Table,
    choice,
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
from qis_workbook.studies.common.charge_rules import SHEET_FILLED, check_listed_once
from qis_workbook.studies.common.labels import RATINGS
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


def default_risk(qis3: Context, balance: Line) -> Module:
    results = qis3.sheets.default.table("default.results", "Counterparty default risk", status=RECALLED)
    factors = _factors(qis3)
    charges = {name: _counterparties(qis3, name, factors) for name in _LISTS}
    shown = [results.derived(name, _LISTS[name][0], charge) for name, charge in charges.items()]
    module = module_result(results, "default", total(shown), 0)
    qis3.study.check(SHEET_FILLED, module.charge > 0, at=module.charge, when=balance["reinsurance"] > 0)
    return module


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


def _counterparties(qis3: Context, name: str, factors: Table) -> Cell:
    title, length, ratings = _LISTS[name]
    note = f"The replacement cost is what a default would cost, after collateral. {_ADVICE}"
    table = qis3.sheets.default.table(f"default.{name}", title, status=RECALLED, note=note)
    rows = table.numbered_rows(length, _ADVICE)
    for row in rows:
        row.input("name", "Counterparty", TEXT)
        rating = row.input("rating", "Rating", choice(*ratings))
        qis3.study.require(rating, because=row.input("cost", "Replacement cost", AMOUNT))
        row.input("count", "Effective number, if not 1", NUMBER.within(1))
    check_listed_once(qis3.study, table.down("name"))

    whole = table.total_row("cost")
    for row in rows:
        square = (row["cost"] / whole["cost"]) ** 2 / maximum(1, row["count"])
        row.derived(
            "herfindahl", "Herfindahl index H", where(given(row["cost"]), square, BLANK), NUMBER.shown_to(4)
        )
    index = whole.result("herfindahl", "", total(table.down("herfindahl")), NUMBER.shown_to(4))

    mixed = {
        rating: factors.row(rating).derived(
            name,
            f"{title}: mixed by H",
            (1 - index) * factors.row(rating)["diversified"] + index * factors.row(rating)["single"],
            _FACTOR,
        )
        for rating in RATINGS
    }
    for row in rows:
        found = lookup(
            row["rating"], {entry: mixed[code] for entry, code in ratings.items()}, blank=mixed["unrated"]
        )
        factor = row.derived("factor", "Factor", where(given(row["cost"]), found, BLANK), _FACTOR)
        row.derived("charge", "Charge", factor * row["cost"])
    return whole.result("charge", "", total(table.down("charge")), key=f"default.{name}.charge")
