"""Lines without quotes, cut into columns."""

import csv

import numpy as np
from numpy.typing import NDArray

from qis_workbook.reader import limits
from qis_workbook.reader.tables.cells import SEPARATOR, encoded


def plain_columns(lines: str, separator: str, width: int) -> list[bytes] | None:
    """The cells of each column, packed, if each line has `width` fields, some text, and no quotes."""
    if '"' in lines or SEPARATOR in lines or not separator.isascii() or len(lines) > 4 * limits.MEGABYTE:
        return None
    data = np.frombuffer(encoded(lines), np.uint8).copy()
    ends: NDArray[np.intp] = np.flatnonzero(
        (data == ord(separator)) | (data == ord("\r")) | (data == ord("\n"))
    )
    marks = (separator * (width - 1) + ("\r\n" if "\r" in lines else "\n")).encode()
    if not lines.endswith("\n") or data[ends].tobytes() != marks * (len(ends) // len(marks)):
        return None
    data[ends] = ord(SEPARATOR)
    ends, sizes = (each.reshape(-1, len(marks)).T for each in (ends, np.diff(ends, prepend=-1)))
    is_filled = np.logical_or.reduceat((data > ord(" ")) & (data <= ord("~")), ends[0] + 1 - sizes[0])
    is_between_cr_and_lf = sizes[width:] > 1
    if not is_filled.all() or is_between_cr_and_lf.any() or sizes.max() > csv.field_size_limit():
        return None
    return [gathered(data, ends[at], sizes[at]) for at in range(width)]


def gathered(data: NDArray[np.uint8], ends: NDArray[np.intp], sizes: NDArray[np.intp]) -> bytes:
    """The pieces that end at these places, one after the other."""
    stops = np.cumsum(sizes)
    # Each byte is one step from the last, but for the leap to the start of a piece.
    steps = np.ones(stops[-1], np.intp)
    steps[stops - sizes] = ends + 1 - sizes - np.append(0, ends[:-1])
    return data.take(np.cumsum(steps, out=steps)).tobytes()
