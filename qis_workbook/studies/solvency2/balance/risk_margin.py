"""II.4: the risk margin, from projected SCRs or a run-off, and its allocation to lines (Art. 37-39, 58)."""

from collections.abc import Mapping
from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Expr,
    Line,
    Parameters,
    Status,
    StudyBuilder,
    Table,
    equals,
    expect_given,
    expect_near,
    expect_override_near,
    expect_series,
    first_given,
    given,
    maximum,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.cost_of_capital import projected_scrs
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.solvency2.balance.transitional import deduction, rows_of
from qis_workbook.studies.solvency2.context import Context, OwnFigure
from qis_workbook.studies.solvency2.law import Change
from qis_workbook.studies.solvency2.lines import LIFE_LINES, LINES, SEGMENTS
from qis_workbook.studies.solvency2.market.rules import ask_reason, check_own_figure


class Provisions(NamedTuple):
    """After the transitional deduction."""

    by_segment: Mapping[str, Expr]
    """The balance sheet's rows of best estimates and risk margins."""
    deducted: Mapping[str, Cell]
    """From the best estimate of each of `LINES`, and of `life.NAME` for each of `LIFE_LINES`."""
    total: Cell


def risk_margin(
    study: StudyBuilder, results: Table, p: Parameters, context: Context, reference_scr: Cell
) -> Provisions:
    """Fills the table of `results`."""
    sheet = results.sheet
    results.note = "Most undertakings fill in only the run-off, in the last table of this sheet."
    note = "Enter the amount for this year, as a positive number. Enter all provisions without it."
    transitional = sheet.table("transitional", "Transitional on provisions", ref="Dir. 308d", note=note)
    note = (
        "The margin is shared out by the lines' own SCRs if any is given, and otherwise by their size. No "
        "total depends on that. A deduction beyond the margin goes by the lines' parts if any is given, and "
        "otherwise by size to life business other than linked, or without that to all."
    )
    lines = sheet.table("risk_margin.line", "Technical provisions by line", ref="Art. 37", note=note)
    note = "Fill one of the two columns, until the business has run off. The rates are on I.4."
    years = sheet.table(
        "risk_margin.projection", "By future year", ref="Art. 37", status=Status.DOCUMENTED, note=note
    )

    rate = p["risk_margin.cost_of_capital"]
    years.column("scr", "Projected SCR of the reference undertaking")
    years.column("best_estimate", "Or the run-off: net best estimate, or another measure of the risk")
    projection = projected_scrs(study, years, rate, context.curve.rates)
    run_off = [years.row(name).input("best_estimate", "", AMOUNT) for name in years.rows]
    weights = projection.discount_factors
    if Change.FADING_RISK_MARGIN in context.law:
        weights = _faded(years, p, weights)

    own = results.input(
        "initial_scr", "SCR of the reference undertaking, if not the one below", AMOUNT, ref="Art. 38"
    )
    # A quarter has no modules. The last SCR before any tax absorption has them all, and market risk too.
    is_quarter, before_taxes = given(context.last_scr), context.last_scr / (1 - context.taxes["rate"])
    today = where(is_quarter, before_taxes, reference_scr)
    initial = results.default(own, today, "SCR of the reference undertaking, as used")
    projected = results.derived(
        "by_projection", "From the projected SCRs", rate * sum_of_products(projection.scrs, weights)
    )
    in_proportion = rate * initial * sum_of_products(run_off, weights) / run_off[0]
    scaled = results.derived(
        "by_proportion", "From that SCR, in proportion to the run-off", in_proportion, ref="Art. 58"
    )
    formula = results.derived(
        "by_formula", "The first of the two that is given", where(projected > 0, projected, scaled)
    )
    stated = results.input("stated", "From a model of your own, in its place", AMOUNT)
    reason = ask_reason(results)
    margin = results.result("total", "Risk margin", first_given(stated, otherwise=formula))

    for amount, spot_rate in zip(run_off, context.curve.rates, strict=True):
        study.require(spot_rate, because=amount)
    for column, is_used in ((projection.scrs, ~given(stated)), (run_off, ~given(stated) & ~(projected > 0))):
        study.require(column[0], because=column[1])
        _check_run_off(study, column, is_used)
    for figure in (own, projection.scrs[0]):
        expect_override_near(
            study, figure, reference_scr, limit="risk_margin.reference_scr", when=~is_quarter
        )
    detail = "The risk margin now runs off the whole of the last SCR before taxes, which overstates it."
    rests_on_it = is_quarter & ~given(stated) & ~(projected > 0) & (scaled > 0)
    study.check(STAND_IN, given(own), at=own, when=rests_on_it, detail=detail)
    is_comparable = ~is_quarter | given(own)
    is_replaced = given(stated) & (formula > 0) & (is_comparable | (projected > 0))
    check_own_figure(study, OwnFigure(stated, formula, "risk_margin.stated", stated, reason, is_replaced))
    expect_near(study, margin, rate * initial, limit="risk_margin.years", when=(initial > 0) & is_comparable)
    return _by_line(study, lines, transitional, context, margin)


