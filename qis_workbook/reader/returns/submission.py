"""What one source says about a return, and what was wrong with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf

from qis_workbook.findings import Finding, Place
from qis_workbook.model.addresses import address_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell, Location, Setting
from qis_workbook.model.definition import Definition
from qis_workbook.model.types import Value
from qis_workbook.reader.formats.grid import Book, ErrorValue, Position, Tab
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.spelling.values import Conventions, NotUnderstoodError, parse_value, settle

Spot = tuple[Tab, Position]


@dataclass(eq=False, repr=False)
class Submission:
    name: str
    definition: Definition
    inputs: dict[str, Value] = field(default_factory=dict)
    """`None` clears what an earlier source gave. A cell that is merely empty has no entry."""
    carried: dict[str, Value] | None = None
    """For a source of an earlier layout, its inputs under today's keys."""
    header: dict[str, Value] = field(default_factory=dict)
    """The `unit`, `currency` and `date` that a derived file was made for."""
    is_derived: bool = False
    assumed: list[Finding] = field(default_factory=list)
    """What its figures were derived under."""
    parameters: dict[Cell, Value] = field(default_factory=dict)
    """As submitted. Here and in `results`, a text describes something that is not a number."""
    results: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, str | None] | None = None
    """`None` for a source that shows no formulas."""
    has_our_layout: bool = False
    """Otherwise its results are optional, and may have been typed or printed with few digits."""
    is_member: bool = False
    """Whether this is a row, taken from a return of another study."""
    calibration_name: str | None = None
    book: Book | None = None
    data: bytes | None = None
    """The file itself, if it is a workbook."""
    spots: dict[Cell, Spot] = field(default_factory=dict)
    """Where each cell was found, if the source is a workbook."""
    lines: dict[Cell, str | None] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    is_understood: bool = True
    """False once a finding leaves nothing to calculate with."""
    unusable: set[Cell] = field(default_factory=set)
    """Cells that are missing or not understood. What rests on them is not reported again."""
    misplaced: frozenset[Cell] = frozenset()
    """Those of them that are missing from a workbook, or stand in it twice."""
    respelled: dict[Cell, str] = field(default_factory=dict)
    """What stands in the inputs that the workbook's own formulas may take differently from the reader."""

    @property
    def given(self) -> dict[str, Value]:
        """What this source adds to a return of today's layout."""
        return self.inputs if self.carried is None else self.carried

    def location(self, cell: Cell) -> Location:
        """Where a cell stands in this workbook, or else in the template."""
        spot = self.spots.get(cell)
        return (spot[0].name, address_of(*spot[1])) if spot else cell.location()

    def shift(self, cell: Cell) -> Position:
        """By how many rows and columns a cell has moved from its place in the template."""
        row, column = self.spots[cell][1] if cell in self.spots else cell.position
        return row - cell.position[0], column - cell.position[1]

    def place(self, cell: Cell) -> Place:
        """Where to look in this source for what it says about a cell."""
        line = self.lines.get(cell)
        return (None, line) if line else self.location(cell)

    def place_of_key(self, key: str) -> Place:
        cell = self.definition.find(key)
        return (None, None) if cell is None else self.place(cell)

    def refuse(self, finding: Finding, *cells: Cell) -> None:
        self.findings.append(finding)
        self.unusable.update(cells)
        self.is_understood = False

    def settled(self, raws: Mapping[Cell, object], given: Conventions) -> Conventions:
        """The conventions of this source: those given, and what its own values show."""
        currency = raws.get(self.definition.cells["general.currency"])
        if isinstance(currency, str) and len(currency.strip()) == 3 and currency.strip().isalpha():
            given = replace(given, currency=currency.strip().upper())
        return settle(given, ((raw, cell.type) for cell, raw in raws.items() if isinstance(raw, str) and raw))

    def take(self, cell: Cell, raw: object, conventions: Conventions) -> None:
        """Record what the source holds for a cell."""
        is_input = cell.is_typed_in
        try:
            value = (
                raw
                if type(raw) is float and not is_input and abs(raw) < inf
                else parse_value(raw, cell.type, conventions)
            )
        except NotUnderstoodError as error:
            # Over a formula or a parameter of a workbook, it is just a wrong value, which is never used.
            if is_input or self.book is None:
                self.refuse(error.finding(self.place(cell), cell.key), cell)
                return
            value = raw.code if isinstance(raw, ErrorValue) else quoted(str(raw))
        if is_input:
            if value is not None or raw is None:
                self.inputs[cell.key] = value
        elif value is not None or self.has_our_layout:
            (self.parameters if cell.formula is None else self.results)[cell] = value

    def claimed_settings(self, calibration: Calibration) -> Iterator[tuple[Cell, Value, Setting]]:
        """Each parameter or fixed national figure that this source gives, beside the one in force."""
        fixed = {
            self.definition.cells[key]: value
            for key in calibration.overlay
            if (value := self.inputs.get(key)) is not None
        }
        for cell, claim in (self.parameters | fixed).items():
            if setting := calibration.setting(cell):
                yield cell, claim, setting
