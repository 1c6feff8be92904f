"""What was typed over a return: texts by key, and the return that they make.

A text is kept even if it cannot be used, as in a spreadsheet. Each is read on its own, so that no entry
changes the meaning of another's digits.
"""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from qis_workbook.errors import QisError, UsageError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition
from qis_workbook.model.standard_rules import CONFLICTING_KEY, UNKNOWN_KEY
from qis_workbook.model.types import Value
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.parameter_file import checked_parameter
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.conventions import Conventions, DecimalMark, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.numbers import decimal_marks_shown, spelling_of
from qis_workbook.reader.spelling.values import parse_value
from qis_workbook.validation.report import has_errors

Entries = Mapping[str, str]
"""By key, with the latest last. An empty text clears an input."""

_CURRENCY = "general.currency"
_DOUBTFUL_MARK = re.compile(r"(?<=\d)([.,])(\d{3})")
_MARKS = {"point": ".", "comma": ","}


def settled(definition: Definition, texts: Entries, decimal: DecimalMark | None) -> dict[str, str]:
    """One entry or one pasted block, as it is kept. A block may show its own decimal mark."""
    cells = {definition.entries.get(key.lower(), definition.cell(key)): t.strip() for key, t in texts.items()}
    if calculated := [cell for cell in cells if cell.kind is Kind.DERIVED]:
        raise UsageError(f"{calculated[0].key} is calculated. Change the cells behind it.")
    numbers = {cell: text for cell, text in cells.items() if cell.type.is_quantity}
    marks: set[DecimalMark | None] = {*decimal_marks_shown(numbers.values())} or {decimal}
    if len(marks) == 1 and (mark := marks.pop()):
        cells |= {cell: beyond_doubt(text, mark) for cell, text in numbers.items()}
    return {cell.key: text for cell, text in cells.items()}


def in_doubt(definition: Definition, entries: Entries) -> dict[str, str]:
    """The numbers that wait for the decimal mark."""
    cells = (definition.cells[key] for key in entries if key in definition.cells)
    return {c.key: entries[c.key] for c in cells if c.type.is_quantity and _is_open(entries[c.key])}


def typed_over(filing: Filing, entries: Entries) -> Filing:
    """It never fails. A text that cannot be used is a finding, and leaves the return without figures."""
    values, refused = values_of(filing, entries)
    try:
        changed = filing.updated(values, Conventions())
        changed.calculation.rows  # noqa: B018  (a figure may be too large to calculate)
    except QisError as error:
        changed = filing
        refused.refuse(Finding("input.unusable", Severity.ERROR, f"{error} Or undo what you typed."))
        refused.unusable.update(filing.calculation.definition.cells[key] for key in values)
    sources = [(_mended(source, entries), own) for source, own in changed.sources]
    sources += [(refused, Calibration())] * bool(refused.findings)
    return replace(changed, sources=tuple(sources))


def values_of(filing: Filing, entries: Entries) -> tuple[dict[str, Value], Submission]:
    """What the entries stand for, and the findings about those that stand for nothing."""
    calculation, values = filing.calculation, dict[str, Value]()
    definition, currency = calculation.definition, calculation[_CURRENCY]
    refused = Submission("what you typed", definition)
    with suppress(KeyError, NotUnderstoodError):
        currency = _read(entries[_CURRENCY], definition.cells[_CURRENCY], None)
    for key, text in entries.items():
        cell = definition.cells.get(key)
        if cell is None or cell.kind is Kind.DERIVED:
            message = f"{definition.name} has no input {key}. Go back to the study that it was typed for."
            refused.refuse(UNKNOWN_KEY.finding(message))
            continue
        try:
            if calculation.calibration.setting(cell):
                values[key] = checked_parameter(cell, _read(text, cell, "EUR"), Conventions())
            else:
                values[key] = _read(text, cell, currency)
        except NotUnderstoodError as error:
            refused.refuse(error.finding(filing.location(cell), key), cell)
    return values, refused


def beyond_doubt(text: str, decimal: DecimalMark) -> str:
    """A number such as 1,200, spelled so that it has only the reading that this mark gives it."""
    if not _is_open(text):
        return text
    return _DOUBTFUL_MARK.sub(lambda part: f"{part[0]}0" if part[1] == _MARKS[decimal] else part[2], text)


def _is_open(text: str) -> bool:
    spelling = spelling_of(text)
    return spelling is not None and spelling.is_ambiguous


def _read(text: str, cell: Cell, currency: Value) -> Value:
    try:
        value = parse_value(text or None, cell.type, Conventions(currency=str(currency or "") or None))
    except NotUnderstoodError as error:
        if error.rule != "input.ambiguous":
            raise
        # The options that the reader would name are those of files.
        remedy = "Type it as year-month-day." if cell.type.name == "date" else "Choose the decimal mark."
        raise NotUnderstoodError(error.rule, f"{error.message.partition(' Retype')[0]} {remedy}") from None
    # Excel takes a 5 in such a cell for 5%, and a file for 500%.
    is_bare = cell.type.name == "ratio" and (spelling := spelling_of(text)) and not spelling.percent
    if is_bare and isinstance(value, float) and abs(value) >= 1:
        raise NotUnderstoodError(
            "input.ambiguous",
            f"{quoted(text)} could be {value:g}% or {cell.type.show(value)}. Type it with a percent sign.",
        )
    return value


def _mended(source: Submission, retyped: Collection[str]) -> Submission:
    """Without the findings about how a value was written, where it has been typed over since."""
    of_values = ("input.", CONFLICTING_KEY.id)
    findings = [f for f in source.findings if not (f.key in retyped and f.rule.startswith(of_values))]
    return replace(source, findings=findings, is_understood=source.is_understood or not has_errors(findings))
