"""IV.3: concentration risk (SCR.5.10)."""

from functools import partial

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    MONEY,
    SHARE,
    TEXT,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    at_most,
    choice,
    equals,
    excess,
    expect_listed_once,
    given,
    lookup,
    maximum,
    nonzero,
    one_of,
    sqrt,
    sum_of_squares,
    where,
)
from qis_workbook.studies.common.rules import (
    NOT_ZERO,
    PART_WITHIN_WHOLE,
    check_has_amount,
    missed_by_concentration,
)
from qis_workbook.studies.qis5.charges import Charge, scenario, scenario_table

_MOST_NAMES = 70
_STEPS = {"aaa_aa": "AAA or AA", "a": "A", "bbb": "BBB", "lower": "BB or lower, or unrated"}
_GOVERNMENT_STEPS = {
    "aaa_aa": "AAA or AA",
    "a": "A",
    "bbb": "BBB",
    "bb": "BB",
    "lower": "B or lower, or unrated",
}
# Each choice of rating, and the step that it belongs to.
_RATINGS = {
    "AAA": "aaa_aa",
    "AA": "aaa_aa",
    "A": "a",
    "BBB": "bbb",
    "BB": "bb",
    "B": "lower",
    "CCC": "lower",
    "unrated": "lower",
}
_SPECIAL_KINDS = {"covered": "Covered bonds", "property": "A property", "government": "A non-EEA government"}


def concentration_risk(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Charge:
    prefix = "market.concentration"
    results = scenario_table(sheet, f"{prefix}.scenario", "Concentration risk", "market", "SCR.5.10")
    note = "Leave out linked assets, holdings within the group, and what counterparty default risk covers."
    base = sheet.table(f"{prefix}.base", "Assets", prefix=prefix, ref="SCR.5.10", note=note)
    assets = base.input("assets", "Assets that the sub-module covers", AMOUNT)

    note = "A row for each group of issuers or property. A blank kind is ordinary. Leave out EEA governments."
    table = sheet.table(prefix, "Largest exposures", ref="SCR.5.10", note=note)
    scales = _scales(sheet, p)
    advice = (
        "List only the names above their threshold: the others bear no charge, and at most 66 can be above."
    )
    for row in table.numbered_rows(_MOST_NAMES, advice):
        _exposure(study, row, p, scales, assets)
    expect_listed_once(study, table.down("name"), partial(missed_by_concentration, assets, "factor"))
    combined = sqrt(sum_of_squares(table.down("loss")))
    listed = table.total_row("exposure")["exposure"]
    study.require(assets, because=listed)
    study.check(NOT_ZERO, nonzero(assets), at=assets, when=given(assets) & (listed > 0))
    study.check(PART_WITHIN_WHOLE, at_most(listed, assets), at=listed, when=assets > 0)
    return scenario(study, results.row("concentration", "All names, as independent"), combined)


def _exposure(study: StudyBuilder, row: Line, p: Parameters, scales: Table, assets: Cell) -> None:
    name = row.input("name", "Name", TEXT)
    kind = row.input("kind", "Kind", choice("ordinary", *_SPECIAL_KINDS))
    rating = row.input("rating", "Rating", choice(*_RATINGS))
    exposure = row.input("exposure", "Net exposure at default", AMOUNT)
    change = row.input("liability_change", "Change in linked liabilities; a fall is negative", MONEY)
    study.require(rating, because=exposure, unless=equals(kind, "property"))
    check_has_amount(study, exposure, described_by=(name, rating))

    threshold = row.derived(
        "threshold", "Threshold", where(given(exposure), _threshold(kind, rating, p, scales), BLANK), SHARE
    )
    factor = row.derived(
        "factor", "Factor g", where(given(exposure), _factor(kind, rating, p, scales), BLANK), SHARE
    )
    above = row.derived("excess", "Excess", where(assets > 0, excess(exposure, threshold * assets), 0))
    row.derived("loss", "Loss", where(above > 0, maximum(0, above * factor + change), 0))
    is_apart = one_of(kind, "covered", "property")
    row.derived("apart", "Covered bonds or property: a name apart", where(is_apart, exposure, 0))


def _scales(sheet: Sheet, p: Parameters) -> Table:
    """The parameters with a row for each choice of rating, so that a look-up is one short formula."""
    table = sheet.table("market.concentration.scale", "Thresholds and factors by rating", ref="SCR.5.10")
    for name, label, steps in (
        ("threshold", "Threshold", _STEPS),
        ("factor", "Factor g", _STEPS),
        ("government_factor", "Factor g for a non-EEA government", _GOVERNMENT_STEPS),
    ):
        figures = p.series(f"market.concentration.{name}", steps)
        for rating, step in _RATINGS.items():
            table.row(rating.lower(), rating).derived(name, label, figures.get(step, figures["lower"]))
    return table


def _by_rating(rating: Cell, figures: list[Cell]) -> Expr:
    return lookup(rating, dict(zip(_RATINGS, figures, strict=True)), blank=figures[-1])


def _threshold(kind: Cell, rating: Cell, p: Parameters, scales: Table) -> Expr:
    threshold = _by_rating(rating, scales.down("threshold"))
    for name, special in p.series("market.concentration.special_threshold", _SPECIAL_KINDS).items():
        threshold = where(equals(kind, name), special, threshold)
    return threshold


def _factor(kind: Cell, rating: Cell, p: Parameters, scales: Table) -> Expr:
    ordinary, government = (_by_rating(rating, scales.down(name)) for name in ("factor", "government_factor"))
    rated = where(equals(kind, "government"), government, ordinary)
    return where(equals(kind, "property"), p["market.concentration.property_factor"], rated)
