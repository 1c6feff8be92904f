"""II.1: the SCR (¶12-14)."""

from dataclasses import dataclass

from qis_workbook.authoring import (
    AMOUNT,
    SHARE,
    Cell,
    Expr,
    Role,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    aggregate,
    at_most,
    expect_given,
    expect_near,
    expect_within,
    maximum,
    sqrt,
    sum_of_squares,
    total,
)
from qis_workbook.studies.common.blocks import if_given
from qis_workbook.studies.common.rules import check_proportion
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.capital import eligible_capital
from qis_workbook.studies.qis2.context import ASSUMED, RECALLED, Context, answers
from qis_workbook.studies.qis2.correlations import module_correlations
from qis_workbook.studies.qis2.modules import MODULES, Modules, default_correlations
from qis_workbook.studies.qis2.provisions import Provisions

FLOOR_BINDS = Rule(
    "plausibility.scr-floor",
    Severity.WARNING,
    "The deductions should not exceed the basic SCR. Where they do, the SCR is held at 0, which is assumed.",
)
BENEFITS_REPORTED = Rule(
    "consistency.discretionary",
    Severity.WARNING,
    "The discretionary benefits that absorb risk should be within those that the sheets IV.1 to IV.5 report.",
)


@dataclass(frozen=True)
class Solvency:
    basic: Cell
    scr: Cell
    capital: Cell


def solvency_capital(
    qis2: Context, modules: Modules, provisions: Provisions, balance: BalanceSheets
) -> Solvency:
    study, sheet = qis2.study, qis2.sheets.scr
    results = sheet.table("scr", "Solvency capital requirement", status=RECALLED)
    coverage = sheet.table("capital", "Eligible capital", ref="§4.2")
    profit_sharing = _profit_sharing(study, sheet, provisions.discretionary)

    basic, undiversified = _basic_scr(qis2, results, modules)
    scr = _after_deductions(study, results, profit_sharing, modules.nonlife.expected_result)
    sheet.chart("Make-up of the SCR", results)
    check_proportion(study, undiversified, balance.size())
    capital = eligible_capital(study, coverage, balance, scr)

    _other_approaches(sheet, modules)
    answers(sheet, "scr", "§A.12")
    return Solvency(basic, scr, capital)


def _profit_sharing(study: StudyBuilder, sheet: Sheet, reported: Cell) -> Expr:
    table = sheet.table(
        "scr.absorption", "Risk absorption by profit sharing", prefix="scr", ref="§4.3, §5.14-19"
    )
    k_factor = table.input("k_factor", "k-factor", SHARE)
    benefits = table.input("discretionary_benefits", "Best estimate of future discretionary benefits", AMOUNT)
    study.check(BENEFITS_REPORTED, at_most(benefits, reported), at=benefits, when=benefits > 0)
    expect_near(study, benefits, reported, limit="scr.discretionary_benefits", when=k_factor > 0)
    expect_given(
        study, k_factor, maximum(benefits, reported), "Enter 0 if the discretionary benefits absorb no risk."
    )
    expect_within(study, k_factor, limit="scr.k_factor", weight=benefits, when=k_factor > 0)
    return k_factor * benefits


def _basic_scr(qis2: Context, results: Table, modules: Modules) -> tuple[Cell, Cell]:
    """The basic SCR, and the plain sum of the modules."""
    study, sheet = qis2.study, qis2.sheets.scr
    charges = {}
    for name, module in modules.by_name.items():
        charges[name] = results.derived(f"module.{name}", MODULES[name], module.scr)
        study.headline(module.scr, MODULES[name], Role.MODULE)

    matrix = module_correlations(qis2)
    workings = sheet.table("scr.correlated", "Aggregation: Σ correlation × charge", status=RECALLED)
    totals = sheet.table("scr.bounds", "The modules together", prefix="scr")
    totals.derived("independent", "If they are independent", sqrt(sum_of_squares(charges.values())))
    diversified = totals.result(
        "diversified", "With the correlations as used", aggregate(matrix, charges, workings), status=RECALLED
    )
    workings = sheet.table(
        "scr.correlated_by_default", "The same, with the default correlations", status=RECALLED
    )
    by_default = aggregate(default_correlations(qis2.p), charges, workings)
    standard = totals.derived("by_default", "With the default correlations", by_default, status=RECALLED)
    expect_near(study, diversified, standard, limit="scr.diversification")
    undiversified = totals.derived("undiversified", "With no diversification", total(charges.values()))

    diversification = results.derived("diversification", "Less: diversification", undiversified - diversified)
    basic = results.result("basic", "Basic SCR", diversified, status=RECALLED)
    study.headline(diversification, "Diversification", Role.DEDUCTION)
    study.headline(basic, "Basic SCR", Role.TOTAL)
    return basic, undiversified


def _after_deductions(
    study: StudyBuilder, results: Table, profit_sharing: Expr, expected_result: Cell
) -> Cell:
    basic = results["basic"]
    absorbed = results.derived("profit_sharing", "Less: profit sharing", profit_sharing, ref="§5.14-19")
    expected = results.derived("expected", "Less: expected non-life result", expected_result, ref="§5.11-13")
    scr = results.result("total", "SCR", maximum(0, basic - absorbed - expected), status=ASSUMED)

    study.check(FLOOR_BINDS, at_most(absorbed + expected, basic, rounding=False), at=scr)
    study.headline(absorbed, "Profit sharing", Role.DEDUCTION)
    study.headline(expected_result, "Expected non-life result", Role.DEDUCTION)
    study.headline(scr, "SCR", Role.TOTAL)
    return scr


def _other_approaches(sheet: Sheet, modules: Modules) -> None:
    note = "An alternative is too low while one of its scenarios or spreads is blank."
    table = sheet.table("scr.compared", "The modules by other approaches", ref="¶12", note=note)
    for name, module in modules.by_name.items():
        row = table.row(name, MODULES[name])
        row.derived("placeholder", "Placeholder", module.scr)
        if name in modules.alternatives:
            row.derived("alternative", "Alternative", modules.alternatives[name])
        row.derived("internal", "Internal model", if_given(module.internal))

    table = sheet.table("scr.approaches", "The SCR by other approaches, optional", prefix="scr", ref="¶13")
    table.input(
        "cost_of_capital", "SST cost of capital approach, on best estimates", AMOUNT, ref="§3.3-5, §5.9"
    )
    table.input("other_method", "Another method", AMOUNT, ref="§3.6-7")
    table.input("internal", "Internal model", AMOUNT, ref="§6.2")
