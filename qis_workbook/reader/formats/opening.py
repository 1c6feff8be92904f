"""From a path or a stream to a `Book`. A file's kind is told by its bytes, never by its extension."""

import os
import re
from pathlib import Path
from typing import BinaryIO, Literal

from qis_workbook.errors import UnreadableError
from qis_workbook.model.sparing import pattern
from qis_workbook.reader import limits
from qis_workbook.reader.formats import compound
from qis_workbook.reader.formats.archive import Archive
from qis_workbook.reader.formats.encoding import opening_text
from qis_workbook.reader.formats.grid import Book
from qis_workbook.reader.formats.package import workbook_part
from qis_workbook.reader.formats.refusals import refusing_damage
from qis_workbook.reader.formats.xlsx import open_xlsx

Source = str | os.PathLike[str] | BinaryIO

_ZIP = b"PK\x03\x04"
_MARKUP = pattern(r"<(?:[!?]|html|head|body|table|div|meta|workbook)|MIME-Version:", re.IGNORECASE)
# "[Draft]" is the title of a CSV file. JSON has no comments, which is what its user must be told.
_JSON = pattern(r'(?://.*+\s*+)*+\{|\[\s*(?:[\[\]{"]|[-\d][-\d.\s]*[,\]]|$)')


def read_bytes(source: Source) -> tuple[bytes, str]:
    """The contents of a file, and the name that messages call it by."""
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        data = _read_path(Path(source), name)
    else:
        label = getattr(source, "name", None)
        name = label if isinstance(label, str) else "The file"
        data = _read_stream(source, name)
    if not data:
        raise UnreadableError(f"{name} is empty. Save or send it again.")
    if len(data) > limits.MAX_FILE_BYTES:
        raise _too_large(name)
    return data, name


def sniff(data: bytes, name: str) -> Literal["workbook", "json", "text"]:
    """What kind of source the bytes are. Documents are refused here, and the rest on decoding."""
    if data.startswith((_ZIP, compound.SIGNATURE)):
        return "workbook"
    text = opening_text(data).lstrip()
    if text.startswith("%PDF-"):
        raise UnreadableError(f"{name} is a PDF document. Use the workbook that it was printed from.")
    if _MARKUP.match(text):
        raise UnreadableError(
            f"{name} is a web page or an XML document, not a workbook. "
            "Download it again, or open it in Excel and save it as .xlsx."
        )
    return "json" if _JSON.match(text) else "text"


def open_book(data: bytes, name: str) -> Book:
    """The workbook in these bytes. Damage raises `UnreadableError`, now or when a tab is read."""
    if sniff(data, name) != "workbook":
        raise UnreadableError(f"{name} is not a workbook. Open it and save it as .xlsx.")
    with refusing_damage(name):
        compound.refuse_managed_rights(data, name)
        if compound.is_encrypted_package(data):
            data = compound.unlocked(data, name)
        if data.startswith(compound.SIGNATURE):
            from qis_workbook.reader.formats.xls import open_xls  # each rare format only when it is met

            return open_xls(data, name)
        archive = Archive(data, name)
        if (part := workbook_part(archive)) and part.lower().endswith(".bin"):
            from qis_workbook.reader.formats.xlsb import open_xlsb

            return open_xlsb(archive, part)
        if part:
            return open_xlsx(archive, part)
        if "content.xml" in archive:
            from qis_workbook.reader.formats.ods import open_ods

            return open_ods(archive)
    raise UnreadableError(f"{name} is a zip archive with no sheets. Unzip it, and use the workbook inside.")


def _read_path(path: Path, name: str) -> bytes:
    try:
        if path.is_dir():
            raise UnreadableError(f"{name} is a folder. Name a file inside it.")
        if (size := path.stat().st_size) > limits.MAX_FILE_BYTES:
            raise _too_large(name)
        with path.open("rb") as stream:
            return _read_stream(stream, name, max(size, limits.MEGABYTE))
    except FileNotFoundError:
        raise UnreadableError(f"{name} does not exist. Check the path.") from None
    except PermissionError:
        raise UnreadableError(
            f"{name} may not be read. Close it if it is open in Excel, or check its permissions."
        ) from None
    except (OSError, ValueError) as error:
        raise _cannot_read(name, error) from error


def _read_stream(stream: BinaryIO, name: str, at_a_time: int = limits.MEGABYTE) -> bytes:
    chunks: list[bytes] = []
    size = 0
    try:
        # A pipe has no size to ask for, and may have no end.
        while size <= limits.MAX_FILE_BYTES and (chunk := stream.read(at_a_time)):
            chunks.append(chunk)
            size += len(chunk)
        return b"".join(chunks)
    except (TypeError, UnicodeDecodeError):
        raise UnreadableError(f'{name} is open as text. Open it with mode "rb".') from None
    except (OSError, ValueError) as error:
        raise _cannot_read(name, error) from error


def _too_large(name: str) -> UnreadableError:
    return limits.past_limit(name, f"is larger than {limits.megabytes(limits.MAX_FILE_BYTES)}")


def _cannot_read(name: str, error: Exception) -> UnreadableError:
    return UnreadableError(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}.")
