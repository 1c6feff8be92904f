"""A TOML file that is being changed on the page. Its comments and its layout are kept."""

import re
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table

from qis_workbook.actuarial.tables.arguments import settings
from qis_workbook.errors import UsageError
from qis_workbook.reader import limits

Place = tuple[()] | tuple[str] | tuple[str, int]
"""Of a table: the file itself, its [name], or one of its [[name]]."""

SET = "set"
_LARGEST = limits.MEGABYTE
_BEFORE_A_HEADING = re.compile(r"^([^#\n]*=.*\n)(?=\[+\w+\]+$)", re.MULTILINE)


class Draft:
    def __init__(self, text: str, files: Sequence[str] = ()) -> None:
        """`files` are those that it can name."""
        if len(text) > _LARGEST:
            raise UsageError(f"The file is larger than {limits.megabytes(_LARGEST)}, and has no form.")
        self.files = files
        self.version = sha256(repr((text, files)).encode()).hexdigest()[:16]
        """Of what it started from. It tells a form that was drawn before the last change."""
        try:
            self._file: Any = tomlkit.parse(text)
        except (TOMLKitError, RecursionError) as error:
            raise UsageError(f"The text is not valid TOML ({error}). Mend it under “As text”.") from None

    @property
    def text(self) -> str:
        return _BEFORE_A_HEADING.sub("\\1\n", tomlkit.dumps(self._file)).lstrip("\n")

    def places(self, entry: str) -> list[tuple[str, int]]:
        return [(entry, number) for number in range(len(self._tables(entry)))]

    def _tables(self, entry: str) -> list[Any]:
        found = self._file.get(entry, [])
        return found if isinstance(found, list) else [found]

    def table(self, place: Place) -> dict[str, Any]:
        """What it holds, with each option spelt as it is defined. A name alone stands for its file."""
        found = self._find(place)
        found = {} if found is None else found if isinstance(found, bool) else found.unwrap()
        if not isinstance(found, Mapping):
            return {"file": found}
        if place == (SET,):
            return settings(found, "")
        return {name.replace("-", "_"): value for name, value in found.items()}

    def _find(self, place: Place) -> Any:
        match place:
            case (entry, number):
                return next(iter(self._tables(entry)[number:]), None)
            case (entry,):
                return self._file.get(entry)
        return self._file

    def put(self, place: Place, values: Mapping[str, Any]) -> None:
        """`None` takes an entry out. A table comes with its first entry, and goes with its last."""
        own, whole = self._find(place), self.table(place) | dict(values)
        if place and all(each is None for each in whole.values()):
            self.remove(place)
        elif place and not (isinstance(own, dict) and _is_plain(own)):
            self._replace(place, {name: each for name, each in whole.items() if each is not None})
        else:
            for name, value in values.items():
                spelt = next((each for each in own if each.replace("-", "_") == name), name)
                if value is not None:
                    own[spelt] = _on_one_line(value)
                elif spelt in own:
                    del own[spelt]

    def _replace(self, place: tuple[str] | tuple[str, int], values: Mapping[str, Any]) -> None:
        table = _headed(values)
        if len(place) == 1:
            self._file.pop(place[0], None)
            self._file[place[0]] = table
        elif place[1] < len(tables := self._array(place[0])):
            tables[place[1]] = table
        else:
            tables.append(table)

    def remove(self, place: tuple[str] | tuple[str, int]) -> None:
        if len(place) == 2 and place[1] < len(self._tables(place[0])):
            del self._array(place[0])[place[1]]
        if len(place) == 1 or not self._tables(place[0]):
            self._file.pop(place[0], None)

    def _array(self, entry: str) -> Any:
        """Its tables as [[entry]], however they were written."""
        if not isinstance(self._file.get(entry), AoT):
            tables = [_headed(self.table(place)) for place in self.places(entry)]
            self._file.pop(entry, None)
            self._file[entry] = AoT(tables)
        return self._file[entry]


def _is_plain(table: dict[str, Any]) -> bool:
    """Whether it stands under its own heading, and has no key in parts."""
    inner = (each for each in table.values() if isinstance(each, dict))
    return isinstance(table, Table) and all(isinstance(each, InlineTable) for each in inner)


def _headed(values: Mapping[str, Any]) -> Table:
    table = tomlkit.table()
    table.update({name: _on_one_line(value) for name, value in values.items()})
    return table


def _on_one_line(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({name: _on_one_line(each) for name, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_on_one_line, value))
        return array
    return value
