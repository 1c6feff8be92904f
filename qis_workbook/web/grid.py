"""A return as the grid shows it: the look of each cell, the sheets that apply, and what the typing did."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from typing import NamedTuple

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.trace import Trace, trace
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.cells import Cell, Kind
from qis_workbook.model.headlines import Headline
from qis_workbook.model.tables import Heading, Sheet, Table
from qis_workbook.model.types import Value
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.spelling.conventions import DecimalMark
from qis_workbook.validation.report import has_errors
from qis_workbook.web.entries import Entries, beyond_doubt, in_doubt
from qis_workbook.web.workspace import Current
from qis_workbook.wording import listed
from qis_workbook.writer.reports.comparison import Comparison, Stage
from qis_workbook.writer.reports.document import Figure
from qis_workbook.writer.reports.headlines import dotted, money_decimals
from qis_workbook.writer.workbook.header import unit_in_words
from qis_workbook.writer.workbook.input_checks import required_inputs
from qis_workbook.writer.workbook.widths import holds_words

UNKNOWN = "?"
_REJECTED = "This return has errors. The figures are calculated from its inputs as they stand."
_OTHER_PARAMETERS = "A parameter is changed, so the workbook is rejected unless its reader accepts that."
_OF_THE_FILE = (
    "Errors in the upload's formulas, results or parameters are not mended by typing. The workbook that you "
    "download has the study's own."
)
_TAKES = {
    "money": "an amount in {unit}",
    "ratio": "a percentage, such as 12.5%",
    "count": "a whole number",
    "date": "a date, such as 2025-12-31",
    "choice": "one of {choices}",
}
_required = cache(required_inputs)


class Look(NamedTuple):
    shown: str
    exact: str
    """What is edited and copied, with the person's decimal mark. Typed again, it gives the same value."""
    classes: str


class Progress(NamedTuple):
    sheet: Sheet
    filled: int
    inputs: int
    errors: int
    warnings: int
    applies: bool


class Change(NamedTuple):
    cell: Cell
    before: str
    after: str


