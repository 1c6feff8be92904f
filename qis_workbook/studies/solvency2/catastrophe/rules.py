"""The rules of non-life catastrophes."""

from collections.abc import Sequence

from qis_workbook.authoring import (
    OVERRIDE_NEAR,
    Cell,
    Line,
    Part,
    Rule,
    Severity,
    Table,
    any_given,
    expect_given,
    expect_near,
    expect_override_near,
    expect_within,
    given,
    maximum,
    require_parts,
    total,
)
from qis_workbook.studies.solvency2.catastrophe.losses import Page
from qis_workbook.studies.solvency2.life.rules import require_together

MOTOR_STAND_IN = Rule(
    "input.motor-stand-in",
    Severity.WARNING,
    "The motor catastrophe rests on this project's stand-in for the formula of 2027, not on the law.",
)
RECOVERIES_COMPLETE = Rule(
    "input.recoveries",
    Severity.ERROR,
    "A region with entered reinsurance needs its recoveries in each scenario. Enter 0 where there are none.",
)
_NONE = "If there is none, enter 0."


def check_recovered(page: Page, row: Line, entered: Cell | None = None) -> None:
    """`entered` is the input behind a risk mitigation that is calculated."""
    mitigation, gross = row["mitigation"], row["gross"]
    at = mitigation if entered is None else entered
    applies = mitigation > 0 if entered is None else given(entered) & (mitigation > 0)
    weight = maximum(gross, mitigation)
    expect_within(
        page.study, mitigation / gross, limit="catastrophe.recovered", weight=weight, at=at, when=applies
    )


def check_reinsured(page: Page, whole: Line, inputs: Sequence[Cell], *lines: str) -> None:
    """The rules on the reinsurance of one or more losses, which come from these lines of business."""
    study, premiums = page.study, [page.context.premiums[line] for line in lines]
    if lines:
        ceded = total(row["gross_earned_next"] - row["earned_next"] for row in premiums)
        why = f"Premiums of this business are ceded, so some of the loss may be recovered. {_NONE}"
        expect_given(study, inputs, whole["gross"], why, when=ceded > 0)
    if "reinstatement" in whole.cells:
        expect_near(study, whole["reinstatement"], whole["mitigation"], limit="catastrophe.reinstatement")
    assets = page.context.balance["assets"]
    expect_near(study, whole["net"], assets, limit="catastrophe.net_loss", when=assets > 0)


def check_mitigation(page: Page, row: Line, *lines: str) -> Line:
    check_recovered(page, row)
    check_reinsured(page, row, [row["mitigation"]], *lines)
    return row


def check_programme(page: Page, row: Line) -> None:
    study, limit = page.study, row["limit"]
    require_together(study, [row["retention"], limit, row["reinstatements"]])
    study.require(row["reinstatement_premium"], because=row["reinstatements"])
    expect_within(study, row["retention"] / limit, limit="catastrophe.retention", when=row["retention"] > 0)
    premium = row["reinstatement_premium"]
    expect_within(study, premium / limit, limit="catastrophe.rate_on_line", when=premium > 0)
    share = row["quota_share"]
    expect_within(study, share, limit="catastrophe.quota_share", when=share > 0)


def check_region(page: Page, row: Line, workings: Line, factor: Cell) -> None:
    loss, expected = row["specified_loss"], factor * row["exposure"]
    expect_within(
        page.study,
        loss / expected,
        limit="catastrophe.specified_loss",
        weight=maximum(loss, expected),
        at=loss,
    )
    inputs = [cell for cell in workings.cells.values() if cell.is_typed_in]
    recoveries = inputs[::2]
    page.study.check(RECOVERIES_COMPLETE, given(*recoveries), at=inputs[0], when=any_given(inputs))
    check_recovered(page, row, inputs[0])


def check_peril(page: Page, specified: Line, workings: Table, treaty: Line) -> None:
    first = next(iter(workings.columns))
    entered = workings.down(first)
    check_reinsured(page, specified, [treaty["limit"], treaty["quota_share"], *entered], "fire")
    why = f"This peril has a programme at the top of the sheet, but no region has a loss. {_NONE}"
    expect_given(page.study, specified.table.down("specified_loss"), treaty["limit"], why)
    used, programme = (
        total(workings.down(c)) for c in (f"{first}.used", first.replace("recoveries", "programme"))
    )
    expect_near(
        page.study,
        used,
        programme,
        limit="catastrophe.entered_recoveries",
        at=entered[0],
        when=programme > 0,
        rule=OVERRIDE_NEAR,
    )


