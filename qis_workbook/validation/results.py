"""Whether a source's stored or submitted results follow from its inputs."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from qis_workbook.engine.encoding import encode
from qis_workbook.engine.formulas import ranges_in
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell
from qis_workbook.model.operations import Array
from qis_workbook.model.rules import HALF_UNIT
from qis_workbook.model.standard_rules import (
    ADDED_ROW,
    BROKEN_RANGE,
    NO_STORED_RESULTS,
    STALE_RESULT,
    TAKEN_OTHERWISE,
)
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.validation.audit import Audit

_RELATIVE_NOISE = 1e-9
# A difference of large figures carries the noise of their last digits.
_OPERAND_NOISE = 1e-12
_HALF_PERCENT = 0.005
_RECALCULATE = "Recalculate the workbook (Ctrl+Alt+F9) and save it."
_ROUNDED = (
    'The workbook is set to "precision as displayed", so Excel has rounded its results, and its inputs too. '
    "Turn that off under File, Options, Advanced, check the inputs, and save it."
)


def check_results(audit: Audit) -> None:
    """Report each result that is wrong, and does not merely pass on a fault further back."""
    submission = audit.submission
    unstored = (
        cell for cell in submission.spots if cell.formula is not None and cell not in submission.results
    )
    if submission.has_our_layout and any(audit.right[cell.key] is not None for cell in unstored):
        message = "Formulas have no stored results, as when a script saved the file. They were recalculated."
        audit.findings.append(NO_STORED_RESULTS.finding(message))
    wrong = [cell for cell in submission.results if not is_right(audit, cell) and cell not in audit.explained]
    if not wrong:
        return
    if submission.book is not None and submission.book.rounds_to_display:
        audit.findings.append(STALE_RESULT.finding(_ROUNDED, submission.place(wrong[0]), wrong[0].key))
        return
    if submission.has_our_layout and len(wrong) > 1 and len({*submission.results.values()} - {None}) == 1:
        message = (
            f"Every formula has the stored result {wrong[0].type.show(submission.results[wrong[0]])}, as "
            f"when a script wrote the file. {_RECALCULATE} Or let `qis fill` write it again."
        )
        audit.findings.append(STALE_RESULT.finding(message, submission.place(wrong[0]), wrong[0].key))
        return
    audit.findings += _taken_otherwise(audit, wrong)
    follows, doubtful = _follow_stored_values(audit)
    advice = (
        _RECALCULATE
        if submission.has_our_layout
        else "This cell is calculated from the inputs of the same source. Correct it, or leave it out."
    )
    causes = [
        cell for cell in wrong if doubtful.isdisjoint(cell.operands) and not _matches(audit, cell, follows)
    ]
    stretched = [cell for cell in causes if _has_stretched_range(submission, cell)]
    for cell in causes:
        if cell not in stretched:
            fault = "This result does not follow from the inputs."
            audit.report(STALE_RESULT, cell, fault, advice, submission.results)
    if stretched:
        audit.findings.append(_stretch_finding(submission, stretched))


def _taken_otherwise(audit: Audit, wrong: list[Cell]) -> Iterator[Finding]:
    """Inputs such as `n/a` or `BBB ` are read as meant, which the workbook's formulas cannot do."""
    submission = audit.submission
    named = {finding.key for finding in submission.findings}
    for cell, typed in submission.respelled.items() if submission.has_our_layout else ():
        user = next((each for each in wrong if cell in each.operands), None)
        if user is not None and cell.key not in named:
            value = audit.right[cell.key]
            message = (
                f"{quoted(typed) if typed else 'A pasted empty text'} is read as {cell.type.show(value)}, "
                f"but the workbook's formulas take it otherwise, and show wrong results from {user.key} on. "
                f"{'Delete it' if value is None else 'Enter it again'}."
            )
            yield TAKEN_OTHERWISE.finding(message, submission.place(cell), cell.key)


def _has_stretched_range(submission: Submission, cell: Cell) -> bool:
    """A row inserted in one of two ranges that go together breaks a formula that nobody touched."""
    ranges = ranges_in(cell.formula) if submission.has_our_layout and cell.formula is not None else []
    return any(submission.shift(first) != submission.shift(last) for first, last in ranges)


def _stretch_finding(submission: Submission, cells: list[Cell]) -> Finding:
    # An error is there for all to see; a wrong number may have misled the participant.
    misleading = [cell for cell in cells if not isinstance(submission.results[cell], str)]
    rule, cell = (ADDED_ROW, misleading[0]) if misleading else (BROKEN_RANGE, cells[0])
    message = (
        "Rows were inserted within a range of this formula, so the workbook shows wrong results from here "
        "on. The inputs are read all the same. Delete those rows, or let `qis fill` write the workbook "
        "again."
    )
    return rule.finding(message, submission.place(cell), cell.key)


def is_right(audit: Audit, cell: Cell) -> bool:
    return _matches(audit, cell, audit.right.rows)


def _follow_stored_values(audit: Audit) -> tuple[Array, set[Cell]]:
    """Each formula applied to the source's own operands; and the operands that allow no verdict."""
    submission, definition = audit.submission, audit.right.definition
    stored, is_stored = audit.right.start.copy(), np.zeros(len(definition.cells), dtype=bool)
    doubtful = submission.unusable | set(submission.respelled if submission.has_our_layout else ())
    settings = {cell: claim for cell, claim, _ in submission.claimed_settings(audit.right.calibration)}
    for cell, claim in (settings | submission.results).items():
        if isinstance(claim, str) and (cell.sort != "text" or claim.startswith("#")):
            doubtful.add(cell)
        elif claim is None and not cell.may_be_blank:
            stored[cell.index], is_stored[cell.index] = 0, True
        elif not _is_blank_as_zero(audit, cell):
            stored[cell.index], is_stored[cell.index] = encode(claim), True
    # A cell without a stored value passes on whatever is doubtful about its own operands.
    for cell in definition.derived if doubtful else ():
        if cell not in submission.results and not doubtful.isdisjoint(cell.operands):
            doubtful.add(cell)
    return audit.right.program.follow(stored, is_stored), doubtful


def _matches(audit: Audit, cell: Cell, numbers: Array) -> bool:
    claim, number = audit.submission.results[cell], numbers.item(cell.index)
    if claim == number:
        return True
    if claim is None:
        return math.isnan(number)
    if isinstance(claim, str):
        return cell.sort == "text" and encode(claim) == number
    if math.isnan(number):
        return _is_blank_as_zero(audit, cell)
    gap = abs(encode(claim) - number)
    if gap <= _RELATIVE_NOISE * abs(number):
        return True
    operands = numbers[[operand.index for operand in cell.operands if operand.sort == "number"]]
    if gap <= _OPERAND_NOISE * np.nanmax(np.abs(operands), initial=1):
        return True
    return not audit.submission.has_our_layout and gap <= _rounding(cell, encode(claim))


def _is_blank_as_zero(audit: Audit, cell: Cell) -> bool:
    """An .xls file may store 0 for a formula whose result is empty text."""
    book = audit.submission.book
    is_xls = book is not None and book.format == "xls"
    return is_xls and audit.submission.results.get(cell) == 0 and audit.right[cell.key] is None


def _rounding(cell: Cell, reported: float) -> float:
    """Half of the last digit of a result that was typed or printed."""
    exponent = int(Decimal(repr(reported)).normalize().as_tuple().exponent)
    return min(HALF_UNIT if cell.type.name == "money" else _HALF_PERCENT, 0.5 * 10.0**exponent)
