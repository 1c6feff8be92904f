"""The report on one return."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.trace import Trace, trace
from qis_workbook.findings import Finding
from qis_workbook.model import tables
from qis_workbook.model.cells import Cell, Kind, Location
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.validation.report import has_errors, tally
from qis_workbook.writer.reports.document import (
    Badge,
    Block,
    Branch,
    Chart,
    Document,
    Figure,
    Row,
    Section,
    Sentences,
    Stamp,
    Table,
    Tile,
    Tiles,
    Tree,
)
from qis_workbook.writer.reports.headlines import (
    assumptions_among,
    beside_assumptions,
    build_up,
    dotted,
    money_decimals,
    name_of,
    steps_among,
)
from qis_workbook.writer.workbook.header import unit_in_words

# Nesting is shallow unless a study chains a long list row by row.
_DEEPEST = 40
_MISREAD = "Some values could not be understood, so no figure is shown. Correct the findings below."
_REJECTED = "This return has errors. The figures are recalculated from its inputs as they stand."
_OPEN = (
    "Open a figure to see its formula and its parts, down to the inputs. A part marked recalled or assumed "
    "is unverified."
)


def return_report(
    calculation: Calculation,
    findings: Sequence[Finding],
    place_of: Callable[[Cell], Location],
    is_understood: bool,
) -> Document:
    """Where a value was not understood, it has no figures: they would be wrong, and look right."""
    definition, is_rejected = calculation.definition, has_errors(findings)
    others = beside_assumptions(findings)
    nothing = Sentences(["No other findings." if findings else "No findings."])
    listed = Section("Findings", [others if others.findings else nothing], "the-findings")
    body: list[Block] = [Sentences([_MISREAD], "caveat"), listed]
    if is_understood:
        cautions = [*[_REJECTED] * is_rejected, *calculation.caveats]
        body = [
            assumptions_among(findings),
            Sentences(cautions, "caveat"),
            _tiles(calculation),
            _waterfall(calculation),
            listed,
            *(_featured(calculation, table) for table in definition.featured),
            Section("Behind the figures", [Sentences([_OPEN]), _drill_down(calculation, place_of)]),
        ]
    who = (calculation[f"general.{name}"] for name in ("id", "country", "undertaking", "date"))
    return Document(
        "report",
        name_of(calculation),
        [definition.title, dotted(*who, f"calibration: {calculation.calibration.name}")],
        unit_in_words(calculation),
        Stamp(
            "Rejected" if is_rejected else "Accepted",
            tally(findings),
            "bad" if is_rejected else "good",
            listed.anchor,
        ),
        body,
    )


def _tiles(calculation: Calculation) -> Tiles:
    """The ratios, or for a study without any, its first few amounts."""

    def tile(line: Headline) -> Tile:
        figure, parts, judgement = _figure(calculation, line.cell), line.parts or (), None
        amounts = [_number(calculation, part) for part in parts]
        if line.role is Role.COVERAGE and figure.value is not None:
            judgement = Badge("Covered", "good") if amounts[0] >= amounts[1] else Badge("Not covered", "bad")
        detail = " / ".join(str(Figure(amount, money_decimals(calculation))) for amount in amounts)
        return Tile(line.label, figure if str(figure) else Figure("n/a"), [detail], judgement, line.cell.key)

    headlines = calculation.definition.headlines
    amounts = [line for line in headlines if line.role in (Role.TOTAL, Role.FIGURE)]
    return Tiles(list(map(tile, [line for line in headlines if line.parts] or amounts[:4])))


def _waterfall(calculation: Calculation) -> Section:
    steps = [
        (line, _number(calculation, line.cell)) for line in steps_among(calculation.definition.headlines)
    ]
    totals = [line.label for line, _ in steps if line.role is Role.TOTAL]
    has_modules = any(line.role is Role.MODULE for line, _ in steps)
    title = f"{totals[-1]}, step by step" if totals and has_modules else "Headline figures"
    return Section(title, [Chart(title, build_up(steps, money_decimals(calculation), linked=True))])


def _featured(calculation: Calculation, table: tables.Table) -> Section:
    """Each row that holds anything."""

    def rows() -> Iterator[Row]:
        for row in table.rows.values():
            cells = [table.grid.get((row.code, column)) for column in table.columns]
            filled = [cell for cell in cells if cell is not None]
            is_result = bool(filled) and filled[0].is_result
            if is_result or any(calculation[cell.key] for cell in filled):
                figures = (None if cell is None else _figure(calculation, cell) for cell in cells)
                yield Row([row.label, *figures], is_result, row.indent)

    headings = [f"In {unit_in_words(calculation)}", *(column.label for column in table.columns.values())]
    return Section(table.title, [Table(table.title, headings, list(rows()))])


def _drill_down(calculation: Calculation, place_of: Callable[[Cell], Location]) -> Tree:
    """A figure is opened once, where it is nearest a headline. One that is 0 shows only its formula."""
    cells, headlines = calculation.definition.cells, calculation.definition.headlines

    def branch_of(part: Trace, label: str) -> Branch:
        is_derived = part.kind == Kind.DERIVED
        return Branch(
            label,
            str(_figure(calculation, cells[part.key])) if is_derived else part.shown,
            anchor=part.key,
            kind="" if is_derived else part.kind,
            warning=part.status if part.status in ("recalled", "assumed") else "",
            formula=part.formula or "",
            place=dotted(f"{part.sheet}!{part.address}", part.reference),
        )

    roots = [branch_of(trace(calculation, line.cell, 0, place_of), line.label) for line in headlines]
    seen = {root.anchor for root in roots}
    pending = deque((root, 0) for root in roots)
    while pending:
        branch, depth = pending.popleft()
        operands = trace(calculation, cells[branch.anchor], 1, place_of).parts
        shown = [part for part in operands if part.kind != Kind.INPUT or part.value is not None]
        branch.note = f"Blank inputs: {blanks}" if (blanks := len(operands) - len(shown)) else ""
        for part in shown:
            branch.branches.append(child := branch_of(part, part.label))
            if part.kind == Kind.DERIVED:
                child.is_repeat = part.key in seen
                seen.add(part.key)
                if part.value and not child.is_repeat and depth < _DEEPEST:
                    pending.append((child, depth + 1))
    return Tree(roots)


def _figure(calculation: Calculation, cell: Cell) -> Figure:
    value = calculation[cell.key]
    if not isinstance(value, int | float):
        return Figure(str(value) if value else None)
    decimals = money_decimals(calculation) if cell.type.name == "money" else cell.type.decimals
    return Figure(value, decimals, cell.type.name == "ratio")


def _number(calculation: Calculation, cell: Cell) -> float:
    value = calculation[cell.key]
    return value if isinstance(value, int | float) else 0
