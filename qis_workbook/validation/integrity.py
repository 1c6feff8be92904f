"""Compares what a source claims, its formulas, parameters and results, with what the study gives."""

import math
from collections import defaultdict
from decimal import Decimal

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.engine.formulas import ExcelPrinter, formulas_of
from qis_workbook.model import standard_rules as rules
from qis_workbook.model.cells import Cell
from qis_workbook.model.findings import Finding
from qis_workbook.model.headlines import Role
from qis_workbook.model.rules import Rule
from qis_workbook.model.tables import Sheet
from qis_workbook.reader.conventions import quoted
from qis_workbook.reader.formulas import same_formula
from qis_workbook.reader.grid import ErrorValue
from qis_workbook.reader.submission import Submission

_RELATIVE_NOISE = 1e-9
_COARSEST_ROUNDING = {"money": 0.5, "count": 0.5}
_COARSEST_ROUNDING_OTHERWISE = 0.005
# Each effect on the headline figures takes a calculation of its own.
_MOST_EFFECTS = 50
# So many formulas of one sheet were not overwritten one by one: the sheet was pasted as values.
_PASTED_SHEET = 4


def integrity_findings(submission: Submission, right: Calculation) -> list[Finding]:
    """`right` is the calculation from this source's own inputs, under the calibration in force."""
    audit = _Audit(submission, right)
    audit.check_parameters()
    audit.check_formulas()
    audit.check_results()
    return audit.findings


