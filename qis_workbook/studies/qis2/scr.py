"""II.1: the SCR, and the capital that is held against it (¶12-14)."""

from collections.abc import Mapping

from qis_workbook.authoring import (
    AMOUNT,
    CORRELATION,
    MONEY,
    RATIO,
    SHARE,
    Cell,
    Expr,
    Matrix,
    Parameters,
    Role,
    Rule,
    Severity,
    Sheet,
    StudyBuilder,
    Table,
    aggregate,
    agrees,
    at_most,
    first_given,
    given,
    maximum,
    nonzero,
    ratio,
    sqrt,
    sum_of_squares,
    total,
    where,
)
from qis_workbook.model.matrices import symmetric
from qis_workbook.studies.common.blocks import if_given
from qis_workbook.studies.common.rules import STAND_IN, TOTALS_AGREE, check_coverage, check_proportion
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.modules import ASSUMED, RECALLED, Module, answers
from qis_workbook.studies.qis2.provisions import Provisions
from qis_workbook.studies.qis2.sheets import MODULES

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


def solvency_capital(
    study: StudyBuilder,
    sheet: Sheet,
    p: Parameters,
    modules: Mapping[str, Module],
    provisions: Provisions,
    balance: BalanceSheets,
) -> tuple[Cell, Cell]:
    """Returns the SCR and the eligible capital."""
    results = sheet.table("scr", "Solvency capital requirement", status=RECALLED)
    coverage = sheet.table("capital", "Eligible capital", ref="§4.2")
    charges = {
        name: results.derived(f"module.{name}", MODULES[name], module.scr) for name, module in modules.items()
    }

    profit_sharing = _profit_sharing(study, sheet, provisions)
    matrix = _correlations(study, sheet, p)
    workings = sheet.table(
        "scr.correlated", "Aggregation: Σ correlation × charge", ref="§5.33", status=RECALLED
    )
    diversified = aggregate(matrix, charges, workings)
    bounds = sheet.table("scr.bounds", "Basic SCR under other correlations", prefix="scr", ref="§5.33")
    bounds.derived("independent", "With independent modules", sqrt(sum_of_squares(charges.values())))
    undiversified = bounds.derived("undiversified", "With no diversification", total(charges.values()))

    results.row("diversification", "Less: diversification")
    basic = results.result("basic", "Basic SCR", diversified, ref="§5.33")
    diversification = results.derived("diversification", "", undiversified - basic)
    absorbed = results.derived(
        "profit_sharing", "Less: risk absorbed by profit sharing", profit_sharing, ref="§5.14-19"
    )
    expected = modules["nonlife"].expected_result
    assert expected is not None
    deducted = results.derived(
        "expected", "Less: expected non-life result of next year", expected, ref="§5.11-13"
    )
    scr = results.result("total", "SCR", maximum(0, basic - absorbed - deducted), status=ASSUMED)
    study.check(FLOOR_BINDS, at_most(absorbed + deducted, basic, rounding=False), at=scr)
    sheet.chart("Make-up of the SCR", results)

    capital = _eligible_capital(study, coverage, balance, scr)
    covered = coverage.result("ratio", "Eligible capital / SCR", ratio(capital, scr), RATIO, key="scr.ratio")
    check_coverage(study, capital, [scr])
    check_proportion(study, scr, balance.bases["qis2"]["assets"])
    _other_approaches(sheet, modules)
    answers(sheet, "scr", "§A.12")

    for name, module in modules.items():
        study.headline(module.scr, MODULES[name], Role.MODULE)
    study.headline(diversification, "Diversification", Role.DEDUCTION)
    study.headline(basic, "Basic SCR", Role.TOTAL)
    study.headline(absorbed, "Profit sharing", Role.DEDUCTION)
    study.headline(expected, "Expected non-life result", Role.DEDUCTION)
    study.headline(scr, "SCR", Role.TOTAL)
    study.headline(capital, "Eligible capital")
    study.headline_ratio(covered, "SCR ratio", of=capital, to=scr, coverage=True)
    return scr, capital


