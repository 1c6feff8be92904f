"""Files that belong together, such as a recipe and its tables: as they are dropped, and what each is."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from qis_workbook.errors import UnreadableError
from qis_workbook.reader.formats.encoding import decode, opening_text
from qis_workbook.supervisor.inbox.deliveries import Delivery, Unpacker

RECIPE, PLAN, SCENARIOS = "recipe", "plan", "scenarios"

_SIGNS = {
    RECIPE: r"base\s*=|\[+\s*derive\b|\[\s*curve\s*\]",
    PLAN: r"years\s*=|\[\[\s*(line|life)\b",
    SCENARIOS: r"\[+\s*(scenario|grid)\b",
}
"""The first that a TOML file has says what it is. It need not be valid for that."""
_OPENING_BYTES = 100_000
_HOUSEKEEPING = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")


def unpacked(files: Mapping[str, bytes], before: Mapping[str, bytes]) -> dict[str, bytes]:
    """With each zip archive as its files. A loose file that is new takes the place of its one namesake."""
    archives = [name for name in files if name.lower().endswith(".zip")]
    found = {name: content for name, content in files.items() if name in before and name not in archives}
    unpacker = Unpacker()
    for name in archives:
        folder = PurePosixPath(name).stem if len(archives) > 1 else ""
        inner = _files_in(unpacker.files_in(Delivery(name, (name,), content=files[name])))
        found |= {posixpath.join(folder, own): content for own, content in inner}
    for name in (name for name in files if name not in before and name not in archives):
        namesakes = [each for each in found if posixpath.basename(each).casefold() == name.casefold()]
        found[namesakes[0] if len(namesakes) == 1 else name] = files[name]
    return found


def _files_in(deliveries: list[Delivery]) -> Iterator[tuple[str, bytes]]:
    """Without the folder that they all lie in."""
    ways = {}
    for each in deliveries:
        if each.fault or each.content is None:
            raise UnreadableError(each.fault)
        way = [part for part in each.parts[1:] or each.parts if part != ".."]
        if way and not any(part.startswith(_HOUSEKEEPING) for part in way):
            ways["".join(filter(str.isprintable, "/".join(way)))] = each.content
    shared = posixpath.commonpath([posixpath.dirname(way) for way in ways] or [""])
    yield from ((way.removeprefix(shared).lstrip("/"), content) for way, content in ways.items())


def written_as(kind: str, files: Mapping[str, bytes]) -> list[str]:
    """The names of the recipes, the plans or the files of scenarios."""

    def kind_of(content: bytes) -> str | None:
        text = opening_text(content[:_OPENING_BYTES])
        return next((own for own, sign in _SIGNS.items() if re.search(rf"^[ \t]*({sign})", text, re.M)), None)

    return [name for name in files if name.lower().endswith(".toml") and kind_of(files[name]) == kind]


def text_of(name: str, files: Mapping[str, bytes]) -> str:
    return decode(files[name], name).text.replace("\r\n", "\n") if files.get(name) else ""
