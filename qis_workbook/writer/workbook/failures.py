"""The top of the sheet Checks, and all of it that is printed: the lines that fail, the worst first."""

from collections.abc import Callable
from functools import partial

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.addresses import address_of
from qis_workbook.model.types import Value
from qis_workbook.writer.workbook import check_lines as lines
from qis_workbook.writer.workbook.check_lines import BROKEN, FORMULA_ERROR, LEFT, RELATION, RESULT, RIGHT
from qis_workbook.writer.workbook.check_list import PER_ROW, CheckList, Failure
from qis_workbook.writer.workbook.form import FormPage

SHOWN = 15
HEADINGS = ("Finding", "Go to", "What", "What to do", "Figure", "Should be", "Compared with")
_SEVERITY, _LINK, _WHAT, _ADVICE = range(4)
# Out of print: which line of the list a row shows, and that line's address.
_LINE, _ADDRESS = lines.SHEET, lines.PLACE
_LINES_OF_TEXT = 5
_PER_RANK = 10**7

Shown = Callable[[Failure, Calculation], Value]


def draw_failures(page: FormPage, top: int, checks: CheckList) -> int:
    """Return the last row."""
    for column, heading in enumerate(HEADINGS):
        page.text(top, column, heading, "band" if column < LEFT else "right band")
    results = checks.column(RESULT)
    total, last = address_of(top, _LINE), top + SHOWN
    counts = "+".join(f'COUNTIF({results},"{word}")' for word in (*Severity, BROKEN))
    page.slot(top, _LINE, lambda filled: len(checks.failures(filled)), page.styles("working"), counts)
    for number in range(1, SHOWN + 1):
        _draw_failure(page, top + number, number, total, checks)
    first = address_of(top + 1, _SEVERITY)
    for severity in Severity:
        page.highlight((top + 1, _SEVERITY, last, _SEVERITY), f'{first}="{severity}"', f"{severity} text")
    # Not by a number format with conditions, under which LibreOffice drops the minus of a small figure.
    figure = address_of(top + 1, LEFT)
    page.highlight((top + 1, LEFT, last, RIGHT), f"ABS(SUM({figure}))>=1000", "thousands")
    page.highlight((top + 1, _LINK, last, RIGHT), f'${first}<>""', "ruled")

    more = " more: correct those above, or filter the column Result below."
    page.slot(
        last + 1,
        0,
        lambda filled: f"{rest}{more}" if (rest := len(checks.failures(filled)) - SHOWN) > 0 else None,
        page.styles("tally"),
        f'IF({total}>{SHOWN},({total}-{SHOWN})&"{more}","")',
    )
    page.reserve(last + 1, 2)
    return last + 1


def _draw_failure(page: FormPage, row: int, number: int, total: str, checks: CheckList) -> None:
    line, address, results = address_of(row, _LINE), address_of(row, _ADDRESS), checks.column(RESULT)

    def taken(column: int) -> str:
        return f"INDEX({checks.column(column)},{line})"

    def slot(column: int, role: str, formula: str, shown: Shown) -> None:
        getter = partial(_nth, checks, number, shown)
        page.slot(row, column, getter, page.styles(role), f'IF({total}<{number},"",{formula})')

    # Each line's number, and the more on top of it the better its result is. The smallest come first.
    badness = f'3*({results}="error")+3*({results}="{BROKEN}")+2*({results}="warning")+({results}="note")'
    nth = f"SUMPRODUCT(SMALL({checks.column(lines.NUMBERS)}+{_PER_RANK}*(3-({badness})),{number}))"
    first_row = min(checks.lines)
    slot(_LINE, "working", f"MOD({nth},{_PER_RANK})", lambda found, _: found.row - first_row + 1)
    place, sheet = taken(lines.PLACE), taken(lines.SHEET)
    one_cell = f"ADDRESS(INT({place}/{PER_ROW}),MOD({place},{PER_ROW}),4)"
    whole_run = f'SUBSTITUTE({taken(lines.CELL)},{sheet}&"!","")'
    spelled = f"IF(ISNUMBER({place}),{one_cell},{whole_run})"
    slot(_ADDRESS, "working", spelled, lambda found, _: found.area.address)

    is_broken = f'{taken(RESULT)}="{BROKEN}"'
    severity = f'IF({is_broken},"Error",PROPER({taken(RESULT)}))'
    link = f"""HYPERLINK("#'"&{sheet}&"'!"&{address},{sheet}&"!"&{address})"""
    advice = f'IF({is_broken},"{FORMULA_ERROR.text}",{taken(lines.ADVICE)})'
    slot(_SEVERITY, "found", severity, lambda found, _: found.line.rule.severity.capitalize())
    slot(_LINK, "found link", link, lambda found, _: found.area.location)
    slot(_WHAT, "found", taken(lines.WHAT), lambda found, _: found.area.label)
    slot(_ADVICE, "found", advice, lambda found, _: found.line.advice)
    for column in (LEFT, RELATION, RIGHT):
        figure = f'IFERROR(IF({taken(column)}="","",{taken(column)}),"")'
        slot(column, "found figure", figure, partial(_figure, column))
    page.reserve(row, _LINES_OF_TEXT)


def _nth(checks: CheckList, number: int, shown: Shown, calculation: Calculation) -> Value:
    failures = list(checks.failures(calculation).values())
    return shown(failures[number - 1], calculation) if number <= len(failures) else None


def _figure(column: int, failure: Failure, calculation: Calculation) -> Value:
    value = entry.value if (entry := failure.line.figures.get(column)) else None
    return value(calculation) if callable(value) else value
