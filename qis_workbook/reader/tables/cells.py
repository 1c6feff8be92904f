"""The untyped cells of one column, kept small enough for millions of rows."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from qis_workbook.reader.formats.delimited import BLOCK_ROWS

SEPARATOR = "\0"

Block = str | Sequence[Any]
"""Cells that are all texts are joined into one, which takes a tenth of the room and is searched at once."""


class Cells:
    def __init__(self, cells: Sequence[Any] = ()) -> None:
        # One large piece of memory can be used again. Many small ones would leave holes that no array fits.
        self._text = bytearray()
        self._blocks: list[slice | Sequence[Any]] = []
        self._starts = [0]
        self._open: tuple[int, Sequence[Any]] = (-1, ())
        for start in range(0, len(cells), BLOCK_ROWS):
            self.add(cells[start : start + BLOCK_ROWS])

    def add(self, cells: Sequence[Any]) -> None:
        kept: slice | Sequence[Any] = cells
        with suppress(TypeError, UnicodeEncodeError):
            if (text := SEPARATOR.join(cells)).count(SEPARATOR) == len(cells) - 1:
                start = len(self._text)
                self._text += text.encode()
                kept = slice(start, len(self._text))
        self._blocks.append(kept)
        self._starts.append(len(self) + len(cells))

    @property
    def blocks(self) -> Iterator[Block]:
        return map(self._block, self._blocks)

    def _block(self, kept: slice | Sequence[Any]) -> Block:
        return self._text[kept].decode() if isinstance(kept, slice) else kept

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(map(unpacked, self.blocks))

    def __getitem__(self, index: int) -> Any:
        """Quick for indexes that come in order."""
        number = bisect_right(self._starts, index) - 1
        if self._open[0] != number:
            self._open = number, unpacked(self._block(self._blocks[number]))
        return self._open[1][index - self._starts[number]]

    def spans(self) -> Iterator[tuple[slice, Block]]:
        """Each block, with the rows that it holds."""
        return zip(map(slice, self._starts, self._starts[1:]), self.blocks, strict=True)


def unpacked(block: Block) -> Sequence[Any]:
    return block.split(SEPARATOR) if isinstance(block, str) else block


def text_of(block: Block) -> str:
    """The texts of a block, joined."""
    return block if isinstance(block, str) else SEPARATOR.join(c for c in block if isinstance(c, str))
