"""Whether a workbook's formulas are still the study's, wherever their cells have moved."""

from collections import Counter
from collections.abc import Mapping

from qis_workbook.engine.formulas import formulas_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition, EarlierLayout
from qis_workbook.model.standard_rules import CHANGED_FORMULA, OVERWRITTEN_FORMULA, UNMOVED_FORMULAS
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.validation.audit import Audit
from qis_workbook.validation.formula_spelling import repointed, same_formula
from qis_workbook.validation.results import is_right

_REMEDY = "`qis fill` writes the workbook again."
# So many formulas, and all that a sheet has, were not overwritten one by one: it was pasted as values.
_PASTED_SHEET = 4


def check_formulas(audit: Audit) -> None:
    if formulas := audit.submission.formulas:
        _check_overwritten(audit, formulas)
        _check_changed(audit, {cell: text for cell, text in formulas.items() if text is not None})


def _standard_formulas(definition: Definition) -> Mapping[Cell, str]:
    return definition.formulas if isinstance(definition, EarlierLayout) else formulas_of(definition)


def _as_moved(cell: Cell, submission: Submission) -> str:
    """The study's formula, pointing at where its operands stand in this workbook."""
    places = {operand.location(): submission.location(operand) for operand in cell.operands}
    formula = _standard_formulas(submission.definition)[cell]
    return repointed(formula, cell.sheet_name, submission.location(cell)[0], places)


def _check_overwritten(audit: Audit, formulas: Mapping[Cell, str | None]) -> None:
    submission = audit.submission
    lost = [cell for cell, text in formulas.items() if text is None]
    if len(lost) == len(formulas):
        audit.findings.append(
            OVERWRITTEN_FORMULA.finding(f"Every formula was replaced by its value. {_REMEDY}")
        )
        return
    intact = {cell.table.sheet for cell, text in formulas.items() if text is not None} if lost else set()
    losses = Counter(cell.table.sheet for cell in lost)
    pasted = {sheet for sheet, count in losses.items() if count >= _PASTED_SHEET and sheet not in intact}
    for cell in lost:
        if cell.table.sheet not in pasted:
            is_empty = submission.results.get(cell) is None
            fault = "The formula was deleted." if is_empty else "A value was typed over the formula."
            advice = f"Restore ={_as_moved(cell, submission)}"
            audit.report(OVERWRITTEN_FORMULA, cell, fault, advice, submission.results)
        elif losses.pop(cell.table.sheet, 0):
            message = f"Every formula of this sheet was replaced by its value. {_REMEDY}"
            audit.findings.append(OVERWRITTEN_FORMULA.finding(message, submission.place(cell)))


def _check_changed(audit: Audit, formulas: Mapping[Cell, str]) -> None:
    submission = audit.submission
    standard = _standard_formulas(submission.definition)
    has_moved = any(
        at != cell.position or tab.name != cell.table.sheet.name
        for cell, (tab, at) in submission.spots.items()
    )
    unmoved = []
    for cell, found in formulas.items():
        expected = _as_moved(cell, submission) if has_moved else standard[cell]
        if found == expected or same_formula(found, expected, submission.spots[cell][0].name):
            continue
        # Deleting or copying a row rewrites the formulas that use it, which is no second fault.
        if not submission.misplaced.isdisjoint([cell, *cell.operands]):
            audit.explained.add(cell)
        elif found == standard[cell]:
            unmoved.append(cell)
        else:
            fault = f"The formula was changed to {quoted('=' + found)}."
            audit.report(CHANGED_FORMULA, cell, fault, f"Restore ={expected}", submission.results)
    if unmoved:
        _report_unmoved(audit, unmoved)


def _report_unmoved(audit: Audit, cells: list[Cell]) -> None:
    """A script that moves rows or renames tabs leaves every formula pointing at the old places: one cause."""
    audit.explained.update(cells)
    if audit.submission.misplaced:
        return
    wrong = [cell for cell in cells if cell in audit.submission.results and not is_right(audit, cell)]
    rule, first = (CHANGED_FORMULA, wrong[0]) if wrong else (UNMOVED_FORMULAS, cells[0])
    message = f"Rows or tabs were moved, but {len(cells)} formulas still point at the old places. {_REMEDY}"
    audit.findings.append(rule.finding(message, audit.submission.place(first), first.key))
