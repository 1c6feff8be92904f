"""A submission from a workbook: in the study's own layout, or in any other through a map."""

from dataclasses import replace
from functools import cache

from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.provenance import MADE_FROM_SHEET, NOTE_RULES
from qis_workbook.model.standard_rules import (
    ASSUMED,
    DISGUISED,
    LIMITED_FORMAT,
    STORED_AS_TEXT,
    UNCALCULATED_INPUT,
)
from qis_workbook.reader.formats.grid import Book
from qis_workbook.reader.returns.cell_map import CellMap
from qis_workbook.reader.returns.locate import locate
from qis_workbook.reader.returns.sightings import Stamp
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.spelling.python_values import as_text
from qis_workbook.reader.spelling.values import Conventions


def submission_from_book(
    name: str, book: Book, stamp: Stamp, definition: Definition, conventions: Conventions
) -> Submission:
    submission = Submission(name, definition, book=book, has_our_layout=True)
    submission.calibration_name = stamp.calibration
    submission.findings += filter(None, [stamp.dissent])
    locate(book, submission)
    submission.misplaced = frozenset(submission.unusable)
    if book.has_formulas:
        submission.formulas = {
            cell: tab.contents.formulas.get(at)
            for cell, (tab, at) in submission.spots.items()
            if cell.formula is not None
        }
    else:
        message = (
            "The formulas cannot be seen, so only their results are checked. Give an .xlsx file for the "
            "full check."
        )
        submission.findings.append(LIMITED_FORMAT.finding(message))
    _take_values(submission, book, conventions)
    _take_notes(submission, book)
    if not book.has_formulas and all(result is None for result in submission.results.values()):
        submission.results.clear()  # never calculated, rather than all deleted
    return submission


def submission_from_mapped_book(
    name: str, book: Book, cell_map: CellMap, definition: Definition, conventions: Conventions
) -> Submission:
    submission = Submission(name, definition, book=book)
    cell_map.locate(book, submission)
    _take_values(submission, book, conventions)
    return submission


def _take_values(submission: Submission, book: Book, conventions: Conventions) -> None:
    conventions = replace(conventions, date1904=book.date1904)
    placeholders = cache(book.placeholders)
    raws: dict[Cell, object] = {}
    for cell, (tab, at) in submission.spots.items():
        contents, is_input = tab.contents, cell.is_typed_in
        raw: object = contents.values.get(at)
        if is_input and at in contents.empty_texts:
            submission.respelled[cell] = ""
        if raw is not None and not (is_input and at in contents.formulas and at in placeholders(tab)):
            if at in contents.disguised:
                _note_disguise(submission, cell, contents.disguised[at])
            raws[cell] = raw
        elif at in contents.formulas:
            if is_input:
                _refuse_uncalculated(submission, cell, contents.formulas[at])
            elif cell.kind is Kind.PARAMETER:
                raws[cell] = f"={contents.formulas[at]}"
        elif not is_input:
            raws[cell] = ""
    conventions = submission.settled(raws, conventions)
    for cell, raw in raws.items():
        submission.take(cell, raw, conventions)
        if type(raw) is not float and cell.is_typed_in and cell not in submission.unusable:
            _note_conversion(submission, cell, raw)


def _take_notes(submission: Submission, book: Book) -> None:
    """What a closing assumed stays with its workbook, whoever reads that."""
    for values in (tab.contents.values for tab in book.tabs if tab.name == MADE_FROM_SHEET):
        for (row, column), word in sorted(values.items()):
            if column == 0 and (rule := NOTE_RULES.get(str(word))):
                notes = submission.assumed if rule is ASSUMED else submission.findings
                notes.append(rule.finding(str(values.get((row, 1), ""))))


def _refuse_uncalculated(submission: Submission, cell: Cell, formula: str) -> None:
    message = (
        f"The formula {quoted('=' + formula)} has no stored result. "
        "Open the workbook in Excel and save it, or type the value in."
    )
    submission.refuse(UNCALCULATED_INPUT.finding(message, submission.place(cell), cell.key), cell)


def _note_disguise(submission: Submission, cell: Cell, number_format: str) -> None:
    if all(finding.rule != DISGUISED.id for finding in submission.findings):
        message = (
            f"The number format {quoted(number_format)} hides this value, or shows another. The value "
            "itself is read. Restore the format, here and wherever else it is used."
        )
        submission.findings.append(DISGUISED.finding(message, submission.place(cell), cell.key))


def _note_conversion(submission: Submission, cell: Cell, raw: object) -> None:
    value = submission.inputs.get(cell.key)
    # Formulas compare texts in any letter case.
    if value == raw or (isinstance(raw, str) and isinstance(value, str) and raw.lower() == value.lower()):
        return
    submission.respelled[cell] = as_text(raw) if isinstance(raw, str | bool | float) else str(raw)
    if isinstance(raw, str) and isinstance(value, int | float):
        message = (
            f"{quoted(raw)} is stored as text, and is read as {cell.type.show(value)}. "
            "Retype it as a number, since the workbook's own formulas may skip it."
        )
        submission.findings.append(STORED_AS_TEXT.finding(message, submission.place(cell), cell.key))
