"""Writes files whole, all of them or none, and never over one that could not be made again.

What is written is sealed: the fraction of a second in its time of change is a checksum of its name, its bytes
and what it holds. So the seal fits any format and needs no list of files, and every edit breaks it. So does
a disk that keeps times less finely, where replacing a file then needs `--force`.
"""

import os
import shutil
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from enum import Enum
from functools import partial
from itertools import count
from pathlib import Path

from qis_workbook.errors import UsageError

StrPath = str | os.PathLike[str]

FORCED = ContextVar("forced", default=False)
"""Whether the command that is running was given `--force`."""

_SECOND, _TICK = 10**9, 100  # in nanoseconds; Windows keeps nothing finer


class Holds(Enum):
    """An untouched output may be replaced by one that holds the same sort of thing, and a specimen by any."""

    SPECIMEN = "a template or a sample"
    RETURN = "a filled return"
    RESULTS = "a report or a table"
    KEY = "the key to random identifiers"
    """Each is drawn only once, so not even another key replaces it."""


def write_file(
    path: StrPath,
    content: bytes,
    *,
    sources: Iterable[StrPath] = (),
    holds: Holds = Holds.RESULTS,
    force: bool = False,
) -> None:
    write_files([(path, content)], sources=sources, holding={path: holds}, force=force)


def write_files(
    outputs: Iterable[tuple[StrPath, bytes]],
    *,
    sources: Iterable[StrPath] = (),
    holding: Mapping[StrPath, Holds] = {},
    force: bool = False,
) -> None:
    """If one of the outputs cannot be written, every file stays as it was."""
    files = [(path, content, holding.get(path, Holds.RESULTS)) for path, content in outputs]
    _check_names([path for path, *_ in files], sources)
    set_aside = [_real(path) for path, content, holds in files if _check_loss(path, content, holds, force)]
    with ExitStack() as undo:
        for target in set_aside:
            names = (target.with_stem(f"{target.stem} (earlier {number})") for number in count(1))
            with _refusing_failure(copy := next(name for name in names if not name.exists())):
                undo.callback(Path(shutil.copy2(target, copy)).unlink)
        for path, content, holds in files:
            with _refusing_failure(path):
                if _is_device(path):
                    Path(path).write_bytes(content)
                    continue
                target = _real(path)
                restore = _restoring(target)
                _put(target, content, _seal(target, content, holds))
                undo.callback(restore)
        undo.pop_all()


def check_outputs(
    paths: Iterable[StrPath], sources: Iterable[StrPath] = (), holds: Holds = Holds.RESULTS
) -> None:
    """What can be refused before any work is done."""
    _check_names(paths := list(paths), sources)
    for path in paths:
        _check_loss(path, None, holds, force=False)


def _check_names(paths: Iterable[StrPath], sources: Iterable[StrPath]) -> None:
    sources, taken = list(sources), set()
    for path in paths:
        with _refusing_failure(path):
            target = _real(path)
            if target.is_file() and any(Path(each).exists() and target.samefile(each) for each in sources):
                raise UsageError(
                    f"{path} is one of the sources, which are never changed. Choose another name."
                )
            if target.is_dir():
                raise UsageError(f"{path} is a folder. Name a file in it.")
            name = str(target).casefold()  # as Windows and macOS compare names
            if name in taken and not _is_device(path):
                raise UsageError(f"{path} is named for two outputs. Give each its own file.")
            taken.add(name)


def _check_loss(path: StrPath, content: bytes | None, holds: Holds, force: bool) -> bool:
    """Whether the file must be set aside. Only plain text is: a copy of a return might be counted."""
    with _refusing_failure(path):
        if not (target := _real(path)).is_file():
            return False
        state = target.stat()
        if not state.st_mode & 0o222:
            raise UsageError(f"{path} is read-only. Choose another name, or lift its protection.")
        if force or FORCED.get() or (earlier := target.read_bytes()) in (b"", content):
            return False
    held = next((each for each in Holds if _seal(target, earlier, each) == state.st_mtime_ns % _SECOND), None)
    if held is None and target.suffix.lower() == ".txt":
        return True
    if held is not Holds.SPECIMEN and (held is not holds or held is Holds.KEY):
        what = f"holds {held.value}" if held else "is no output of this program, or has been changed since"
        raise UsageError(
            f"{path} {what}, and would be lost. Choose another name, or replace it with --force "
            "(in Python, force=True)."
        )
    return False


def _seal(target: Path, content: bytes, holds: Holds) -> int:
    """With its name in the checksum, a copy that was put aside is no output."""
    label = ascii((target.name.casefold(), holds.name)).encode()
    return zlib.crc32(content, zlib.crc32(label)) % (_SECOND // _TICK) * _TICK


def _put(target: Path, content: bytes, seal: int) -> None:
    """What a kill leaves of the draft is in plain sight, and goes when the same file is next written."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f"qis-unfinished-{zlib.crc32(os.fsencode(target.name)):08x}.tmp")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    draft.unlink(missing_ok=True)
    try:
        # What was private is never open to others, even for a moment.
        draft.touch(0o666 if mode is None else 0o600, exist_ok=False)
        draft.write_bytes(content)
        if mode is not None:
            draft.chmod(mode)
        now = draft.stat().st_mtime_ns
        with suppress(OSError):
            os.utime(draft, ns=(now, now - (now - seal) % _SECOND))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _restoring(target: Path) -> Callable[[], None]:
    """The earlier file waits in memory, where no kill can strand it under another name."""
    if not target.exists():
        return target.unlink
    return partial(_put, target, target.read_bytes(), target.stat().st_mtime_ns % _SECOND)


def _real(path: StrPath) -> Path:
    """The file that a name leads to, through links and through folders that do not exist yet."""
    return Path(os.path.realpath(path))


def _is_device(path: StrPath) -> bool:
    """Or a pipe. A rename would destroy either."""
    return Path(path).exists() and not Path(path).is_file()


@contextmanager
def _refusing_failure(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "If it is open in Excel, close it; or choose another name."
        if not isinstance(error, PermissionError):
            advice = "Choose another place or name."
        raise UsageError(f"{path} cannot be written: {error.strerror}. {advice}") from error
