"""How large a file may be. Real returns stay a hundred times below these figures."""

from qis_workbook.errors import UnreadableError

MEGABYTE = 1 << 20

MAX_FILE_BYTES = 256 * MEGABYTE
MAX_FLAT_BYTES = 16 * MEGABYTE
"""For a return as JSON or as a CSV file of keys and values."""
MAX_UNZIPPED_BYTES = 256 * MEGABYTE
MAX_WORKBOOK_CELLS = 2_000_000
"""Filled cells, over all the tabs that are read."""
MAX_TABLE_CELLS = 20_000_000
MAX_NESTING = 64


def past_limit(name: str, excess: str) -> UnreadableError:
    return UnreadableError(f"{name} {excess}. Remove what does not belong in it, and save it again.")


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.0f} MB"


class Allowance:
    """What is left of the limits for one workbook, whose tabs are read one at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells = MAX_WORKBOOK_CELLS
        self.bytes = MAX_UNZIPPED_BYTES

    def spend_cells(self, count: int) -> None:
        self.cells -= count
        if self.cells < 0:
            raise past_limit(self.name, f"has more than {MAX_WORKBOOK_CELLS:,} filled cells")

    def spend_bytes(self, count: int) -> None:
        self.bytes -= count
        if self.bytes < 0:
            raise past_limit(self.name, f"unzips to more than {megabytes(MAX_UNZIPPED_BYTES)}")
