"""The sheet Checks: the verdict, what fails, and below those the list of every check."""

from collections.abc import Callable
from typing import Any

from qis_workbook.engine.formulas import quoted
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import CHECKS_SHEET
from qis_workbook.model.layout import LABEL_COLUMN
from qis_workbook.model.provenance import MADE_FROM_SHEET
from qis_workbook.model.types import Value
from qis_workbook.writer.workbook import check_lines as lines
from qis_workbook.writer.workbook.areas import Area
from qis_workbook.writer.workbook.cell_xml import text_literal
from qis_workbook.writer.workbook.check_lines import (
    BROKEN,
    COLUMNS,
    FORMULA_ERROR,
    LEFT,
    PASSED,
    RELATION,
    RESULT,
    RIGHT,
    SKIPPED,
    Line,
)
from qis_workbook.writer.workbook.check_list import PER_ROW, CheckList, Failure
from qis_workbook.writer.workbook.filling import Filling, getter
from qis_workbook.writer.workbook.form import FormPage
from qis_workbook.writer.workbook.header import draw_firm_line, draw_header
from qis_workbook.writer.workbook.styles import Styles
from qis_workbook.writer.workbook.verdict import TALLY_HEIGHT, draw_tally, draw_verdict

_TALLY_ROW, _VERDICT_ROW, _FIRM_ROW, _FAILURES_ROW = range(1, 5)
SHOWN = 10
FIRST_LINE = _FAILURES_ROW + SHOWN + 6
HEADINGS = ("Finding", "Go to", "What", "What to do", "Figure", "Should be", "Compared with")
_SEVERITY, _LINK, _WHAT, _ADVICE = range(4)
# Out of print: which line of the list a row shows, and that line's address.
_LINE, _ADDRESS = lines.SHEET, lines.PLACE
_LINES_OF_TEXT = 4
_PER_RANK = 10**7
_MORE = " more: correct those above, or filter the column Result below."

_SHOWN_IN: dict[int, Callable[[Failure], Value]] = {
    _SEVERITY: lambda found: found.line.rule.severity.capitalize(),
    _LINK: lambda found: found.area.location,
    _ADVICE: lambda found: found.line.advice,
    _ADDRESS: lambda found: found.area.address,
}


def draw_checks(workbook: Any, styles: Styles, checks: CheckList) -> FormPage:
    widths = list(COLUMNS.values())
    page = FormPage(workbook.add_worksheet(CHECKS_SHEET), styles, widths[: len(HEADINGS)])
    for column in range(len(HEADINGS), len(widths)):
        page.worksheet.set_column(column, column, widths[column])
    draw_header(page, CHECKS_SHEET, checks.definition, checks.calibration, stamp_column=lines.WHAT)
    draw_tally(page, _TALLY_ROW, checks)
    page.link(_TALLY_ROW, len(HEADINGS) - 1, "Every check", CHECKS_SHEET, address_of(FIRST_LINE, 0))
    if checks.provenance.notes:
        page.link(_TALLY_ROW, _ADVICE, "What was assumed, and how the tables were read", MADE_FROM_SHEET)
    draw_verdict(page, _VERDICT_ROW, checks)
    draw_firm_line(page, _FIRM_ROW, checks.definition, span=lines.LEFT)
    last_printed = _draw_failures(page, _FAILURES_ROW, checks)
    _draw_list(page, checks)
    page.finish(last_printed, frozen_rows=_FIRM_ROW + 1)
    # Notes are looked for only beside the list, and its headings tell where that is.
    page.printed = {at: text for at, text in page.printed.items() if at[0] < FIRST_LINE}
    return page


def _draw_list(page: FormPage, checks: CheckList) -> None:
    row, column = checks.if_error
    page.text(row - 1, 0, "Every check", "tally")
    page.reserve(row - 1, 2)
    formula = f'IF({checks.faulty_inputs(Severity.ERROR)}>0,"{SKIPPED}","{BROKEN}")'
    page.slot(row, column, _if_error(), page.styles("subtitle"), formula)
    page.text(row, column + 1, "is what a check now says if a cell that it reads shows an error.", "subtitle")
    for column, heading in enumerate(COLUMNS):
        page.value(FIRST_LINE - 1, column, heading, page.styles("band"))
    for row, line in checks.lines.items():
        _draw_line(page, row, line, checks)
    last = max(checks.lines)
    # The formulas number the inputs of a run by this column too, and a run may be longer than the list.
    longest = max(len(line.area.cells) for line in checks.lines.values())
    for number in range(max(len(checks.lines), longest)):
        page.value(FIRST_LINE + number, lines.NUMBERS, number + 1, page.styles("working"))
    page.worksheet.autofilter(FIRST_LINE - 1, 0, last, len(COLUMNS) - 1)
    looks = {severity.value: severity for severity in Severity} | {BROKEN: Severity.ERROR}
    for word, severity in looks.items():
        is_found = f'{address_of(FIRST_LINE, RESULT)}="{word}"'
        page.highlight((FIRST_LINE, RESULT, last, RESULT), is_found, f"{severity} text")


