"""`.xls`, through xlrd, which gives the stored result of a formula but not its text."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from math import isfinite
from typing import Any

from qis_workbook.reader import limits
from qis_workbook.reader.formats.compound import SIGNATURE, records, unlocked
from qis_workbook.reader.formats.grid import Book, Contents, ErrorValue, Position, Raw
from qis_workbook.reader.formats.number_formats import shown_as_date
from qis_workbook.reader.formats.refusals import lazy_tab, not_a_workbook

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The kinds of cell, as xlrd numbers them.
_EMPTY, _TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR, _BLANK = range(7)
_START, _END, _MERGED_RANGES = 0x809, 0x0A, 0xE5  # records


def error_value(code: int) -> ErrorValue:
    """An error, by its code in the binary formats."""
    return ErrorValue(_ERRORS.get(code, "#N/A"))


def open_xls(data: bytes, name: str) -> Book:
    import xlrd

    limits.check_size(data, limits.MAX_XLS_BYTES, name)
    try:
        workbook = _opened(data, name)
    except xlrd.XLRDError as error:
        if "encrypted" not in str(error):
            raise
        workbook = _opened(unlocked(data, name), name)
    allowance = limits.Allowance(name)
    tabs = [
        lazy_tab(title, partial(_load, workbook, index, allowance), allowance)
        for index, title in enumerate(workbook.sheet_names())
    ]
    return Book(tabs, "xls", has_formulas=False, date1904=bool(workbook.datemode))


def _opened(data: bytes, name: str) -> Any:
    import xlrd

    log = io.StringIO()  # xlrd would print its remarks among the results, on standard output
    if data.startswith(SIGNATURE):
        _check_container(xlrd.compdoc.CompDoc(data, logfile=log), name)
    # The "corruption" is a chain of sectors that runs on into the workbook's, as PHPExcel writes it.
    return xlrd.open_workbook(
        file_contents=data, logfile=log, on_demand=True, ragged_rows=True, ignore_workbook_corruption=True
    )


def _check_container(container: Any, name: str) -> None:
    streams = [entry for entry in container.dirlist if entry.name.lower() in ("workbook", "book")]
    if not streams:
        raise not_a_workbook(name)
    for stream in streams:
        # xlrd would follow a circular chain of sectors until memory runs out.
        chain = container.SSAT if stream.tot_size < container.min_size_std_stream else container.SAT
        sector, seen = stream.first_SID, set()
        while sector >= 0:
            if sector in seen:
                raise ValueError("a circular chain of sectors")
            seen.add(sector)
            sector = chain[sector]


def _load(workbook: Any, index: int, allowance: limits.Allowance) -> Contents:
    sheet = workbook.sheet_by_index(index)
    contents = Contents(comments=len(sheet.cell_note_map), merged=list(_merged(workbook, index, allowance)))
    for row in filter(sheet.row_len, range(sheet.nrows)):
        for column, (kind, stored) in enumerate(
            zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        ):
            if kind not in (_EMPTY, _BLANK) and stored != "":
                allowance.spend_cells(1)
                contents.values[row, column] = _value(kind, stored, bool(workbook.datemode))
    workbook.unload_sheet(index)
    return contents


def _merged(workbook: Any, index: int, allowance: limits.Allowance) -> Iterator[tuple[Position, Position]]:
    """xlrd gives these only with all the formatting, for which it builds every cell of a range."""
    if workbook.biff_version < 80:
        return
    depth = 0
    for kind, start, end in records(workbook.mem, workbook._sh_abs_posn[index]):  # noqa: SLF001
        depth += (kind == _START) - (kind == _END)  # a chart has a start and an end of its own
        if depth <= 0:
            return
        if kind == _MERGED_RANGES:
            for top, bottom, left, right in struct.iter_unpack("<4H", workbook.mem[start + 2 : end]):
                allowance.spend_cells(1)
                yield (top, left), (bottom, right)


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
