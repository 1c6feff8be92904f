"""The record of a layout: its codes, formulas, parameters and the rules that can reject a return."""

import gzip
import json
import zlib
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from qis_workbook.engine.formulas import formulas_of
from qis_workbook.errors import DefinitionError
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.definition import Definition, Printed
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.rules import Check
from qis_workbook.model.tables import Heading, Table
from qis_workbook.model.types import ValueType
from qis_workbook.model.vocabulary import OPERATIONS
from qis_workbook.validation.formula_spelling import same_formula
from qis_workbook.writer.output import write_file

Record = dict[str, Any]

GIVES_TEXT = ":text"

_OPERATION_NAMES = {operation: name for name, operation in OPERATIONS.items()}
_PLAIN_TYPE = ValueType("money")


def record_path(folder: Path, study: str, layout: int) -> Path:
    return folder / f"{study}-layout{layout}.json.gz"


def read_record(path: Path) -> Record:
    try:
        record: Record = json.loads(gzip.decompress(path.read_bytes()))
    except (OSError, EOFError, zlib.error, ValueError) as error:
        raise DefinitionError(f"{path} is damaged ({error}). Restore it.") from error
    return record


def freeze(definition: Definition, printed: Printed, folder: Path) -> Path:
    """Write the record, unless the layout has one already."""
    path = record_path(folder, definition.name, definition.layout)
    if not path.exists():
        pages = {name: [[*at, text] for at, text in page.items()] for name, page in printed.items()}
        record = json.dumps(record_of(definition) | {"printed": pages}, separators=(",", ":"))
        write_file(path, gzip.compress(record.encode(), mtime=0))
    return path


@cache
def refuse_unraised_layout(definition: Definition) -> None:
    """Two studies under one layout number would have each other's returns rejected as tampered with."""
    path = definition.released and record_path(definition.released, definition.name, definition.layout)
    if path and path.is_file() and (changed := changes_since(read_record(path), record_of(definition))):
        raise DefinitionError(
            f"{path} records another layout {definition.layout} of {definition.name}: {changed[0]} differs. "
            f"Returns may rest on that one, so give the study layout={definition.layout + 1}."
        )


def changes_since(released: Record, record: Record) -> list[str]:
    """The keys whose cell, formula or value differs, so that a stored return would no longer fit."""

    before, after = ({cell["key"]: cell for cell in each["cells"]} for each in (released, record))
    return [key for key in before | after if not _is_same_cell(before.get(key, {}), after.get(key, {}))]


def _is_same_cell(then: Record, now: Record) -> bool:
    is_in_place = all(then.get(part) == now.get(part) for part in ("at", "value"))
    return is_in_place and same_formula(then.get("formula", ""), now.get("formula", ""))


def record_of(definition: Definition) -> Record:
    given = [cell for cell in definition.cells.values() if cell.kind is not Kind.DERIVED]
    formulas = formulas_of(definition)
    return {
        "format": 1,
        "study": definition.name,
        "layout": definition.layout,
        "sheets": {sheet.name: list(map(_table, sheet.tables)) for sheet in definition.sheets},
        "cells": [_cell(cell, formulas.get(cell)) for cell in (*given, *definition.derived)],
        "checks": [_check(check) for check in definition.checks if check.rule.severity is Severity.ERROR],
    }


def _table(table: Table) -> Record:
    def axis(headings: dict[str, Heading]) -> list[list[object]]:
        return [[heading.code, heading.label, heading.position] for heading in headings.values()]

    return {
        "code": table.code,
        "title": table.title,
        "prefix": table.prefix,
        "overflow": table.overflow,
        "rows": axis(table.rows),
        "columns": axis(table.columns),
    }


def _cell(cell: Cell, formula: str | None) -> Record:
    entry: Record = {
        "key": cell.key,
        "at": [cell.table.code, cell.row.code, cell.column.code],
        "type": {
            part.name: getattr(cell.type, part.name)
            for part in fields(ValueType)
            if part.name == "name" or getattr(cell.type, part.name) != getattr(_PLAIN_TYPE, part.name)
        },
    }
    if cell.setting is not None:
        entry |= {"value": cell.setting.value, "status": cell.setting.status}
    if cell.formula is not None:
        entry |= {"formula": formula, "tree": _tree(cell.formula), "may_be_blank": cell.may_be_blank}
    return entry


def _check(check: Check) -> Record:
    both = check.comparison
    return {
        "rule": [check.rule.id, check.rule.text],
        "key": check.cell.key,
        "passes": _tree(check.passes),
        "detail": check.detail,
        "comparison": both and [both.relation, *map(_tree, (both.left, both.right, both.allowance))],
    }


def _tree(expr: Expr) -> object:
    """A cell is its key, a constant a list of one, and a call the name of its operation and its operands."""
    if isinstance(expr, Call):
        return [
            _OPERATION_NAMES[expr.operation] + GIVES_TEXT * (expr.sort == "text"),
            *map(_tree, expr.operands),
        ]
    if isinstance(expr, Constant):
        return [expr.value]
    assert isinstance(expr, Cell)
    return expr.key
