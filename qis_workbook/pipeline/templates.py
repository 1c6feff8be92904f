"""The reporting templates as rows of template, row, column and value: a return's own."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.model import operations as op
from qis_workbook.model.cells import Cell, Code, sources_of, split_code
from qis_workbook.model.definition import Definition
from qis_workbook.model.expressions import Call, Expr
from qis_workbook.model.statement import Entry, Statement
from qis_workbook.model.tables import Sheet
from qis_workbook.model.types import Value

COLUMNS = (*Code._fields, "value")
STUDY_IN_FORCE = "solvency2-2026"
"""Reported templates do not name their law, so they are checked under this one unless the user chooses."""


def template_rows(calculation: Calculation) -> list[dict[str, Value]]:
    """In the order of their codes. A blank amount is given as 0 where the two mean the same."""
    definition = calculation.definition
    blank_matters = _told_from_zero(cell.formula for cell in definition.derived)
    rows: list[dict[str, Value]] = []
    for code, (value, key, _) in sorted(_mended(calculation).entries.items()):
        cell = definition.cells[str(key)]
        if cell.is_typed_in and cell.type.name in ("money", "count") and cell not in blank_matters:
            value = 0 if value is None else value
        if value is not None:
            rows.append({**split_code(code)._asdict(), "value": value})
    return rows


def statement_of(calculation: Calculation, closed: object | None = None) -> Statement:
    """For a filing, in which a blank stays blank, and so does a row with nothing but calculated zeros."""
    definition, statement = calculation.definition, _mended(calculation)
    if definition.filing is None:
        raise UsageError(f"{definition.name} does not say what a filing holds. {STUDY_IN_FORCE} does.")
    idle = {
        code: entry._replace(value=None)
        for code, entry in statement.entries.items()
        if entry.value is None or _says_nothing(definition.cells[str(entry.key)], entry.value)
    }
    in_use = {split_code(code)[:2] for code in statement.entries.keys() - idle.keys()}
    statement.entries |= {code: entry for code, entry in idle.items() if split_code(code)[:2] not in in_use}
    import_module(definition.filing).complete(statement, closed)
    statement.drop(*(code for code, entry in list(statement.entries.items()) if entry.value is None))
    return statement


def _says_nothing(cell: Cell, value: Value) -> bool:
    """A calculated 0, or a share that the law gives to everyone."""
    if cell.is_typed_in:
        return False
    return value == 0 or (
        cell.type.name == "ratio" and not any(each.is_typed_in for each in sources_of(cell))
    )


def _mended(calculation: Calculation) -> Statement:
    definition = calculation.definition
    cells = _coded_cells(definition)
    needed = {sheet: _is_needed(sheet, calculation) for sheet in definition.sheets}
    # A template that only repeats cells of another does not apply merely because that one does.
    templates = {split_code(cell.codes[0]).template for cell in cells if needed[cell.table.sheet]}
    entries = {
        code: Entry(calculation[cell.key], cell.key)
        for cell in cells
        for code in cell.codes
        if split_code(code).template in templates
    }
    statement = Statement(
        calculation.__getitem__, lambda key: calculation.label(definition.cells[key]), entries
    )
    if definition.filing:
        import_module(definition.filing).mend(statement)
    return statement


def _coded_cells(definition: Definition) -> list[Cell]:
    cells = [cell for cell in definition.cells.values() if cell.codes]
    if not cells:
        raise UsageError(f"{definition.name} has no reporting templates. {STUDY_IN_FORCE} has.")
    return cells


def _is_needed(sheet: Sheet, calculation: Calculation) -> bool:
    if calculation.waiver and sheet in calculation.waiver.sheets:
        return False
    if sheet.scope is None or calculation.number(sheet.scope):
        return True
    return any(calculation.inputs.get(cell.key) for table in sheet.tables for cell in table)


def _told_from_zero(formulas: Iterable[Expr | None]) -> set[Expr]:
    """The cells of which some formula asks whether they are blank."""
    found: set[Expr] = set()
    pending = list(formulas)
    while pending:
        if isinstance(part := pending.pop(), Call):
            pending += part.operands
            if part.operation in (op.IS_NUMBER, op.COUNT):
                found.update(part.operands)
    return found
