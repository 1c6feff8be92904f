"""A cell: an input, a parameter, or a figure derived from others."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from qis_workbook.model.addresses import address_of
from qis_workbook.model.bounds import UNKNOWN, Bounds
from qis_workbook.model.expressions import Call, Expr
from qis_workbook.model.types import Value, ValueType

if TYPE_CHECKING:
    from qis_workbook.model.tables import Heading, Table

Location = tuple[str, str]
"""The name of a sheet, and an address on it."""


class Kind(StrEnum):
    INPUT = "input"
    PARAMETER = "parameter"
    DERIVED = "derived"


class Status(StrEnum):
    """How sure a parameter or a formula is."""

    DOCUMENTED = "documented"
    CORROBORATED = "corroborated"
    RECALLED = "recalled"
    ASSUMED = "assumed"
    SUPPLIED = "supplied"

    @property
    def is_unverified(self) -> bool:
        return self in (Status.RECALLED, Status.ASSUMED)

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Status.DOCUMENTED: "Stated in a public document of the study.",
    Status.CORROBORATED: "Stated in another public source, which is named.",
    Status.RECALLED: "Recalled by a language model from a specification that was not at hand. Unverified.",
    Status.ASSUMED: "This project's stand-in for something that is not known. Unverified.",
    Status.SUPPLIED: "Given by the user, in place of the study's own value.",
}


@dataclass(frozen=True, slots=True)
class Setting:
    """The value of a parameter, and where it comes from."""

    value: float
    status: Status
    source: str


class Cell(Expr):
    """One figure of a study. Tables make cells, and the layout gives each its position."""

    __slots__ = (
        "codes",
        "column",
        "formula",
        "index",
        "is_national",
        "is_result",
        "is_typed_in",
        "key",
        "kind",
        "line",
        "operands",
        "position",
        "reference",
        "row",
        "setting",
        "status",
        "table",
        "type",
    )

    def __init__(
        self,
        key: str,
        value_type: ValueType,
        table: Table,
        row: Heading,
        column: Heading,
        content: Expr | Setting | None,
    ) -> None:
        self.formula = content if isinstance(content, Expr) else None
        self.setting = content if isinstance(content, Setting) else None
        if self.formula is not None:
            self.kind = Kind.DERIVED
            super().__init__(self.formula.sort, self.formula.bounds, self.formula.may_be_blank)
        elif self.setting is not None:
            self.kind = Kind.PARAMETER
            super().__init__("number", _range_of(value_type))
        else:
            # An input outside its range is used as it stands, so its range bounds nothing.
            self.kind = Kind.INPUT
            super().__init__("text" if value_type.is_textual else "number", UNKNOWN, may_be_blank=True)
        self.is_typed_in = content is None
        self.operands = () if self.formula is None else tuple(dict.fromkeys(cells_in(self.formula)))
        """The cells that the formula names, each once."""
        self.key = key
        self.codes: tuple[str, ...] = ()
        self.type = value_type
        self.table = table
        self.row = row
        self.column = column
        self.reference: str | None = None
        self.status: Status | None = self.setting.status if self.setting else None
        self.is_result = False
        self.is_national = False
        self.line: tuple[str, int] | None = None
        """Where the author wrote the formula."""
        self.index = -1
        self.position = (-1, -1)

    @property
    def short_label(self) -> str:
        """The label within the cell's table."""
        return ", ".join(filter(None, (self.row.label, self.column.label)))

    def label_in_row(self, name: Value) -> str:
        """The short label, given what a return calls the row. A bare number says that it is a row's."""
        row = " ".join(str(name or "").split()) or "Row " * self.row.is_numbered + self.row.label
        return ", ".join(filter(None, (row, self.column.label)))

    @property
    def label(self) -> str:
        return f"{self.table.title}: {self.short_label}"

    @property
    def sheet_name(self) -> str:
        return self.table.sheet.name

    @property
    def address(self) -> str:
        return address_of(*self.position)

    def location(self) -> Location:
        """Where the cell stands in the template."""
        return self.table.sheet.name, address_of(*self.position)

    def __repr__(self) -> str:
        return self.key


def _range_of(value_type: ValueType) -> Bounds:
    low, high = value_type.minimum, value_type.maximum
    return Bounds(-math.inf if low is None else low, math.inf if high is None else high)


def cells_in(expr: Expr) -> Iterator[Cell]:
    """From left to right, each as often as it is named."""
    return iter(_gathered((expr,)))


def _gathered(exprs: Sequence[Expr]) -> list[Cell]:
    cells, pending = [], list(exprs)
    while pending:
        part = pending.pop()
        if isinstance(part, Call):
            pending += part.operands
        elif type(part) is Cell:
            cells.append(part)
    return cells[::-1]


def sources_of(*exprs: Expr) -> set[Cell]:
    """Every cell that the expressions rest on, however far back."""
    found: set[Cell] = set()
    newest = set(_gathered(exprs))
    while newest:
        found |= newest
        newest = {operand for cell in newest for operand in cell.operands} - found
    return found


class Code(NamedTuple):
    """A cell's official code, such as S.28.01.R0020.C0020."""

    template: str
    row: str
    column: str


def split_code(code: str) -> Code:
    """A code with fewer than three parts is a template's name and nothing else."""
    parts = code.rsplit(".", 2)
    return Code(*parts) if len(parts) == len(Code._fields) else Code(code, "", "")
