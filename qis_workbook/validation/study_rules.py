"""The findings about a return's inputs: their ranges, and the rules that its study declares."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import decode
from qis_workbook.findings import Finding, Place, Severity
from qis_workbook.model.cells import Cell, sources_of
from qis_workbook.model.expressions import Expr, unguarded
from qis_workbook.model.rules import HALF_UNIT, NOT_POSITIVE_SEMIDEFINITE, Check, Comparison, Rule
from qis_workbook.model.standard_rules import OUT_OF_RANGE, WHOLE_PERCENTAGE
from qis_workbook.validation.causes import Cause, inputs_behind, probable_causes
from qis_workbook.validation.gaps import fold_gaps

PlaceOf = Callable[[Cell], Place]


MOST_FINDINGS = 3
"""For one cause."""
_MOST_NAMED = 6


def rule_findings(
    calculation: Calculation,
    place_of: PlaceOf,
    unusable: set[Cell],
    *,
    fold: bool = True,
    seek_causes: bool = True,
    slip: Cell | None = None,
) -> list[Finding]:
    """A rule that rests on an unusable or out-of-range value is not applied, and a cascade is folded.

    Whoever spoiled the input `slip` on purpose needs no cause named, only the findings that remain.
    """
    definition = calculation.definition
    findings = list(_range_findings(calculation, place_of))
    faulty = unusable | {definition.cells[str(f.key)] for f in findings if f.rule == OUT_OF_RANGE.id}
    for coded in definition.coded_checks:
        if faulty.isdisjoint(sources_of(*coded.reads) if faulty else ()) and (
            fault := coded.fault(calculation.number)
        ):
            findings.append(
                coded.rule.finding(f"{coded.rule.text} {fault}", place_of(coded.cell), coded.cell.key)
            )
    failures = {}
    for check in calculation.failed_checks:
        if not faulty or faulty.isdisjoint(inputs_behind(check)):
            cell, message = _diagnosed(check, calculation)
            failures[check] = check.rule.finding(message, place_of(cell), cell.key)
    # A whole percentage explains the warnings at its cell, unless one comes to speak for a cascade.
    explained = {finding.key for finding in findings if finding.rule == WHOLE_PERCENTAGE.id}
    repeats = [f for f in failures.values() if f.key in explained and f.severity is Severity.WARNING]
    if fold:
        failed = list(failures)
        fold_gaps(failures, calculation)
        is_cascade = len(findings) + len(failed if slip is None else failures) > MOST_FINDINGS
        for cause in probable_causes(calculation, failed, slip) if is_cascade and seek_causes else ():
            # While other findings remain, one of them may be of this cause too, so leave it room.
            is_all = len(cause.checks) == len(findings) + len(failed)
            _fold(failures, cause, MOST_FINDINGS if is_all else MOST_FINDINGS - 1)
    findings += [finding for finding in failures.values() if finding not in repeats]
    return [*findings, *calibration_findings(calculation, place_of)]


def _fold(failures: dict[Check, Finding], cause: Cause, kept: int) -> None:
    """Keep the first findings of a cause, and name the rest in them. Errors come first, so one remains."""
    checks = [check for check in cause.checks if check in failures]
    if not checks or len(cause.checks) <= kept:
        return
    remark = f"The probable cause is {cause.cell.key}"
    if rest := [failures.pop(check) for check in checks[kept:]]:
        keys = list(dict.fromkeys(str(finding.key) for finding in rest))
        places = ", ".join(keys[:_MOST_NAMED]) + " and others" * (len(keys) > _MOST_NAMED)
        follow = "1 more finding follows" if len(rest) == 1 else f"{len(rest)} more findings follow"
        remark += f", and {follow} from it" + ("" if keys == [cause.cell.key] else f", at {places}")
    first = failures[checks[0]]
    failures[checks[0]] = replace(first, message=f"{first.message} {remark}.")


def range_fault(cell: Cell, value: float) -> tuple[Rule, str] | None:
    if not cell.type.admits(value):
        return OUT_OF_RANGE, cell.type.explain_refusal(value)
    if cell.type.usual_limit is not None and abs(value) > cell.type.usual_limit:
        advice = f"If {value:g}% is meant, enter {value:g}% or {value / 100:g}."
        return WHOLE_PERCENTAGE, f"{value:g} means {cell.type.show(value)}. {advice}"
    return None


def _range_findings(calculation: Calculation, place_of: PlaceOf) -> Iterator[Finding]:
    cells, fixed = calculation.definition.cells, calculation.calibration.overlay
    faults = {
        cells[key]: fault
        for key, value in calculation.inputs.items()
        if isinstance(value, int | float) and (fault := range_fault(cells[key], value)) and key not in fixed
    }
    for cell in sorted(faults, key=lambda cell: cell.index):
        rule, message = faults[cell]
        yield rule.finding(message, place_of(cell), cell.key)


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
    return cell, " ".join(
        filter(None, (f"{calculation.label(cell)}:", check.rule.text, check.detail, figures))
    )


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
