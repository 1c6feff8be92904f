"""`.xlsb` and `.ods` written by hand, and what LibreOffice saves."""

import io
import random
import struct
from datetime import date

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from qis_workbook.errors import UnreadableError
from qis_workbook.reader.formats.grid import ErrorValue
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.validation.formula_spelling import same_formula
from tests.reader.damage import damaged, outcome, with_a_damaged_part
from tests.reader.packages import (
    every_tab,
    ods_parts,
    only_tab,
    record,
    wide,
    xlsb_cell,
    xlsb_parts,
    xlsb_row,
    zipped,
)
from tests.reader.resave import saved_in_every_format

NO_FORMULA = bytes(10)
BINARY_CELLS = [
    (2, struct.pack("<i", -7 << 2 | 2), 0, -7.0),
    (2, struct.pack("<i", 12345 << 2 | 3), 0, 123.45),
    (2, struct.pack("<d", 1.5)[4:], 0, 1.5),
    (4, b"\1", 0, True),
    (5, struct.pack("<d", 0.1), 0, 0.1),
    (5, struct.pack("<d", 38717), 1, date(2005, 12, 31)),
    (5, struct.pack("<d", 38718), 2, date(2006, 1, 1)),
    (6, wide("é" * 100), 0, "é" * 100),
    (7, struct.pack("<I", 0), 0, "shared"),
    (8, wide("result") + NO_FORMULA, 0, "result"),
    (9, struct.pack("<d", 2.5) + NO_FORMULA, 0, 2.5),
    (10, b"\0" + NO_FORMULA, 0, False),
]
BINARY_ROW = xlsb_row(0) + b"".join(
    xlsb_cell(kind, column, stored, style) for column, (kind, stored, style, _) in enumerate(BINARY_CELLS)
)


def test_xlsb_agrees_with_calamine():
    data, expected = zipped(xlsb_parts(BINARY_ROW)), [cell[-1] for cell in BINARY_CELLS]
    assert CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python() == [expected]
    assert every_tab(data)["Data"].values == {(0, column): value for column, value in enumerate(expected)}


def test_xlsb_errors_short_records_and_a_stray_value():
    cells = [
        *(xlsb_row(0), xlsb_cell(3, 0, b"\x17"), xlsb_cell(11, 1, b"\x07" + NO_FORMULA)),
        record(16, struct.pack("<Id", 1, 37255)),
        *(xlsb_row(1_048_575), xlsb_cell(5, 16_383, struct.pack("<d", 1))),
    ]
    assert only_tab(xlsb_parts(b"".join(cells), date1904=True)).values == {
        (0, 0): ErrorValue("#REF!"),
        (0, 1): ErrorValue("#DIV/0!"),
        (0, 2): date(2005, 12, 31),
        (1_048_575, 16_383): 1,
    }


@pytest.mark.parametrize(("row", "column"), [(b"", 0), (xlsb_row(1_048_576), 0), (xlsb_row(0), 16_384)])
def test_an_xlsb_cell_outside_the_sheet_is_damage(row, column):
    with pytest.raises(UnreadableError):
        only_tab(xlsb_parts(row + xlsb_cell(5, column, struct.pack("<d", 1))))


def test_a_damaged_xlsb_is_read_or_refused():
    data, rng = zipped(xlsb_parts(BINARY_ROW)), random.Random(3)
    assert 50 < [outcome(with_a_damaged_part(data, rng)) for _ in range(300)].count(None) < 300


def repeated(rows, columns, value=""):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" {value}/></table:table-row>'
    )


def test_ods_repeats_cost_only_what_is_filled():
    one = 'office:value-type="float" office:value="1"'
    contents = only_tab(ods_parts(repeated(1_048_574, 16_384) + repeated(2, 2, one)))
    assert contents.values == {(row, column): 1 for row in (1_048_574, 1_048_575) for column in (0, 1)}
    with pytest.raises(UnreadableError, match="filled cells"):
        only_tab(ods_parts(repeated(1_048_576, 16_384, one)))


def test_an_ods_formula_without_a_result_is_not_blank():
    contents = only_tab(ods_parts(repeated(1, 1, 'table:formula="of:=1+1"')))
    assert contents.values == {(0, 0): ErrorValue("#N/A")}


