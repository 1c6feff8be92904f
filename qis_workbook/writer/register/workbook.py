"""The register as a workbook. Its sheets are plain lists, unprotected, so that they filter and sort."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qis_workbook.findings import Severity
from qis_workbook.model.headlines import Role
from qis_workbook.validation.report import tally
from qis_workbook.writer.market.tables import signed_label
from qis_workbook.writer.register.entries import NO_ANSWER, NOTES, Entry, Listing
from qis_workbook.writer.workbook.rendering import new_workbook
from qis_workbook.writer.workbook.styles import BASE, RULE_GREY, Styles

_HEADING_ROW = 2
_BUTTON = 2  # the indent that keeps a heading clear of its filter
_LONGEST_TEXT, _LONGEST_LINK = 32_000, 2_000
_ALERTS = {"rejected": "error text", "unreadable": "error text", NO_ANSWER: "warning text"}


class _Column(NamedTuple):
    heading: str
    width: float
    number_format: str | None = None
    alerts_below: float | None = None


class _Link(NamedTuple):
    text: str | int
    target: str


_WHO = (_Column("Undertaking", 34), _Column("Identifier", 13))
_DETAILS = {
    "Versions": (
        _Column("File", 44),
        _Column("Saved", 16),
        _Column("Verdict", 12),
        _Column("Findings", 22),
        _Column("What became of it", 80),
    ),
    "Findings": (
        _Column("File", 30),
        _Column("Severity", 10),
        _Column("Place", 28),
        _Column("Key", 30),
        _Column("Rule", 26),
        _Column("Message", 90),
    ),
    "Outliers": (_Column("Kind", 10), _Column("What stands out", 110)),
}


def render_register_workbook(listing: Listing, folder: Path | None) -> bytes:
    content = io.BytesIO()
    workbook = new_workbook(content, f"{listing.title}: register of returns")
    details: dict[str, list[Sequence[object]]] = {name: [] for name in _DETAILS}
    rows = []
    for entry in listing.entries:
        starts = {name: f"internal:{name}!A{_HEADING_ROW + 2 + len(own)}" for name, own in details.items()}
        rows.append(_row(listing, entry, starts, folder))
        for name, fields in _details(entry, folder):
            details[name].append((entry.title, entry.id, *fields))
    writer = _Writer(workbook, f"{listing.summary} {listing.dates} Amounts in euros. Confidential.")
    writer.sheet("Register", listing.title, _columns(listing), rows)
    for name, columns in _DETAILS.items():
        writer.sheet(name, listing.title, (*_WHO, *columns), details[name])
    writer.sheet("Notes", listing.title, [_Column("How to read it", 130)], [[note] for note in NOTES])
    workbook.close()
    return content.getvalue()


def _columns(listing: Listing) -> list[_Column]:
    figures = [
        _Column(line.label, 13, "0%", 1 if line.role is Role.COVERAGE else None)
        if line.parts
        else _Column(signed_label(line), 19, "#,##0")
        for line in listing.headlines
    ]
    main = len(listing.main_headlines)
    return [
        *_WHO,
        *(_Column(heading, 11) for heading in ("Country", "Type", "Date", "Verdict", "Counts")),
        *[_Column("Expected", 11)] * listing.has_expected,
        *figures[:main],
        *(_Column(heading, 12, "0") for heading in ("Errors", "Warnings", "Doubts", "Outliers", "Versions")),
        _Column("File", 44),
        _Column("Why", 80),
        *figures[main:],
    ]


def _row(listing: Listing, entry: Entry, starts: dict[str, str], folder: Path | None) -> list[object]:
    figures = [entry.figures.get(line.cell.key) for line in listing.headlines]
    main = len(listing.main_headlines)
    counts = (
        (entry.count(Severity.ERROR), "Findings"),
        (entry.count(Severity.WARNING), "Findings"),
        (len(entry.doubts), "Outliers"),
        (len(entry.outliers), "Outliers"),
        (len(entry.versions), "Versions"),
    )
    current = (sent.way_from(folder) for sent in entry.versions if sent.report.file == entry.file)
    return [
        *(entry.title, entry.id, entry.country, entry.undertaking, entry.date, entry.verdict, entry.counts),
        *[entry.is_expected] * listing.has_expected,
        *figures[:main],
        *(_Link(count, starts[sheet]) if count else 0 for count, sheet in counts),
        _file(entry.file, next(current, None)),
        entry.why,
        *figures[main:],
    ]


def _details(entry: Entry, folder: Path | None) -> Iterator[tuple[str, Sequence[object]]]:
    for sent in entry.versions:
        report, saved = sent.report, f"{sent.saved:%Y-%m-%d %H:%M}" if sent.saved else None
        file = _file(report.file, sent.way_from(folder))
        yield "Versions", (file, saved, report.verdict.value, tally(report.findings), sent.fate)
    for report in sorted((sent.report for sent in entry.versions), key=lambda each: each.file != entry.file):
        for each in report.findings:
            yield (
                "Findings",
                (report.file, each.severity.value, each.place, each.key, each.rule, each.message),
            )
    yield from (("Outliers", ("doubt", text)) for text in entry.doubts)
    yield from (("Outliers", ("outlier", text)) for text in entry.outliers)


def _file(name: str, way: Path | None) -> _Link | str:
    """Excel takes what follows a # for a place in the file, so such a name gets no link."""
    is_linkable = way and "#" not in str(way) and str(way).isprintable() and len(str(way)) < _LONGEST_LINK / 9
    return _Link(name, f"external:{way}") if is_linkable else name


