import io
import random
import re
import subprocess
import sys
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
from openpyxl.formula.translate import Translator

from qis_workbook.errors import UnreadableError
from qis_workbook.model.addresses import address_of, position_of
from qis_workbook.reader import limits
from qis_workbook.reader.formats.copied_formulas import copied
from qis_workbook.reader.formats.grid import Contents, ErrorValue
from qis_workbook.reader.formats.in_memory import book_from_openpyxl
from qis_workbook.reader.formats.opening import open_book
from tests.reader.damage import damaged, outcome, with_a_damaged_part
from tests.reader.packages import MAIN, RELATIONSHIPS, SHEET, every_tab, links, only_tab, xlsx_parts, zipped

ROW = '<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2"><f>1+1</f><v>2</v></c></row>'
PLAIN = xlsx_parts(ROW, strings="<si><t>Equity</t></si>")
PLAIN_CONTENTS = Contents({(1, 1): "Equity", (1, 2): 2.0}, {(1, 2): "1+1"})


def generated(seed, **options):
    rng, buffer = random.Random(seed), io.BytesIO()
    with xlsxwriter.Workbook(buffer, options) as workbook:
        workbook.set_properties({"created": datetime(2005, 12, 31)})
        day, share = (workbook.add_format({"num_format": code}) for code in ("d mmm yyyy", "0.0%"))
        for name in ("I.1 Général", "A & B"):
            sheet = workbook.add_worksheet(name)
            for row in range(40):
                cell = (row, rng.randrange(60))
                match rng.randrange(6):
                    case 0:
                        sheet.write_number(*cell, rng.uniform(-1, 1) * 10 ** rng.randrange(-9, 20), share)
                    case 1:
                        sheet.write_string(*cell, "".join(rng.choices("a <&>\"'é€\n😀", k=8)))
                    case 2:
                        sheet.write_datetime(*cell, date.fromordinal(rng.randrange(700_000, 750_000)), day)
                    case 3:
                        sheet.write_boolean(*cell, rng.random() < 0.5)
                    case _:
                        result = rng.choice([rng.random(), "a<b", "#DIV/0!", True])
                        sheet.write_formula(*cell, f"=IF(A{row + 1}<1,\"x\",'A & B'!$B$2)", None, result)
    return buffer.getvalue()


def seen_by_openpyxl(data):
    results, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
    tabs = {}
    for sheet in results:
        contents = tabs[sheet.title] = Contents()
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            position, twin = (cell.row - 1, cell.column - 1), formulas[sheet.title][cell.coordinate]
            value = cell.value.date() if cell.is_date else cell.value
            contents.values[position] = ErrorValue(value) if cell.data_type == "e" else value
            if twin.data_type == "f":
                contents.formulas[position] = twin.value[1:]
    return tabs


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}, {"date_1904": True}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_openpyxl(seed, options):
    data = generated(seed, **options)
    tabs = every_tab(data)
    assert tabs == seen_by_openpyxl(data)
    assert [len(contents.values) for contents in tabs.values()] == [40, 40]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ('<c t="inlineStr"><is><t xml:space="preserve"> a </t></is></c>', " a "),
        ('<c t="inlineStr"><is>\n<r><rPr><b/></rPr><t>a</t></r>\n<r><t>b</t></r></is></c>', "ab"),
        ('<c t="inlineStr"><v>a</v><is><t>a</t><rPh><t>b</t></rPh></is></c>', "a"),
        ('<c t="s"><v>0</v></c>', "rich text"),
        ('<c t="s"><v>2</v></c>', "a\r\nb _x000D_ 😀"),
        ('<c t="s"><v>1</v></c>', None),
        ('<c s="1"/>', None),
        ("<c>\n <v> 1.5E+3 </v>\n</c>", 1500.0),
        ("<c><v>NaN</v></c>", ErrorValue("#NUM!")),
        ('<c t="b"><v>1</v></c>', True),
        ('<c t="e"><v>#REF!</v></c>', ErrorValue("#REF!")),
        ('<c t="d"><v>2005-12-31T00:00:00Z</v></c>', date(2005, 12, 31)),
        ('<c s="1"><v>38717.75</v></c>', date(2005, 12, 31)),
        ('<c s="1"><v>0</v></c>', 0.0),
        ('<c s="1"><v>0.0625</v></c>', "1:30:00"),
        ('<c s="1"><v>1e9</v></c>', 1e9),
        ('<c s="99"><v>7</v></c>', 7.0),
        ("<c><f>[1]Other!A1</f><v>7</v></c>", 7.0),
        ("<c><f>A2</f></c>", None),
        ("<c><f>A2</f><v/></c>", None),
        ('<c t="str"><f>A2</f><v/></c>', ""),
    ],
)
def test_kinds_of_cell(cell, expected):
    strings = (
        "<si><r><t>rich </t></r><r><t>text</t></r><rPh><t>aid</t></rPh></si><si><t/></si>"
        "<si><t>a_x000D_\nb _x005F_x000D_ _xD83D__xDE00_</t></si>"
    )
    value = only_tab(xlsx_parts(f"<row>{cell}</row>", strings=strings)).values.get((0, 0))
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("code", "is_date"),
    [
        ("dd/mm/yyyy", True),
        ("[$-407]d. mmmm yyyy;@", True),
        ("yyyy-mm-dd hh:mm:ss.000", True),
        ("General", False),
        ("0.00E+00", False),
        ("#,##0;[Red]-#,##0", False),
        ("0.0 &quot;days&quot;", False),
        ("#,##0\\ \\D\\M", False),
        ("[$DKK] General", False),
    ],
)
def test_only_a_date_format_makes_a_date(code, is_date):
    contents = only_tab(xlsx_parts('<row><c s="2"><v>38717</v></c></row>', code=code))
    assert contents.values == {(0, 0): date(2005, 12, 31) if is_date else 38717}


