"""The encoding of a text file, from its byte-order mark or else from its bytes."""

import codecs

from qis_workbook.errors import UnreadableError

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OPENING_BYTES = 4096


def encoding_of(data: bytes, name: str) -> str:
    """An encoding in which the whole of the file can be decoded."""
    evident = _evident_encoding(data)
    for encoding in [evident] if evident else ["utf-8", "cp1252"]:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "cp1252" or not _is_damaged_utf8(data):
            return encoding
    raise UnreadableError(f"{name} is cut short, or in a mixed or unknown encoding. Save it as UTF-8.")


def opening_text(data: bytes) -> str:
    """The start of the file, decoded well enough to tell what it is."""
    return data[:_OPENING_BYTES].decode(_evident_encoding(data) or "utf-8", errors="replace")


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether most of the bytes beyond ASCII are sound UTF-8, which in Windows-1252 they hardly ever are."""
    sound = len(data.decode("utf-8", "ignore").encode())
    plain = len(data.decode("ascii", "ignore"))
    return sound - plain > 2 * (len(data) - sound)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: in mostly Latin text, every other byte is zero.
    even, odd = data[0:_OPENING_BYTES:2], data[1:_OPENING_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None