def _profit_sharing(study: StudyBuilder, sheet: Sheet, provisions: Provisions) -> Expr:
    table = sheet.table(
        "scr.absorption", "Risk absorption by profit sharing", prefix="scr", ref="§4.3, §5.14-19"
    )
    k_factor = table.input("k_factor", "k-factor", SHARE)
    benefits = table.input("discretionary_benefits", "Provisions for future discretionary benefits", AMOUNT)
    study.check(
        BENEFITS_REPORTED, at_most(benefits, provisions.discretionary), at=benefits, when=benefits > 0
    )
    return k_factor * benefits


def _correlations(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Matrix:
    defaults, names = p.matrix("scr.default_correlation", MODULES), list(MODULES)
    note = "The participant estimates these (¶13). A blank one takes the default from sheet I.3."
    estimates = sheet.table(
        "scr.correlation", "Correlations between the modules: own estimates", ref="§5.33", note=note
    )
    used = sheet.table(
        "scr.correlation.used", "Correlations between the modules, as used", prefix="scr.correlation.used"
    )

    def entry(row: str, column: str) -> Cell:
        if row == column:
            return used.row(row).derived(column, "", defaults[row, column])
        estimate = estimates.row(row, MODULES[row]).input(column, MODULES[column], CORRELATION)
        formula = first_given(estimate, otherwise=defaults[row, column])
        return used.row(row).derived(column, "", formula, CORRELATION, key=f"{estimate.key}.used")

    matrix = symmetric(used, MODULES, entry)
    study.check_positive_semidefinite(matrix, at=estimates.row(names[1])[names[0]])
    return matrix


def _eligible_capital(study: StudyBuilder, table: Table, balance: BalanceSheets, scr: Cell) -> Cell:
    solvency1, qis2 = balance.bases["solvency1"], balance.bases["qis2"]
    stated = table.input(
        "solvency1", "Available capital under Solvency I; if blank, from III.1", MONEY, ref="¶12"
    )
    available = table.default(stated, solvency1["capital"], "Available capital under Solvency I, as used")
    has_both = nonzero(solvency1["assets"]) & nonzero(qis2["assets"])
    hidden = where(has_both, qis2["net_assets"] - solvency1["net_assets"], 0)
    adjustment = table.derived(
        "hidden_reserves", "Hidden reserves less deficits, from III.1", hidden, ref="¶72-73", status=ASSUMED
    )

    study.check(
        TOTALS_AGREE,
        agrees(stated, solvency1["capital"]),
        at=stated,
        when=given(stated, solvency1["capital"]),
    )
    detail = "Eligible capital needs both the Solvency I and the QIS2 balance sheet on III.1."
    study.check(STAND_IN, has_both, at=adjustment, when=(scr > 0) | nonzero(available), detail=detail)
    return table.result("eligible", "Eligible capital", available + adjustment)


def _other_approaches(sheet: Sheet, modules: Mapping[str, Module]) -> None:
    table = sheet.table("scr.compared", "The modules by other approaches", ref="¶12")
    for column, heading in (
        ("placeholder", "Placeholder"),
        ("alternative", "Alternative"),
        ("internal", "Internal model"),
    ):
        table.column(column, heading)
    for name, module in modules.items():
        row = table.row(name, MODULES[name])
        row.derived("placeholder", "", module.scr)
        if module.alternative is not None:
            row.derived("alternative", "", module.alternative)
        row.derived("internal", "", if_given(module.internal))

    table = sheet.table("scr.approaches", "The SCR by other approaches (optional)", prefix="scr", ref="¶13")
    table.input("cost_of_capital", "SST cost of capital approach", AMOUNT, ref="§3.3-5")
    table.input("other_method", "Another method", AMOUNT, ref="§3.6-7")
    table.input("internal", "Internal model", AMOUNT, ref="§6.2")