def test_the_1904_date_system():
    book = open_book(
        zipped(xlsx_parts('<row><c s="1"><v>37255</v></c></row>', properties='date1904="true"')), ""
    )
    assert book.date1904
    assert book.tabs[0].contents.values == {(0, 0): date(2005, 12, 31)}


def test_cells_and_rows_without_an_address_follow_on():
    one = "<v>1</v></c>"
    rows = f'<row><c/><c>{one}</row><row r="5"><c r="D5">{one}<c>{one}</row><row/><row><c>{one}</row>'
    assert list(only_tab(xlsx_parts(rows)).values) == [(0, 1), (4, 3), (4, 4), (6, 0)]


def test_the_last_cell_of_a_sheet_is_one_more_entry():
    rows = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert only_tab(xlsx_parts(rows)).values == {(1_048_575, 16_383): 1}


def test_shared_formulas_are_expanded():
    rows = (
        '<row r="1"><c r="B1"><f t="shared" ref="B1:C2" si="0">A1*$A$9+QIS2!A$1</f><v>1</v></c></row>'
        '<row r="2"><c r="C2"><f t="shared" si="0"/><v>2</v></c></row>'
    )
    assert only_tab(xlsx_parts(rows)).formulas == {(0, 1): "A1*$A$9+QIS2!A$1", (1, 2): "B2*$A$9+QIS2!B$1"}


@pytest.mark.parametrize(
    "formula",
    ['IF(A1="A1",LOG10($B2),1E5)', "SUM('It''s A1'!Z9:AA$10,C:$D,3:$4)", "rate_A1*A1.b+1.5E+10*ZZ1"],
)
def test_a_copied_formula_agrees_with_openpyxl(formula):
    assert f"={copied(formula, 3, 2)}" == Translator(f"={formula}", "A1").translate_formula("C4")


@pytest.mark.parametrize(("address", "position"), [("A1", (0, 0)), ("Z3", (2, 25)), ("AAA10", (9, 702))])
def test_addresses(address, position):
    assert (position_of(address), address_of(*position)) == (position, address)


def test_the_formula_of_an_extension_belongs_to_no_cell():
    tail = "<extLst><ext><x:rule><x:formula1><xm:f>A9</xm:f></x:formula1></x:rule></ext></extLst>"
    assert only_tab(xlsx_parts(ROW, strings="<si><t>Equity</t></si>", tail=tail)) == PLAIN_CONTENTS


def test_strict_ooxml():
    strict = {
        name: xml.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main").replace(
            RELATIONSHIPS, "http://purl.oclc.org/ooxml/officeDocument/relationships"
        )
        for name, xml in PLAIN.items()
    }
    assert only_tab(strict) == PLAIN_CONTENTS


def test_prefixed_elements():
    prefixed = {
        name: re.sub("<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=") for name, xml in PLAIN.items()
    }
    assert only_tab(prefixed) == PLAIN_CONTENTS


def test_unusual_part_names():
    parts = {
        "_rels/.rels": links(officeDocument="/book/main.xml"),
        "book/main.xml": PLAIN["xl/workbook.xml"],
        "book/_rels/main.xml.rels": links(worksheet="../my%20tab.xml", sharedStrings="/book/words.xml"),
        "my tab.xml": PLAIN[SHEET],
        "Book\\Words.xml": PLAIN["xl/sharedStrings.xml"],
    }
    assert only_tab(parts) == PLAIN_CONTENTS


@pytest.mark.parametrize(
    "styles", ["", "<styleSheet/>", "<a><cellXfs>", '<cellXfs><xf numFmtId="x"/></cellXfs>']
)
def test_broken_styles_never_block_a_value(styles):
    assert only_tab(PLAIN | {"xl/styles.xml": styles}) == PLAIN_CONTENTS


def test_macros_make_it_an_xlsm():
    relationships = links(worksheet="worksheets/sheet1.xml", vbaProject="vbaProject.bin")
    assert open_book(zipped(PLAIN), "a.xlsm").format == "xlsx"
    assert open_book(zipped(PLAIN | {"xl/_rels/workbook.xml.rels": relationships}), "a.csv").format == "xlsm"


