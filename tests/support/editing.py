"""Edits to a workbook, as a participant or a script makes them."""

import io
import re
from xml.sax.saxutils import escape

import openpyxl

import qis_workbook as qis
from qis_workbook.model.layout import CODE_COLUMN
from qis_workbook.pipeline.catalogue import named_definition
from tests.support.engines import soffice
from tests.support.returns import sample_workbook
from tools.patching import replace_cells

SAMPLE = "qis2_composite"


def cell_of(key):
    return named_definition("qis2").cells[key]


def with_cells(changes):
    """The sample with cells replaced and every other stored result kept. See `number`, `text`, `formula`."""
    return replace_cells(sample_workbook(SAMPLE), named_definition("qis2"), changes)


EMPTY = "/>"


def number(value):
    return f"><v>{value}</v></c>"


def text(value):
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is></c>'


def error(code):
    return f' t="e"><v>{code}</v></c>'


def formula(source, result=None):
    return f"><f>{escape(source)}</f>{'' if result is None else f'<v>{result}</v>'}</c>"


def stored_result(value):
    return lambda old: f">{re.search('<f>.*</f>', old)[0]}<v>{value}</v></c>"


def opened(data=None):
    return openpyxl.load_workbook(io.BytesIO(data or sample_workbook(SAMPLE)))


def saved(workbook):
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def code_cell(workbook, key):
    cell = cell_of(key)
    return workbook[cell.sheet_name].cell(cell.position[0] + 1, CODE_COLUMN + 1)


def faults(data, **options):
    """The errors and warnings of a workbook."""
    source = io.BytesIO(data) if isinstance(data, bytes) else data
    return [finding for finding in qis.validate(source, **options).findings if finding.severity != "note"]


def brief(findings):
    return [(finding.rule, finding.key) for finding in findings]


_MACRO = """<?xml version="1.0" encoding="UTF-8"?>
<script:module xmlns:script="http://openoffice.org/2000/script"
script:name="Module1" script:language="StarBasic">
Sub Main
Dim hidden(0) As New com.sun.star.beans.PropertyValue
hidden(0).Name = "Hidden" : hidden(0).Value = True
Dim xlsx(0) As New com.sun.star.beans.PropertyValue
xlsx(0).Name = "FilterName" : xlsx(0).Value = "Calc MS Excel 2007 XML"
{}
End Sub
</script:module>"""

_EDIT = """
book = StarDesktop.loadComponentFromURL("{source}", "_blank", 0, hidden())
tabs = book.Sheets
For n = 0 To tabs.Count - 1
tabs.getByIndex(n).unprotect("")
Next
{statements}
book.calculateAll()
book.storeToURL("{target}", xlsx())
book.close(True)"""


def edited_in_libreoffice(edits, folder):
    """`{name: bytes}` of the sample after each edit, given as Basic statements on `tabs`."""
    source = folder / "sample.xlsx"
    source.write_bytes(sample_workbook(SAMPLE))
    targets = {name: folder / f"{name}.xlsx" for name in edits}
    soffice(folder, "--terminate_after_init")
    steps = (
        _EDIT.format(source=source.as_uri(), statements=edits[name], target=targets[name].as_uri())
        for name in edits
    )
    (folder / "profile/user/basic/Standard/Module1.xba").write_text(
        _MACRO.format(escape("".join(steps))), encoding="utf-8"
    )
    soffice(folder, "macro:///Standard.Module1.Main")
    return {name: target.read_bytes() for name, target in targets.items()}