def _draw_line(page: FormPage, row: int, line: Line, checks: CheckList) -> None:
    plain, area, sheet = page.styles("line"), line.area, line.area.first.sheet_name
    page.slot(row, RESULT, _result(row), plain, line.result(row, f"$A${checks.if_error[0] + 1}"))
    page.link(row, lines.CELL, area.location, sheet, area.address, role="ruled link")
    working = page.styles("working")
    texts = {lines.RULE: line.rule.id, lines.SHEET: sheet, lines.ADVICE: line.advice}
    for column, text in texts.items():
        page.value(row, column, text, plain)
    if len(area.cells) == 1:
        page.formula(row, lines.PLACE, _place_of(area.first), working, checks.place_formula(row))
    else:
        page.slot(row, lines.PLACE, _place(row), working, checks.place_formula(row))
    names = [checks.definition.row_names.get(cell.row) for cell in area.cells]
    if len(area.cells) == 1 and names[0] is None:
        page.value(row, lines.WHAT, area.label(), plain)
    else:
        page.slot(row, lines.WHAT, _label(row), plain, _label_formula(area, names, row))
    for column, (value, formula, value_type) in line.entries().items():
        style = page.styles("derived", value_type) if value_type else page.styles("relation")
        if formula:
            page.slot(row, column, _figure(row, column), style, formula)
        else:
            page.value(row, column, value, style)


def _label_formula(area: Area, names: list[Cell | None], row: int) -> str:
    """The label of a cell, of a run of inputs, or of the one faulty cell in it, by its row's name if any."""
    first, place = area.first, address_of(row, lines.PLACE)

    def in_row(reference: str) -> str:
        nth = f"INT({place}/{PER_ROW})-ROW({Area((first,)).reference})+1"
        return reference if len(area.cells) == 1 else f"INDEX({reference},{nth})"

    ends = dict.fromkeys(address_of(cell.position[0], LABEL_COLUMN) for cell in (first, area.cells[-1]))
    row_label = '"Row "&' * first.row.is_numbered + in_row(f"{quoted(first.sheet_name)}!{':'.join(ends)}")
    if named := tuple(cell for cell in names if cell is not None):
        name = f"TRIM({in_row(Area(named).reference)})"
        row_label = f'IF({name}="",{row_label},{name})'
    before, after = f"{first.table.title}: ", first.column.label and f", {first.column.label}"
    one = f"{text_literal(before)}&{row_label}&{text_literal(after)}"
    return one if len(area.cells) == 1 else f"IF(ISNUMBER({place}),{one},{text_literal(area.label())})"


@getter
def _label(filling: Filling, row: int, /) -> str:
    return filling.failures.get(row, filling.checks.lines[row]).area.label(filling.calculation)


@getter
def _result(filling: Filling, row: int, /) -> str:
    return filling.checks.lines[row].rule.severity.value if row in filling.failures else PASSED


@getter
def _figure(filling: Filling, row: int, column: int, /) -> Value:
    faulty = filling.failures[row].cells if row in filling.failures else ()
    return filling.checks.lines[row].figure(column, filling.calculation, faulty)


@getter
def _place(filling: Filling, row: int, /) -> float | None:
    failure = filling.failures.get(row)
    return _place_of(failure.cells[0]) if failure and len(failure.cells) == 1 else None


def _place_of(cell: Cell) -> float:
    """The result of `CheckList.place_formula`."""
    down, across = cell.position
    return PER_ROW * (down + 1.0) + across + 1


@getter
def _if_error(filling: Filling, /) -> str:
    faults = (
        found.line.rule for row, found in filling.failures.items() if row in filling.checks.inputs_by_row
    )
    return SKIPPED if any(rule.severity is Severity.ERROR for rule in faults) else BROKEN


