"""The two rows at the top of every sheet."""

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import ExcelPrinter
from qis_workbook.model.calibration import ON_UNVERIFIED, Calibration
from qis_workbook.model.definition import INDEX_SHEET, Definition
from qis_workbook.model.functions import any_of, given
from qis_workbook.model.layout import CALIBRATION_PREFIX, stamp
from qis_workbook.writer.workbook.cell_xml import text_literal
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.filling import Filling, getter
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.lettering import count_lines
from qis_workbook.writer.workbook.worksheet import Page

_SOME = f"Some headline figures rest {ON_UNVERIFIED}"

_UNITS: dict[object, str] = {1000: "thousands of ", 1000000: "millions of "}
_NO_NAME, _NO_DATE, _NO_CURRENCY = "No name yet", "no date yet", "the reporting currency"
_LONGEST_NAME = 80
_ROWS_HIDDEN = "Empty tables and rows are hidden. To use them, select all, right-click a row, and Unhide."


def unit_in_words(calculation: Calculation) -> str:
    """Such as `thousands of GBP`."""
    return f"{_UNITS.get(calculation['general.unit'], '')}{calculation['general.currency'] or _NO_CURRENCY}"


def draw_header(
    page: Page,
    title: str,
    definition: Definition,
    calibration: Calibration,
    stamp_column: int,
    link_column: int = -1,
) -> None:
    page.text(0, 0, title, "title")
    page.text(0, stamp_column, stamp(definition.name, definition.layout), "stamp")
    page.text(1, stamp_column, CALIBRATION_PREFIX + calibration.name, "stamp")
    if page.worksheet.name != INDEX_SHEET:
        page.link(0, link_column % len(page.widths), "Index", INDEX_SHEET)


def draw_firm_line(page: FormPage, row: int, definition: Definition, span: int) -> None:
    """Such as `Alpha Life, 2005-12-31. Amounts in EUR`. It follows what is typed into a blank template."""
    printer = ExcelPrinter(page.worksheet.name)
    name, day, unit, currency = (
        printer(definition.cells[f"general.{key}"]) for key in ("name", "date", "unit", "currency")
    )
    # The date codes of TEXT differ with the language of Excel.
    iso_date = f'YEAR({day})&"-"&TEXT(MONTH({day}),"00")&"-"&TEXT(DAY({day}),"00")'
    formula = (
        f'IFERROR(IF({name}="","{_NO_NAME}",LEFT({name},{_LONGEST_NAME}))&", "&'
        f'IF(ISNUMBER({day}),{iso_date},"{_NO_DATE}")&". Amounts in "&'
        f'IF({unit}=1000,"{_UNITS[1000]}",IF({unit}=1000000,"{_UNITS[1000000]}",""))&'
        f'IF({currency}="","{_NO_CURRENCY}",{currency}),"Correct the general information")'
    )
    style = page.styles("subtitle")
    page.merge(row, 0, span, style)
    page.slot(row, 0, _firm_line(), style, formula)


def draw_caveats(page: FormPage, at: tuple[int, int], checks: CheckList, sheet: str, span: int) -> bool:
    """What a reader of the headline figures must know. Returns whether there ever is anything."""
    definition, calibration, printer = checks.definition, checks.calibration, ExcelPrinter(sheet)
    conditions = {}
    if waiver := definition.waiver:
        conditions[waiver.remark] = printer(given(waiver.cell))
    doubt = calibration.caveat(definition) or ""
    if calibration.caveat(definition, frozenset(definition.provisos)):  # whatever the return holds
        conditions[doubt] = "TRUE"
    elif doubt:
        conditions[doubt := _SOME] = printer(any_of(dict.fromkeys(definition.provisos.values())))
    if list(conditions.values()) == ["TRUE"]:
        page.text(*at, doubt, "caveat", span=span)
    elif conditions:
        texts = '&" "&'.join(f'IF({when},{text_literal(text)},"")' for text, when in conditions.items())
        page.merge(*at, span, style := page.styles("caveat"))
        page.slot(*at, _caveats(doubt), style, f'IFERROR(TRIM({texts}),"")')
        page.reserve(at[0], count_lines(" ".join(conditions), sum(page.widths[:span])))
    return bool(conditions)


def draw_notice(page: FormPage, row: int) -> None:
    """That rows are hidden, where they are."""
    page.slot(row, 0, _notice(page.worksheet.name), page.styles("margin heading"))


@getter
def _notice(filling: Filling, sheet: str, /) -> str | None:
    return _ROWS_HIDDEN if sheet in filling.hidden.rows else None


@getter
def _caveats(filling: Filling, doubt: str, /) -> str:
    """The doubt is in the formula's words, which are those of every return."""
    waiver = filling.calculation.waiver
    return " ".join(
        text if waiver and text == waiver.remark else doubt for text in filling.calculation.caveats
    )


@getter
def _firm_line(filling: Filling, /) -> str:
    calculation = filling.calculation
    name = str(calculation["general.name"] or _NO_NAME)[:_LONGEST_NAME]
    return f"{name}, {calculation['general.date'] or _NO_DATE}. Amounts in {unit_in_words(calculation)}"
