"""Spread risk on bonds and loans (Art. 176, 180), and its simplification (Art. 104)."""

from qis_workbook.authoring import (
    AMOUNT,
    MONEY,
    NUMBER,
    YEARS,
    Cell,
    Line,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    expect_near,
    held_within,
    maximum,
    minimum,
    one_of,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.rules import check_has_amount
from qis_workbook.studies.solvency2.market.credit import SOLVENCY_RATIO, STEPS, UNRATED, solvency_scale
from qis_workbook.studies.solvency2.market.rules import check_declared
from qis_workbook.studies.solvency2.market.spread.holdings import (
    RATED,
    STRESS,
    Exposure,
    Holdings,
    Scale,
    scale,
)
from qis_workbook.studies.solvency2.templates import code_table

AVERAGING = (
    "Before averaging, count each duration as at least 1 year, and as at most that at which its stress "
    "reaches 100%."
)
_GOVERNMENT_STEPS = {name: RATED[name] for name in list(RATED)[2:]}
_COVERED_STEPS = {name: RATED[name] for name in list(RATED)[:2]}
_INFRASTRUCTURE_STEPS = {name: RATED[name] for name in list(RATED)[:3]} | {"step3": "Step 3 (BBB) or unrated"}
_BY_SOLVENCY = {name: RATED[name] for name in reversed(list(RATED)[1:])}
_SINGLE_ROWS = 5


def bonds_and_loans(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Exposure:
    def table(name: str, title: str, ref: str, note: str) -> Table:
        return sheet.table(f"market.spread.{name}", title, ref=ref, note=note)

    rated, unrated = scale(p, "bonds", RATED), scale(p, "unrated", UNRATED, (0, 5, 10, 20))
    note = (
        "Exempt: EEA governments in their own currency, the ECB, listed development banks and regions, and "
        "other governments of steps 0 and 1 in theirs. Other EU regions are step 2. Unrated ones go below."
    )
    governments = Holdings(study, table("governments", "Governments", "Art. 180(2), (3)", note))
    governments.flat("exempt", "Exempt", 0).banded(scale(p, "governments", _GOVERNMENT_STEPS))
    note = f"Term deposits belong here, and cash at bank does not. {AVERAGING}"
    ordinary = Holdings(study, table("bonds", "Other bonds and loans", "Art. 176", note))
    ordinary.banded(rated).banded(unrated)
    covered = Holdings(study, table("covered", "Covered bonds", "Art. 180(1)", "Lower steps go above."))
    covered.banded(scale(p, "covered", _COVERED_STEPS, (0, 5)))

    note = "A blank ratio is 100%, as for a bank. An insurer below its MCR goes with steps 5 and 6 above."
    insurers = table("insurers", "Unrated banks and insurers", "Art. 180(4)-(8)", note)
    secured = table("secured", "Unrated debt with collateral", "Art. 176(5)", "A row for each loan.")
    listed = _unrated_insurers(study, insurers, p, rated) + _secured(study, secured, p, unrated)
    return governments.close() + ordinary.close() + covered.close() + listed


def infrastructure(
    study: StudyBuilder, sheet: Sheet, p: Parameters, name: str, title: str, ref: str
) -> Exposure:
    table = sheet.table(f"market.spread.{name}_debt", title, ref=ref)
    return Holdings(study, table).banded(scale(p, name, _INFRASTRUCTURE_STEPS)).close()


def _single_rows(study: StudyBuilder, table: Table) -> list[Line]:
    rows = table.numbered_rows(_SINGLE_ROWS, "Enter the others as stressed one by one, with the other bonds.")
    for row in rows:
        _value_and_duration(study, row)
    return rows


def _value_and_duration(study: StudyBuilder, line: Line) -> tuple[Cell, Cell]:
    value, duration = (
        line.input("value", "Market value", AMOUNT),
        line.input("duration", "Modified duration", YEARS),
    )
    study.require(duration, because=value)
    check_has_amount(study, value, described_by=[duration])
    return value, duration


def _added_up(table: Table) -> Exposure:
    loss = sum_of_products(table.down("value"), table.down("stress"))
    last = table.total_row("value")
    return Exposure(last["value"], last.result("loss", "Loss", loss))


def _unrated_insurers(study: StudyBuilder, table: Table, p: Parameters, rated: Scale) -> Exposure:
    """The stress lies between those of the two steps whose solvency ratios are nearest."""
    ratios = list(p.series("market.spread.solvency_ratio", _BY_SOLVENCY).values())
    numbers = [int(name.removeprefix("step")) for name in _BY_SOLVENCY]
    workings = table.sheet.table("market.spread.solvency", "Step by solvency ratio", ref="Art. 180(4)")
    steps = solvency_scale(workings, ratios, numbers)
    for row in _single_rows(study, table):
        entered = row.input("solvency", "Own funds over SCR", SOLVENCY_RATIO)
        step = row.derived(
            "step", "Step", steps.at(row.default(entered, p["market.spread.bank_ratio"])), NUMBER
        )
        weighted = [
            row.derived(name, f"Stress at step {number}", rated.at(name, row["duration"]), STRESS)
            * maximum(0, 1 - abs(step - number))
            for name, number in sorted(zip(_BY_SOLVENCY, numbers, strict=True))
        ]
        row.derived("stress", "Stress", total(weighted), STRESS)
    return _added_up(table)


def _secured(study: StudyBuilder, table: Table, p: Parameters, unrated: Scale) -> Exposure:
    for row in _single_rows(study, table):
        value, collateral = row["value"], row.input("collateral", "Risk-adjusted collateral", AMOUNT)
        plain = row.derived("unsecured", "Stress without it", unrated.at("unrated", row["duration"]), STRESS)
        uncovered = held_within((value - collateral) / value, 0, plain)
        stress = where(collateral >= value, p["market.spread.secured_share"] * plain, (plain + uncovered) / 2)
        row.derived("stress", "Stress", stress, STRESS)
    return _added_up(table)


def simplified_bonds(
    study: StudyBuilder, sheet: Sheet, p: Parameters, declared: Cell
) -> tuple[Exposure, Cell]:
    """Returns the exposure, and the rise in the provisions of linked business."""
    note = "These add to the bonds on III.3: enter each in one of the two. Leave out exempt governments."
    table = sheet.table("market.spread.simplified", "Spread risk by step alone", ref="Art. 104", note=note)
    steps, losses = STEPS | UNRATED, []
    for name, slope in p.series("market.spread.simplified_slope", steps).items():
        column = table.column(name, steps[name])
        value, duration = _value_and_duration(study, column)
        stress = slope * maximum(duration, p["market.spread.shortest_duration"])
        shown = column.derived("stress", "Stress", minimum(stress, 1) if name in UNRATED else stress, STRESS)
        losses.append(column.derived("loss", "Loss", value * shown))
    codes = {name: f"C{10 * n:04}" for n, name in enumerate(steps, 1)}
    code_table(study, table, "S.26.07", {"value": "R0010", "duration": "R0020"}, codes)
    last, values = table.column("total", "Total"), [table.column(name)["value"] for name in steps]
    exposure = Exposure(last.result("value", "", total(values)), last.result("loss", "", total(losses)))
    check_declared(study, declared, one_of(declared, "Art. 104", "both"), exposure.value > 0)

    linked = sheet.table("market.spread.simplified.linked", "Linked business with guarantees", ref="Art. 104")
    rise = linked.input("rise", "Increase in its technical provisions when the bonds fall so", MONEY)
    code_table(study, linked, "S.26.07", {"rise": "R0030"}, "C0090")
    expect_near(study, rise, exposure.loss, limit="spread.provisions")
    return exposure, rise
