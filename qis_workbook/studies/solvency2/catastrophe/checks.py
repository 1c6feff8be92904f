"""The rules of non-life catastrophes. Their limits are our own, not the law's."""

from collections.abc import Sequence

from qis_workbook.authoring import (
    Cell,
    Line,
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
    total,
)
from qis_workbook.authoring.plausibility import OVERRIDE_NEAR
from qis_workbook.studies.solvency2.catastrophe.losses import Page
from qis_workbook.studies.solvency2.life.checks import require_together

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
    why = "This is the share of the loss that is recovered: more than a trifle, and no more than the loss."
    applies = mitigation > 0 if entered is None else given(entered) & (mitigation > 0)
    weight = maximum(gross, mitigation)
    expect_within(page.study, mitigation / gross, 0.003, 1.005, why, weight=weight, at=at, when=applies)


def check_reinsured(page: Page, whole: Line, inputs: Sequence[Cell], *lines: str) -> None:
    """The rules on the reinsurance of one or more losses, which come from these lines of business."""
    study, premiums = page.study, [page.context.premiums[line] for line in lines]
    if lines:
        ceded = total(row["gross_earned_next"] - row["earned_next"] for row in premiums)
        why = f"Premiums of this business are ceded, so some of the loss may be recovered. {_NONE}"
        expect_given(study, inputs, whole["gross"], why, when=ceded > 0)
    if "reinstatement" in whole.cells:
        why = "A reinstatement costs a part of the cover that was used."
        expect_near(study, whole["reinstatement"], whole["mitigation"], None, 0.7, why)
    why = "No undertaking keeps the risk of losing more than all its assets in one catastrophe."
    assets = page.context.balance["assets"]
    expect_near(study, whole["net"], assets, None, 1, why, when=assets > 0)


def check_mitigation(page: Page, row: Line, *lines: str) -> Line:
    check_recovered(page, row)
    check_reinsured(page, row, [row["mitigation"]], *lines)
    return row


def check_programme(page: Page, row: Line) -> None:
    study, limit = page.study, row["limit"]
    require_together(study, [row["retention"], limit, row["reinstatements"]])
    study.require(row["reinstatement_premium"], because=row["reinstatements"])
    why = "This is the retention's ratio to the cover. Catastrophe layers are several times their retention."
    expect_within(study, row["retention"] / limit, 0.002, 5, why, when=row["retention"] > 0)
    why = "This is the rate on line: the premium's ratio to the cover."
    premium = row["reinstatement_premium"]
    expect_within(study, premium / limit, 0.002, 0.6, why, when=premium > 0)
    share = row["quota_share"]
    expect_within(study, share, 0.01, 1, "A quota share cedes more than a trifle.", when=share > 0)


def check_region(page: Page, row: Line, workings: Line, factor: Cell) -> None:
    loss, expected = row["specified_loss"], factor * row["exposure"]
    why = (
        "This is the specified loss over the exposure times the country factor. Only the weights and the "
        "correlations of the zones part the two, so both are needed."
    )
    expect_within(page.study, loss / expected, 0.02, 60, why, weight=maximum(loss, expected), at=loss)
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
    why = "The recoveries that are entered replace those under the programme at the top of the sheet."
    expect_near(
        page.study, used, programme, 0.5, 2, why, at=entered[0], when=programme > 0, rule=OVERRIDE_NEAR
    )


def check_natural(page: Page, tables: Sequence[Table]) -> None:
    figures = [
        cell for table in tables for cell in (*table.down("specified_loss"), table.row("total")["gross"])
    ]
    why = f"Property insurance usually covers natural perils. {_NONE}"
    expect_given(page.study, figures, page.premium("fire"), why)


def check_premium(page: Page, part: Cell, *lines: str, low: float = 0.003) -> None:
    whole = total(map(page.premium, lines))
    why = "This is the premium's ratio to the gross premiums of its lines on II.2, which it is a part of."
    expect_within(
        page.study, part / whole, low, 1.02, why, weight=maximum(part, whole), at=part, when=part > 0
    )


