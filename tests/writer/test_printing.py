"""What prints, and how large: read from the file, as a spreadsheet program would."""

import io
import re
import zipfile
from html import unescape
from typing import NamedTuple

import pytest
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from qis_workbook.filing.drawing import draw_templates
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.taxonomy import load_module
from qis_workbook.pipeline.catalogue import named_definition
from qis_workbook.writer.reports.as_workbook import as_workbook
from qis_workbook.writer.reports.document import Bar, Chart, Document, Figure, Row, Section, Table
from qis_workbook.writer.workbook.printing import Block, Flow, print_area, strips_of
from tests.support.returns import sample, sample_workbook, workbook_of

# A digit of Arial 10, in which the widths of columns are stated, is 5.56 points wide.
DIGIT, A4 = 5.56, {"portrait": 595, "landscape": 842}
SAMPLES = {
    "pfs": "pfs_life",
    "qis1": "qis1_composite",
    "qis2": "qis2_life",
    "qis3": "qis3_composite",
    "qis5": "qis5_life",
    "qis5-group": "qis5_group",
    "solvency2-2026": "solvency2_mutual",
    "solvency2-2027": "solvency2_2027_composite",
}


class Tab(NamedTuple):
    xml: str
    is_hidden: bool
    areas: list[tuple[int, int, int, int]]

    def hidden_rows(self):
        return {int(row) for row in re.findall(r'<row r="(\d+)"[^>]* hidden="1"', self.xml)}

    def widths(self):
        columns = re.findall(r'<col min="(\d+)" max="(\d+)" width="([\d.]+)"([^>]*)', self.xml)
        return {
            column: 0 if "hidden" in rest else float(width) * DIGIT
            for first, last, width, rest in columns
            for column in range(int(first), int(last) + 1)
        }

    def scale(self):
        assert 'fitToPage="1"' in self.xml
        margins = map(float, re.search(r'<pageMargins left="(.*?)" right="(.*?)"', self.xml).groups())
        room, widths = A4[re.search(r'orientation="(\w+)"', self.xml)[1]] - 72 * sum(margins), self.widths()
        pages = ({1, *range(left, right + 1)} for left, _, right, _ in self.areas)
        return min(1, room / max(sum(widths[column] for column in page) for page in pages))

    def prints(self, address):
        row, column = coordinate_to_tuple(address)
        return any(left <= column <= right and top <= row <= foot for left, top, right, foot in self.areas)


def tabs_of(data):
    parts = zipfile.ZipFile(io.BytesIO(data))
    book = parts.read("xl/workbook.xml").decode()
    areas = dict(re.findall(r'"_xlnm.Print_Area" localSheetId="(\d+)">([^<]*)', book))
    return {
        unescape(name): Tab(
            parts.read(f"xl/worksheets/sheet{n + 1}.xml").decode(),
            "hidden" in rest,
            list(map(range_boundaries, re.findall(r"!([$\w:]+)", areas.get(str(n), "")))),
        )
        for n, (name, rest) in enumerate(re.findall(r'<sheet name="(.*?)"([^>]*)', book))
    }


def sizes_of_styles(data):
    styles = zipfile.ZipFile(io.BytesIO(data)).read("xl/styles.xml").decode()
    fonts = re.findall(r'<sz val="([\d.]+)"', styles.partition("</fonts>")[0])
    formats = styles.partition("<cellXfs")[2].partition("</cellXfs>")[0]
    return [float(fonts[int(font)]) for font in re.findall(r'fontId="(\d+)"', formats)]


@pytest.mark.slow
@pytest.mark.parametrize(("study", "name"), SAMPLES.items())
def test_all_type_prints_in_8_points_and_every_input_in_sight_is_printed(study, name):
    tabs, sizes = tabs_of(sample_workbook(name)), sizes_of_styles(sample_workbook(name))
    for title, tab in tabs.items():
        if not tab.is_hidden:
            cells = re.findall(r'<c r="(\w+)" s="(\d+)"', tab.xml)
            scale = tab.scale()
            small = (at for at, style in cells if sizes[int(style)] * scale < 8)
            assert not any(map(tab.prints, small)), title
    entered, hidden = sample(name).inputs, {title: tab.hidden_rows() for title, tab in tabs.items()}
    for cell in named_definition(study).inputs:
        tab = tabs[cell.sheet_name]
        assert tab.is_hidden or tab.prints(cell.address), cell
        if cell.key in entered:
            assert not tab.is_hidden, cell
            assert cell.position[0] + 1 not in hidden[cell.sheet_name], cell


def hidden_of(data):
    tabs = tabs_of(data)
    return {name for name, tab in tabs.items() if tab.is_hidden}, {
        name: rows for name, tab in tabs.items() if (rows := tab.hidden_rows())
    }


