"""Numbers that are only digits, a minus and a decimal mark."""

import numpy as np
from numpy.typing import NDArray

from qis_workbook.reader.spelling.conventions import DecimalMark
from qis_workbook.reader.tables.cells import SEPARATOR, decoded, encoded

_MARKS = {None: b"", "point": b".", "comma": b","}
_DIGITS, _LONGEST_WHOLE_PART = b"0123456789", 20
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([10**power for power in range(_EXACT_DIGITS)], float)


def plain_numbers(cells: str, decimal: DecimalMark | None) -> NDArray[np.float64] | None:
    """For joined cells that are blank, or have only a minus, digits and the decimal mark."""
    text = encoded(cells + SEPARATOR)
    if text.translate(None, _DIGITS + b"-\0" + _MARKS[decimal]):
        return None
    text = text.replace(b",", b".")
    data = np.frombuffer(text, np.uint8)
    marks = np.flatnonzero((data == ord(SEPARATOR)) | (data == ord(".")))
    is_point = data[marks] == ord(".")
    if not _is_well_formed(data, marks, is_point):
        return None
    ends, points = marks.compress(~is_point), np.flatnonzero(is_point)
    lengths = np.diff(ends, prepend=-1) - 1
    if lengths.max() > _EXACT_DIGITS:
        whole_parts = np.diff(marks, prepend=-1).compress(~np.roll(is_point, 1)) - 1
        if whole_parts.max() > _LONGEST_WHOLE_PART:
            return None
        return np.array([float(cell or "nan") for cell in decoded(text[:-1]).split(SEPARATOR)])
    # A float holds the digits and the power of ten exactly, so their quotient is rounded as `float` rounds.
    numbers = np.full(len(ends), np.nan)
    if lengths.any():
        digits = text.translate(bytes.maketrans(SEPARATOR.encode(), b" "), b"-.")
        numbers[lengths > 0] = np.fromstring(digits, np.int64, sep=" ")
    numbers[points - np.arange(len(points))] /= _POWERS_OF_TEN[marks[points + 1] - marks[points] - 1]
    return np.where(data[ends - lengths] == ord("-"), -numbers, numbers)


def _is_well_formed(data: NDArray[np.uint8], marks: NDArray[np.intp], is_point: NDArray[np.bool_]) -> bool:
    """A minus starts its cell, and digits follow it. A cell has at most one point, between digits."""
    minuses, points = np.flatnonzero(data == ord("-")), marks.compress(is_point)
    return bool(
        (data[minuses - 1] == ord(SEPARATOR)).all()  # before the first cell stands the end of the last
        and (data[np.concatenate([minuses + 1, points - 1, points + 1])] >= ord("0")).all()
        and not (is_point[:-1] & is_point[1:]).any()
    )
