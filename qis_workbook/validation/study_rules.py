"""The findings about a return's inputs: their ranges, and the rules that its study declares."""

from collections.abc import Callable, Iterator

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import decode
from qis_workbook.findings import Finding, Place
from qis_workbook.model.cells import Cell, sources_of
from qis_workbook.model.expressions import Expr, unguarded
from qis_workbook.model.rules import HALF_UNIT, NOT_POSITIVE_SEMIDEFINITE, Check, Comparison
from qis_workbook.model.standard_rules import OUT_OF_RANGE, WHOLE_PERCENTAGE

PlaceOf = Callable[[Cell], Place]


def rule_findings(calculation: Calculation, place_of: PlaceOf, unusable: set[Cell]) -> list[Finding]:
    """One cause gives one finding: a rule that rests on an unusable or out-of-range value is not applied."""
    definition = calculation.definition
    findings = list(_range_findings(calculation, place_of))
    faulty = unusable | {definition.cells[str(f.key)] for f in findings if f.rule == OUT_OF_RANGE.id}

    def is_sound(*exprs: Expr) -> bool:
        return not faulty or faulty.isdisjoint(sources_of(*exprs))

    for check in calculation.failed_checks:
        if is_sound(*(check.about or [check.passes])):
            cell, message = _diagnosed(check, calculation)
            findings.append(check.rule.finding(message, place_of(cell), cell.key))
    for coded in definition.coded_checks:
        if is_sound(*coded.reads) and (fault := coded.fault(calculation.number)):
            findings.append(
                coded.rule.finding(f"{coded.rule.text} {fault}", place_of(coded.cell), coded.cell.key)
            )
    return findings + calibration_findings(calculation, place_of)


def _range_findings(calculation: Calculation, place_of: PlaceOf) -> Iterator[Finding]:
    for cell in calculation.definition.inputs:
        key, value = cell.key, calculation.inputs.get(cell.key)
        if not isinstance(value, int | float) or key in calculation.calibration.overlay:
            continue
        if not cell.type.admits(value):
            yield OUT_OF_RANGE.finding(cell.type.explain_refusal(value), place_of(cell), key)
        elif cell.type.usual_limit is not None and abs(value) > cell.type.usual_limit:
            message = (
                f"{value:g} means {cell.type.show(value)}. If {value:g}% is meant, enter {value:g}% or "
                f"{value / 100:g}."
            )
            yield WHOLE_PERCENTAGE.finding(message, place_of(cell), key)


def calibration_findings(calculation: Calculation, place_of: PlaceOf = Cell.location) -> list[Finding]:
    """Warnings about the matrices that the calibration changes. The study answers for its own."""
    findings = []
    overlay = calculation.calibration.overlay
    for key, matrix in calculation.definition.matrices.items() if overlay else ():
        changed = [
            cell
            for cell in matrix.table
            if cell.setting and cell.key in overlay and overlay[cell.key].value != cell.setting.value
        ]
        if changed and (smallest := matrix.smallest_eigenvalue(calculation.number)) < 0:
            message = f"{NOT_POSITIVE_SEMIDEFINITE.text} The smallest eigenvalue of {key} is {smallest:.4g}."
            findings.append(NOT_POSITIVE_SEMIDEFINITE.finding(message, place_of(changed[0]), changed[0].key))
    return findings


def _diagnosed(check: Check, calculation: Calculation) -> tuple[Cell, str]:
    """The cell that a failed check points at, and its message."""
    if check.diagnosis is not None:
        cell, figures = check.diagnosis(calculation.number)
    else:
        cell = check.cell
        figures = _both_sides(cell, check.comparison, calculation) if check.comparison else ""
    return cell, " ".join(filter(None, (f"{cell.short_label}:", check.rule.text, check.detail, figures)))


def _both_sides(at: Cell, comparison: Comparison, calculation: Calculation) -> str:
    first = unguarded(comparison.left)
    value_type = first.type if isinstance(first, Cell) else at.type
    left, right, allowance = map(
        calculation.number, (comparison.left, comparison.right, comparison.allowance)
    )

    def side(expr: Expr, number: float) -> str:
        cell = unguarded(expr)
        name = f" ({cell.key})" if isinstance(cell, Cell) and cell is not at else ""
        return value_type.show(decode(number, value_type)) + name

    leeway = f", and rounding allows {value_type.show(allowance)}" if allowance >= HALF_UNIT else ""
    return (
        f"{side(comparison.left, left)} should be {comparison.relation} {side(comparison.right, right)}: "
        f"the gap is {value_type.show(abs(left - right))}{leeway}."
    )