@pytest.mark.slow
def test_a_finished_return_hides_what_does_not_apply_and_says_so():
    data, cells = sample_workbook("solvency2_mutual"), named_definition("solvency2-2026").cells
    sheets, rows = hidden_of(data)
    assert {"IV.1 Life risk", "V.4 MCR of a composite"} <= sheets
    assert not {"IV.4 Non-life risk", "V.2 SCR"} & sheets
    # The mutual has three counterparties. The fourth row stays in sight, for one more.
    names = [cells[f"default.type1.r{n}.name"].position[0] + 1 for n in (3, 4, 5)]
    assert [row in rows["III.9 Counterparty default"] for row in names] == [False, False, True]
    for key in ("default.type1.r{}.by_step", "default.variance.r{}.p"):
        workings = [cells[key.format(n)].position[0] + 1 for n in (3, 4, 5)]
        assert [row in rows["III.10 Default workings"] for row in workings] == [False, False, True]
    tabs = tabs_of(data)
    assert "Unhide" in tabs["0. Index"].xml
    assert {name for name, tab in tabs.items() if "rows are hidden" in tab.xml} == set(rows)


@pytest.mark.slow
def test_rates_that_are_worked_out_stay_in_sight_for_the_years_that_are_entered():
    cells, rows = named_definition("qis5").cells, hidden_of(sample_workbook("qis5_life"))[1]
    years = [cells[f"curve.y{year}.up"].position[0] + 1 for year in (1, 100)]
    assert [row in rows["I.4 Term structure"] for row in years] == [False, True]


@pytest.mark.slow
def test_an_empty_table_goes_with_its_title_and_an_empty_sheet_whole():
    sheets, rows = hidden_of(sample_workbook("solvency2_life"))
    assert "IV.3 Life simplifications" in sheets  # which the Index asks of every life insurer
    table = named_definition("solvency2-2026").cells["default.mortgages.r1.loans"].table
    assert table.position + 1 in rows[table.sheet.name]


@pytest.mark.slow
def test_a_return_with_an_error_hides_nothing():
    assert hidden_of(workbook_of(sample("qis2_life").update({"general.date": None}))) == (set(), {})


@pytest.mark.slow
def test_parameters_print_only_where_the_user_has_changed_one():
    sheet, address = named_definition("qis2").cells["market.property.shock"].location()
    changed = workbook_of(sample("qis2_life").update({"market.property.shock": 0.3}))
    assert [tabs_of(data)[sheet].prints(address) for data in (sample_workbook("qis2_life"), changed)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("blocks", "first_rows"),
    [
        pytest.param([(0, 30), (30, 50)], [], id="both fit"),
        pytest.param([(0, 30), (30, 60)], [30], id="a short table moves whole"),
        pytest.param([(0, 20), (20, 60), (60, 85)], [50], id="unless that leaves over half a page empty"),
        pytest.param([(0, 30), (30, 120)], [50, 100], id="a long table starts where it is"),
        pytest.param([(0, 40), (40, 120)], [40, 90], id="but not with its headings alone"),
        pytest.param([(0, 30), (30, 60), (60, 90)], [50], id="a table is split where that saves a page"),
        pytest.param([(0, 30), (30, 45), (45, 55)], [30], id="a short last page takes a table more"),
        pytest.param([(0, 51)], [45], id="nor does it end with one row"),
    ],
)
def test_page_breaks_on_pages_of_50_rows(blocks, first_rows):
    assert Flow([10] * 120, blocks, room=500).breaks() == first_rows


def test_only_the_tables_that_are_too_wide_go_on_beside_their_labels():
    strips = strips_of([40, *[20] * 8])
    blocks = [Block(2, 10, 3), Block(10, 20, 8), Block(20, 30, 6), Block(30, 40, 5)]
    assert print_area("S", strips, blocks, 0) == "'S'!$A$1:$F$40,'S'!$G$11:$I$30"


@pytest.mark.parametrize(
    "block",
    [
        Table("List", ["Figure"] * 30, [Row([1.5] * 30)], is_list=True),
        Table("Many years", ["Year"] * 30, [Row([1.5] * 30)]),
        Table("Long texts", ["Place", "Key", "Message"], [Row(["word " * 30] * 3)]),
        Chart("Chart", [Bar("A long label " * 9, Figure(1.5), 0, 1.5)]),
    ],
    ids=lambda block: block.title,
)
def test_a_report_prints_in_8_points_or_more(block):
    (tab,) = tabs_of(as_workbook(Document("report", "Firm", sheets=[Section("Sheet", [block])]))).values()
    scale = tab.scale() if "fitToPage" in tab.xml else int(re.search(r' scale="(\d+)"', tab.xml)[1]) / 100
    assert 9 * scale >= 8


def test_eiopas_templates_print_in_8_points_or_more():
    module = load_module("qrs", "2.8.2")
    data = draw_templates(Facts(module), also=module.templates)
    scales = {}
    for name, tab in tabs_of(data).items():
        if stated := "fitToPage" not in tab.xml and re.search(r' scale="(\d+)"', tab.xml):
            scales[name] = int(stated[1]) / 100
        elif not tab.is_hidden:
            scales[name] = tab._replace(areas=[(1, 1, max(tab.widths()), 1)]).scale()
    assert {"Contents", "S.02.01.02", "S.06.02.01.01", "S.17.01.02"} <= scales.keys()
    assert min(sizes_of_styles(data)) * min(scales.values()) >= 8
