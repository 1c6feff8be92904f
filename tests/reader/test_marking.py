"""`--annotate` on small workbooks, judged by openpyxl and LibreOffice."""

import io
import re
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment
from openpyxl.styles import Border, PatternFill, Side

from qis_workbook.findings import Finding, Severity
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.writer.marking.annotation import annotate
from tests.reader.packages import MAIN, SHEET, every_tab, unzipped, xlsx_parts, zipped
from tests.support.editing import opened, saved
from tests.support.engines import saved_by_libreoffice
from tests.support.returns import sample_workbook

RED, AMBER, OWN = "FFFFC7CE", "FFFFEB9C", "FF00B0F0"
OWN_REMARK = "Note: agreed with <Finance>"


def marked(data, **messages):
    findings = [
        Finding("a.rule", Severity.WARNING if "odd" in message else Severity.ERROR, message, "Data", address)
        for address, message in messages.items()
    ]
    return annotate(data, open_book(data, "a.xlsx"), findings, ["Findings for a.xlsx", "Rejected."])


def look(data, address):
    cell = opened(data)["Data"][address]
    fill = cell.fill.fgColor.rgb if cell.fill.fill_type else None
    return fill, cell.border.left.style, cell.comment and cell.comment.text


@pytest.fixture(scope="module")
def own():
    """A1 has the participant's fill, border and comment; B1 is plain; C1 has a comment and no finding."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet("First").write("A1", 1)
        sheet = book.add_worksheet("Data")
        sheet.write("A1", 5, book.add_format({"bg_color": f"#{OWN[2:]}", "border": 1, "num_format": "0.0%"}))
        sheet.write_formula("B1", "=A1+1", None, 6)
        sheet.write_comment("A1", OWN_REMARK)
        sheet.write_comment("C1", "Mine")
        sheet.print_area("A1:C5")
        sheet.insert_textbox("E2", "A shape")
        sheet.insert_button("E20", {"caption": "A control"})
        sheet.add_table("A10:B12")
        sheet.activate()
    return buffer.getvalue()


def test_marks_are_added_to_what_the_participant_has(own):
    data = marked(own, A1="Too =high & <b>.", B1="This is odd.", D9="Not there.")
    assert look(data, "A1") == (RED, "medium", f"{OWN_REMARK}\n\nError: Too =high & <b>. [qis validate]")
    assert look(data, "B1") == (AMBER, "medium", "Warning: This is odd. [qis validate]")
    assert (look(data, "C1")[2], look(data, "D9")[2]) == ("Mine", "Error: Not there. [qis validate]")
    book = opened(data)
    assert (book.sheetnames, book.active.title) == (["Findings", "First", "Data"], "Findings")
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Findings"]
    assert (book["Data"].print_area, book["Data"]["A1"].number_format) == ("'Data'!$A$1:$C$5", "0.0%")
    boxes = unzipped(data)["xl/drawings/vmlDrawing1.vml"].decode()
    ids = re.findall(r'<v:shape [^>]*?id="([^"]+)"', boxes)
    assert (len(set(ids)), boxes.count('ObjectType="Note"'), "A control" in boxes) == (5, 4, True)


def test_every_other_part_is_kept_byte_for_byte(own):
    before = unzipped(own) | {"xl/connections.xml": b"<anything/>", "customXml/item1.bin": b"\0\xff"}
    after = unzipped(marked(zipped(before), B1="Wrong."))
    assert {name for name in before if before[name] != after[name]} == {
        *("[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"),
        *("xl/worksheets/sheet2.xml", "xl/comments1.xml", "xl/drawings/vmlDrawing1.vml"),
    }
    assert every_tab(zipped(after))["Data"].values == every_tab(own)["Data"].values


@pytest.mark.parametrize("program", ["none", "openpyxl", "LibreOffice"])
@pytest.mark.slow
def test_a_second_round_takes_out_the_marks_of_the_first(own, program, tmp_path):
    data = marked(own, A1="First.", B1="First.")
    if program == "openpyxl":
        data = saved(opened(data))
    elif program == "LibreOffice":
        data = saved_by_libreoffice({"marked": data}, tmp_path)["marked"]
        assert look(data, "B1") == (RED, "medium", "Error: First. [qis validate]")
    again = marked(data, C1="Second.")
    assert (look(again, "A1"), look(again, "B1")) == ((OWN, "thin", OWN_REMARK), (None, None, None))
    assert look(again, "C1")[2] == "Mine\n\nError: Second. [qis validate]"
    assert opened(again).sheetnames == ["Findings", "First", "Data"]
    assert [cell.value for cell in opened(again)["Findings"]["D"][4:]] == ["Second."]


def test_what_the_participant_adds_to_the_marks_stays(own):
    book = opened(marked(own, A1="First.", B1="First."))
    book["Data"]["B1"].fill = PatternFill("solid", fgColor=OWN)
    book["Data"]["B1"].comment = Comment(
        book["Data"]["B1"].comment.text + "\nMended, see mail", "qis validate"
    )
    book["Findings"]["F5"] = "Done"
    again = marked(saved(book))
    assert look(again, "B1") == (OWN, None, "\nMended, see mail")
    assert opened(again).sheetnames[:2] == ["Findings 2", "Findings"]


def test_the_marks_of_the_first_release_go_too():
    book = openpyxl.Workbook()
    book.active.title = "Data"
    cell, edge = book.active["A1"], Side("medium", "9C0006")
    cell.fill, cell.border = PatternFill("solid", fgColor="FFC7CE"), Border(edge, edge, edge, edge)
    cell.comment = Comment("Error: Wrong.\n\nWarning: Odd.", "qis-workbook")
    again = marked(saved(book))
    assert look(again, "A1") == (None, None, None)
    assert not [name for name in unzipped(again) if "omment" in name]


def test_the_first_comment_of_a_workbook_whose_links_start_at_the_root():
    book = openpyxl.Workbook()
    book.active.title = "Data"
    book.active["A1"] = 1
    data = marked(saved(book), A1="Wrong.")
    assert look(data, "A1") == (RED, "medium", "Error: Wrong. [qis validate]")
    assert not [name for name in unzipped(data) if name.startswith("/")]


def bare_parts():
    """No views, no fills, cells without addresses, and all of a column merged."""
    merged = '<mergeCells><mergeCell ref="C1:H1048576"/></mergeCells><extLst/>'
    parts = xlsx_parts("<row><c><v>1</v></c><c><v>2</v></c></row>", tail=merged)
    return parts | {"[Content_Types].xml": "<Types/>"}


def prefixed(xml):
    return re.sub(r"<(/?)(\w)", r"<\1x:\2", xml).replace("xmlns=", "xmlns:x=") if MAIN in xml else xml


@pytest.mark.parametrize("respell", [str, prefixed])
def test_a_workbook_as_other_programs_write_it(respell):
    after = unzipped(marked(zipped({name: respell(xml) for name, xml in bare_parts().items()}), B1="Wrong."))
    sheet, styles, book = (
        ElementTree.fromstring(after[name]) for name in (SHEET, "xl/styles.xml", "xl/workbook.xml")
    )
    assert all(each.tag.startswith(f"{{{MAIN}}}") for root in (sheet, styles, book) for each in root.iter())
    names = [[each.tag.partition("}")[2] for each in root] for root in (sheet, styles)]
    assert names[0][-2:] == ["legacyDrawing", "extLst"]
    assert names[1] == ["numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles"]
    plain, wrong = (cell.get("s") for cell in sheet.iterfind(".//{*}c"))
    fill = styles.find("{*}fills")[int(styles.find("{*}cellXfs")[int(wrong)].get("fillId"))]
    assert (plain, fill.find(".//{*}fgColor").get("rgb")) == (None, RED)


@pytest.mark.slow
def test_a_hidden_cell_with_a_finding_is_unhidden(run, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(sample_workbook("pfs_life")))
    sheet, address = named_definition("pfs").cells["liabilities.r20.best_estimate"].location()
    book[sheet][address], book[sheet].sheet_state = "tbc", "hidden"
    row = book[sheet][address].row
    assert book[sheet].row_dimensions[row].hidden
    book.save(tmp_path / "a.xlsx")
    run("validate", tmp_path / "a.xlsx", "--annotate", tmp_path / "b.xlsx")
    marked = openpyxl.load_workbook(tmp_path / "b.xlsx")[sheet]
    hidden = [marked.row_dimensions[each].hidden for each in (row - 1, row)]
    assert (marked.sheet_state, hidden) == ("visible", [True, False])
