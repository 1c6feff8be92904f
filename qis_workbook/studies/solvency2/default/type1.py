"""The charge for type 1 exposures, from the variance of their losses (Art. 200, 201)."""

from qis_workbook.authoring import (
    BLANK,
    COUNT,
    NUMBER,
    YES_NO,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    equals,
    exceeds,
    given,
    in_place,
    maximum,
    nonzero,
    place_among,
    sqrt,
    sum_of_quotients,
    total,
    where,
)
from qis_workbook.studies.common.blocks import sums_of_losses
from qis_workbook.studies.solvency2.default.counterparties import (
    DERIVATIVES,
    MOST_COUNTERPARTIES,
    REINSURANCE,
    Counterparties,
    by_step,
    standing,
)
from qis_workbook.studies.solvency2.default.mitigation import Mitigation
from qis_workbook.studies.solvency2.market.sheets import Sheets

LARGEST = [f"type1.largest{n}" for n in range(1, 11)]
"""The template's rows for the largest single names."""

_FURTHER_ROWS = 10
_SQUARED = NUMBER.shown_to(0)


def type1_risk(study: StudyBuilder, template: Table, sheets: Sheets, p: Parameters) -> tuple[Cell, Expr]:
    """Returns the charge, and whether a simplification went into it."""
    sheet, workings = sheets.default, sheets.default_workings
    listed = Counterparties(study, sheet, p)
    further = _further(study, sheet, p)
    results = sheet.table(
        "default.type1.result", "Type 1: the charge", prefix="default.type1", ref="Art. 200"
    )
    mitigation = Mitigation(study, sheet, p, listed.owed(*REINSURANCE), MOST_COUNTERPARTIES)
    listed.work_out(workings, mitigation)

    variances = _variances(workings, p, listed.rows, further)
    _largest(template, listed.table, variances)
    totals = listed.table.total_row("cash", "lgd"), further[0].table.total_row("lgd")
    lgd = results.derived("lgd", "ΣLGD", total(row["lgd"] for row in totals))
    results.derived("derivatives", "Market value of the derivatives in the list", listed.owed(*DERIVATIVES))
    results.derived("hedging", "Their risk-mitigating effect", listed.owed(*DERIVATIVES, column="mitigation"))
    variance = results.derived(
        "variance", "Variance V", total(variances.down("variance")), _SQUARED, ref="Art. 201"
    )
    deviation = results.derived("deviation", "Standard deviation √V", sqrt(variance))
    label = "Use the higher multiple of √V even where the lower would apply?"
    is_flat = equals(results.input("simplified", label, YES_NO, ref="Art. 112b"), "yes")
    low, high = (exceeds(deviation, p[f"default.{name}_limit"] * lgd) for name in ("low", "high"))
    multiple = where(low | is_flat, p["default.high_multiple"], p["default.low_multiple"])
    charge = template.row("type1").result(
        "charge", "", where(high, lgd, multiple * deviation), ref="Art. 200"
    )
    is_shared = mitigation.is_used(listed.untyped_reinsurers)
    return charge, is_flat | is_shared | nonzero(listed.owed("simplified"))


def _further(study: StudyBuilder, sheet: Sheet, p: Parameters) -> list[Line]:
    note = "For more names than the list holds: a row for all that have the same probability of default."
    table = sheet.table("default.type1.further", "Type 1: further names", ref="Art. 201", note=note)
    rows = table.numbered_rows(
        _FURTHER_ROWS, "Group the smallest at the higher probability, as Art. 110 allows."
    )
    for row in rows:
        step, probability = standing(row)
        lgd = sums_of_losses(study, row)
        row.default(probability, by_step(step, p), "Probability of default")
        study.require(step, because=lgd, unless=given(probability))
    return rows


def _variances(sheet: Sheet, p: Parameters, listed: list[Line], further: list[Line]) -> Table:
    """Art. 201 sums over pairs of probabilities. Pairs of rows give the same, for any probabilities."""
    note = (
        "With y = (1 − p) × LGD and a = 1.25 / p − 0.5, the law's term for a pair is y × y′ / (a + a′). Each "
        "row is paired with all, itself included."
    )
    table = sheet.table("default.variance", "Variance", ref="Art. 201", note=note)
    sources = {table.row(f"r{n}", f"Single name {n}"): row for n, row in enumerate(listed, 1)}
    sources |= {table.row(f"further{n}", f"Further names {n}"): row for n, row in enumerate(further, 1)}
    for row, source in sources.items():
        chance = row.derived("p", "Probability p", source["probability.used"])
        row.derived("y", "y", where(chance > 0, (1 - chance) * source["lgd"], 0))
        row.derived("a", "a", maximum(p["default.between_scale"] / chance - 0.5, 0.5), NUMBER)
    for row, source in sources.items():
        between = row["y"] * sum_of_quotients(table.down("y"), table.down("a"), row["a"])
        chance, root = row["p"], source["lgd" if source in listed else "lgd_root"]
        weight = p["default.within_scale"] * chance * (1 - chance) / (p["default.within_base"] - chance)
        row.derived("variance", "Share of V", between + weight * root**2, _SQUARED)
    return table


def _largest(template: Table, listed: Table, workings: Table) -> None:
    lgds = listed.down("lgd")
    places = [
        workings.row(lgd.row.code).derived(
            "place", "Place by LGD", where(lgd > 0, place_among(lgd, lgds), BLANK), COUNT
        )
        for lgd in lgds
    ]
    for place, name in enumerate(LARGEST, 1):
        for column, source in (
            ("name",) * 2,
            ("code",) * 2,
            ("lgd",) * 2,
            ("probability", "probability.used"),
        ):
            cells = listed.down(source)
            template.row(name).derived(
                column, "", in_place(place, places, cells), cells[0].type, ref="Art. 190"
            )
