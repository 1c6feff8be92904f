"""A TOML file that a user wrote, such as a recipe, and the files that it may name.

A mistake in it is refused at its line.
"""

import os
import posixpath
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from qis_workbook.actuarial.tables.arguments import files_in, is_table
from qis_workbook.actuarial.tables.sources import named_stream
from qis_workbook.errors import UsageError
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.opening import Source, read_bytes


@dataclass(frozen=True, eq=False)
class Enclosed:
    """One of several files in memory, such as an upload's. It sees the others, and nothing on disk."""

    name: str
    files: Mapping[str, bytes]

    @property
    def beside(self) -> dict[str, str]:
        """The name of each file, by the way to it from this one's folder."""
        folder = posixpath.dirname(f"/{self.name}")
        return {posixpath.relpath(f"/{name}", folder): name for name in self.files}


TomlSource: TypeAlias = Source | Mapping[str, Any] | Enclosed


class EntryError(UsageError):
    """A mistake with its place, for a form to show at its field."""

    def __init__(self, place: str, reason: str, entry: str = "", number: int = 0, option: str = "") -> None:
        super().__init__(place, reason)
        self.reason, self.entry, self.number, self.option = reason, entry, number, option

    def __str__(self) -> str:
        return ": ".join(self.args)


def spelt_plainly(path: str) -> str:
    """A file that was written on Windows finds its tables anywhere."""
    return posixpath.normpath(path.replace("\\", "/")).casefold()


class TomlFile:
    def __init__(self, source: TomlSource, what: str, given: Mapping[str, Any] | None = None) -> None:
        """`what` is such as "recipe". `given` stand in for the files of those names.

        Only a file on disk sees any other file. So does a mapping, which stands for a file that is already
        parsed, unless it comes with `given`.
        """
        self._what, self._given = what, given or {}
        self._folder = Path(source).parent if isinstance(source, str | os.PathLike) else None
        if isinstance(source, Mapping):
            self.data, self.name, self.text, self.document = b"", f"The {what}", "", source
            self._folder = Path() if given is None else None
            return
        if isinstance(source, Enclosed):
            self._given = {way: source.files[name] for way, name in source.beside.items()}
            source = named_stream(source.files[source.name], source.name)
        self.data, self.name = read_bytes(source)
        self.text = decode(self.data, self.name).text
        try:
            self.document = tomllib.loads(self.text, parse_float=Decimal)
        except (ValueError, RecursionError) as error:
            raise UsageError(
                f"{self.name} is not valid TOML ({error}). Write a path with / or in 'single quotes', "
                'a text such as "3%" in quotes, and a number without a mark between its thousands.'
            ) from None

    def file(self, name: object) -> Any:
        """What was given under this name, or else a path."""
        if not isinstance(name, str) or name.lower().endswith(".py"):
            raise UsageError(f"{name!r} must be the name of a data file, in quotes.")
        alike = (each for each in self._given if spelt_plainly(each) == spelt_plainly(name))
        if (found := name if name in self._given else next(alike, None)) is not None:
            return self._given[found]
        if self._folder is None:
            raise UsageError(f"It names {name}, which was not given with it. Add that table.")
        if not (path := self._folder / name.replace("\\", "/")).is_file():
            raise UsageError(
                f"It names {name}, and {path} does not exist. Paths start at the {self._what}'s folder."
            )
        return path

    def inside(self, folder: str) -> list[str] | None:
        """The tables that were given under a folder's name, and those on disk. `None` if it is no folder."""
        parted = map(posixpath.split, self._given)
        given = [name for own, name in parted if own and spelt_plainly(own) == spelt_plainly(folder)]
        given = [name for name in given if is_table(name) or "." not in name]
        on_disk = None if folder in self._given else self._folder
        found = files_in(on_disk / folder.replace("\\", "/")) if on_disk else None
        return sorted({*given, *(found or ())}) if given else found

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
            starts, option = self._lines(entry)[number:][:1], getattr(error, "option", "")
            own = [line for line in self._lines(option) if [line] > starts]
            place = "".join(f", line {line}" for line in [*own, *starts][:1])
            raise EntryError(f"{self.name}{place}", str(error), entry, number, option) from None

    def _lines(self, key: str) -> list[int]:
        start = re.compile(rf"""[\s\["']*{re.escape(key).replace("_", "[-_]")}["']?\s*[=\]]""")
        return [n for n, line in enumerate(self.text.splitlines(), 1) if key and start.match(line)]
