"""One return as a web page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell, Location
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.tables import Heading, Table
from qis_workbook.validation.report import Report, tally
from qis_workbook.writer.pages.drawings import Drawing, steps_among, waterfall
from qis_workbook.writer.pages.drill_down import drill_down
from qis_workbook.writer.pages.templating import render_page
from qis_workbook.writer.workbook.header import unit_in_words


@dataclass(frozen=True)
class Tile:
    label: str
    key: str
    figure: str
    detail: str = ""
    is_covered: bool | None = None


def render_return_page(
    calculation: Calculation,
    findings: Sequence[Finding],
    place_of: Callable[[Cell], Location],
    is_understood: bool,
) -> bytes:
    """Where a value was not understood, the page has no figures: they would be wrong, and look right."""
    definition, calibration = calculation.definition, calculation.calibration
    general = ("name", "id", "country", "undertaking", "date")
    return render_page(
        "return.html",
        study=definition,
        who={name: calculation[f"general.{name}"] for name in general},
        unit=unit_in_words(calculation),
        calibration=calibration.name,
        caveat=calibration.caveat(definition),
        verdict=Report("", definition.name, tuple(findings)).verdict,
        tally=tally(findings),
        findings=findings,
        figures=_Figures(calculation) if is_understood else None,
        trees=drill_down(calculation, place_of) if is_understood else [],
    )


class _Figures:
    def __init__(self, calculation: Calculation) -> None:
        self._calculation = calculation
        self._headlines = calculation.definition.headlines
        self._money_decimals = 1 if calculation["general.unit"] == 1_000_000 else 0

    def tiles(self) -> list[Tile]:
        """The ratios, or for a study without any, its first few amounts."""
        ratios = [headline for headline in self._headlines if headline.parts]
        amounts = [headline for headline in self._headlines if headline.role in (Role.TOTAL, Role.FIGURE)]
        return [self._tile(headline) for headline in ratios or amounts[:4]]

    def _tile(self, headline: Headline) -> Tile:
        cell, parts = headline.cell, headline.parts or ()
        is_covered = None
        if headline.role is Role.COVERAGE and self._calculation[cell.key] is not None:
            capital, requirement = map(self._number, parts)
            is_covered = capital >= requirement
        detail = " / ".join(self._money(self._number(part)) for part in parts)
        return Tile(headline.label, cell.key, self.show(cell) or "n/a", detail, is_covered)

    def waterfall(self) -> Drawing:
        steps = [(headline, self._number(headline.cell)) for headline in steps_among(self._headlines)]
        totals = [headline.label for headline, _ in steps if headline.role is Role.TOTAL]
        has_modules = any(headline.role is Role.MODULE for headline, _ in steps)
        title = f"{totals[-1]}, step by step" if totals and has_modules else "Headline figures"
        return Drawing(title, waterfall(steps, self._money, linked=True))

    def rows(self, table: Table) -> list[tuple[Heading, bool, list[str]]]:
        """Each row that holds anything: its heading, whether it is a result, and its figures."""
        rows = []
        for row in table.rows.values():
            cells = [table.grid.get((row.code, column)) for column in table.columns]
            present = [cell for cell in cells if cell is not None]
            is_result = bool(present) and present[0].is_result
            if is_result or any(self._calculation[cell.key] for cell in present):
                rows.append((row, is_result, ["" if cell is None else self.show(cell) for cell in cells]))
        return rows

    def show(self, cell: Cell) -> str:
        value = self._calculation[cell.key]
        if not isinstance(value, int | float):
            return str(value or "")
        if cell.type.name == "money":
            return self._money(value)
        return f"{value:z,.{cell.type.decimals}{'%' if cell.type.name == 'ratio' else 'f'}}"

    def _money(self, amount: float) -> str:
        return f"{amount:z,.{self._money_decimals}f}"

    def _number(self, cell: Cell) -> float:
        value = self._calculation[cell.key]
        return value if isinstance(value, int | float) else 0
