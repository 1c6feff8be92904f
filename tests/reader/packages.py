"""Workbooks written by hand, part by part, to hold what no library writes on request."""

import io
import struct
import zipfile
from collections.abc import Mapping

from qis_workbook.reader.formats.grid import Contents
from qis_workbook.reader.formats.opening import open_book

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet1.xml"
STYLES = (
    '<numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts>'
    '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
    '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>'
)

Parts = dict[str, str | bytes]


def zipped(parts: Mapping[str, str | bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unzipped(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def every_tab(data: bytes) -> dict[str, Contents]:
    return {tab.name: tab.contents for tab in open_book(data, "return.xlsx").tabs}


def only_tab(parts: Parts) -> Contents:
    (contents,) = every_tab(zipped(parts)).values()
    return contents


def links(**targets: str) -> str:
    listed = "".join(
        f'<Relationship Id="{kind}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{listed}</Relationships>'


def xlsx_parts(
    rows: str, *, strings: str = "", code: str = "0", properties: str = "", tail: str = ""
) -> Parts:
    """One tab. Style 1 is a date, and style 2 has the number format `code`."""
    return {
        "_rels/.rels": links(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONSHIPS}"><workbookPr {properties}/>'
        '<sheets><sheet name="Data" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": links(
            worksheet="worksheets/sheet1.xml", sharedStrings="sharedStrings.xml", styles="styles.xml"
        ),
        SHEET: f'<worksheet xmlns="{MAIN}"><dimension ref="Z9"/>'
        f"<sheetData>{rows}</sheetData>{tail}</worksheet>",
        "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}">{strings}</sst>',
        "xl/styles.xml": f'<styleSheet xmlns="{MAIN}">{STYLES.format(code=code)}</styleSheet>',
    }


def ods_parts(rows: str) -> Parts:
    namespaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        for prefix in ("office", "table", "text")
    )
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": f"<office:document-content {namespaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }


def record(kind: int, body: bytes = b"") -> bytes:
    def varint(number: int) -> bytes:
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)

    return varint(kind) + varint(len(body)) + body


def wide(text: str) -> bytes:
    encoded = text.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


def xlsb_row(row: int) -> bytes:
    return record(0, struct.pack("<I13x", row))


def xlsb_cell(kind: int, column: int, value: bytes, style: int = 0) -> bytes:
    return record(kind, struct.pack("<II", column, style) + value)


def xlsb_parts(cells: bytes, *, date1904: bool = False) -> Parts:
    """One tab. Shared string 0 is "shared"; styles 1 and 2 are dates."""
    styles = [record(47, struct.pack("<HH12x", 0, number)) for number in (0, 14, 164)]
    one, three = struct.pack("<I", 1), struct.pack("<I", 3)
    workbook = [
        *(record(131), record(153, struct.pack("<II", date1904, 0) + wide("")), record(143)),
        record(156, struct.pack("<II", 0, 1) + wide("worksheet") + wide("Data")),
        *(record(144), record(157, bytes(26)), record(132)),
    ]
    stylesheet = [
        *(
            record(278),
            record(615, one),
            record(44, struct.pack("<H", 164) + wide("yyyy-mm-dd")),
            record(616),
        ),
        *(record(626, one), styles[1], record(627), record(617, three), *styles, record(618), record(279)),
    ]
    sheet = [record(129), record(148, bytes(16)), record(145), cells, record(146), record(130)]
    return {
        "_rels/.rels": links(officeDocument="xl/workbook.bin"),
        "xl/workbook.bin": b"".join(workbook),
        "xl/_rels/workbook.bin.rels": links(
            worksheet="worksheets/sheet1.bin", sharedStrings="sharedStrings.bin", styles="styles.bin"
        ),
        "xl/worksheets/sheet1.bin": b"".join(sheet),
        "xl/sharedStrings.bin": record(159, one + one) + record(19, b"\0" + wide("shared")) + record(160),
        "xl/styles.bin": b"".join(stylesheet),
    }
