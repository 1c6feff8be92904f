"""What the reader and the validator ask of each input, as limits on typing and as formulas.

Pasting gets past the limits. Without array entry, only COUNTIFS and bare comparisons work on a range in
every spreadsheet program. What needs more, such as a whole number, is checked cell by cell.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import product
from string import ascii_uppercase
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import encode
from qis_workbook.findings import Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.definition import Definition
from qis_workbook.model.rules import REQUIRED, Rule
from qis_workbook.model.sparing import record
from qis_workbook.model.standard_rules import WHOLE_PERCENTAGE
from qis_workbook.model.tables import Sheet
from qis_workbook.model.types import ValueType
from qis_workbook.writer.workbook.areas import Area, areas_of
from qis_workbook.writer.workbook.cell_xml import digits, text_literal
from qis_workbook.writer.workbook.worksheet import Page, accepted

# The largest number, and the serial numbers of dates, that the reader takes.
_LARGEST = 1e30
_DATES = (10_000, 99_999)


@record
class InputCheck:
    """A rule for the inputs of one type."""

    rule: Rule
    count: Callable[[str], str]
    """Given a cell or a range, the formula that counts its faulty cells. It is never an error itself."""
    weigh: Callable[[str, str], str] | None
    """Given a range and one of numbers, the formula that adds up the numbers beside its faulty cells."""
    is_faulty: Callable[[float], bool]
    """The same in Python. Only a number can be faulty there, since the reader has refused all else."""
    mark: Callable[[str], str] | None = None
    """Stands in for `count` in a conditional format, where Excel refuses an array constant."""

    def faulty_cells(self, area: Area, calculation: Calculation) -> list[Cell]:
        given = calculation.inputs
        return [
            cell
            for cell in area.cells
            if (value := given.get(cell.key)) is not None
            and not isinstance(value, str)
            and self.is_faulty(encode(value))
        ]


def required_inputs(definition: Definition) -> frozenset[Cell]:
    """Those that every return must give, whatever else it holds."""
    demands = (check for check in definition.checks if check.rule.id == REQUIRED.id)
    return frozenset(check.cell for check in demands if set(cells_in(check.passes)) == {check.cell})


def open_inputs(sheet: Sheet, calibration: Calibration) -> list[Cell]:
    """The inputs that no parameter file has fixed."""
    cells = (cell for table in sheet.tables for cell in table.grid.values())
    return [cell for cell in cells if cell.is_typed_in and not calibration.setting(cell)]


def input_checks(sheet: Sheet, calibration: Calibration) -> list[tuple[Area, InputCheck]]:
    """Runs of alike inputs. Each open input lies in exactly one whose check has the severity error."""
    checked: list[tuple[Area, InputCheck]] = []
    for value_type, cells in _by_type(open_inputs(sheet, calibration)).items():
        areas = [Area((cell,)) for cell in cells] if _fits_alone(value_type) else areas_of(cells)
        checked += product(areas, _checks_of(value_type))
    return sorted(checked, key=lambda pair: pair[0].corners)


def _by_type(cells: Iterable[Cell]) -> dict[ValueType, list[Cell]]:
    alike = defaultdict(list)
    for cell in cells:
        alike[cell.type].append(cell)
    return alike


@lru_cache(maxsize=1024)
def _checks_of(value_type: ValueType) -> list[InputCheck]:
    if fits := _fits_alone(value_type):
        return [_misfit(value_type, partial(_count_alone, fits))]
    if value_type.choices:
        return [_choices(value_type)]
    if value_type.is_textual:
        return [_misfit(value_type, lambda at: f"IF(ISERROR(SUM({at})),1,0)")]
    return list(_numbers(value_type))


def _misfit(
    value_type: ValueType, count: Callable[[str], str], weigh: Callable[[str, str], str] | None = None
) -> InputCheck:
    low, high = limits_of(value_type)
    return InputCheck(_misfit_rule(value_type), count, weigh, lambda number: not low <= number <= high)


def _misfit_rule(value_type: ValueType) -> Rule:
    ids = (
        "input.choice"
        if value_type.choices
        else "input.type, input.range"
        if value_type.describe_range()
        else "input.type"
    )
    return Rule(ids, Severity.ERROR, f"This input holds something that does not fit. {wanted(value_type)}")


def _numbers(value_type: ValueType) -> Iterator[InputCheck]:
    low, high = map(_spelled, limits_of(value_type))

    def between(at: str, above: str, below: str) -> str:
        # Joined with &, so that each is spelled with the decimal mark of the user's Excel.
        return f"COUNTIFS({at},{above},{at},{below})"

    at_least, at_most = f'">="&{low}', f'"<="&{high}'
    yield _misfit(
        value_type,
        lambda at: f"COUNTA({at})-{between(at, at_least, at_most)}",
        # A text is greater than any number.
        lambda at, numbers: f'SUMPRODUCT(({at}<>"")*(({at}<{low})+({at}>{high}))*{numbers})',
    )
    usual = value_type.usual_limit
    if usual is not None and usual < max(map(abs, limits_of(value_type))):
        limit = _spelled(usual)
        above, below = f'">"&{limit}', f'"<"&-{limit}'
        yield InputCheck(
            WHOLE_PERCENTAGE,
            lambda at: f"{between(at, above, at_most)}+{between(at, at_least, below)}",
            lambda at, numbers: (
                f"SUMPRODUCT((({at}>{limit})*({at}<={high})+({at}<-{limit})*({at}>={low}))*{numbers})"
            ),
            lambda number: value_type.admits(number) and abs(number) > usual,
        )


def _choices(value_type: ValueType) -> InputCheck:
    # Formulas trim a choice, but TRIM takes no range. One space at the end is the stray that exports leave.
    spellings = (
        [text_literal(f"{choice}{end}") for end in ("", " ") for choice in value_type.choices]
        if value_type.is_textual
        else list(map(str, value_type.choices))
    )
    listed = f"{{{','.join(spellings)}}}"

    def weigh(at: str, numbers: str) -> str:
        return f'SUMPRODUCT(({at}<>"")*{numbers})-SUMPRODUCT(({at}={listed})*{numbers})'

    def mark(at: str) -> str:
        return f'IFERROR(({at}<>"")-{"-".join(f"({at}={spelling})" for spelling in spellings)},1)'

    return replace(_misfit(value_type, lambda at: f"IFERROR({weigh(at, '1')},1)", weigh), mark=mark)


def _fits_alone(value_type: ValueType) -> Callable[[str], str] | None:
    """The condition on a filled cell, for the types that no formula can judge by the range."""
    if value_type.name == "count":
        low, high = map(_spelled, limits_of(value_type))
        return lambda at: f"AND(ISNUMBER({at}),{at}>={low},{at}<={high},INT({at})={at})"
    if length := value_type.code_length:
        is_letter = f'FIND(UPPER(MID({{0}},{{1}},1)),"{ascii_uppercase}")>0'
        return lambda at: (
            f"AND(LEN({at})={length},{','.join(is_letter.format(at, n + 1) for n in range(length))})"
        )
    return None


def _count_alone(fits: Callable[[str], str], at: str) -> str:
    return f"IF(ISBLANK({at}),0,IFERROR(IF({fits(at)},0,1),1))"


def _spelled(number: float) -> str:
    return digits(number).upper()


def limit_inputs(page: Page, cells: Iterable[Cell]) -> None:
    for value_type, alike in _by_type(cells).items():
        if (limit := _limit(value_type)) is not None:
            first = alike[0]
            options = limit | {
                "error_title": "This value does not fit",
                "error_message": wanted(value_type),
                "multi_range": " ".join(area.address for area in areas_of(alike)),
            }
            outcome = page.worksheet.data_validation(*first.position, *first.position, options)
            accepted(outcome, f"the drop-down or range check of {first.key}")


def limits_of(value_type: ValueType) -> tuple[float, float]:
    low, high = _DATES if value_type.name == "date" else (value_type.minimum, value_type.maximum)
    return -_LARGEST if low is None else low, _LARGEST if high is None else high


def wanted(value_type: ValueType) -> str:
    """What to put in a cell of this type."""
    if value_type.choices:
        return "Pick from the list."
    if length := value_type.code_length:
        return f"Type {length} letters."
    kinds = {"count": "a whole number", "ratio": "a percentage", "date": "a date", "text": "a text"}
    kind = kinds.get(value_type.name, "a number")
    return ", ".join(filter(None, (f"Type {kind}", value_type.describe_range()))) + "."


def _limit(value_type: ValueType) -> dict[str, Any] | None:
    if value_type.choices:
        return {"validate": "list", "source": list(value_type.choices)}
    if length := value_type.code_length:
        return {"validate": "length", "criteria": "==", "value": length}
    if value_type.name == "text":
        return None
    low, high = limits_of(value_type)
    kind = {"count": "integer", "date": "date"}.get(value_type.name, "decimal")
    return {"validate": kind, "criteria": "between", "minimum": low, "maximum": high}
