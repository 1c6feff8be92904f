"""`.xls`, through xlrd, which gives the stored result of a formula but not its text."""

import io
from functools import partial
from math import isfinite
from typing import Any

from qis_workbook.reader.formats.grid import Book, Contents, ErrorValue, Raw
from qis_workbook.reader.formats.refusals import lazy_tab, not_a_workbook, password_protected
from qis_workbook.reader.formats.serials import shown_as_date
from qis_workbook.reader.limits import Allowance

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The kinds of cell, as xlrd numbers them.
_EMPTY, _TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR, _BLANK = range(7)


def error_value(code: int) -> ErrorValue:
    """An error, by its code in the binary formats."""
    return ErrorValue(_ERRORS.get(code, "#N/A"))


def open_xls(data: bytes, name: str) -> Book:
    import xlrd

    log = io.StringIO()  # xlrd would print its remarks among the results, on standard output
    _check_container(xlrd.compdoc.CompDoc(data, logfile=log), name)
    try:
        workbook = xlrd.open_workbook(file_contents=data, logfile=log, on_demand=True, ragged_rows=True)
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise password_protected(name) from None
        raise
    allowance = Allowance(name)
    tabs = [
        lazy_tab(title, partial(_load, workbook, index, allowance), name)
        for index, title in enumerate(workbook.sheet_names())
    ]
    return Book(tabs, "xls", has_formulas=False, date1904=bool(workbook.datemode))


def _check_container(container: Any, name: str) -> None:
    streams = [entry for entry in container.dirlist if entry.name.lower() in ("workbook", "book")]
    if not streams:
        raise not_a_workbook(name)
    for stream in streams:
        if stream.tot_size < container.min_size_std_stream:
            # xlrd would follow a circular chain of small sectors until memory runs out.
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a circular chain of sectors")
                seen.add(sector)
                sector = container.SSAT[sector]


def _load(workbook: Any, index: int, allowance: Allowance) -> Contents:
    sheet = workbook.sheet_by_index(index)
    contents = Contents(comments=len(sheet.cell_note_map))
    for row in filter(sheet.row_len, range(sheet.nrows)):
        for column, (kind, stored) in enumerate(
            zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        ):
            if kind not in (_EMPTY, _BLANK) and stored != "":
                allowance.spend_cells(1)
                contents.values[row, column] = _value(kind, stored, bool(workbook.datemode))
    workbook.unload_sheet(index)
    return contents


def _value(kind: int, stored: Any, date1904: bool) -> Raw:
    if kind == _TEXT:
        return str(stored)
    if kind == _BOOLEAN:
        return bool(stored)
    if kind == _ERROR:
        return error_value(stored)
    if not isfinite(stored):
        return ErrorValue("#NUM!")
    return shown_as_date(stored, date1904) if kind == _DATE else float(stored)