def check_natural(page: Page, tables: Sequence[Table]) -> None:
    figures = [
        cell for table in tables for cell in (*table.down("specified_loss"), table.row("total")["gross"])
    ]
    require_parts(
        page.study, [Part("the natural perils of property insurance", figures, page.premium("fire"))]
    )


def check_premium(page: Page, part: Cell, *lines: str, limit: str = "catastrophe.premium") -> None:
    whole = total(map(page.premium, lines))
    expect_within(page.study, part / whole, limit=limit, weight=maximum(part, whole), at=part, when=part > 0)


def check_np_property(page: Page, row: Line, regions: Sequence[Cell]) -> None:
    premium = row["premium"]
    require_exposure(page, [premium], "np_property")
    check_premium(page, premium, "np_property")
    expect_near(page.study, total(regions), premium, limit="catastrophe.regions", when=total(regions) > 0)
    check_mitigation(page, row, "np_property")


def check_other(page: Page, table: Table) -> None:
    lines = ("marine", "np_marine", "miscellaneous", "np_casualty", "np_property")
    for premium, line in zip(table.down("premium"), lines, strict=True):
        check_premium(page, premium, line)
    require_exposure(page, [table.row("miscellaneous")["premium"]], "miscellaneous")
    check_mitigation(page, table.row("total"), *lines)


def check_motor(page: Page, row: Line, amended: Table | None) -> None:
    study, counts = page.study, [row["high_limit_vehicles"], row["low_limit_vehicles"]]
    require_exposure(page, counts, "motor_liability")
    premium = page.premium("motor_liability")
    per_vehicle = premium * page.context.general.euros_per_unit / total(counts)
    expect_within(
        study,
        per_vehicle,
        limit="catastrophe.vehicle_premium",
        weight=premium + row["gross"],
        at=counts[0],
        when=any_given(counts),
    )
    check_mitigation(page, row, "motor_liability")
    if amended is not None:
        why = "Enter the loss under Article 129 as amended by Regulation 2026/269."
        expect_given(study, amended["loss"], amended["stand_in"], why, rule=MOTOR_STAND_IN)
        expect_override_near(study, amended["loss"], amended["stand_in"], limit="catastrophe.amended_motor")


def check_marine(page: Page, *rows: Line) -> None:
    for row in rows:
        check_mitigation(page, row, "marine", "np_marine")
        _expect_large(page, row["gross"], "catastrophe.largest_risk", "marine", "np_marine")
    sums = [cell for row in rows for cell in (next(iter(row.cells.values())), row["gross"])]
    require_exposure(page, sums, "marine")


def check_fire(page: Page, row: Line, simplified: Table) -> None:
    study, insured = page.study, row["sum_insured"]
    require_exposure(page, [insured, row["gross"]], "fire")
    _expect_large(page, insured, "catastrophe.largest_risk", "fire")
    check_recovered(page, row)
    check_reinsured(page, row, [row["mitigation"], simplified["formula"]], "fire")
    formula = simplified["formula"]
    expect_near(
        study,
        row["net"],
        formula,
        limit="catastrophe.simplified_fire",
        at=insured,
        when=formula > 0,
        rule=OVERRIDE_NEAR,
    )


def check_liability(page: Page, groups: Sequence[Line], whole: Line) -> None:
    require_exposure(page, [row["premium"] for row in groups], "liability", "np_casualty")
    check_premium(page, whole["premium"], "liability", "np_casualty")
    for row in groups:
        check_mitigation(page, row, "liability", "np_casualty")


def check_credit(page: Page, largest: Sequence[Line], recession: Line) -> None:
    for row in largest:
        require_exposure(page, [row["exposure"]], "credit")
        _expect_large(page, row["exposure"], "catastrophe.largest_credit", "credit")
    for row in (*largest, recession):
        check_mitigation(page, row, "credit")


def require_exposure(page: Page, figures: Sequence[Cell], *lines: str, share: float = 1) -> None:
    name = f"the catastrophe '{figures[0].table.title}', for the premiums on II.2"
    require_parts(page.study, [Part(name, figures, share * total(map(page.premium, lines)))])


def _expect_large(page: Page, insured: Cell, limit: str, *lines: str) -> None:
    premium = total(map(page.premium, lines))
    expect_within(page.study, insured / premium, limit=limit, weight=premium, at=insured, when=insured > 0)