def test_an_ods_with_a_password():
    manifest = "<m:manifest><m:file-entry><m:encryption-data/></m:file-entry></m:manifest>"
    with pytest.raises(UnreadableError, match="password"):
        only_tab(ods_parts("") | {"META-INF/manifest.xml": manifest, "content.xml": b"\x93\x01"})


CONSTANTS = {(0, 0): 1234.5, (0, 1): 1234.5, (1, 0): "two  spaces\nand é€", (3, 2): -1e-7, (65_535, 255): 9}
FORMULAS = {
    (5, 0): ("IF(TRUE, a1*0.50, 1E-05)", 617.25),
    (5, 1): ("SUM('Other'!$A$1:$A$1,'It''s I.2'!A1:B2)", 0.25),
    (5, 2): ("1/0", ErrorValue("#DIV/0!")),
    (5, 3): ('"a"&"B"', "aB"),
    (5, 4): ("NA()", ErrorValue("#N/A")),
}
EMPTY_RESULT = (7, 0)


def write_original(path, **options):
    with xlsxwriter.Workbook(path, options) as workbook:
        sheet, other = workbook.add_worksheet("Data"), workbook.add_worksheet("Other")
        workbook.add_worksheet("It's I.2")
        for position, value in CONSTANTS.items():
            sheet.write(*position, value)
        for position, (formula, _) in FORMULAS.items():
            sheet.write_formula(*position, formula, None, "")
        sheet.write_formula(*EMPTY_RESULT, 'IF(A1>0,"",1)', None, "")
        sheet.write_comment("A1", "not a value")
        other.write("A1", 0.25, workbook.add_format({"num_format": "0%"}))
        other.merge_range("A2:B2", "merged")
        other.write("C2", date(2005, 12, 31), workbook.add_format({"num_format": "dd.mm.yyyy"}))
        other.insert_textbox("A4", "not a value either")


@pytest.fixture(scope="module")
def saved(tmp_path_factory) -> dict[str, bytes]:
    """Each original as LibreOffice saves it, by file name."""
    folder = tmp_path_factory.mktemp("libreoffice")
    originals = [folder / "1900.xlsx", folder / "1904.xlsx"]
    for path in originals:
        write_original(path, date_1904=path.stem == "1904")
    return saved_in_every_format(originals, folder)


@pytest.mark.parametrize("system", ["1900", "1904"])
@pytest.mark.parametrize("extension", ["xls", "ods", "xlsx"])
@pytest.mark.slow
def test_saved_by_libreoffice(saved, extension, system):
    book = open_book(saved[f"{system}.{extension}"], "wrong-extension.csv")
    assert (book.format, book.has_formulas, book.date1904) == (
        extension,
        extension == "xlsx",
        system == "1904",
    )
    assert [tab.name for tab in book.tabs] == ["Data", "Other", "It's I.2"]
    data, other, _ = (tab.contents for tab in book.tabs)
    assert data.values.pop(EMPTY_RESULT, "") in ("", 0)
    assert data.values == CONSTANTS | {position: result for position, (_, result) in FORMULAS.items()}
    assert other.values == {(0, 0): 0.25, (1, 0): "merged", (1, 2): date(2005, 12, 31)}
    assert (data.comments, other.comments) == (1, 0)


def test_libreoffice_respells_formulas_without_changing_them(saved):
    found = every_tab(saved["1900.xlsx"])["Data"].formulas
    assert found[5, 0] != FORMULAS[5, 0][0]
    assert [at for at, (formula, _) in FORMULAS.items() if not same_formula(found[at], formula)] == []


@pytest.mark.parametrize(("extension", "damage"), [("xls", damaged), ("ods", with_a_damaged_part)])
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_in_silence(saved, capsys, extension, damage):
    rng = random.Random(4)
    assert None in [outcome(damage(saved[f"1900.{extension}"], rng)) for _ in range(25)]
    assert capsys.readouterr() == ("", "")


def test_an_xls_with_a_password(saved):
    interface_header, file_pass = b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00"
    with pytest.raises(UnreadableError, match="password"):
        open_book(saved["1900.xls"].replace(interface_header, file_pass, 1), "return.xls")