def check_np_property(page: Page, row: Line, regions: Sequence[Cell]) -> None:
    premium = row["premium"]
    _expect_exposure(page, [premium], "np_property")
    check_premium(page, premium, "np_property")
    why = "The regions should add up to the premiums."
    expect_near(page.study, total(regions), premium, 0.98, 1.02, why, when=total(regions) > 0)
    check_mitigation(page, row, "np_property")


def check_other(page: Page, table: Table) -> None:
    lines = ("marine", "np_marine", "miscellaneous", "np_casualty", "np_property")
    for premium, line in zip(table.down("premium"), lines, strict=True):
        check_premium(page, premium, line)
    _expect_exposure(page, [table.row("miscellaneous")["premium"]], "miscellaneous")
    check_mitigation(page, table.row("total"), *lines)


def check_motor(page: Page, row: Line, amended: Table | None) -> None:
    study, counts = page.study, [row["high_limit_vehicles"], row["low_limit_vehicles"]]
    _expect_exposure(page, counts, "motor_liability")
    premium = page.premium("motor_liability")
    why = "This is the gross premium of motor liability for one vehicle, in euros."
    per_vehicle = premium * page.context.general.euros_per_unit / total(counts)
    expect_within(
        study,
        per_vehicle,
        10,
        20_000,
        why,
        weight=premium + row["gross"],
        at=counts[0],
        when=any_given(counts),
    )
    check_mitigation(page, row, "motor_liability")
    if amended is not None:
        why = "Enter the loss under Article 129 as amended by Regulation 2026/269."
        expect_given(study, amended["loss"], amended["stand_in"], why, rule=MOTOR_STAND_IN)
        expect_override_near(
            study, amended["loss"], amended["stand_in"], why="The amounts rose by about 35%."
        )


def check_marine(page: Page, *rows: Line) -> None:
    for row in rows:
        check_mitigation(page, row, "marine", "np_marine")
        _expect_large(page, row["gross"], 0.003, "marine", "np_marine")
    sums = [cell for row in rows for cell in (next(iter(row.cells.values())), row["gross"])]
    _expect_exposure(page, sums, "marine")


def check_fire(page: Page, row: Line, simplified: Table) -> None:
    study, insured = page.study, row["sum_insured"]
    _expect_exposure(page, [insured, row["gross"]], "fire")
    _expect_large(page, insured, 0.003, "fire")
    check_recovered(page, row)
    check_reinsured(page, row, [row["mitigation"], simplified["formula"]], "fire")
    formula = simplified["formula"]
    why = "The simplified calculation is net of reinsurance, and stands for the same buildings."
    expect_near(study, row["net"], formula, 0.5, 2, why, at=insured, when=formula > 0, rule=OVERRIDE_NEAR)


def check_liability(page: Page, groups: Sequence[Line], whole: Line) -> None:
    _expect_exposure(page, [row["premium"] for row in groups], "liability", "np_casualty")
    check_premium(page, whole["premium"], "liability", "np_casualty")
    for row in groups:
        check_mitigation(page, row, "liability", "np_casualty")


def check_credit(page: Page, largest: Sequence[Line], recession: Line) -> None:
    for row in largest:
        _expect_exposure(page, [row["exposure"]], "credit")
        _expect_large(page, row["exposure"], 0.03, "credit")
    for row in (*largest, recession):
        check_mitigation(page, row, "credit")


def _expect_exposure(page: Page, figures: Sequence[Cell], *lines: str) -> None:
    why = f"II.2 has premiums of a line that this catastrophe strikes. {_NONE}"
    expect_given(page.study, figures, total(map(page.premium, lines)), why)


def _expect_large(page: Page, insured: Cell, low: float, *lines: str) -> None:
    premium = total(map(page.premium, lines))
    why = "This is the largest sum insured over a year's gross premiums of its line."
    expect_within(page.study, insured / premium, low, 3000, why, weight=premium, at=insured, when=insured > 0)
