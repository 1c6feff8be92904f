"""From bytes to text. UTF-8 is the standard; chardet names the encoding of any other file."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.sparing import pattern

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGES = {f"cp{page}": f"Windows-{page}" for page in (1250, 1251, 1252, 1253, 1257)} | {
    "cp850": "the DOS code page 850",
    "cp852": "the DOS code page 852",
    "mac-roman": "Mac Roman",
}
_BEYOND_ASCII = pattern(r"[^\0-\x7f]\w{0,20}")


class Decoded(NamedTuple):
    text: str
    codec: str
    note: str | None = None
    """What to tell the user, if the code page is a guess."""


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """`encoding` is for the files that are not in Unicode, so that one option serves a mix of sources."""
    given = encoding and checked_codec(encoding)
    if b"\0" not in data:  # chardet is slow to load
        with suppress(UnicodeDecodeError):
            return Decoded(data.decode("utf-8-sig"), "utf-8-sig")
    import chardet

    found = chardet.detect(
        data, max_bytes=len(data), include_encodings=(*_UNICODE, *_CODE_PAGES), compat_names=False
    )["encoding"]
    codec = found if found in _UNICODE else given or found or "latin-1"
    try:
        text = data.decode(codec)
    except UnicodeError:
        raise UnreadableError(
            f"{name} is cut short, or not in the encoding {codec}. Name another, or save it as UTF-8."
        ) from None
    if found is None or "\0" in text:
        line = text.count("\n", 0, text.find("\0")) + 1
        cause = f": line {line} has a zero byte. Delete that, or save" if "\0" in text else ". Save"
        raise UnreadableError(f"{name} is not a workbook, CSV or JSON file{cause} it as .xlsx or as CSV.")
    if given or codec in _UNICODE or not (example := _BEYOND_ASCII.search(text)):
        return Decoded(text, codec)
    word = re.split(r"\W", text[: example.start()][-20:])[-1] + example[0]
    note = (
        f'The file is not in UTF-8, and is read as {_CODE_PAGES[codec]}, which gives "{word}". '
        "If that is wrong, pass --encoding, or save the file as UTF-8."
    )
    return Decoded(text, codec, note)


def checked_codec(name: str) -> str:
    try:
        "a".encode(name)  # refuses what Python knows, but is no encoding of text, such as zip
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise UsageError(
            f"{name} is not an encoding. Name one such as utf-8, windows-1250, iso-8859-2 or cp850."
        ) from None


def opening_text(data: bytes) -> str:
    """The ASCII letters at the start of a file, which tell its kind in any encoding."""
    return data[:4096].decode("ascii", "ignore").replace("\0", "")
