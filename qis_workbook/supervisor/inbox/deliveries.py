"""One file as it arrived: on disk, in a zip archive, or as a stream."""

import io
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.archive import Archive
from qis_workbook.reader.formats.opening import read_bytes
from qis_workbook.reader.formats.package import workbook_part
from qis_workbook.reader.formats.refusals import refusing_damage


@dataclass(frozen=True, eq=False)
class Delivery:
    name: str
    parts: tuple[str, ...]
    """The way to it from the folder that was named, through any archive."""
    path: Path | None = None
    """The file on disk that is it, or that holds it."""
    content: bytes | None = field(default=None, repr=False)
    fault: str | None = None
    """Why it could not be had."""

    def __str__(self) -> str:
        return self.name

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.parts[-1]).suffix.lower()

    def source(self) -> Path | BinaryIO:
        if self.fault is not None:
            raise UnreadableError(self.fault)
        if self.content is None:
            return Path(self.name)
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream

    def open(self) -> BinaryIO:
        source = self.source()
        return source.open("rb") if isinstance(source, Path) else source


def on_disk(path: Path, folder: Path) -> Delivery:
    return Delivery(str(path), path.relative_to(folder).parts or (path.name,), path)


def from_stream(stream: BinaryIO, number: int) -> Delivery:
    """Its name is a label only, and is never opened."""
    name = str(getattr(stream, "name", "") or f"file {number}")
    delivery = Delivery(name, (PurePosixPath(name).name,))
    try:
        return replace(delivery, content=read_bytes(stream)[0])
    except UnreadableError as error:
        return replace(delivery, fault=str(error))


class Unpacker:
    """Opens zip archives in memory. All those of a batch share one allowance."""

    def __init__(self) -> None:
        self._room = limits.MAX_ARCHIVED_BYTES

    def files_in(self, delivery: Delivery) -> list[Delivery]:
        """The files of an archive. Anything else, such as a workbook, stands for itself."""
        if delivery.suffix != ".zip":
            return [delivery]
        try:
            with refusing_damage(delivery.name):
                return self._unpacked(delivery)
        except UnreadableError as error:
            return [replace(delivery, fault=str(error))]

    def _unpacked(self, holder: Delivery) -> list[Delivery]:
        archive = Archive(read_bytes(holder.source())[0], holder.name)
        if workbook_part(archive) or "content.xml" in archive:
            return [holder]
        if archive.unzipped_size > self._room:
            raise UnreadableError(
                f"With {holder.name}, the archives unzip to more than "
                f"{limits.megabytes(limits.MAX_ARCHIVED_BYTES)}. Unzip it into the folder."
            )
        self._room -= archive.unzipped_size
        files = []
        for entry, content in archive.files():
            parts = PurePosixPath(entry.filename.replace("\\", "/").lstrip("/")).parts or ("unnamed",)
            name = "/".join((holder.name, *parts))
            files.append(Delivery(name, (*holder.parts, *parts), holder.path, content))
        return sorted(files, key=lambda file: file.parts)
