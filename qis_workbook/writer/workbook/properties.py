"""The time of saving that a workbook states of itself. Unlike a file's time, it survives copying."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from qis_workbook.reader.formats.archive import Archive, zipped

CREATED = datetime(2006, 5, 1, tzinfo=UTC)
"""What our own workbooks state, so that the same return always gives the same bytes."""

_PART = "docProps/core.xml"
_MODIFIED = re.compile(rb"(<\w+:modified\b[^<>]{0,300}>)([^<]*)")


def time_of_saving(data: bytes | None) -> datetime | None:
    """Only Excel's newer formats state one with its time zone."""
    with suppress(Exception):  # damaged properties cost a return nothing else
        stated = _MODIFIED.findall(next(Archive(data or b"", "").chunks(_PART)))[0][1]
        if (saved := datetime.fromisoformat(stated.decode().strip())).tzinfo and saved != CREATED:
            return saved.astimezone(UTC)
    return None


def with_time_of_saving(workbook: bytes, saved: datetime) -> bytes:
    parts = {entry.filename: content for entry, content in Archive(workbook, "The workbook").files()}
    parts[_PART] = _MODIFIED.sub(rb"\g<1>" + f"{saved:%Y-%m-%dT%H:%M:%SZ}".encode(), parts[_PART])
    return zipped(parts.items())