def _draw_failures(page: FormPage, top: int, checks: CheckList) -> int:
    """All of the sheet that is printed: the lines that fail, the worst first. Returns the last row."""
    for column, heading in enumerate(HEADINGS):
        page.text(top, column, heading, "band" if column < LEFT else "right band")
    results = checks.column(RESULT)
    total, last = address_of(top, _LINE), top + SHOWN
    counts = "+".join(f'COUNTIF({results},"{word}")' for word in (*Severity, BROKEN))
    page.slot(top, _LINE, _total(), page.styles("working"), counts)
    for number in range(1, SHOWN + 1):
        _draw_failure(page, top + number, number, total, checks)
    first = address_of(top + 1, _SEVERITY)
    for severity in Severity:
        page.highlight((top + 1, _SEVERITY, last, _SEVERITY), f'{first}="{severity}"', f"{severity} text")
    # Not by a number format with conditions, under which LibreOffice drops the minus of a small figure.
    figure = address_of(top + 1, LEFT)
    page.highlight((top + 1, LEFT, last, RIGHT), f"ABS(SUM({figure}))>=1000", "thousands")
    page.highlight((top + 1, _LINK, last, RIGHT), f'${first}<>""', "ruled")

    more = f'IF({total}>{SHOWN},({total}-{SHOWN})&"{_MORE}","")'
    page.slot(last + 1, 0, _more(), page.styles("tally"), more)
    page.set_height(last + 1, TALLY_HEIGHT)
    return last + 1


def _draw_failure(page: FormPage, row: int, number: int, total: str, checks: CheckList) -> None:
    line, address, results = address_of(row, _LINE), address_of(row, _ADDRESS), checks.column(RESULT)

    def taken(column: int) -> str:
        return f"INDEX({checks.column(column)},{line})"

    def slot(column: int, role: str, formula: str) -> None:
        page.slot(row, column, _nth(number, column), page.styles(role), f'IF({total}<{number},"",{formula})')

    # Each line's number, and the more on top of it the better its result is. The smallest come first.
    badness = f'3*({results}="error")+3*({results}="{BROKEN}")+2*({results}="warning")+({results}="note")'
    nth = f"SUMPRODUCT(SMALL({checks.column(lines.NUMBERS)}+{_PER_RANK}*(3-({badness})),{number}))"
    slot(_LINE, "working", f"MOD({nth},{_PER_RANK})")
    place, sheet = taken(lines.PLACE), taken(lines.SHEET)
    one_cell = f"ADDRESS(INT({place}/{PER_ROW}),MOD({place},{PER_ROW}),4)"
    whole_run = f'SUBSTITUTE({taken(lines.CELL)},{sheet}&"!","")'
    spelled = f"IF(ISNUMBER({place}),{one_cell},{whole_run})"
    slot(_ADDRESS, "working", spelled)

    is_broken = f'{taken(RESULT)}="{BROKEN}"'
    severity = f'IF({is_broken},"Error",PROPER({taken(RESULT)}))'
    link = f"""HYPERLINK("#'"&{sheet}&"'!"&{address},{sheet}&"!"&{address})"""
    advice = f'IF({is_broken},"{FORMULA_ERROR.text}",{taken(lines.ADVICE)})'
    slot(_SEVERITY, "found", severity)
    slot(_LINK, "found link", link)
    slot(_WHAT, "found", taken(lines.WHAT))
    slot(_ADVICE, "found", advice)
    for column in (LEFT, RELATION, RIGHT):
        figure = f'IFERROR(IF({taken(column)}="","",{taken(column)}),"")'
        slot(column, "found figure", figure)
    page.reserve(row, _LINES_OF_TEXT)


@getter
def _total(filling: Filling, /) -> int:
    return len(filling.failures)


@getter
def _more(filling: Filling, /) -> str | None:
    return f"{rest}{_MORE}" if (rest := len(filling.failures) - SHOWN) > 0 else None


@getter
def _nth(filling: Filling, number: int, column: int, /) -> Value:
    if number > len(filling.failures):
        return None
    found = list(filling.failures.values())[number - 1]
    if column == _LINE:
        return found.row - filling.checks.first_row + 1
    if column == _WHAT:
        return found.area.label(filling.calculation)
    if column in _SHOWN_IN:
        return _SHOWN_IN[column](found)
    return found.line.figure(column, filling.calculation, found.cells)
