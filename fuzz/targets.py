"""What is asked of each parser: a result that keeps its promises, or one of the package's own errors."""

import io
import zipfile
from contextlib import suppress
from datetime import date
from math import isfinite
from xml.etree import ElementTree

from qis_workbook.errors import QisError
from qis_workbook.filing.checking import check
from qis_workbook.filing.instances import read_xbrl
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.addresses import COLUMNS, ROWS
from qis_workbook.model.types import AMOUNT, COUNT, DATE, MONEY, RATIO, TEXT, YEARS
from qis_workbook.reader.formats.copied_formulas import copied
from qis_workbook.reader.formats.grid import Raw
from qis_workbook.reader.formats.number_formats import number_format
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.reader.returns.key_lists import entries_from_book, read_csv, read_json
from qis_workbook.reader.spelling.csv_guard import protect, restore
from qis_workbook.reader.spelling.values import Conventions, parse_value, settle
from qis_workbook.reader.tables.typed import Column, Layout, open_table
from qis_workbook.validation.formula_spelling import same_formula
from qis_workbook.writer.marking.annotation import annotate
from qis_workbook.writer.marking.splicing import LossyEditError
from tests.support.filings import as_xbrl, contents, from_xbrl

BETWEEN_PARTS, AFTER_NAME = b"\n====", b"\n"
"""A package is fuzzed unzipped: hardly any change to a zip file gets past its checksums."""

_LAYOUTS = [
    Layout([Column("origin", COUNT)], others=MONEY),
    Layout(
        [
            Column("counterparty", TEXT, required=False, names_row=True),
            Column("value", AMOUNT, aliases=("amount",)),
            Column("rating", TEXT, required=False, aliases=("segment",)),
            Column("duration", YEARS, required=False, aliases=("time",)),
            Column("date", DATE, required=False),
        ]
    ),
]


def numbers(data: bytes) -> None:
    text = data.decode(errors="replace")
    assert restore(protect(text)) == text
    for value_type in (MONEY, RATIO):
        with suppress(QisError):
            number = parse_value(text, value_type, settle(Conventions(), [(text, value_type)]))
            assert number is None or (isinstance(number, float) and isfinite(number))
            assert parse_value(str(number or 0), value_type, Conventions("point")) == (number or 0)


def dates(data: bytes) -> None:
    text = data.decode(errors="replace")
    with suppress(QisError):
        day = parse_value(text, DATE, settle(Conventions(), [(text, DATE)]))
        assert day is None or (type(day) is date and parse_value(str(day), DATE, Conventions()) == day)


def formulas(data: bytes) -> None:
    formula = data.decode(errors="replace")
    copied(formula, 3, -2)
    same_formula(formula, "SUM(A1:B2)", "Tab")


def formats(data: bytes) -> None:
    number_format(data.decode(errors="replace"))


def csv(data: bytes) -> None:
    with suppress(QisError):
        places = [entry.place for entry in read_csv(data, "a.csv").entries]
        assert len(set(places)) == len(places)


def json(data: bytes) -> None:
    with suppress(QisError):
        for entry in read_json(data, "a.json").entries[:20]:
            parse_value(entry.raw, MONEY, Conventions())


def table(data: bytes) -> None:
    with suppress(QisError):
        frame = open_table(io.BytesIO(data), _LAYOUTS).frame
        assert frame.index.is_unique
        assert "origin" in frame or (frame["value"] >= 0).all()


def xlsx(data: bytes) -> None:
    with suppress(QisError):
        book = open_book(_zipped(data), "a.xlsx")
        for tab in book.tabs:
            for (row, column), value in tab.contents.values.items():
                assert 0 <= row < ROWS
                assert 0 <= column < COLUMNS
                assert isinstance(value, Raw)
                assert not isinstance(value, float) or isfinite(value)
            dict(tab.contents.formulas)
        entries_from_book(book)


xlsb = ods = xlsx


def marking(data: bytes) -> None:
    """Whatever can be read can be marked, or is regenerated; and marking changes no value."""
    findings = [Finding("a.rule", Severity.ERROR, "Wrong.", "Data", address) for address in ("A1", "B2")]
    try:
        book = open_book(original := _zipped(data), "a.xlsx")
        before = {tab.name: tab.contents.values for tab in book.tabs}
        marked = annotate(original, book, findings, ["Findings for a.xlsx"])
    except (QisError, LossyEditError):
        return
    after = {tab.name: tab.contents.values for tab in open_book(marked, "b.xlsx").tabs}
    assert all(after[name] == values for name, values in before.items() if not name.startswith("Findings"))
    with zipfile.ZipFile(io.BytesIO(marked)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/comments") and name.encode() not in data:
                ElementTree.fromstring(archive.read(name))


def xbrl(data: bytes) -> None:
    """Whatever can be read can be checked. If it has no fault of form, writing it again loses no fact."""
    with suppress(QisError):
        facts = read_xbrl(io.BytesIO(data), "a.xbrl")
        findings = check(facts, whole=True)
        if not any(f.rule.startswith("filing.") and f.severity is Severity.ERROR for f in findings):
            assert contents(from_xbrl(as_xbrl(facts))) == contents(facts)


def _zipped(data: bytes) -> bytes:
    buffer = io.BytesIO()
    parts = (part.partition(AFTER_NAME) for part in data.split(BETWEEN_PARTS))
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in {name[:80].decode("latin-1"): content for name, _, content in parts}.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()
