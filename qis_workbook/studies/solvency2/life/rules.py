"""The rules of life and SLT health."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qis_workbook.authoring import (
    OVERRIDE_NEAR,
    Cell,
    Expr,
    Line,
    Part,
    Rule,
    Severity,
    StudyBuilder,
    Table,
    any_given,
    at_most,
    expect_given,
    expect_near,
    expect_within,
    given,
    maximum,
    minimum,
    require_parts,
    total,
)
from qis_workbook.studies.common.rules import PART_WITHIN_WHOLE
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.life.scenarios import Scenarios
from qis_workbook.studies.solvency2.lines import LIFE_LINES, lines_of

ALL_OR_NONE = Rule(
    "input.incomplete-row",
    Severity.ERROR,
    "This row's formula needs all its inputs. Fill in the others, with 0 where there is none, or clear it.",
)

# The most that a shock plausibly costs per unit of capital at risk, where the provisions are next to nothing.
_COST_OF_COVER = {"mortality": 0.015, "disability": 0.05, "income": 0.05}
_OTHER_COST_OF_COVER = 0.005
_MAY_GAIN = ("lapse.up", "lapse.down", "medical.up", "medical.down")
_ASSUMPTIONS = ("rate", "later_rate", "claims_rate", "duration", "years", "inflation")


class _Book(NamedTuple):
    """What II.3 says of the business."""

    provisions: Expr
    at_risk: Expr
    discretionary: Expr
    lines: list[Line]

    @classmethod
    def of(cls, context: Context, *segments: str) -> "_Book":
        names = [name for segment in segments for name in lines_of(segment)]
        rows = [context.life_lines[name] for name in names]
        bonuses = (context.life_lines[n]["discretionary"] for n in names if LIFE_LINES[n].shares_profits)
        provisions = total(abs(context.segments[segment]["gross"]) for segment in segments)
        return cls(provisions, total(row["capital_at_risk"] for row in rows), total(bonuses), rows)

    @property
    def size(self) -> Expr:
        return self.provisions + 0.01 * self.at_risk


def check_life(study: StudyBuilder, context: Context, scenarios: Scenarios, simplified: Table) -> None:
    book, lines = _Book.of(context, "life", "linked"), context.life_lines
    savings = 0.01 * (lines["with_profit"]["gross"] + lines["linked"]["gross"])
    needs = {
        ("mortality", "disability"): (
            0.0015 * book.at_risk,
            "mortality or disability risk on the capital at risk",
        ),
        ("cat",): (0.0015 * book.at_risk, "catastrophe risk on the capital at risk"),
        ("longevity",): (0.05 * lines["annuities"]["net"], "longevity risk on annuities"),
        ("lapse.mass",): (savings, "mass lapse risk on savings"),
        ("expense",): (0.01 * book.size, "expense risk"),
    }
    _check(study, book, scenarios, simplified, needs)


def check_slt_health(study: StudyBuilder, context: Context, scenarios: Scenarios, simplified: Table) -> None:
    book, lines = _Book.of(context, "health_slt"), context.life_lines
    cover = 0.05 * (lines["health"]["net"] + lines["health_with_profit"]["net"])
    needs = {
        ("medical.up", "income"): (cover, "disability-morbidity risk"),
        ("longevity",): (0.05 * lines["health_annuities"]["net"], "longevity risk on annuities"),
        ("expense",): (0.01 * book.size, "expense risk"),
    }
    _check(study, book, scenarios, simplified, needs)


def check_absorbed(study: StudyBuilder, context: Context, absorbed: Cell, loss: Cell) -> None:
    most = minimum(loss, context.life_lines["total"]["discretionary"])
    expect_near(study, absorbed, most, limit="life.absorbed")


def require_together(study: StudyBuilder, cells: Sequence[Cell], unless: Expr | None = None) -> None:
    is_sound = given(*cells) | ~any_given(cells)
    detail = f"They are: {', '.join(cell.key.rpartition('.')[2] for cell in cells)}."
    study.check(ALL_OR_NONE, is_sound if unless is None else is_sound | unless, at=cells[0], detail=detail)


def _check(
    study: StudyBuilder,
    book: _Book,
    scenarios: Scenarios,
    simplified: Table,
    needs: Mapping[tuple[str, ...], tuple[Expr, str]],
) -> None:
    rows = {cell.row.code: scenarios.table.row(cell.row.code) for cell in scenarios.table.down("liabilities")}
    for risk, row in rows.items():
        _check_scenario(study, book, risk, row, scenarios.formulas.get(risk))
    for risk, formula in scenarios.formulas.items():
        if formula.table is simplified:
            _check_simplification(study, book, risk, simplified.row(formula.row.code), rows[risk])
        else:
            _check_exact_formula(study, book, formula.table)
    for risks, (business, name) in needs.items():
        cells = [cell for risk in risks for cell in (rows[risk]["shocked_liabilities"], rows[risk]["charge"])]
        require_parts(
            study, [Part(name, cells, business, "If there is none, enter 0 before and after the shock.")]
        )
    held = total(maximum(0, line["gross"]) for line in book.lines)
    expect_near(study, rows["expense"]["liabilities"], held, limit="life.liabilities")
    expect_near(
        study,
        scenarios.table.row("total")["charge"],
        book.provisions + 0.05 * book.at_risk,
        limit="life.charge",
    )


def _check_scenario(study: StudyBuilder, book: _Book, risk: str, row: Line, formula: Cell | None) -> None:
    before, after, net = row["liabilities"], row["shocked_liabilities"], row["net_shocked_liabilities"]
    assets, shocked_assets = row["assets"], row["shocked_assets"]
    study.require(before, because=[after, net])
    has_formula = None if formula is None else (formula > 0) & ~given(net)
    study.require(after, because=[before, net, assets], unless=has_formula)
    study.require(assets, because=shocked_assets)
    study.require(shocked_assets, because=assets, unless=~given(after))

    is_run, rise = given(before, after), after - before
    size = minimum(abs(before), abs(after)) + _COST_OF_COVER.get(risk, _OTHER_COST_OF_COVER) * book.at_risk
    expect_near(study, abs(rise), size, limit="life.shock", at=after, when=is_run)
    expect_near(study, shocked_assets - assets, rise, limit="life.recoverables", when=is_run)
    for pair in ((before, after), (assets, shocked_assets)):
        smaller, larger = minimum(*map(abs, pair)), maximum(*map(abs, pair))
        expect_within(study, smaller / larger, limit="life.before_and_after", weight=larger, when=smaller > 0)
    if risk not in _MAY_GAIN:
        expect_within(study, rise + assets - shocked_assets, limit="life.loss", at=after, when=is_run)

    # Policyholders may share in a gain.
    cuts = maximum(after - net, net - maximum(before, after), 0) if risk in _MAY_GAIN else after - net
    expect_near(study, cuts, book.discretionary, limit="life.bonus_cuts", at=net, when=given(after, net))
    why = "Future bonuses may absorb this loss. If they do not, repeat the liabilities before bonus cuts."
    expect_given(study, net, minimum(row["charge"], book.discretionary), why, when=is_run)
    if formula is not None:
        # The least lapse rate of the simplification is many times a real one.
        limit = "life.lapse_scenario" if risk in ("lapse.up", "lapse.down") else "life.scenario"
        when = is_run & (formula > 0)
        expect_near(study, row["charge"], formula, limit=limit, at=after, when=when, rule=OVERRIDE_NEAR)


def _check_simplification(study: StudyBuilder, book: _Book, risk: str, row: Line, scenario: Line) -> None:
    inputs = {name: cell for name, cell in row.cells.items() if cell.is_typed_in}
    # The strain alone gives the mass lapse, beside a scenario for rising lapse rates.
    excuse = given(scenario["shocked_liabilities"]) if risk == "lapse.up" else None
    require_together(study, list(inputs.values()), excuse)
    for name, cell in inputs.items():
        if name in _ASSUMPTIONS:
            expect_within(
                study, cell, limit=f"life.simplified.{name}", when=cell > 0 if name != "inflation" else None
            )
        elif name in ("capital_at_risk", "later_amount"):
            _expect_share(study, cell, book.at_risk, "life.simplified.capital_at_risk")
        elif name == "best_estimate":
            _expect_share(study, cell, book.size, "life.simplified.best_estimate")
        else:
            _expect_share(study, cell, book.size, "life.simplified.amount")


def _check_exact_formula(study: StudyBuilder, book: _Book, table: Table) -> None:
    if "pension_strain" in table.cells:
        study.check(
            PART_WITHIN_WHOLE, at_most(table["pension_strain"], table["strain"]), at=table["pension_strain"]
        )
    if "usp" in table.cells:
        _expect_share(study, table["best_estimate"], book.size, "life.revisable_annuities")
        expect_within(study, table["usp"], limit="life.own_revision")


def _expect_share(study: StudyBuilder, part: Cell, whole: Expr, limit: str) -> None:
    expect_within(study, part / whole, limit=limit, at=part, when=part > 0)
