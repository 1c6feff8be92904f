"""The short cut through plain XML reads what the parser reads, and refuses what it refuses."""

import random
from datetime import date

import pytest

from qis_workbook.reader.formats import xlsx, xlsx_sheet
from qis_workbook.reader.formats.archive import Archive
from qis_workbook.reader.formats.xlsx_plain import plain_sheet, plain_strings
from tests.reader.damage import damaged, outcome
from tests.reader.packages import SHEET, xlsx_parts, zipped
from tests.support.returns import sample_workbook

STRINGS = "xl/sharedStrings.xml"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'
ROWS = (
    '<row r="1" x14ac:dyDescent="0.25"><c r="A1" t="s"><v>0</v></c><c r="B1" s="1"><v>38717</v></c>'
    '<c r="C1" s="2"/><c r="D1" t="s"><v>1</v></c><c r="E1" t="e"><f>1/0</f><v>#DIV/0!</v></c></row>'
    '<row r="2" ht="6"/><row r="3"><c r="A3"><f t="shared" ref="A3:B3" si="0">A1&lt;&gt;&quot;&amp;lt;"</f>'
    '<v>1e999</v></c><c r="B3" t="str"><f t="shared" si="0"/><v></v></c><c r="C3" t="b"><v>1</v></c>'
    '<c r="D3" t="inlineStr"><is><t xml:space="preserve"> é\r\n_x000D_&#10;</t></is></c>'
    '<c r="E3" t="n"><f aca="false">B1</f><v>2</v></c><c r="F3" t="inlineStr"><is><t></t></is></c></row>'
)
PARTS = xlsx_parts(
    ROWS,
    strings='<si><t xml:space="preserve"> A &amp;amp; B\r</t></si><si><t></t></si>',
    tail='<mergeCells><mergeCell ref="A1:B1"/></mergeCells>',
)
PARTS |= {part: DECLARATION + PARTS[part] for part in (SHEET, STRINGS)}
INSERTS = (
    *("<!-- <c> -->", "<![CDATA[<v>]]>", "<?x ?>", "&#65;", "&nbsp;", "\r", "\x01", " ", "]]>", "<x/>"),
    *('<c r="A1"><v>1</v></c>', '<x:c r="Z1"><v>1</v></x:c>', "<c><v>3</v></c>", '<row r="x"/>', "<f>2</f>"),
    *('<mergeCell ref="C5:D5"/>', "<mergeCell ref='C5:D5'/>", "<si><t>x</t></si>", "<rPh><t>x</t></rPh>"),
    *("<sheetData/>", "<x>" * 70 + "</x>" * 70),
)


@pytest.fixture
def parsed(monkeypatch):
    def parsed(data):
        with monkeypatch.context() as patch:
            patch.setattr(xlsx_sheet, "plain_sheet", lambda *_: None)
            patch.setattr(xlsx, "plain_strings", lambda *_: None)
            return outcome(data)

    return parsed


@pytest.mark.parametrize("make", [lambda: zipped(PARTS), lambda: sample_workbook("pfs_life")])
def test_usual_files_take_the_short_cut_to_the_same_contents(parsed, make):
    data = make()
    archive, contents = Archive(data, "return.xlsx"), outcome(data)
    assert all(plain_sheet(archive, f"xl/worksheets/sheet{n + 1}.xml") for n in range(len(contents)))
    assert plain_strings(archive, STRINGS)
    assert contents == parsed(data)


def test_a_cell_without_a_style_takes_the_first_on_both_ways(parsed):
    styles = PARTS["xl/styles.xml"].replace('<cellXfs><xf numFmtId="0"/>', '<cellXfs><xf numFmtId="14"/>')
    data = zipped(PARTS | {"xl/styles.xml": styles, SHEET: PARTS[SHEET].replace('"B1" s="1"', '"B1"')})
    (contents,) = outcome(data).values()
    assert contents.values[0, 1] == date(2005, 12, 31)
    assert outcome(data) == parsed(data)


@pytest.mark.parametrize("part", [SHEET, STRINGS])
@pytest.mark.slow
def test_anything_before_any_tag_gives_the_same(parsed, part):
    xml = PARTS[part]
    for at in (at for at, character in enumerate(xml) if character == "<"):
        for insert in INSERTS[at % 2 :: 2]:
            data = zipped(PARTS | {part: xml[:at] + insert + xml[at:]})
            assert outcome(data) == parsed(data), (xml[:at], insert)


@pytest.mark.parametrize("part", [SHEET, STRINGS])
@pytest.mark.slow
def test_damage_gives_the_same(parsed, part):
    rng = random.Random(1)
    for _ in range(300):
        data = zipped(PARTS | {part: damaged(PARTS[part].encode(), rng)})
        assert outcome(data) == parsed(data)
