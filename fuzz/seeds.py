"""Where the fuzzer starts: a few rows of the project's samples, in each format. Small seeds mutate well."""

import re
import struct
from collections.abc import Mapping
from json import dumps

from fuzz.targets import AFTER_NAME, BETWEEN_PARTS
from qis_workbook.filing.taxonomy import load_module, taxonomies
from qis_workbook.findings import Finding, Severity
from qis_workbook.reader.formats.opening import open_book
from qis_workbook.writer.marking.annotation import annotate
from tests.reader import packages
from tests.support.environment import SAMPLES
from tests.support.filings import as_xbrl, with_assets

_INPUTS = (SAMPLES / "inputs" / "pfs_life.csv").read_text("utf-8-sig").splitlines()
_LINES = [*_INPUTS[:4], *_INPUTS[40::60]]
_PAIRS = [line.split(",", 1) for line in _LINES]


def numbers() -> list[bytes]:
    spellings = ["1.234,5", "1 234,5 €", "(1'200.50)", "12,5 %", "−45bp", "500,-", "1.2E+03", "n/a", "#REF!"]
    return [text.encode() for text in (*spellings, *(value for _, value in _PAIRS))]


def dates() -> list[bytes]:
    spellings = ["2004-12-31T10:00:00Z", "03/04/2005", "31.12.2005 r.", "1er août 2005", "May 1st, 2005"]
    return [text.encode() for text in (*spellings, "1 de enero de 2005", "38717", "20051231")]


def formulas() -> list[bytes]:
    tabs = packages.every_tab((SAMPLES / "pfs_life.xlsx").read_bytes()).values()
    by_shape = {re.sub(r"\d", "", text): text for tab in tabs for text in tab.formulas.values()}
    return [text.encode() for text in ("[1]Tab!$A:$B+1:2", *by_shape.values()) if len(text) < 60]


def formats() -> list[bytes]:
    return [b"#,##0.0%", b"yyyy-mm-dd", b'[$\xe2\x82\xac-407]#,##0,;[Red](0);"-";@', b'[=1]"999";General']


def csv() -> list[bytes]:
    text = "\n".join([*_LINES, '# é\na,"1,5\n"'])
    return [text.encode(), f"sep=;\n{text}".replace(",", ";").encode("cp1250"), text[:90].encode("utf-16")]


def json() -> list[bytes]:
    return [dumps(dict(_PAIRS) | {"a": 1.5e3, "b": None, "c": [1]}).encode()]


def table() -> list[bytes]:
    raw = [path.read_bytes().splitlines()[:4] for path in sorted((SAMPLES / "raw").glob("*.csv"))]
    return [
        *(b"\n".join(lines) for lines in raw if len(b"".join(lines)) < 400),
        b"counterparty;value;rating;date\nA;EUR 1,5;A;1.2.2005\nA;2;;\nA Total;3,5;;\n;4;n/a;\nSumme;7,5;;",
        b"origin,1,2,Total\n2004,5,7,12\n2005,6,,6\nTotal,11,7,18",
    ]


def xlsx() -> list[bytes]:
    return [_joined(_xlsx_parts())]


def xlsb() -> list[bytes]:
    cells = b"".join(
        packages.xlsb_row(row)
        + packages.xlsb_cell(6, 0, packages.wide(key))
        + (
            packages.xlsb_cell(5, 1, struct.pack("<d", row), row % 3)
            if row
            else packages.xlsb_cell(6, 1, packages.wide(value))
        )
        for row, (key, value) in enumerate(_PAIRS[:4])
    )
    return [_joined(packages.xlsb_parts(cells + packages.record(176, struct.pack("<4I", 1, 2, 1, 1))))]


def ods() -> list[bytes]:
    kinds = (
        "",
        'value-type="float" value="1.5" number-rows-spanned="2"',
        'value-type="date" date-value="2005-12-31"',
    )
    rows = "".join(
        f'<table-row number-rows-repeated="1"><table-cell><p>{key}<s c="2"/></p></table-cell>'
        f'<table-cell number-columns-repeated="1" {kind}><p>{value}</p></table-cell></table-row>'
        for (key, value), kind in zip(_PAIRS, kinds, strict=False)
    )
    return [_joined(packages.ods_parts(rows))]


def marking() -> list[bytes]:
    parts = _xlsx_parts() | {"[Content_Types].xml": "<Types/>"}
    data, finding = packages.zipped(parts), Finding("a.rule", Severity.ERROR, "Wrong.", "Data", "A2")
    marked = annotate(data, open_book(data, "a.xlsx"), [finding], ["Findings for a.xlsx"])
    return [_joined(parts), _joined(packages.unzipped(marked))]


def xbrl() -> list[bytes]:
    return [as_xbrl(with_assets(load_module("qrs", version), 1)) for version in taxonomies()]


def _xlsx_parts() -> packages.Parts:
    rows = (
        '<row r="1"><c t="s"><v>0</v></c><c t="inlineStr"><is><t>value</t></is></c></row>'
        '<row><c r="A2" t="s"><v>1</v></c><c s="2"><f t="shared" si="0">A1+$B$2</f><v>1.5</v></c></row>'
        '<row><c t="e"><v>#REF!</v></c><c s="1"><f t="shared" si="0"/><v>38717</v></c></row>'
    )
    strings = "".join(f"<si><t>{key}</t></si>" for key, _ in _PAIRS[:2])
    merged = '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>'
    return packages.xlsx_parts(rows, strings=strings, code="0.0;;", tail=merged)


def _joined(parts: Mapping[str, str | bytes]) -> bytes:
    joined = BETWEEN_PARTS.join(
        name.encode() + AFTER_NAME + (content.encode() if isinstance(content, str) else content)
        for name, content in parts.items()
    )
    return re.sub(rb"http://[\w./]+/", b"", joined)  # the readers go by the last word of a namespace
