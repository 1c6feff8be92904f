"""The small print around a table: references, statuses, official codes, and the word `required`."""

from collections.abc import Iterator, Mapping, Sequence

from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.layout import FIRST_VALUE_COLUMN
from qis_workbook.model.provenance import DERIVED_FROM
from qis_workbook.model.tables import Heading, Sheet

UNVERIFIED_MARK = "†"


def reference_of(heading: Heading) -> str:
    return f"{heading.reference or ''} {UNVERIFIED_MARK if heading.is_unverified else ''}".strip()


def column_heading(column: Heading) -> str:
    separator = "\n" if column.reference else " "
    return f"{column.label}{separator}{reference_of(column)}".strip()


class Remarks:
    """What stands to the right of the rows of one sheet."""

    def __init__(
        self, sheet: Sheet, calibration: Calibration, required: frozenset[Cell], derived: Mapping[str, str]
    ) -> None:
        self.sources: dict[str, int] = {}
        """The number by which a status points to each source."""
        self.by_position: dict[tuple[int, int], str] = {}
        self.in_margin: dict[int, str] = {}
        """By row: the tables that its inputs are derived from, and its official codes."""
        self._calibration, self._required, self._derived = calibration, required, derived
        for table in sheet.tables:
            for row in table.rows.values():
                places = ((row.code, column) for column in table.columns)
                cells = [table.grid[place] for place in places if place in table.grid]
                if text := ", ".join(dict.fromkeys(self._about(cells))):
                    self.by_position[row.position, FIRST_VALUE_COLUMN + len(table.columns)] = text
                if text := "; ".join(dict.fromkeys(self._origins_and_codes(cells))):
                    self.in_margin[row.position] = text

    def _origins_and_codes(self, cells: Sequence[Cell]) -> Iterator[str]:
        yield from (DERIVED_FROM + self._derived[cell.key] for cell in cells if cell.key in self._derived)
        if codes := [code for cell in cells for code in cell.codes]:
            yield abridged(codes)

    def _about(self, cells: Sequence[Cell]) -> Iterator[str]:
        for cell in cells:
            if setting := self._calibration.setting(cell):
                yield f"{setting.status} [{self.sources.setdefault(setting.source, len(self.sources) + 1)}]"
            elif cell in self._required:
                yield "required"


def abridged(codes: Sequence[str]) -> str:
    """Such as `S.28.01.R0020.C0020, C0030`: a code that differs from the last in its end alone shows that."""
    stems = [code.rpartition(".")[0] for code in codes]
    return ", ".join(
        code.rpartition(".")[2] if stem == before else code
        for code, stem, before in zip(codes, stems, [None, *stems], strict=False)
    )
