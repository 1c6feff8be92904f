"""Knows an output again, as long as nobody has changed it.

Its seal is a checksum of its name, its bytes and what it holds, so it fits any format and every edit breaks
it. The seal is the fraction of a second in the file's time of change, where a colleague's computer finds it
too. A USB stick, a network share or a cloud folder may drop that fraction, so it is also noted in the user's
cache folder.
"""

import os
import zlib
from contextlib import suppress
from enum import Enum
from pathlib import Path

from qis_workbook.engine.kept import cache_folder

_SECOND, _TICK = 10**9, 100  # in nanoseconds; Windows keeps nothing finer


class Holds(Enum):
    """An untouched output may be replaced by one that holds the same sort of thing, and a specimen by any."""

    SPECIMEN = "a template or a sample"
    RETURN = "a filled return"
    RESULTS = "a report or a table"
    KEY = "the key to random identifiers"


def seal(file: Path, content: bytes, holds: Holds) -> None:
    """For a file that was just written. Where this fails, it will be protected like anyone's own."""
    checksum = _checksum(file, content, holds)
    with suppress(OSError):
        now = file.stat().st_mtime_ns
        os.utime(file, ns=(now, now - (now - checksum) % _SECOND))
    if note := _note(file):
        with suppress(OSError):
            note.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            note.parent.mkdir(exist_ok=True)
            note.write_bytes(b"%d" % checksum)


def sealed_as(file: Path, content: bytes) -> Holds | None:
    """What the file holds, if it is an untouched output."""
    seals = {file.stat().st_mtime_ns % _SECOND}
    if note := _note(file):
        with suppress(OSError, ValueError):
            seals.add(int(note.read_bytes()))
    return next((holds for holds in Holds if _checksum(file, content, holds) in seals), None)


def _checksum(file: Path, content: bytes, holds: Holds) -> int:
    """With its name in it, a copy that was put aside is no output."""
    label = ascii((file.name.casefold(), holds.name)).encode()
    return zlib.crc32(content, zlib.crc32(label)) % (_SECOND // _TICK) * _TICK


def _note(file: Path) -> Path | None:
    folder = cache_folder()
    return folder and folder / "seals" / f"{zlib.crc32(os.fsencode(file)):08x}"