def _check_run_off(study: StudyBuilder, years: list[Cell], is_used: Expr) -> None:
    why = "A blank year costs nothing. Project every year until the business has run off, and then enter 0."
    expect_series(study, years, limit="risk_margin.run_off", anchor=years[0], when=is_used)
    expect_given(study, years[1], years[0], why, when=is_used)


def _faded(years: Table, p: Parameters, discount_factors: list[Cell]) -> list[Cell]:
    column = years.column("faded", "The same, with the weight that fades with time")
    fading, least = p["risk_margin.yearly_weight"], p["risk_margin.least_weight"]
    faded = []
    for year, factor in enumerate(discount_factors):
        weighted = factor * maximum(fading**year, least) if year else factor
        faded.append(column.derived(factor.row.code, "", weighted, factor.type, status=Status.CORROBORATED))
    return faded


def _by_line(
    study: StudyBuilder, table: Table, transitional: Table, context: Context, margin: Cell
) -> Provisions:
    sources = {name: context.lines[name] for name in LINES}
    sources |= {f"life.{name}": context.life_lines[name] for name in LIFE_LINES}
    rows = {name: table.row(name, source["net"].row.label) for name, source in sources.items()}
    for name, row in rows.items():
        row.input("scr", "SCR of the line alone (optional)", AMOUNT)
        row.derived(
            "base", "Size of the net best estimate", abs(sources[name]["net"] - sources[name]["whole"])
        )
    _allocate(study, table, rows, context, margin)
    left, deducted = deduction(study, transitional, context, margin, table, rows)
    for name, row in rows.items():
        provisions = sources[name]["gross"] - deducted[name] + left * row["margin"]
        row.result("provisions", "Gross technical provisions", provisions)

    by_segment = {}
    for segment in SEGMENTS:
        names, row = rows_of(segment), context.segments[segment]
        share = row.derived("margin", "Risk margin", total(rows[name]["margin"] for name in names))
        by_segment[f"risk_margin.{segment}"] = left * share
        by_segment[f"best_estimate.{segment}"] = row["best_estimate"] - total(deducted[n] for n in names)
    whole = context.segments["total"]
    whole.result("margin", "", total(whole.table.down("margin")))
    return Provisions(by_segment, deducted, table.total_row("margin", "deducted", "provisions")["provisions"])


def _allocate(
    study: StudyBuilder, table: Table, rows: Mapping[str, Line], context: Context, margin: Cell
) -> None:
    last = table.total_row("scr", "base")

    # Without anything to share it by, the margin must still reach the balance sheet.
    is_life = equals(context.general.undertaking, "life")
    fallbacks = {"life.other": where(is_life, 1, 0), "miscellaneous": where(is_life, 0, 1)}
    for name, row in rows.items():
        by_size: Expr = row["base"] / last["base"]
        if name in fallbacks:
            by_size = where(last["base"] > 0, by_size, fallbacks[name])
        row.derived(
            "margin", "Risk margin", margin * where(last["scr"] > 0, row["scr"] / last["scr"], by_size)
        )
        detail = "The line has provisions, and other lines have their SCR."
        study.check(
            STAND_IN,
            given(row["scr"]),
            at=row["scr"],
            when=(row["base"] > 0) & (last["scr"] > 0),
            detail=detail,
        )