class _Audit:
    def __init__(self, submission: Submission, right: Calculation) -> None:
        self._submission = submission
        self._right = right
        self._definition = right.definition
        self._reported: set[Cell] = set()
        self.findings: list[Finding] = []

    def check_parameters(self) -> None:
        submission, calibration = self._submission, self._right.calibration
        national = (
            self._definition.cells[key]
            for key in calibration.overlay
            if submission.inputs.get(key) is not None
        )
        claimed = submission.parameters | {cell: submission.inputs[cell.key] for cell in national}
        advice = "Restore it, or pass --trust-parameters."
        if (theirs := submission.calibration_name) not in (None, calibration.name):
            advice = (
                f"The workbook names the calibration {quoted(str(theirs))}, but is checked against "
                f"{quoted(calibration.name)}. Pass its file with --parameters, or pass --trust-parameters."
            )
        for cell, value in claimed.items():
            setting = calibration.setting(cell)
            if setting and not (
                isinstance(value, int | float) and math.isclose(value, setting.value, rel_tol=1e-13)
            ):
                self._report(rules.CHANGED_PARAMETER, cell, value, "This parameter was changed.", advice)

    def check_formulas(self) -> None:
        submission = self._submission
        if submission.formulas is None:
            return
        self._report_overwritten([cell for cell, found in submission.formulas.items() if found is None])
        standard = formulas_of(self._definition)
        has_moved = any(
            at != cell.position or tab.name != cell.table.sheet.name
            for cell, (tab, at) in submission.spots.items()
        )
        for cell, found in submission.formulas.items():
            if found is None or (found == standard[cell] and not has_moved) or cell.formula is None:
                continue
            tab = submission.spots[cell][0].name
            expected = ExcelPrinter(tab, submission.location)(cell.formula) if has_moved else standard[cell]
            if not same_formula(found, expected, tab) and not self._lacks_operand(cell):
                fault = f"The formula was changed to {quoted('=' + found)}."
                stored = submission.results.get(cell, _NOT_STORED)
                self._report(rules.CHANGED_FORMULA, cell, stored, fault, f"Restore ={expected}")

    def _lacks_operand(self, cell: Cell) -> bool:
        """Deleting a row rewrites the formulas that used it, which is no second fault."""
        submission = self._submission
        return any(
            operand not in submission.spots
            or (operand in submission.unusable and not submission.is_understood)
            for operand in (cell, *cell.operands)
        )

    def _report_overwritten(self, cells: list[Cell]) -> None:
        submission = self._submission
        by_sheet: dict[Sheet, list[Cell]] = defaultdict(list)
        for cell in cells:
            by_sheet[cell.table.sheet].append(cell)
        if cells and len(cells) == len(submission.formulas or ()):
            message = "Every formula of the workbook was replaced by its value. `qis fill` writes them again."
            self.findings.append(rules.OVERWRITTEN_FORMULA.finding(message))
            return
        for sheet, lost in by_sheet.items():
            if len(lost) >= _PASTED_SHEET and len(lost) == sum(
                c.table.sheet is sheet for c in submission.formulas or ()
            ):
                message = (
                    "Every formula of this sheet was replaced by its value. `qis fill` writes them again."
                )
                self.findings.append(rules.OVERWRITTEN_FORMULA.finding(message, submission.place(lost[0])))
                continue
            for cell in lost:
                stored = submission.results.get(cell)
                fault = (
                    "The formula was deleted." if stored is None else "A value was typed over the formula."
                )
                self._report(rules.OVERWRITTEN_FORMULA, cell, stored, fault, "`qis fill` writes it again.")

    def check_results(self) -> None:
        """Report each stored result that is wrong, and does not merely pass on a fault further back."""
        submission = self._submission
        if submission.formulas and any(
            formula and cell not in submission.results and self._right[cell.key] is not None
            for cell, formula in submission.formulas.items()
        ):
            message = (
                "Formulas have no stored results, as when a script saved the file. They were recalculated."
            )
            self.findings.append(rules.NO_STORED_RESULTS.finding(message))
        right = self._right.rows.tolist()
        wrong = [
            cell
            for cell, stored in submission.results.items()
            if stored != right[cell.index]
            and cell not in self._reported
            and not self._matches(cell, stored, right)
        ]
        if not wrong:
            return
        follows, doubtful = self._follow_stored_values()
        for cell in wrong:
            if doubtful.isdisjoint(cell.operands) and not self._matches(
                cell, submission.results[cell], follows
            ):
                advice = (
                    "Correct it, or leave it out."
                    if submission.results_are_rounded
                    else "Recalculate the workbook (Ctrl+Alt+F9) and save it."
                )
                fault = "This result does not follow from the inputs."
                self._report(rules.STALE_RESULT, cell, submission.results[cell], fault, advice)

    def _follow_stored_values(self) -> tuple[list[float], set[Cell]]:
        """Each formula applied to the source's own operands; and the operands that allow no verdict."""
        submission, program = self._submission, self._right.program
        stored, is_stored = self._right.start.copy(), np.zeros(len(self._definition.cells), dtype=bool)
        doubtful = submission.unusable | submission.typed_as_text
        for key, value in submission.inputs.items():
            if value is not None:
                stored[self._definition.cells[key].index] = encode(value)
        for cell, claim in (submission.parameters | submission.results).items():
            if isinstance(claim, int | float) and cell.may_be_blank and self._is_blank_as_zero(cell, claim):
                claim = None
            if isinstance(claim, int | float) or (claim is None and cell.may_be_blank):
                stored[cell.index], is_stored[cell.index] = encode(claim), True
            else:
                doubtful.add(cell)
        # A cell without a stored value passes on whatever is doubtful about its own operands.
        if doubtful:
            unstored = [cell for cell in self._definition.derived if cell not in submission.results]
            while newly := {c for c in unstored if c not in doubtful and not doubtful.isdisjoint(c.operands)}:
                doubtful |= newly
        return program.follow(stored, is_stored).tolist(), doubtful

    def _is_blank_as_zero(self, cell: Cell, stored: float) -> bool:
        """An .xls file may store 0 for a formula whose result is empty text."""
        book = self._submission.book
        is_xls = book is not None and book.format == "xls"
        return is_xls and stored == 0 and self._right[cell.key] is None

    def _matches(self, cell: Cell, stored: object, numbers: list[float]) -> bool:
        number = numbers[cell.index]
        if stored is None:
            # Outside a workbook of ours, an empty result is one that was not submitted.
            return math.isnan(number) or self._submission.results_are_rounded
        if cell.type.name == "date" and not isinstance(stored, int | float | str | ErrorValue):
            stored = encode(stored)  # type: ignore[arg-type]
        if isinstance(stored, bool) or not isinstance(stored, int | float):
            return False
        if math.isnan(number):
            return self._is_blank_as_zero(cell, stored)
        gap = abs(stored - number)
        if gap <= _RELATIVE_NOISE * abs(number):
            return True
        # A difference of large figures carries their noise.
        operands = (abs(numbers[operand.index]) for operand in cell.operands if operand.sort == "number")
        if gap <= 1e-12 * max((size for size in operands if size == size), default=0) + 1e-12:
            return True
        return self._submission.results_are_rounded and gap <= _rounding(cell, stored)

    def _report(self, rule: Rule, cell: Cell, claim: object, fault: str, advice: str) -> None:
        self._reported.add(cell)
        right = cell.type.show(self._right[cell.key])
        if claim is _NOT_STORED:
            values = f"The right value is {right}."
        else:
            values = f"Submitted: {_shown(cell, claim)}; right value: {right}."
        is_number = isinstance(claim, int | float) and not isinstance(claim, bool)
        effect = self._effect(cell, claim) if is_number and len(self.findings) < _MOST_EFFECTS else ""  # type: ignore[arg-type]
        message = " ".join(filter(None, (fault, values, effect, advice)))
        self.findings.append(rule.finding(message, self._submission.place(cell), cell.key))

    def _effect(self, cell: Cell, claim: float) -> str:
        changes = []
        for headline, value in zip(
            self._definition.headlines, self._right.headlines_if(cell, claim), strict=True
        ):
            was, would_be = (headline.cell.type.show(v) for v in (self._right[headline.cell.key], value))
            if was != would_be:
                changes.append((headline.role, f"{headline.label} from {was} to {would_be}"))
        main = [change for role, change in changes if role not in (Role.MODULE, Role.DEDUCTION)]
        shown = main or [change for _, change in changes]
        return f"It moves {'; '.join(shown)}." if shown else "It moves no headline figure."


_NOT_STORED = object()


def _rounding(cell: Cell, reported: float) -> float:
    """Half of the last digit that was reported."""
    exponent = Decimal(repr(reported)).normalize().as_tuple().exponent
    coarsest = _COARSEST_ROUNDING.get(cell.type.name, _COARSEST_ROUNDING_OTHERWISE)
    return float(min(coarsest, 0.5 * 10.0 ** int(exponent)))


def _shown(cell: Cell, claim: object) -> str:
    if claim is None or (isinstance(claim, int | float) and not isinstance(claim, bool)):
        return cell.type.show(claim)
    return claim.code if isinstance(claim, ErrorValue) else quoted(str(claim))