class _Writer:
    def __init__(self, workbook: Any, subtitle: str) -> None:
        self._workbook = workbook
        self._subtitle = subtitle
        self._styles = Styles(workbook)

    def sheet(
        self, name: str, study: str, columns: Sequence[_Column], rows: Sequence[Sequence[object]]
    ) -> None:
        sheet = self._workbook.add_worksheet(name)
        sheet.write_string(0, 0, f"{name}: {study}", self._styles("title"))
        sheet.write_string(1, 0, self._subtitle, self._styles("subtitle"))
        last = _HEADING_ROW + len(rows)
        for at, column in enumerate(columns):
            sheet.set_column(at, at, column.width)
            heading = (
                self._styles("heading", None, _BUTTON)
                if column.number_format
                else self._styles("left heading")
            )
            sheet.write_string(_HEADING_ROW, at, column.heading, heading)
            plain, linked = self._looks(column)
            for number, row in enumerate(rows, _HEADING_ROW + 1):
                if isinstance(value := row[at], _Link):
                    sheet.write_url(number, at, value.target, linked)
                    _write(sheet, number, at, value.text, linked)
                else:
                    _write(sheet, number, at, value, plain)
            for rule in self._alerts(column) if rows else ():
                sheet.conditional_format(_HEADING_ROW + 1, at, last, at, rule)
        sheet.autofilter(_HEADING_ROW, 0, last, len(columns) - 1)
        sheet.freeze_panes(_HEADING_ROW + 1, int(len(columns) > 1))
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.repeat_rows(_HEADING_ROW)

    def _looks(self, column: _Column) -> tuple[Any, Any]:
        look = BASE | {"bottom": 1, "bottom_color": RULE_GREY, "valign": "top"}
        figure = {"num_format": column.number_format, "align": "right", "indent": _BUTTON}
        look |= figure if column.number_format else {"text_wrap": True}
        link = {"font_color": "#0563C1", "underline": 1}
        return self._workbook.add_format(look), self._workbook.add_format(look | link)

    def _alerts(self, column: _Column) -> Iterator[dict[str, object]]:
        if column.alerts_below is not None:
            yield {"type": "blanks", "stop_if_true": True}
            look = self._styles.highlight("error text")
            yield {"type": "cell", "criteria": "<", "value": column.alerts_below, "format": look}
        for verdict, role in _ALERTS.items() if column.heading == "Verdict" else ():
            yield {
                "type": "cell",
                "criteria": "==",
                "value": f'"{verdict}"',
                "format": self._styles.highlight(role),
            }


def _write(sheet: Any, row: int, column: int, value: object, look: Any) -> None:
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if isinstance(value, int | float):
        sheet.write_number(row, column, value, look)
    elif value:
        # XlsxWriter would take a text between <r> and </r> for its own markup.
        text = str(value)[:_LONGEST_TEXT].encode(errors="replace").decode()
        sheet.write_string(row, column, text + " " * text.endswith("</r>"), look)
    else:
        sheet.write_blank(row, column, None, look)
