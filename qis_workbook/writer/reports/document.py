"""What a report says, as data. The renderers know these classes, and nothing of any one report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any, Literal, NamedTuple

from qis_workbook.findings import Finding

Tone = Literal["good", "doubtful", "bad"]
Tags = Mapping[str, Sequence[str]]
"""What a reader of the page can filter by: the name of each menu, and the choices that apply."""


class Figure(NamedTuple):
    value: float | str | None
    """A number, or the word that stands in for it."""
    decimals: int = 0
    is_ratio: bool = False
    is_change: bool = False
    tone: Tone | None = None

    def __str__(self) -> str:
        if self.value is None or isinstance(self.value, str):
            return self.value or ""
        if self.is_change and not self.value:
            return "–"
        number = f"{self.value * (100 if self.is_ratio else 1):{'+' * self.is_change}z,.{self.decimals}f}"
        return number + (" pts" if self.is_change else "%") * self.is_ratio


class Badge(NamedTuple):
    text: str
    tone: Tone

    def __str__(self) -> str:
        return self.text


class Link(NamedTuple):
    text: str | int
    target: str | Path | None
    """An `anchor` in the document, or a file."""

    def __str__(self) -> str:
        return str(self.text)


class Message(str):
    """A field that may name a remedy, which the local page words as its own controls."""


Field = Figure | Badge | Link | str | float | bool | date | None


class Row(NamedTuple):
    fields: Sequence[Field]
    is_result: bool = False
    indent: int = 0
    anchor: str = ""
    note: str = ""
    """Small print under the first field, on the page."""
    tags: Tags | None = None


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    is_list: bool = False
    """Alone on its sheet, it then filters and sorts, and may be very long."""

    @property
    def numeric_columns(self) -> list[int]:
        def is_numeric(column: int) -> bool:
            first = next((row.fields[column] for row in self.rows if row.fields[column] is not None), None)
            value = first.text if isinstance(first, Link) else first
            return isinstance(value, Figure | Real) and not isinstance(value, bool)

        return list(filter(is_numeric, range(len(self.headings))))


@dataclass(frozen=True)
class Sentences:
    texts: Sequence[str | Link]
    style: Literal["prose", "list", "caveat", "note"] = "prose"


@dataclass(frozen=True)
class Findings:
    findings: Sequence[Finding]

    def as_table(self) -> Table:
        rows = [Row((f.severity.value, f.place, f.key, f.rule, Message(f.message))) for f in self.findings]
        return Table("Findings", ("Severity", "Place", "Key", "Rule", "Message"), rows, is_list=True)


class Tile(NamedTuple):
    label: str
    figure: Figure
    details: Sequence[str] = ()
    judgement: Badge | None = None
    link: str = ""


@dataclass(frozen=True)
class Tiles:
    """The few figures to see first. They repeat what the tables hold, so only the page has them."""

    tiles: Sequence[Tile]


class Bar(NamedTuple):
    label: str
    figure: Figure
    start: float = 0
    end: float = 0
    style: str = "module"
    """Or `total`, `deduction` or `range`."""
    joint: float | None = None
    """Where a line runs down to the next bar."""
    tick: float | None = None
    dot: float | None = None
    link: str = ""


@dataclass(frozen=True)
class Chart:
    """Horizontal bars, which leave room for long labels. Text has no charts."""

    title: str
    bars: Sequence[Bar]
    legend: str = ""
    threshold: float | None = None

    def position(self, value: float) -> float:
        """From 0 at the left of the plot to 1 at its right."""
        marks = [mark for bar in self.bars for mark in (bar.start, bar.end, bar.tick, bar.dot)]
        extent = [0.0, *filter(None, (*marks, self.threshold))]
        return (value - min(extent)) / (max(extent) - min(extent) or 1)


@dataclass(eq=False)
class Branch:
    """A figure that opens into its parts."""

    label: str
    figure: str
    anchor: str
    kind: str = ""
    warning: str = ""
    formula: str = ""
    place: str = ""
    is_repeat: bool = False
    """Whether it is opened elsewhere, so that this only points to it."""
    branches: list[Branch] = field(default_factory=list)
    note: str = ""

    def rows(self, indent: int = 0) -> Iterator[Row]:
        yield Row((self.label, Figure(self.figure)), indent=indent)
        for branch in self.branches:
            yield from branch.rows(indent + 1)


@dataclass(frozen=True)
class Tree:
    branches: Sequence[Branch]

    def as_table(self) -> Table:
        return Table("", ("", "Value"), [row for branch in self.branches for row in branch.rows()])


@dataclass(frozen=True)
class Section:
    """Within another, it is folded on the page. One with nothing in it is left out."""

    title: str
    blocks: Sequence[Block]
    anchor: str = ""
    badge: Badge | None = None
    tags: Tags | None = None
    unit: str = ""
    """For a sheet whose amounts are not in the document's unit."""


Block = Section | Table | Sentences | Findings | Tiles | Chart | Tree


class Stamp(NamedTuple):
    word: str
    detail: str
    tone: Tone
    link: str


@dataclass(frozen=True)
class Document:
    kind: str
    """Such as `market report`. A workbook's properties name it, which tells it from a return."""
    title: str
    subtitles: Sequence[str] = ()
    unit: str = ""
    verdict: Stamp | None = None
    body: Sequence[Block] = ()
    sheets: Sequence[Section] | None = None
    """The workbook, if it is more than the body on one sheet."""
    text: Sequence[Block] | None = None
    """The text, if it is briefer than the body."""
    rows: Sequence[Mapping[str, Any]] = ()
    """What JSON and CSV hold."""

    def subtitle(self, unit: str = "") -> list[str]:
        """The lines under the title, of which the last ends in the unit."""
        *lines, last = self.subtitles or [""]
        sentences = filter(None, [last.rstrip(". "), self.unit and f"Amounts in {unit or self.unit}"])
        return [*lines, " ".join(f"{sentence}." for sentence in sentences)]


def present(blocks: Iterable[Block]) -> list[Block]:
    """Those that have anything to show, so that a report need not ask before it lists a block."""

    def contents(block: Block) -> object:
        match block:
            case Section():
                return present(block.blocks)
            case Table():
                return block.rows or block.is_list
            case Chart():
                return any(not isinstance(bar.figure.value, str) for bar in block.bars)
            case Sentences(items) | Findings(items) | Tiles(items) | Tree(items):
                return items

    return list(filter(contents, blocks))


def document_of_tables(
    kind: str, title: str, tables: Iterable[tuple[str, Sequence[str], Iterable[Sequence[Field]]]]
) -> Document:
    """Each table, given as its title, its headings and its rows, is a list on a sheet of its own."""
    sheets = [
        Section(name, [Table("", headings, list(map(Row, rows)), is_list=True)])
        for name, headings, rows in tables
    ]
    return Document(kind, title, body=sheets, sheets=sheets)
