"""How large a file may be. The limits are set for 2 GB of memory; a return is far below them."""

from qis_workbook.errors import UnreadableError

MEGABYTE = 1 << 20

MAX_FILE_BYTES = 256 * MEGABYTE
MAX_FLAT_BYTES = 16 * MEGABYTE
"""For a return as JSON or as a CSV file of keys and values."""
MAX_KEYS = 250_000
MAX_UNZIPPED_BYTES = 256 * MEGABYTE
MAX_COMPRESSION = 200
"""How many times its own size a workbook may unzip to. Spreadsheet programs reach 10 to 30."""
SMALL_WORKBOOK_BYTES = 32 * MEGABYTE
"""Up to this size unzipped, any compression will do."""
MAX_PARTS = 50_000
MAX_ARCHIVED_BYTES = 512 * MEGABYTE
"""Unzipped, over all the zip archives of returns in one batch."""
MAX_XLS_BYTES = 64 * MEGABYTE
MAX_WORKBOOK_CELLS = 2_000_000
"""Filled cells, over all the tabs that are read."""
MAX_CHARACTERS = 128_000_000
"""In a workbook's texts, each counted as often as it is used."""
MAX_COPIED_CHARACTERS = 8_000_000
"""In the filled-down formulas that are looked at. A file has only the first of each."""
MAX_TABLE_CELLS = 20_000_000
MAX_TABLE_ROWS = 5_000_000
MAX_NESTING = 64


def past_limit(name: str, excess: str) -> UnreadableError:
    return UnreadableError(f"{name} {excess}. Remove what does not belong in it, and save it again.")


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.0f} MB"


def check_size(data: bytes, limit: int, name: str) -> None:
    if len(data) > limit:
        raise past_limit(name, f"is larger than {megabytes(limit)}")


def check_table(name: str, rows: int, cells: int) -> None:
    if cells > MAX_TABLE_CELLS:
        raise past_limit(name, f"has more than {MAX_TABLE_CELLS:,} cells")
    if rows > MAX_TABLE_ROWS:
        raise past_limit(name, f"has more than {MAX_TABLE_ROWS:,} rows")


class Allowance:
    """What is left of the limits for one workbook, whose tabs are read one at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells = MAX_WORKBOOK_CELLS
        self.bytes = MAX_UNZIPPED_BYTES
        self.characters = MAX_CHARACTERS
        self.copied_characters = MAX_COPIED_CHARACTERS

    def spend_cells(self, count: int) -> None:
        self.cells -= count
        if self.cells < 0:
            raise past_limit(self.name, f"has more than {MAX_WORKBOOK_CELLS:,} filled cells")

    def spend_bytes(self, count: int) -> None:
        self.bytes -= count
        if self.bytes < 0:
            raise past_limit(self.name, f"unzips to more than {megabytes(MAX_UNZIPPED_BYTES)}")

    def spend_characters(self, count: int) -> None:
        self.characters -= count
        if self.characters < 0:
            raise past_limit(self.name, f"has more than {MAX_CHARACTERS:,} characters of text in its cells")

    def spend_copied_characters(self, count: int) -> None:
        self.copied_characters -= count
        if self.copied_characters < 0:
            excess = f"has filled-down formulas of more than {MAX_COPIED_CHARACTERS:,} characters"
            raise past_limit(self.name, excess)
