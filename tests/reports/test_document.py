"""The model of a document, and what each renderer makes of it."""

import io
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

from qis_workbook.writer.reports.document import Figure, document_of_tables
from qis_workbook.writer.reports.formats import render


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
