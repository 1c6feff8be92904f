"""The distinct texts of a column."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.reader.tables.categories import first_places
from qis_workbook.reader.tables.cells import SEPARATOR, Cells, decoded
from qis_workbook.reader.tables.plain.lines import gathered

Places = NDArray[np.intp]

_WORD_BYTES, _LONGEST_COMPARED = 8, 1000
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD_BYTES + 1)], np.uint64)


def distinct_texts(cells: Cells) -> tuple[Places, Cells] | None:
    """Where each cell is among the distinct texts, and those texts. For cells that are all texts."""
    if not (packed := cells.packed):
        return None
    padded = packed + b" " * _WORD_BYTES
    data = np.frombuffer(padded, np.uint8)
    ends = np.flatnonzero(data == ord(SEPARATOR))
    sizes = np.diff(ends, prepend=-1)
    if sizes.max() > _LONGEST_COMPARED:
        return None
    codes = _numbered(padded, ends + 1 - sizes, sizes - 1)
    first = first_places(codes)
    return codes, Cells(decoded(gathered(data, ends[first], sizes[first])).split(SEPARATOR)[:-1])


def _numbered(padded: bytearray, starts: Places, lengths: Places) -> Places:
    """Equal pieces get equal numbers, in order of appearance.

    Eight bytes are compared as one integer. Each round gives new numbers to the pieces that go on.
    """
    words = np.ndarray(len(padded) - _WORD_BYTES, "<u8", padded, strides=(1,))

    def by_first_word(starts: Places, lengths: Places) -> Places:
        firsts: NDArray[np.uint64] = words[starts] & _FIRST_BYTES.take(lengths, mode="clip")
        return pd.factorize(firsts, size_hint=1)[0]

    codes, longer = by_first_word(starts, lengths), np.flatnonzero(lengths > _WORD_BYTES)
    if not len(longer):
        return codes
    for done in range(_WORD_BYTES, lengths.max(), _WORD_BYTES):
        numbers = by_first_word(starts[longer] + done, left := lengths[longer] - done)
        numbers, _ = pd.factorize(codes[longer] * (numbers.max() + 1) + numbers, size_hint=1)
        codes[longer] = codes.max() + 1 + numbers
        longer = longer[left > _WORD_BYTES]
    return pd.factorize(codes, size_hint=1)[0]
