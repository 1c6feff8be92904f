"""A study's own parameters: read from its TOML file, and laid out on its parameter sheet."""

import math
import tomllib
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

from qis_workbook.errors import DefinitionError
from qis_workbook.model import types
from qis_workbook.model.cells import Cell, Setting, Status
from qis_workbook.model.matrices import Matrix, symmetric
from qis_workbook.model.mistakes import of_class
from qis_workbook.model.tables import Sheet, Table
from qis_workbook.model.types import ValueType

_TYPES = {
    "ratio": types.RATIO,
    "share": types.SHARE,
    "number": types.NUMBER,
    "years": types.YEARS,
    "count": types.COUNT,
    "correlation": types.CORRELATION,
    # In whole euros. To the rest of the program it is a plain number, which no change of unit touches.
    "money": types.NUMBER.within(0),
}
_FIELDS = {"label", "type", "minimum", "maximum", "ref", "status", "source", "note", "exceptions"}
_SHAPES = {"value", "values", "matrix"}
_STATUSES = set(Status)
_MOST_DECIMALS = 4
_EUROS_PER_UNIT = "general.euros_per_unit"
_IN_EUROS = ", in euros"


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
        raise DefinitionError(f"The parameters in {path} cannot be read: {error}") from error


def _shape(matrix: object) -> list[int]:
    """The length of each row."""
    return [len(row) if isinstance(row, list) else 0 for row in matrix] if isinstance(matrix, list) else []


