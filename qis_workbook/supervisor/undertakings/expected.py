"""The list of undertakings that should answer, and who on it has."""

import io
from collections.abc import Sequence
from itertools import groupby
from typing import BinaryIO, NamedTuple

from qis_workbook.errors import InputError, UnreadableError, UsageError
from qis_workbook.model.types import TEXT
from qis_workbook.reader import limits
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.opening import open_book, read_bytes, sniff
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.layout import Column, Layout
from qis_workbook.supervisor.inbox.countries import country_code
from qis_workbook.supervisor.undertakings.matching import Directory, Identity, identity
from qis_workbook.writer.output import StrPath

_WHO = ("undertaking", "firm", "company", "insurer", "entity", "participant", "institution")
# Of two columns that could be the same thing, the one that stands first here is taken.
_HEADINGS = {
    "id": [
        ("id", "general.id"),
        ("identifier", "identification code", *(f"{who} {what}" for who in _WHO for what in ("id", "code"))),
        ("code",),
        ("lei", "lei code", "legal entity identifier", "undertaking identification code"),
    ],
    "name": [
        ("name", "general.name"),
        ("legal name", *(f"{who} name" for who in _WHO), *(f"name of {who}" for who in _WHO)),
        *((who,) for who in _WHO),
    ],
    "country": [("country", "general.country"), ("country code", "home country", "member state")],
}
_MARKDOWN_FENCES = ("```", "~~~")
_NEEDS_HEADINGS = "Head its columns id, name or both."


class _List(Layout):
    def fits(self, titles: Sequence[str]) -> bool:
        return any(not column.name.startswith("country") for column in self.present(titles))


class Expected(NamedTuple):
    id: str
    name: str
    country: str | None

    @property
    def identities(self) -> list[Identity]:
        """A line with one text may hold a name or an identifier."""
        own = identity(self.id, self.name, self.country)
        text = self.id or self.name
        return (
            [own]
            if self.id and self.name
            else [identity(text, "", self.country), identity("", text, self.country)]
        )

    @property
    def names_someone(self) -> bool:
        is_fence = (self.id or self.name).startswith(_MARKDOWN_FENCES)
        return not is_fence and any(who.id or who.name for who in self.identities)


class ExpectedList:
    def __init__(self, source: StrPath | BinaryIO) -> None:
        """From a table with columns headed id, name or both; or from a plain list, one to a line."""
        try:
            data, self._name = read_bytes(source)
            limits.check_size(data, limits.MAX_FLAT_BYTES, self._name)
            table = _table(data, self._name)
            self._is_plain = table is None
            lines = (
                [Expected("", text, None) for text in _lines(data, self._name)] if table is None else table
            )
        except (InputError, UnreadableError) as error:
            raise UsageError(f"The list of expected undertakings cannot be used. {error}") from None
        self._lines = [each for each in dict.fromkeys(lines) if each.names_someone]
        if not self._lines:
            raise UsageError(f"{self._name} lists no undertaking. Give an identifier or a name on each line.")

    def held_against(self, answers: Sequence[Identity]) -> tuple[set[int], list[Expected]]:
        """The positions of the answers that are on the list, and the lines that have no answer."""
        senders, unclaimed = Directory[int](), Directory[int]()
        for number, who in enumerate(answers):
            senders.add(who, number)
        found = {line: {n for who in line.identities for n in senders.find_all(who)} for line in self._lines}
        # The list may have other identifiers than the returns, such as LEIs. Then the name tells.
        for number in set(range(len(answers))).difference(*found.values()):
            unclaimed.add(answers[number], number)
        for line, numbers in found.items():
            found[line] = numbers or set(unclaimed.find_all(identity("", line.name, line.country)))
        first = self._lines[0]
        if any(who.id or who.name for who in answers):
            if self._is_plain and not found[first]:
                raise UsageError(
                    f"{self._name} starts with {quoted(first.name)}, which is no known heading and matches "
                    f"no return. {_NEEDS_HEADINGS}"
                )
            if not any(found.values()):
                raise UsageError(
                    f"No line of {self._name} matches a return, from {quoted(first.name or first.id)} on. "
                    "Check that it is this market's list, and that its columns id and name hold those."
                )
        return set[int]().union(*found.values()), [line for line in self._lines if not found[line]]


def _table(data: bytes, name: str) -> list[Expected] | None:
    from qis_workbook.reader.tables.typed import NoTableError, open_table  # loads pandas

    stream = io.BytesIO(data)
    stream.name = name
    columns = [
        Column(first, TEXT, False, tuple(more)) for each in _HEADINGS.values() for first, *more in each
    ]
    try:
        table = open_table(stream, [_List(columns)])
    except NoTableError:
        return None

    def texts(field: str) -> list[str]:
        there = (first for first, *_ in _HEADINGS[field] if first in table.headings)
        return [each.strip() for each in table.frame[next(there, field)].fillna("")]

    return list(map(Expected, texts("id"), texts("name"), map(country_code, texts("country"))))


def _lines(data: bytes, name: str) -> list[str]:
    """A comma is part of a name here. Were it a separator, the first line would match no return."""
    if sniff(data, name) != "workbook":
        return [line.strip(' \t;,"') for line in decode(data, name).text.splitlines()]
    tabs = [tab.contents.values for tab in open_book(data, name).tabs if tab.contents.values]
    rows = [list(row) for cells in tabs for _, row in groupby(sorted(cells.items()), lambda cell: cell[0][0])]
    if len(tabs) > 1 or any(len(row) > 1 for row in rows):
        raise UnreadableError(f"{name} has no column headed id or name. {_NEEDS_HEADINGS}")
    return [str(value).strip().removesuffix(".0") for ((_, value),) in rows]
