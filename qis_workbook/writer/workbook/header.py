"""The two rows at the top of every sheet."""

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import ExcelPrinter
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.definition import INDEX_SHEET, Definition
from qis_workbook.model.layout import CALIBRATION_PREFIX, stamp
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.worksheet import Page

_UNITS: dict[object, str] = {1000: "thousands of ", 1000000: "millions of "}
_NO_CURRENCY = "the reporting currency"


def unit_in_words(calculation: Calculation) -> str:
    """Such as `thousands of GBP`."""
    return f"{_UNITS.get(calculation['general.unit'], '')}{calculation['general.currency'] or _NO_CURRENCY}"


def draw_header(
    page: Page, title: str, definition: Definition, calibration: Calibration, stamp_column: int
) -> None:
    page.text(0, 0, title, "title")
    page.text(0, stamp_column, stamp(definition.name, definition.layout), "stamp")
    page.text(1, stamp_column, CALIBRATION_PREFIX + calibration.name, "stamp")
    if page.worksheet.name != INDEX_SHEET:
        page.link(0, len(page.widths) - 1, "Index", INDEX_SHEET)


def draw_unit_line(page: FormPage, definition: Definition) -> None:
    """Live, so that it follows what is typed into a blank template."""
    printer = ExcelPrinter(page.worksheet.name)
    unit, currency = (printer(definition.cells[f"general.{name}"]) for name in ("unit", "currency"))
    formula = (
        f'"Amounts in "&IF({unit}=1000,"{_UNITS[1000]}",IF({unit}=1000000,"{_UNITS[1000000]}",""))'
        f'&IF({currency}="","{_NO_CURRENCY}",{currency})'
    )
    page.slot(1, 0, lambda filled: f"Amounts in {unit_in_words(filled)}", page.styles("subtitle"), formula)
