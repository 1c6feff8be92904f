"""Market risk concentrations (Art. 182 to 187)."""

from functools import partial

from qis_workbook.authoring import (
    AMOUNT,
    BLANK,
    NUMBER,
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
    band,
    choice,
    equals,
    excess,
    expect_listed_once,
    first_given,
    given,
    one_of,
    sqrt,
    sum_of_squares,
    sum_where,
    where,
)
from qis_workbook.studies.common.rules import (
    IN_PROPORTION,
    NOT_ZERO,
    PART_WITHIN_WHOLE,
    check_has_amount,
    missed_by_concentration,
)
from qis_workbook.studies.solvency2.charges import Charge
from qis_workbook.studies.solvency2.context import OwnFigure
from qis_workbook.studies.solvency2.market.credit import STEPS
from qis_workbook.studies.solvency2.market.revaluations import Scenarios
from qis_workbook.studies.solvency2.market.rules import DECLARED, ask_reason, own_net_charge

_PREFIX = "market.concentration"
_MOST_NAMES = 30
_KINDS = choice("ordinary", "covered", "property", "government", "regional", "captive")
_UNRATED = {
    "unrated": "Unrated",
    "bank": "Unrated bank, or insurer under an equivalent regime",
    "below_mcr": "Insurer below its MCR",
}
# A name of a third of the assets, typed in a unit a thousand times too large, is no larger than this.
_SMALLEST_WORTH_LISTING = 0.0003


def concentration_risk(scenarios: Scenarios, sheet: Sheet, p: Parameters, used: Table) -> Charge:
    study, row = scenarios.study, scenarios.template.row("concentration")
    note = (
        "Keep government bonds in. Leave out linked assets, what counterparty default risk covers, deferred "
        "tax, intangibles, deducted participations and qualifying holdings within the group."
    )
    base = sheet.table(f"{_PREFIX}.base", "Calculation base", prefix=_PREFIX, ref="Art. 184(2)", note=note)
    entered = base.input("assets", "Assets that the sub-module covers", AMOUNT)
    assets = row.derived("exposure", "", entered, ref="Art. 184(2)")
    names = _names(study, sheet, p, assets)
    listed = names.total_row("exposure")["exposure"]
    study.check(NOT_ZERO, assets > 0, at=entered, when=listed > 0)
    study.check(PART_WITHIN_WHOLE, at_most(listed, entered), at=listed, when=assets > 0)
    answer = used["captive_concentration"]
    study.check(DECLARED, equals(answer, "yes"), at=answer, when=_captive_exposure(names) > 0)

    results = sheet.table(f"{_PREFIX}.results", "Charge", prefix=_PREFIX, ref="Art. 183")
    further = results.input("further", "Names beyond the list: √(Σ loss²)", AMOUNT)
    study.check(PART_WITHIN_WHOLE, at_most(further, entered), at=further)
    formula = results.result(
        "formula", "√(Σ loss²) of all names", sqrt(sum_of_squares([*names.down("loss"), further]))
    )
    own = results.input("own_charge", "By the firm's own model, where liabilities or hedges move too", AMOUNT)
    scenarios.context.hedgeable.append(OwnFigure(own, formula, "market.own_loss", own, ask_reason(results)))
    gross = row.result("charge", "", first_given(own, otherwise=formula), ref="Art. 183")
    net = own_net_charge(study, scenarios.context, results, gross)
    _unrated_steps(sheet, p)
    return Charge(gross, row.result("net_charge", "", net, ref="Art. 206"))


def _unrated_steps(sheet: Sheet, p: Parameters) -> None:
    note = "Between two solvency ratios, the step lies on a straight line."
    table = sheet.table(f"{_PREFIX}.unrated", "Steps of unrated names", ref="Art. 182", note=note)
    for name, step in p.series(f"{_PREFIX}.step", _UNRATED).items():
        table.row(name, _UNRATED[name]).derived("step", "Step", step)
    points = {f"p{n}": f"Point {n}" for n in range(1, 6)}
    ratios, steps = (p.series(f"{_PREFIX}.solvency_{name}", points) for name in ("ratio", "step"))
    for name, label in points.items():
        row = table.row(name, f"Unrated insurer, {label.lower()}")
        row.derived("step", "Step", steps[name])
        row.derived("ratio", "At this solvency ratio", ratios[name])


def _captive_exposure(names: Table) -> Expr:
    kinds = names.down("kind")
    return sum_where(kinds, "captive", names.down("exposure")[: len(kinds)])


def _names(study: StudyBuilder, sheet: Sheet, p: Parameters, assets: Cell) -> Table:
    note = (
        "A row for each group or building above 1.5% of the base, but no exempt government. A blank kind is "
        "ordinary. Equities count as unrated. The last table has the steps of unrated names."
    )
    table = sheet.table(_PREFIX, "Single names", ref="Art. 182-187", note=note)
    advice = "Enter the root of the sum of the other names' squared losses below it. The result is the same."
    for row in table.numbered_rows(_MOST_NAMES, advice):
        _name(study, row, p, assets)
    expect_listed_once(study, table.down("name"), partial(missed_by_concentration, assets, "factor"))
    return table


def _name(study: StudyBuilder, row: Line, p: Parameters, assets: Cell) -> None:
    name = row.input("name", "Name", TEXT)
    kind = row.input("kind", "Kind", _KINDS, ref="Art. 187")
    step = row.input("step", "Credit quality step, weighted by value", NUMBER.within(0, 6), ref="Art. 182")
    exposure = row.input("exposure", "Exposure at default", AMOUNT, ref="Art. 182")
    threshold, factor = (
        row.derived(column, label, where(given(exposure), figure, BLANK), SHARE, ref=ref)
        for column, label, figure, ref in (
            ("threshold", "Threshold", _threshold(kind, step, p), "Art. 185, 187"),
            ("factor", "Factor g", _factor(kind, step, p), "Art. 186, 187"),
        )
    )
    row.derived("loss", "Loss on the excess", factor * excess(exposure, threshold * assets), ref="Art. 184")
    is_apart = one_of(kind, "covered", "property")
    row.derived("apart", "Covered bonds or property: a name apart", where(is_apart, exposure, 0))
    study.require(step, because=exposure, unless=equals(kind, "property"))
    check_has_amount(study, exposure, described_by=(name, step))
    is_sizeable = exposure >= _SMALLEST_WORTH_LISTING * assets
    study.check(IN_PROPORTION, is_sizeable, at=exposure, when=exposure > 0)


def _by_step(step: Cell, p: Parameters, name: str) -> Expr:
    """A mean step is rounded up."""
    return band(step, range(len(STEPS) - 1), list(p.series(f"{_PREFIX}.{name}", STEPS).values()))


def _threshold(kind: Cell, step: Cell, p: Parameters) -> Expr:
    threshold = _by_step(step, p, "threshold")
    for name, qualifies in (
        ("covered", equals(kind, "covered") & (step <= 1)),
        ("captive", equals(kind, "captive") & (step <= 2)),
        ("property", equals(kind, "property")),
    ):
        threshold = where(qualifies, p[f"{_PREFIX}.{name}_threshold"], threshold)
    return threshold


def _factor(kind: Cell, step: Cell, p: Parameters) -> Expr:
    factor = _by_step(step, p, "factor")
    for name, special in (
        ("government", _by_step(step, p, "government_factor")),
        ("regional", p.series(f"{_PREFIX}.government_factor", STEPS)["step2"]),
        ("property", p[f"{_PREFIX}.property_factor"]),
    ):
        factor = where(equals(kind, name), special, factor)
    return factor
