"""A TOML file that a user wrote, such as a recipe. A mistake in it is refused at its line."""

import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from qis_workbook.errors import UsageError
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.opening import Source, read_bytes


class TomlFile:
    def __init__(self, source: Source | Mapping[str, Any], what: str) -> None:
        """`what` is such as "recipe". A mapping stands for a file that is already parsed."""
        self._what = what
        self.folder = Path(source).parent if isinstance(source, str | os.PathLike) else None
        """Where its paths start, if it is on disk."""
        if isinstance(source, Mapping):
            self.data, self.name, self.text, self.document = b"", f"The {what}", "", source
            return
        self.data, self.name = read_bytes(source)
        self.text = decode(self.data, self.name).text
        try:
            self.document = tomllib.loads(self.text, parse_float=Decimal)
        except (ValueError, RecursionError) as error:
            raise UsageError(
                f"{self.name} is not valid TOML ({error}). Write a path with / or in 'single quotes', "
                'a text such as "3%" in quotes, and a number without a mark between its thousands.'
            ) from None

    def allow(self, entries: Collection[str]) -> None:
        for entry in self.document.keys() - entries:
            with self.at(entry):
                raise UsageError(f"A {self._what} has no entry {entry!r}, only {', '.join(entries)}.")

    def each(self, entry: str) -> list[Any]:
        """What an entry holds, be it one thing or a list."""
        found = self.document.get(entry, [])
        return found if isinstance(found, list) else [found]

    @contextmanager
    def at(self, entry: str, number: int = 0) -> Iterator[None]:
        """Gives a mistake the line of its option, or else that of the entry which has it."""
        try:
            yield
        except UsageError as error:
            starts = self._lines(entry)[number:][:1]
            own = [line for line in self._lines(getattr(error, "option", "")) if [line] > starts]
            place = "".join(f", line {line}" for line in [*own, *starts][:1])
            raise UsageError(f"{self.name}{place}: {error}") from None

    def _lines(self, key: str) -> list[int]:
        start = re.compile(rf"""[\s\["']*{re.escape(key).replace("_", "[-_]")}["']?\s*[=\]]""")
        return [n for n, line in enumerate(self.text.splitlines(), 1) if key and start.match(line)]
