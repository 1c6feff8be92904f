"""What a workbook says beside its values; encrypted workbooks; and files that would cost too much."""

import io
import struct

import openpyxl
import pytest
import xlsxwriter
from msoffcrypto.format.ooxml import OOXMLFile

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.copied_formulas import copied
from qis_workbook.reader.formats.in_memory import book_from_openpyxl
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.reader.returns.key_lists import entries_from_book, read_csv
from tests.reader import legacy
from tests.reader.packages import every_tab, ods_parts, only_tab, record, xlsb_parts, xlsx_parts, zipped
from tests.support.editing import saved

PUBLIC = "VelvetSweatshop"


@pytest.mark.parametrize(
    ("code", "disguised"),
    [
        (";;;", [5, -5, "a"]),
        ('"999"', [5, -5, 0]),
        ("\\9\\9\\9;0;0", [5, -5]),
        ('0"000"', [5, -5]),
        ("#,##0,", [5, -5]),
        ('[=5]"999";General', [5, -5]),
        ('0;-0;0;"x"', ["a"]),
        ('#,##0.00;[Red]#,##0.00;"-"', []),
        ('_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', []),
        ("[$€-407] #,##0.0;-0;;@", []),
        *((code, []) for code in ("General", "@", "0.00E+00", "0.0%", "# ?/4", '0.0" years"')),
    ],
)
def test_formats_that_hide_a_value_or_show_another(code, disguised):
    numbers = "".join(f'<c s="2"><v>{number}</v></c>' for number in (5, -5, 0))
    rows = f'<row>{numbers}<c s="2" t="s"><v>0</v></c></row>'
    contents = only_tab(xlsx_parts(rows, strings="<si><t>a</t></si>", code=code.replace('"', "&quot;")))
    assert [(contents.values[at], shown) for at, shown in contents.disguised.items()] == [
        (value, code) for value in disguised
    ]


def test_a_pasted_empty_text_is_blank_but_known():
    rows = '<row><c t="s"><v>0</v></c><c t="inlineStr"><is><t/></is></c><c s="1"/></row>'
    contents = only_tab(xlsx_parts(rows, strings="<si><t/></si>"))
    assert (contents.values, contents.empty_texts) == ({}, {(0, 0), (0, 1)})


def test_drawings_and_the_options_of_calculation():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        sheet, charts = workbook.add_worksheet("Data"), [workbook.add_chart({"type": "bar"}) for _ in "ab"]
        for chart in charts:
            chart.add_series({"values": "=Data!$A$1:$A$2"})
        sheet.insert_chart("D2", charts[0])
        sheet.insert_textbox("D20", "Mine")
        sheet.write("A1", "=1+1")
        workbook.add_chartsheet("Picture").set_chart(charts[1])
    book = open_book(buffer.getvalue(), "a.xlsx")
    assert (book.tabs[0].contents.drawings, book.chart_sheets) == (["chart", "shape"], ["Picture"])
    assert (book.placeholders(book.tabs[0]), book.rounds_to_display) == ({(0, 0)}, False)
    parts = xlsx_parts("<row><c><f>1-1</f><v>0</v></c></row>")
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        "</sheets>", '</sheets><calcPr fullPrecision="0"/>'
    )
    book = open_book(zipped(parts), "a.xlsx")
    assert (book.placeholders(book.tabs[0]), book.rounds_to_display) == (set(), True)


@pytest.mark.parametrize(
    "data",
    [
        zipped(xlsx_parts("", tail='<mergeCells><mergeCell ref="A1:A2"/><mergeCell ref="?"/></mergeCells>')),
        zipped(xlsb_parts(record(146) + record(176, struct.pack("<4I", 0, 1, 0, 0)))),
        zipped(ods_parts('<table-row><table-cell number-rows-spanned="2"><p>a</p></table-cell></table-row>')),
        legacy.container("Workbook", legacy.records([1])),
    ],
    ids=["xlsx", "xlsb", "ods", "xls"],
)
def test_merged_ranges(data):
    assert every_tab(data)["Data"].merged == [((0, 0), (1, 0))]


def test_keys_that_were_lost_are_no_comments():
    rows = [["key", "value"], ["#REF!", 5], ["#N/A", None], ["# remark", 6], ["n/a", "-"], ["a", 7], ["b"]]
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.active.merge_cells("B6:B7")
    entries = entries_from_book(book_from_openpyxl(workbook)).entries
    assert [(entry.key, entry.raw) for entry in entries] == [("#REF!", 5), ("a", 7), ("b", 7)]
    entries = read_csv(b"key,value\n#REF!,5\n#N/A,\n#####,a heading\n-,-", "a.csv").entries
    assert [(entry.key, entry.raw) for entry in entries] == [("#REF!", "5")]


@pytest.mark.parametrize("cipher", ["rc4", "cryptoapi"])
def test_an_xls_with_a_protected_structure_is_read(cipher):
    numbers = [row / 7 for row in range(101)]
    data = legacy.container("Workbook", legacy.records(numbers, PUBLIC, cipher))
    assert list(every_tab(data)["Data"].values.values()) == numbers
    with pytest.raises(UnreadableError, match="password"):
        every_tab(legacy.container("Workbook", legacy.records(numbers, "secret", cipher)))


def test_an_xlsx_under_the_public_password_is_read():
    workbook, locked = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = 5
    OOXMLFile(io.BytesIO(saved(workbook))).encrypt(PUBLIC, locked)
    assert every_tab(locked.getvalue())["Sheet"].values == {(0, 0): 5}


def test_an_xls_whose_chain_of_sectors_runs_on():
    data = legacy.container("Workbook", legacy.records([5]), chain_runs_on=True)
    assert every_tab(data)["Data"].values == {(0, 0): 5}


def test_a_sensitivity_label_is_no_password():
    with pytest.raises(UnreadableError, match="sensitivity label"):
        every_tab(legacy.container("DRMEncryptedDataSpace", b""))


def test_a_text_counts_in_each_cell_that_has_it():
    parts = xlsx_parts('<row><c t="s"><v>0</v></c></row>' * 5000, strings=f"<si><t>{'A' * 32_000}</t></si>")
    with pytest.raises(UnreadableError, match="characters of text"):
        only_tab(parts)


def test_a_filled_down_formula_costs_only_where_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COPIED_CHARACTERS", 10)
    copies = '<row><c><f t="shared" si="0"/></c></row>' * 9
    formulas = only_tab(xlsx_parts(f'<row><c><f t="shared" si="0">B1+1</f></c></row>{copies}')).formulas
    assert (len(formulas), (9, 0) in formulas, formulas[9, 0]) == (10, True, "B10+1")
    with pytest.raises(UnreadableError, match="filled-down"):
        dict(formulas)


@pytest.mark.parametrize(
    ("limit", "words"), [("SMALL_WORKBOOK_BYTES", "200 times its size"), ("MAX_PARTS", "more than 3 parts")]
)
def test_a_package_out_of_proportion(monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(UnreadableError, match=words):
        only_tab(xlsx_parts("<row/>" * 500_000))


def test_too_many_keys(monkeypatch):
    monkeypatch.setattr(limits, "MAX_KEYS", 2)
    with pytest.raises(UnreadableError, match="more than 2 keys"):
        read_csv(b"key,value" + b"\nk,1" * 3, "a.csv")


def test_endless_digits_are_no_row():
    assert copied(f"A{'1' * 5000}+A1", 1, 0) == f"A{'1' * 5000}+A2"
