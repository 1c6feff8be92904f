"""The list of undertakings that should answer."""

from collections.abc import Sequence
from itertools import groupby
from typing import BinaryIO, NamedTuple

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.delimited import read_delimited
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.opening import open_book, read_bytes, sniff
from qis_workbook.supervisor.inbox.countries import country_code
from qis_workbook.supervisor.undertakings.matching import Identity, identity
from qis_workbook.writer.output import StrPath

_HEADINGS = {
    **dict.fromkeys(("id", "identifier", "general.id", "code", "lei"), "id"),
    **dict.fromkeys(("name", "general.name", "undertaking", "firm", "company"), "name"),
    **dict.fromkeys(("country", "general.country"), "country"),
}


class Expected(NamedTuple):
    id: str
    name: str
    country: str | None

    @property
    def identities(self) -> list[Identity]:
        """A line with one text may hold a name or an identifier."""
        own = identity(self.id, self.name, self.country)
        return [own] if self.id else [own, identity(self.name, "", self.country)]


def read_expected(source: StrPath | BinaryIO) -> list[Expected]:
    """From a table with columns headed id, name or both; or from a plain list, one to a line."""
    try:
        data, name = read_bytes(source)
        limits.check_size(data, limits.MAX_FLAT_BYTES, name)
        rows = _book_rows(data, name) if sniff(data, name) == "workbook" else _text_rows(data, name)
    except UnreadableError as error:
        raise UsageError(f"The list of expected undertakings cannot be used. {error}") from None
    start = next((number for number, row in enumerate(rows) if _is_header(list(row.values()))), None)
    if start is None and any(len(row) > 1 for row in rows):
        raise UsageError(f"{name} has no column headed id or name. Add a header row that names them.")
    if start is None:
        found = [Expected("", text, None) for row in rows for text in row.values()]
    else:
        # Of two columns that could be the name, the one with the plainest heading wins.
        titles = {text.lower(): column for column, text in rows[start].items()}
        at = {field: titles[title] for title, field in reversed(_HEADINGS.items()) if title in titles}
        fields = ([row.get(at.get(field, -1), "") for field in Expected._fields] for row in rows[start + 1 :])
        found = [
            Expected(code, text, country_code(country)) for code, text, country in fields if code or text
        ]
    if not found:
        raise UsageError(f"{name} lists no undertaking. Give an identifier or a name on each line.")
    return list(dict.fromkeys(found))


def _is_header(row: Sequence[str]) -> bool:
    return any(_HEADINGS.get(text.strip().lower()) in ("id", "name") for text in row)


def _text_rows(data: bytes, name: str) -> list[dict[int, str]]:
    rows: list[Sequence[str]]
    if (table := read_delimited(data, name, _is_header)) is None:
        lines = decode(data, name).text.splitlines()
        rows = [line.replace("\t", ";").split(";") for line in lines]
    else:
        rows = [table.header, *(row for block in table.blocks() for row in block.rows)]
    return [{column: text.strip() for column, text in enumerate(row) if text.strip()} for row in rows]


def _book_rows(data: bytes, name: str) -> list[dict[int, str]]:
    def text(value: object) -> str:
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()

    cells = sorted(item for tab in open_book(data, name).tabs[:1] for item in tab.contents.values.items())
    rows = groupby(cells, key=lambda cell: cell[0][0])
    return [{column: text(value) for (_, column), value in row if text(value)} for _, row in rows]
