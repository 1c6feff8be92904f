"""What the reader and the validator ask of each input, as formulas. Pasting gets past Excel's own limits."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from string import ascii_uppercase

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, cells_in
from qis_workbook.model.definition import Definition
from qis_workbook.model.rules import REQUIRED, Rule
from qis_workbook.model.standard_rules import WHOLE_PERCENTAGE
from qis_workbook.model.tables import Sheet
from qis_workbook.model.types import ValueType
from qis_workbook.writer.workbook.areas import Area, areas_of
from qis_workbook.writer.workbook.cell_xml import digits, text_literal
from qis_workbook.writer.workbook.input_limits import limits_of, wanted


@dataclass(frozen=True, eq=False)
class InputCheck:
    """A rule, applied to a rectangle of inputs of one type."""

    rule: Rule
    area: Area
    fault: Callable[[str], str]
    """Given an address, a formula that is 1 for each faulty cell there, 0 for the others, and never an error."""
    is_faulty: Callable[[float], bool]
    """The same in Python. Only a number can be faulty there, since the reader has refused all else."""

    def faulty_cells(self, calculation: Calculation) -> list[Cell]:
        values = ((cell, calculation.inputs.get(cell.key)) for cell in self.area.cells)
        return [cell for cell, value in values if isinstance(value, int | float) and self.is_faulty(value)]


def required_inputs(definition: Definition) -> frozenset[Cell]:
    """Those that every return must give, whatever else it holds."""
    demands = (check for check in definition.checks if check.rule.id == REQUIRED.id)
    return frozenset(check.cell for check in demands if set(cells_in(check.passes)) == {check.cell})


def open_inputs(sheet: Sheet, calibration: Calibration) -> list[Cell]:
    """The inputs that no parameter file has fixed."""
    cells = (cell for table in sheet.tables for cell in table.grid.values())
    return [cell for cell in cells if cell.is_typed_in and not calibration.setting(cell)]


def input_checks(sheet: Sheet, calibration: Calibration, required: frozenset[Cell]) -> list[InputCheck]:
    """Each open input lies in exactly one check of the severity error."""
    alike: dict[tuple[ValueType, bool], list[Cell]] = defaultdict(list)
    for cell in open_inputs(sheet, calibration):
        alike[cell.type, cell in required and cell.type.name == "text"].append(cell)
    checks = (
        check
        for (value_type, needs_words), cells in alike.items()
        for area in areas_of(cells)
        for check in _checks(area, value_type, needs_words)
    )
    return sorted(checks, key=lambda check: check.area.corners)


def _checks(area: Area, value_type: ValueType, needs_words: bool) -> Iterator[InputCheck]:
    def misfit(at: str) -> str:
        fits = _fits(at, value_type, needs_words)
        return f"1-ISBLANK({at})-{_holds(fits)}" if fits else f"1*ISERROR({at})"

    advice = f"This input holds something that does not fit. {wanted(value_type)}"
    rule = Rule(_rule_ids(value_type), Severity.ERROR, advice)
    yield InputCheck(rule, area, misfit, lambda number: not value_type.admits(number))

    usual = value_type.usual_limit
    if usual is not None and usual < max(map(abs, limits_of(value_type))):
        yield InputCheck(
            WHOLE_PERCENTAGE,
            area,
            lambda at: "1*" + _holds(f"{_fits(at, value_type)}*(ABS({at})>{digits(usual)})"),
            lambda number: value_type.admits(number) and abs(number) > usual,
        )


def _holds(product: str) -> str:
    """False for 0 and for an error alike. IFERROR would need array entry."""
    return f"ISNUMBER(1/({product}))"


def _fits(at: str, value_type: ValueType, needs_words: bool = False) -> str:
    """Conditions multiplied, since AND would fold a range into one answer. Empty if any value will do."""
    if value_type.choices:
        kind = "ISTEXT" if value_type.is_textual else "ISNUMBER"
        # MATCH and SEARCH would take * and ? for wildcards.
        listed = text_literal(f"|{'|'.join(map(str, value_type.choices)).lower()}|")
        return f'{kind}({at})*FIND("|"&LOWER({at})&"|",{listed})'
    if length := value_type.code_length:
        letters = (f'FIND(UPPER(MID({at},{n},1)),"{ascii_uppercase}")' for n in range(1, length + 1))
        return "*".join((f"(LEN({at})={length})", *letters))
    if value_type.name == "text":
        return f"LEN(TRIM({at}))" if needs_words else ""
    low, high = (digits(limit).upper() for limit in limits_of(value_type))
    is_whole = f"*(INT({at})={at})" if value_type.name == "count" else ""
    return f"ISNUMBER({at})*({at}>={low})*({at}<={high}){is_whole}"


def _rule_ids(value_type: ValueType) -> str:
    if value_type.choices:
        return "input.choice"
    return "input.type, input.range" if value_type.describe_range() else "input.type"
