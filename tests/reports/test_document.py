"""The model of a document, and what each renderer makes of it."""

import io
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

from qis_workbook.findings import Finding, Severity
from qis_workbook.writer.reports.document import (
    Branch,
    Chart,
    Document,
    Figure,
    Findings,
    Row,
    Section,
    Table,
    Tree,
    document_of_tables,
)
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.headlines import bridge


def book_of(document):
    return openpyxl.load_workbook(io.BytesIO(render(document, "a.xlsx")))


@pytest.mark.parametrize(
    ("figure", "shown"),
    [
        (Figure(1234567.89), "1,234,568"),
        (Figure(-0.04, 1), "0.0"),
        (Figure(1.4267, 1, is_ratio=True), "142.7%"),
        (Figure(0.154, 1, is_ratio=True, is_change=True), "+15.4 pts"),
        (Figure(0.0, is_change=True), "–"),
        (Figure("hidden", is_ratio=True), "hidden"),
    ],
)
def test_how_a_figure_reads(figure, shown):
    assert str(figure) == shown


def test_tables_become_sheets_whatever_their_titles_and_values():
    row = ("=1+1", np.int64(2026), 0.0325, float("nan"), True, date(2026, 12, 31), "<r>x</r>")
    long = "Assets: spread risk [by issuer], in detail"
    book = book_of(document_of_tables("workings", "Alpha", [(long, "abcdefg", [row]), (long, ["a"], [])]))
    assert book.sheetnames == ["Assets  spread risk  by issuer", "Assets  spread risk  by iss 2"]
    sheet = book.worksheets[0]
    assert list(sheet.values) == [
        tuple("abcdefg"),
        ("=1+1", 2026, 0.0325, None, "yes", datetime(2026, 12, 31), "<r>x</r> "),
    ]
    assert (sheet["A2"].data_type, sheet.auto_filter.ref) == ("s", "A1:G2")


@pytest.fixture
def document():
    """A report that has no writer of its own."""
    steps = [("Today", Figure(30)), ("Crash", Figure(-50, is_change=True)), ("Stressed", Figure(-20))]
    tree = Tree([Branch("SCR", "77", "scr", formula="market", branches=[Branch("Market", "66", "market")])])
    blocks = [
        Table("Own funds", ["", "Amount"], [Row(step) for step in steps]),
        Chart("Waterfall", bridge(steps)),
        tree,
        Findings([Finding("made.up", Severity.WARNING, "Look again.")]),
    ]
    body = [Section("Stresses", blocks), Section("Left out", [Table("Empty", ["a"], [])])]
    return Document(
        "stress report", "Zürich Re", unit="euros", body=body, rows=[{"name": "Zürich", "value": 1.0}]
    )


@pytest.mark.parametrize("suffix", [".txt", ".html", ".xlsx"])
def test_each_renderer_shows_each_block_and_no_empty_section(document, suffix):
    shown = (
        str(list(book_of(document).active.values)) if suffix == ".xlsx" else render(document, suffix).decode()
    )
    for text in ("Zürich Re", "Amounts in euros", "Stresses", "Crash", "-50", "Market", "66", "Look again."):
        assert text in shown
    assert "Left out" not in shown


def test_a_heading_that_looks_like_markup_stays_text():
    name = "<r>Rates & spreads</r>"
    sheet = book_of(Document("report", "A", body=[Section(name, [Table("", [name], [Row([1])])])])).active
    assert [row[0] for row in sheet.values].count(f"{name} ") == 2


def test_a_bar_that_crosses_zero_is_drawn_on_both_sides(document):
    rows = [row[:5] for row in book_of(document).active.values]
    assert ("Crash", -50, 0, 30, -20) in rows


def test_csv_has_the_mark_that_excel_needs_and_json_has_none(document):
    assert render(document, "A.CSV") == "\ufeffname,value\r\nZürich,1\r\n".encode()
    assert render(document, ".json").startswith(b"[")