def test_hidden_tabs_are_read_charts_are_not_and_comments_are_counted():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as workbook:
        shown, hidden = workbook.add_worksheet("Shown"), workbook.add_worksheet("Hidden")
        shown.write_comment("A1", "one")
        shown.write_comment("B5", "two")
        hidden.write("A1", 1)
        hidden.hide()
        chart = workbook.add_chart({"type": "bar"})
        chart.add_series({"values": "=Hidden!$A$1:$A$2"})
        workbook.add_chartsheet().set_chart(chart)
    assert every_tab(buffer.getvalue()) == {"Shown": Contents(comments=2), "Hidden": Contents({(0, 0): 1})}


@pytest.mark.parametrize(
    "cells",
    [
        '<c t="s"><v>-1</v></c>',
        "<c><v>1,5</v></c>",
        '<c t="x"><v>1</v></c>',
        '<c r="A0"><v>1</v></c>',
        '<c r="A1"><v>1</v></c><c r="A1"><v>2</v></c>',
        '<c><f t="shared" si="3"/><v>1</v></c>',
        "<c>",
    ],
)
def test_a_damaged_tab_is_refused_when_it_is_read(cells):
    book = open_book(zipped(xlsx_parts(f"<row>{cells}</row>", strings="<si><t>a</t></si>")), "return.xlsx")
    with pytest.raises(UnreadableError, match=r"return\.xlsx is damaged"):
        _ = book.tabs[0].contents


@pytest.mark.parametrize("part", PLAIN)
def test_a_dtd_is_refused(part):
    with pytest.raises(UnreadableError, match="DTD"):
        only_tab(PLAIN | {part: '<!DOCTYPE a [<!ENTITY b "c">]>' + PLAIN[part]})


@pytest.mark.parametrize("part", PLAIN)
def test_deep_nesting_is_refused(part):
    with pytest.raises(UnreadableError, match="nested more than 64"):
        only_tab(PLAIN | {part: "<a>" * 65 + PLAIN[part] + "</a>" * 65})


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [("MAX_WORKBOOK_CELLS", 79, "79 filled cells"), ("MAX_UNZIPPED_BYTES", 999, "unzips")],
)
def test_limits_hold_over_all_tabs(monkeypatch, limit, value, words):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(UnreadableError, match=words):
        every_tab(generated(0))


def test_an_endless_text_is_refused():
    with pytest.raises(UnreadableError, match="single text"):
        only_tab(xlsx_parts(f"<row><c><v>{'1' * 3_000_000}</v></c></row>"))


def test_damage_to_the_zip_changes_no_value():
    data, rng = generated(0), random.Random(1)
    sound = seen_by_openpyxl(data)
    outcomes = [outcome(damaged(data, rng)) for _ in range(500)]
    assert None in outcomes
    assert all(result in (None, sound) for result in outcomes)


def test_a_directory_entry_that_swallows_the_styles_is_refused():
    data = bytearray(zipped(PLAIN))
    comment_length = data.rindex(b"xl/sharedStrings.xml") - 14
    data[comment_length] = 255
    assert outcome(bytes(data)) is None


@pytest.mark.slow
def test_damage_to_the_xml_is_read_or_refused():
    data, rng = generated(0), random.Random(2)
    refusals = [outcome(with_a_damaged_part(data, rng)) for _ in range(400)].count(None)
    assert 100 < refusals < 400


def test_no_heavy_library_is_imported(tmp_path):
    (path := tmp_path / "return.xlsx").write_bytes(zipped(PLAIN))
    script = (
        "import sys, qis_workbook.reader.returns.sources, qis_workbook.reader.tables.layout;"
        "from qis_workbook.reader.formats import opening as files;"
        "files.open_book(*files.read_bytes(sys.argv[1])).tabs[0].contents;"
        "print({'openpyxl', 'pandas', 'xlrd'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).strip() == "set()"


@pytest.mark.parametrize("read_only", [False, True])
def test_an_openpyxl_workbook_gives_formulas_or_results(read_only):
    data = generated(0)
    expected = seen_by_openpyxl(data)["A & B"]
    results, formulas = (
        book_from_openpyxl(openpyxl.load_workbook(io.BytesIO(data), read_only, data_only=only))
        for only in (True, False)
    )
    constants = {at: value for at, value in expected.values.items() if at not in expected.formulas}
    assert (results.has_formulas, results.tabs[1].contents) == (False, Contents(expected.values))
    assert (formulas.has_formulas, formulas.tabs[1].contents) == (
        True,
        Contents(constants, expected.formulas),
    )


def test_a_stray_value_in_an_openpyxl_workbook_is_one_more_entry():
    workbook = openpyxl.Workbook()
    workbook.active["XFD1048576"] = 1
    assert book_from_openpyxl(workbook).tabs[0].contents.values == {(1_048_575, 16_383): 1}


@pytest.mark.parametrize("opening", ['<row r="0">', '<row r="1048577">', '<row r="1"><c r="XFD1"/>'])
def test_a_cell_without_an_address_cannot_lie_outside_the_sheet(opening):
    with pytest.raises(UnreadableError, match="damaged"):
        every_tab(zipped(xlsx_parts(f"{opening}<c><v>1</v></c></row>")))
