"""The parts of a zipped workbook or of an archive, streamed within the limits."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NoReturn
from xml.parsers import expat

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits

Attributes = dict[str, str]

_DIRECTORY_ENTRY = b"PK\x01\x02"
_OPENING = 8192


class Archive:
    """A zip file. As in Office, the names of its parts are blind to case and to the kind of slash."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self.allowance = limits.Allowance(name)
        if data.count(_DIRECTORY_ENTRY) > limits.MAX_PARTS:
            raise limits.past_limit(name, f"has more than {limits.MAX_PARTS:,} parts")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {plain_name(entry.filename): entry for entry in self._zip.infolist()}
        # zipfile never unpacks more than an entry declares, so a bomb is refused unopened.
        self.unzipped_size = unzipped = sum(entry.file_size for entry in self._zip.infolist())
        limits.Allowance(name).spend_bytes(unzipped)
        if unzipped > max(limits.SMALL_WORKBOOK_BYTES, limits.MAX_COMPRESSION * len(data)):
            raise limits.past_limit(name, f"unzips to more than {limits.MAX_COMPRESSION} times its size")
        for entry in self._zip.infolist():
            self._check(entry)

    def __contains__(self, part: str) -> bool:
        return plain_name(part) in self._entries

    def files(self) -> Iterator[tuple[zipfile.ZipInfo, bytes]]:
        for entry in self._zip.infolist():
            if not entry.is_dir():
                with self._zip.open(entry) as stream:
                    yield entry, b"".join(iter(partial(stream.read, limits.MEGABYTE), b""))

    def chunks(self, part: str) -> Iterator[bytes]:
        entry = self._entries[plain_name(part)]
        self.allowance.spend_bytes(entry.file_size)
        with self._zip.open(entry) as stream:
            while chunk := stream.read(limits.MEGABYTE):
                yield chunk

    def opening(self, part: str) -> bytes:
        """Its first few kilobytes."""
        with self._zip.open(self._entries[plain_name(part)]) as stream:
            return stream.read(_OPENING)

    def check_cells(self, part: str, mark: bytes) -> None:
        """Refuses a part that has `mark` more often than cells are left, far sooner than a parser would."""
        entry = self._entries[plain_name(part)]
        if entry.file_size > len(mark) * self.allowance.cells:
            with self._zip.open(entry) as stream:
                count = sum(chunk.count(mark) for chunk in iter(lambda: stream.read(limits.MEGABYTE), b""))
            if count > self.allowance.cells:
                self.allowance.spend_cells(count)

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Streams XML through bare handlers, which see prefixes and must watch the nesting themselves."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_dtd
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        for chunk in self.chunks(part):
            if len(chunk) == limits.MEGABYTE and b"<" not in chunk:
                raise limits.past_limit(self.name, "has a single text of more than 1 MB")
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def elements(self, part: str, *paths: str) -> list[tuple[str, Attributes]]:
        """The elements at these paths, such as `sheets/sheet`: parent and name, without prefixes."""
        found: list[tuple[str, Attributes]] = []
        open_tags = [""]

        def start(tag: str, attributes: Attributes) -> None:
            tag = local_name(tag)
            if (path := f"{open_tags[-1]}/{tag}") in paths:
                self.allowance.spend_cells(1)
                found.append((path, {local_name(key): value for key, value in attributes.items()}))
            if len(open_tags) > limits.MAX_NESTING:
                raise self.nested_too_deeply()
            open_tags.append(tag)

        def end(tag: str) -> None:
            open_tags.pop()

        self.parse(part, start, end)
        return found

    def nested_too_deeply(self) -> UnreadableError:
        return limits.past_limit(self.name, f"has XML nested more than {limits.MAX_NESTING} levels deep")

    def _check(self, entry: zipfile.ZipInfo) -> None:
        if entry.flag_bits & 1:
            raise UnreadableError(f"{self.name} is zipped with a password. Unzip it, and use what is inside.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("a method of compression that no spreadsheet program uses")
        if _DIRECTORY_ENTRY in entry.comment + entry.extra:
            raise ValueError("a damaged length has swallowed the next entries of the directory")
        # Opening compares the two copies of the name. A part with a damaged one would seem merely absent.
        self._zip.open(entry).close()

    def _refuse_dtd(self, *declaration: object) -> NoReturn:
        raise UnreadableError(
            f"{self.name} has XML with a DTD, which no spreadsheet program writes. Get a new copy."
        )


def zipped(parts: Iterable[tuple[str, bytes]]) -> bytes:
    """The same parts always give the same bytes, since a bare `ZipInfo` has a fixed date."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts:
            # Higher levels take three times as long, for a file that is a fifth smaller.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def local_name(tag: str) -> str:
    return tag.rpartition(":")[2]


def plain_name(part: str) -> str:
    return part.replace("\\", "/").lstrip("/").lower()