@dataclass(frozen=True)
class Grid:
    uploaded: Current
    current: Current
    """That return, with the entries."""
    entries: Entries
    decimal: DecimalMark | None

    @property
    def original(self) -> Filing:
        return self.uploaded.filing

    @property
    def filing(self) -> Filing:
        return self.current.filing

    @property
    def calculation(self) -> Calculation:
        return self.filing.calculation

    @property
    def findings(self) -> list[Finding]:
        return self.current.faults

    @property
    def faults(self) -> list[Finding]:
        return [each for each in self.findings if each.severity is not Severity.NOTE]

    @cached_property
    def findings_at(self) -> Mapping[Cell | None, list[Finding]]:
        at = defaultdict(list)
        for finding in self.findings:
            at[self.calculation.definition.find(finding.key or "")].append(finding)
        return dict(at)

    @cached_property
    def derived_from(self) -> dict[str, str]:
        return self.filing.derived_inputs

    @cached_property
    def _unusable(self) -> set[str]:
        keys = {cell.key for source, _ in self.filing.sources for cell in source.unusable}
        return keys - self.filing.updated_keys

    @cached_property
    def has_figures(self) -> bool:
        return self.filing.is_understood

    @cached_property
    def has_original(self) -> bool:
        """Whether there are figures from before the typing."""
        return bool(self.original.calculation.inputs) and self.original.is_understood

    @cached_property
    def comparison(self) -> Comparison:
        before = self.original.calculation if self.has_original else self.calculation
        known = {(each.rule, each.key) for each in self.uploaded.faults}
        new = [each for each in self.findings if self.has_original and (each.rule, each.key) not in known]
        stages = [Stage("", "", self.calculation)]
        return Comparison(before, stages, self.findings, new, False, ("Uploaded", "Now"))

    def changes(self, most: int) -> list[Change]:
        """The latest first."""
        cells = map(self.calculation.definition.find, list(self.entries)[::-1][:most])
        return [Change(cell, self.before(cell), self.look(cell).shown) for cell in cells if cell is not None]

    @cached_property
    def unverified(self) -> tuple[Headline, ...]:
        return self.calculation.calibration.unverified(self.calculation.definition, self.calculation.idle)

    @property
    def doubts(self) -> list[str]:
        return list(in_doubt(self.calculation.definition, self.entries).values())

    @property
    def cautions(self) -> list[str]:
        """What a reader of the figures must know, beside their being unverified."""
        before, after = self.original.calculation, self.calculation
        if not self.has_figures:
            return ["While a value cannot be understood, there are no figures and no workbook."]
        cautions = (
            [_REJECTED] * has_errors(self.findings) if after.has_amounts else ["There are no amounts yet."]
        )
        cautions += [after.waiver.remark] if after.waiver else []
        if self.has_original and unit_in_words(before) != unit_in_words(after):
            cautions.append(f"The amounts are now in {unit_in_words(after)}. They are not converted.")
        errors = (each.rule for each in self.findings if each.severity is Severity.ERROR)
        if any(rule.startswith(("formula.", "result.", "parameter.")) for rule in errors):
            cautions.append(_OF_THE_FILE)
        if after.calibration != before.calibration:
            cautions.append(_OTHER_PARAMETERS)
        return cautions

    def before(self, cell: Cell) -> str:
        return self._shown(cell, self.original.calculation[cell.key])

    @cached_property
    def progress(self) -> list[Progress]:
        """A sheet that is out of scope still counts while it holds an input or a finding."""
        calculation, rows = self.calculation, []
        counts = Counter(
            (cell.table.sheet, finding.severity)
            for cell, findings in self.findings_at.items()
            for finding in findings
            if cell is not None
        )
        for sheet in calculation.definition.sheets:
            keys = _input_keys(sheet)
            filled = calculation.given(keys)
            errors, warnings = counts[sheet, Severity.ERROR], counts[sheet, Severity.WARNING]
            applies = sheet.scope is None or calculation.number(sheet.scope) or filled or errors or warnings
            rows.append(Progress(sheet, filled, len(keys), errors, warnings, bool(applies)))
        return rows

    def neighbours(self, sheet: Sheet) -> tuple[Sheet | None, Sheet | None]:
        """The sheets before and after this one, among those that apply."""
        sheets = [None, *(each.sheet for each in self.progress if each.applies or each.sheet is sheet), None]
        return sheets[sheets.index(sheet) - 1], sheets[sheets.index(sheet) + 1]

    def trace(self, cell: Cell) -> Trace:
        """Where nothing counts yet, the whole formula shows what would."""
        is_whole = not (self.has_figures and self.calculation[cell.key])
        return trace(self.calculation, cell, 1, Cell.location, is_whole)

    def description(self, cell: Cell) -> str:
        """What kind of cell it is, and what it takes."""
        status = self.calculation.calibration.status(cell)
        if cell.kind is Kind.DERIVED:
            return dotted(f"Calculated: {self.look(cell).shown or 'blank'}", cell.reference, status)
        table = self.derived_from.get(cell.key)
        kind = "Parameter" if status else f"Derived from {table}" if table else "Input"
        unit = "euros" if status else unit_in_words(self.calculation)
        takes = _TAKES.get(cell.type.name, "").format(unit=unit, choices=listed(cell.type.choices, 12))
        return dotted(kind, takes, cell.type.describe_range(), cell.reference, status)

    @property
    def inputs(self) -> dict[str, Value]:
        """The whole return as a JSON file has it, with what was not understood as it stands."""
        definition, typed = self.calculation.definition, self.entries
        keys = (*self.calculation.inputs, *(key for key in typed if key in definition.cells))
        values = {"study": definition.name, **{key: self.calculation[key] for key in keys}}
        values |= {key: typed.get(key, UNKNOWN) for key in self._unusable}
        return {key: str(value) if isinstance(value, date) else value for key, value in values.items()}

    def looks(self, sheet: Sheet) -> dict[str, Look]:
        return {cell.key: self.look(cell) for table in sheet.tables for cell in table.grid.values()}

    def look(self, cell: Cell) -> Look:
        faults = [f.severity for f in self.findings_at.get(cell, ()) if f.severity is not Severity.NOTE]
        marks = [*["typed"] * (cell.key in self.entries), *faults[:1]]
        classes = " ".join((self._role(cell), *marks))
        if cell.key in self._unusable or (cell.kind is Kind.DERIVED and not self.has_figures):
            text = self.entries.get(cell.key)
            return Look(UNKNOWN if text is None else text, text or "", classes)
        value = self.calculation[cell.key]
        return Look(self._shown(cell, value), self._exact(cell, value), classes)

    def _role(self, cell: Cell) -> str:
        if cell.kind is Kind.DERIVED:
            return "result" if cell.is_result else "calculated"
        if self.calculation.calibration.setting(cell):
            return "open parameter"
        if cell.key in self.derived_from:
            return "open derived"
        return "open required" if cell in _required(self.calculation.definition) else "open"

    def _shown(self, cell: Cell, value: Value) -> str:
        """As the workbook rounds it, except that an input with more decimals shows some of them."""
        kind = cell.type
        if not kind.is_quantity or not isinstance(value, int | float):
            return "" if value is None else str(value)
        is_ratio = kind.name == "ratio"
        decimals = max(kind.decimals, self._money_decimals * (kind.name == "money"))
        is_calculated = cell.kind is Kind.DERIVED or cell.key in self.derived_from
        if is_calculated or round(value, decimals + 2 * is_ratio) == value:
            return str(Figure(value, decimals, is_ratio))
        return kind.show(value)

    @cached_property
    def _money_decimals(self) -> int:
        return money_decimals(self.calculation)

    def _exact(self, cell: Cell, value: Value) -> str:
        if not cell.type.is_quantity or not isinstance(value, int | float):
            return "" if value is None else str(value)
        is_ratio = cell.type.name == "ratio"
        digits = f"{Decimal(f'{value:z.15g}').scaleb(2 * is_ratio).normalize():f}"
        exact = beyond_doubt(digits, "point") + "%" * is_ratio
        return exact.replace(".", ",") if self.decimal == "comma" else exact


def wordy_columns(table: Table) -> set[Heading]:
    """Those that need room for a text."""
    cells = table.grid.values()
    return {c.column for c in cells if holds_words(c) or any(len(str(x)) > 12 for x in c.type.choices)}


@cache
def _input_keys(sheet: Sheet) -> list[str]:
    return [cell.key for table in sheet.tables for cell in table.grid.values() if cell.is_typed_in]
