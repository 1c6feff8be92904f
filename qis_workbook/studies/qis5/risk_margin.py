"""II.7: the risk margin, by projection or by a simplification, and its allocation to lines (V.2.5)."""

from collections.abc import Sequence

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    MONEY,
    REQUIRED_BECAUSE,
    SHARE,
    YEARS,
    Cell,
    Expr,
    Parameters,
    Sheet,
    StudyBuilder,
    Table,
    band,
    choice,
    equals,
    given,
    lookup,
    maximum,
    sum_of_products,
    total,
    where,
)
from qis_workbook.studies.common.cost_of_capital import Projection, check_run_off, projected_scrs
from qis_workbook.studies.common.rules import STAND_IN
from qis_workbook.studies.qis5.charges import ASSUMED, RECALLED
from qis_workbook.studies.qis5.provisions import Provisions
from qis_workbook.studies.qis5.segments import LIFE_SEGMENTS, LINES

METHODS = {
    "projection": "1. Projected SCRs, in full or with some modules approximated",
    "proportional": "2. SCRs in proportion to the net best estimate",
    "duration": "3. Duration approach",
    "percentage": "4. Percentage of the net best estimate",
}
_BY_PERCENTAGE = len(METHODS)


def risk_margin(
    study: StudyBuilder,
    sheet: Sheet,
    p: Parameters,
    spot_rates: Sequence[Cell],
    provisions: Provisions,
) -> tuple[Cell, Cell]:
    """Returns the risk margin, and the technical provisions with it."""
    results = sheet.table("risk_margin", "Risk margin", ref="V.2.5")
    simplified = sheet.table("risk_margin.simplified", "Inputs of methods 2 and 3", prefix="risk_margin")
    note = "Allocated by the lines' own SCRs if any is given, and otherwise by their net best estimates."
    lines = sheet.table("risk_margin.line", "By line of business", ref="V.2.5", note=note)
    note = "The SCRs are those of the undertaking that would take the business over. The rates are on I.4."
    years = sheet.table("risk_margin.projection", "By future year", ref="V.2.5", note=note)

    rate = p["risk_margin.cost_of_capital"]
    projection = projected_scrs(study, years, rate, spot_rates)
    initial = simplified.input("initial_scr", "SCR of the transferee at the reporting date", AMOUNT)
    duration = simplified.input("duration", "Modified duration of the net best estimate", YEARS)
    study.require(initial, because=duration)
    study.require(projection.scrs[0], because=projection.scrs[1])
    study.require(spot_rates[0], because=duration)

    method = results.input("method", "Method; if blank, the first that gives a margin", choice(*METHODS))
    by_years = _proportional(study, years, projection, initial, spot_rates)
    by_duration = duration * initial * projection.discount_factors[0]
    margins = [
        results.derived("by_projection", METHODS["projection"], projection.margin),
        results.derived("by_proportion", METHODS["proportional"], rate * by_years, status=RECALLED),
        results.derived("by_duration", METHODS["duration"], rate * by_duration, status=RECALLED),
        results.derived("by_percentage", METHODS["percentage"], _percentages(lines, p, provisions)),
    ]
    level = results.derived("level", "Number of the method used", _level(method, margins), COUNT)
    margin = results.result("total", "Risk margin", band(level, range(1, len(margins)), margins))
    _allocate(study, lines, margin, equals(level, _BY_PERCENTAGE))

    for number, column in enumerate(("scr", "best_estimate"), 1):
        check_run_off(study, years.down(column), when=equals(level, number))
    return margin, lines.row("total")["provisions"]


def _level(method: Cell, margins: Sequence[Cell]) -> Expr:
    first = where(margins[0] > 0, 1, where(margins[1] > 0, 2, where(margins[2] > 0, 3, _BY_PERCENTAGE)))
    return lookup(method, {name: number for number, name in enumerate(METHODS, 1)}, blank=first)


def _proportional(
    study: StudyBuilder, years: Table, projection: Projection, initial: Cell, spot_rates: Sequence[Cell]
) -> Expr:
    """Σ discounted SCRs, each being today's in proportion to the run-off of the best estimate."""
    run_off = [
        years.row(name).input("best_estimate", "Net best estimate (method 2)", AMOUNT) for name in years.rows
    ]
    for amount, spot_rate in zip(run_off, spot_rates, strict=True):
        study.require(spot_rate, because=amount)
    study.require(initial, because=run_off[0])
    study.require(run_off[0], because=run_off[1])
    return initial * sum_of_products(run_off, projection.discount_factors) / run_off[0]


def _percentages(table: Table, p: Parameters, provisions: Provisions) -> Cell:
    prescribed = p.series("risk_margin.share", LINES)
    sources = {f"life.{name}": provisions.life.row(name) for name in LIFE_SEGMENTS}
    sources |= {name: provisions.nonlife.row(name) for name in LINES}
    for name, source in sources.items():
        row = table.row(name, source["net"].row.label)
        row.derived("gross", "Gross provisions", source["gross"])
        base = row.derived(
            "base", "Net best estimate, if positive", maximum(0, source["net"] - source["whole"])
        )
        if name in prescribed:
            share = row.derived("percentage", "Percentage (method 4)", prescribed[name])
        else:
            share = row.input("percentage", "Percentage (method 4)", SHARE)
        row.derived("by_percentage", "Margin by percentage", share * base)
        row.input("scr", "SCR of the line alone", AMOUNT)
    return table.total_row("gross", "base", "by_percentage", "scr")["by_percentage"]


def _allocate(study: StudyBuilder, table: Table, margin: Cell, is_by_percentage: Expr) -> None:
    *rows, last = (table.row(name) for name in table.rows)
    for row in rows:
        key = where(last["scr"] > 0, row["scr"] / last["scr"], row["base"] / last["base"])
        allocated = where(is_by_percentage, row["by_percentage"], margin * key)
        share = row.derived("margin", "Risk margin", allocated, MONEY, status=ASSUMED)
        row.result("provisions", "Technical provisions", row["gross"] + share)
        has_business = row["base"] > 0
        detail = "The line has provisions, and other lines have their SCR."
        when = has_business & (last["scr"] > 0)
        study.check(REQUIRED_BECAUSE, given(row["scr"]), at=row["scr"], when=when, detail=detail)
    allocated = last.result("margin", "", total(table.down("margin")))
    last.result("provisions", "", last["gross"] + margin)
    detail = "No line has an SCR or a positive best estimate to allocate the risk margin by."
    study.check(STAND_IN, allocated > 0, at=allocated, when=margin > 0, detail=detail)