class Parameters:
    """`p["key"]` is a single parameter; `p.series()`, `p.matrix()` and `p.grid()` give the larger ones.

    Money is stated in euros, and handed out as the cell `KEY.used`, in the return's currency and unit.
    """

    def __init__(
        self,
        path: Path,
        sheet: Sheet,
        amendments: Sequence[Path] = (),
        cells: Mapping[str, Cell] | None = None,
    ) -> None:
        self._study_cells = {} if cells is None else cells
        self._file = path.name
        self._sheet = sheet
        self._sources: dict[str, str] = {}
        self._groups: dict[str, str] = {}
        self._entries: dict[str, dict[str, Any]] = {}
        for document in map(_read, (path, *amendments)):
            self._sources |= document.pop("sources", {})
            self._groups |= document.pop("groups", {})
            for key, entry in document.items():
                keeps_figures = key in self._entries and _SHAPES.isdisjoint(entry)
                self._entries[key] = self._entries[key] | entry if keeps_figures else entry
        self._scalars: dict[str, Cell] = {}
        self._tables: dict[str, Table] = {}
        self.matrices: dict[str, Matrix] = {}
        for key, entry in self._entries.items():
            self._lay_out(key, entry)

    def __getitem__(self, key: str) -> Cell:
        self._entry(key, "value")
        return self._as_used(key, self._scalars[key])

    def series(self, key: str, labels: Mapping[str, str]) -> dict[str, Cell]:
        """One parameter for each name of `labels`, with keys `key.name`."""
        entry, table = self._entry(key, "values"), self._tables[key]
        of_class(labels, Mapping, 'a dict of names and labels, such as {"coast": "Coast"}')
        if not isinstance(entry["values"], dict) or list(entry["values"]) != list(labels):
            raise self._fault(
                key, f"needs values for {', '.join(labels)}, in that order: {{ name = 0.5, … }}"
            )
        if not table.cells:
            value_type = self._type(key, list(entry["values"].values()))
            for name, value in entry["values"].items():
                setting = self._setting(key, value, value_type, name)
                table.parameter(name, labels[name], value_type, setting, ref=None, key=f"{key}.{name}")
        return {name: self._as_used(key, cell) for name, cell in table.cells.items()}

    def names(self, key: str) -> list[str]:
        """The names of a series' values, for a study whose parameter file decides what they are."""
        return list(self._entry(key, "values")["values"])

    def grid(self, key: str, rows: Mapping[str, str], columns: Mapping[str, str]) -> Table:
        """A table of any shape and type, given row by row as a `matrix`, with keys `key.row.column`."""
        entry, table = self._entry(key, "matrix"), self._tables[key]
        if _shape(entry["matrix"]) != [len(columns)] * len(rows):
            raise self._fault(key, f"needs {len(rows)} rows of {len(columns)} numbers")
        if entry.get("type") in (None, "money"):
            raise self._fault(key, "needs a type other than money. Give amounts as `values`")
        if not table.grid:
            value_type = self._type(key, [value for row in entry["matrix"] for value in row])
            for row, values in zip(rows, entry["matrix"], strict=True):
                for column, value in zip(columns, values, strict=True):
                    setting = self._setting(key, value, value_type, f"{row}.{column}")
                    table.row(row, rows[row]).parameter(
                        column, columns[column], value_type, setting, ref=None, key=f"{key}.{row}.{column}"
                    )
        return table

    def matrix(self, key: str, labels: Mapping[str, str]) -> Matrix:
        """A correlation matrix, given as a square or as its lower triangle, with keys `key.row.column`."""
        triangle, table, names = self._entry(key, "matrix")["matrix"], self._tables[key], list(labels)
        if _shape(triangle) == [len(names)] * len(names):
            self._refuse_asymmetry(key, triangle, names)
        elif _shape(triangle) != list(range(1, len(names) + 1)):
            raise self._fault(key, f"needs a square or a lower triangle of {len(names)} rows")
        off_diagonal = self._type(key, [value for row in triangle for value in row])

        def entry(row: str, column: str) -> Cell:
            value = triangle[names.index(row)][names.index(column)]
            value_type = off_diagonal.within(1, 1) if row == column else off_diagonal
            setting = self._setting(key, value, value_type, f"{row}.{column}")
            return table.row(row).parameter(
                column, labels[column], value_type, setting, ref=None, key=f"{key}.{row}.{column}"
            )

        if key not in self.matrices:
            self.matrices[key] = symmetric(table, labels, entry)
        return self.matrices[key]

    def _refuse_asymmetry(self, key: str, square: list[list[Any]], names: list[str]) -> None:
        for (i, row), (j, column) in combinations(enumerate(names), 2):
            if square[i][j] != square[j][i]:
                sides = f"{row}.{column} is {square[i][j]}, but {column}.{row} is {square[j][i]}"
                raise self._fault(key, f"is not symmetric: {sides}. If that is meant, take it with p.grid()")

    def _as_used(self, key: str, cell: Cell) -> Cell:
        if self._entries[key].get("type") != "money":
            return cell
        if _EUROS_PER_UNIT not in self._study_cells:
            raise self._fault(key, "is in euros. Call general_information() before you use it")
        code, name = f"{cell.table.code}.used", cell.row.code
        if code not in self._tables:
            title = f"{cell.table.title.removesuffix(_IN_EUROS)}, in the return's currency and unit"
            self._tables[code] = self._sheet.table(code, title)
            blocks = self._sheet.blocks
            blocks.insert(blocks.index(cell.table) + 1, blocks.pop())
        table = self._tables[code]
        if name not in table.cells:
            label, amount = cell.row.label.removesuffix(_IN_EUROS), cell / self._study_cells[_EUROS_PER_UNIT]
            table.derived(name, label, amount, ref=cell.reference, key=f"{cell.key}.used")
        return table[name]

    def _lay_out(self, key: str, entry: dict[str, Any]) -> None:
        fields = set(entry) if isinstance(entry, dict) else set()
        if len(fields & _SHAPES) != 1 or not {"label", "status", "source"} <= fields <= _FIELDS | _SHAPES:
            raise self._fault(
                key,
                "needs a quoted key, a label, a status, a source, and one of value, values and matrix; "
                f"its other fields may be {', '.join(sorted(_FIELDS))}",
            )
        label = str(entry["label"]) + (_IN_EUROS if entry.get("type") == "money" else "")
        if "value" not in entry:
            self._tables[key] = self._sheet.table(key, label, ref=entry.get("ref"))
            return
        group, _, name = key.partition(".")
        code = f"parameters.{group}"
        if code not in self._tables:
            self._tables[code] = self._sheet.table(code, self._groups.get(group, group.capitalize()))
        value_type = self._type(key, [entry["value"]])
        setting = self._setting(key, entry["value"], value_type)
        self._scalars[key] = self._tables[code].parameter(
            name or group, label, value_type, setting, ref=entry.get("ref"), key=key
        )

    def _entry(self, key: str, shape: str) -> dict[str, Any]:
        if shape not in self._entries.get(key, {}):
            raise self._fault(key, f"is missing, or has no field `{shape}`")
        return self._entries[key]

    def _type(self, key: str, values: list[Any]) -> ValueType:
        entry = self._entries[key]
        base = _TYPES.get(entry.get("type", "correlation" if "matrix" in entry else ""))
        if base is None or not all(type(value) in (int, float) and math.isfinite(value) for value in values):
            raise self._fault(key, f"needs numbers, and a type out of {', '.join(_TYPES)}")
        shown = [value * 100 if base.name == "ratio" else value for value in values]
        decimals = max(len(f"{value:.{_MOST_DECIMALS}f}".rstrip("0").partition(".")[2]) for value in shown)
        limited = base.within(entry.get("minimum", base.minimum), entry.get("maximum", base.maximum))
        # One spare decimal, so that a recalibrated value is not shown rounded to the old one.
        least = 0 if entry.get("type") == "money" else 2 if base.name == "number" else 1
        return limited if base.name == "count" else limited.shown_to(max(decimals, least))

    def _setting(self, key: str, value: float, value_type: ValueType, part: str = "") -> Setting:
        entry = self._entries[key]
        entry = entry | entry.get("exceptions", {}).get(part, {})
        if not value_type.admits(value):
            raise self._fault(key, f"has {value}, which is not {value_type.describe_range()}")
        if entry["status"] not in _STATUSES:
            raise self._fault(key, f"needs a status out of {', '.join(Status)}")
        if entry["source"] not in self._sources:
            raise self._fault(key, f"names the source {entry['source']!r}, which is not under [sources]")
        source = " ".join(filter(None, (self._sources[entry["source"]], entry.get("note"))))
        return Setting(float(value), Status(entry["status"]), source)

    def _fault(self, key: str, problem: str) -> DefinitionError:
        return DefinitionError(f"{self._file}: {key} {problem}.")
