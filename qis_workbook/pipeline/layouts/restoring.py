"""From the record of a layout back to a definition."""

from dataclasses import replace
from functools import cache
from typing import Any

from qis_workbook.errors import DefinitionError
from qis_workbook.findings import Severity
from qis_workbook.model.cells import Cell, Setting, Status
from qis_workbook.model.definition import Definition, EarlierLayout
from qis_workbook.model.expressions import Call, Constant, Expr
from qis_workbook.model.rules import Check, Comparison, Rule
from qis_workbook.model.tables import Heading, Sheet, Table
from qis_workbook.model.types import ValueType
from qis_workbook.model.vocabulary import OPERATIONS
from qis_workbook.pipeline.layouts.recording import GIVES_TEXT, Record, read_record, record_path


@cache
def earlier_layout(today: Definition, layout: int) -> EarlierLayout | None:
    """`None` if the study has no record of that layout."""
    path = today.released and record_path(today.released, today.name, layout)
    if path is None or not path.is_file():
        return None
    try:
        return _Restoration(read_record(path)).definition(today)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise DefinitionError(
            f"{path} is damaged, or was made by a later release of qis-workbook ({error}). Restore it."
        ) from error


class _Restoration:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._sheets = tuple(_sheet(name, tables) for name, tables in record["sheets"].items())
        self._tables = {table.code: table for sheet in self._sheets for table in sheet.tables}
        self._cells: dict[str, Cell] = {}
        for entry in record["cells"]:
            self._cells[entry["key"]] = self._cell(entry)

    def definition(self, today: Definition) -> EarlierLayout:
        record = self._record
        cells = {cell.key: cell for table in self._tables.values() for cell in table}
        for index, cell in enumerate(cells.values()):
            cell.index = index
        formulas = {cells[entry["key"]]: entry["formula"] for entry in record["cells"] if "formula" in entry}
        return EarlierLayout(
            name=record["study"],
            title=today.title,
            layout=record["layout"],
            about=(),
            sheets=self._sheets,
            cells=cells,
            derived=tuple(formulas),
            checks=tuple(map(self._check, record["checks"])),
            coded_checks=(),
            headlines=tuple(
                replace(line, cell=cells[line.cell.key]) for line in today.headlines if line.cell.key in cells
            ),
            matrices={},
            formulas=formulas,
            printed={
                name: {(row, column): text for row, column, text in page}
                for name, page in record["printed"].items()
            },
        )

    def _cell(self, entry: Record) -> Cell:
        code, row, column = entry["at"]
        table = self._tables[code]
        value_type = ValueType(**entry["type"] | {"choices": tuple(entry["type"].get("choices", ()))})
        content: Expr | Setting | None = None
        if "tree" in entry:
            content = self._expression(entry["tree"])
            if isinstance(content, Call):
                content.may_be_blank = entry["may_be_blank"]
        elif "value" in entry:
            content = Setting(entry["value"], Status(entry["status"]), "")
        cell = Cell(entry["key"], value_type, table, table.rows[row], table.columns[column], content)
        cell.position = (cell.row.position, cell.column.position)
        table.grid[row, column] = cell
        return cell

    def _check(self, entry: Record) -> Check:
        (rule_id, text), comparison = entry["rule"], None
        if entry["comparison"]:
            relation, *sides = entry["comparison"]
            left, right, allowance = map(self._expression, sides)
            comparison = Comparison(left, relation, right, allowance)
        rule, passes = Rule(rule_id, Severity.ERROR, text), self._expression(entry["passes"])
        return Check(
            rule, self._cells[entry["key"]], passes, comparison, None, entry["detail"], about=(passes,)
        )

    def _expression(self, tree: Any) -> Expr:
        if isinstance(tree, str):
            return self._cells[tree]
        head, *operands = tree
        if not operands:
            return Constant(head)
        operation = OPERATIONS[head.removesuffix(GIVES_TEXT)]
        return Call(
            operation, tuple(map(self._expression, operands)), "text" if GIVES_TEXT in head else "number"
        )


def _sheet(name: str, tables: list[Record]) -> Sheet:
    sheet = Sheet(name, name, None, False, {})
    sheet.blocks += [_table(sheet, entry) for entry in tables]
    return sheet


def _table(sheet: Sheet, entry: Record) -> Table:
    table = Table(sheet, entry["code"], entry["title"], entry["prefix"], None, None, None)
    table.overflow = entry["overflow"]
    for axis, headings in ((table.rows, entry["rows"]), (table.columns, entry["columns"])):
        for code, label, position in headings:
            axis[code] = Heading(code, label, len(axis), position=position)
    return table
