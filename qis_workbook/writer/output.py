"""Writes files whole, all of them or none, and never over one that could not be made again."""

import os
import shutil
import stat
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from typing import Any

from qis_workbook.errors import UsageError
from qis_workbook.writer.seals import Holds as Holds
from qis_workbook.writer.seals import seal, sealed_as

StrPath = str | os.PathLike[str]

FORCED = ContextVar("forced", default=False)
"""Whether the command that is running was given `--force`."""

_PAUSES = (0.02, 0.1, 0.3, 0.6)  # in seconds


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
    holding: Mapping[Any, Holds] = {},
    force: bool = False,
) -> dict[StrPath, Path]:
    """If one output cannot be written, every file stays as it was. Gives the copies that were set aside."""
    files = [(path, content, holding.get(path, Holds.RESULTS)) for path, content in outputs]
    _check_names([path for path, *_ in files], sources)
    copies = {
        path: _name_for_copy(_real(path))
        for path, content, holds in files
        if _check_loss(path, content, holds, force)
    }
    with ExitStack() as undo:
        for path, copy in copies.items():
            with _refusing_failure(copy):
                shutil.copy2(_real(path), copy)
            undo.callback(copy.unlink)
        for path, content, _ in files:
            with _refusing_failure(path):
                if _is_device(path):
                    Path(path).write_bytes(content)
                    continue
                target = _real(path)
                restore = _restoring(target)
                _put(target, content)
                undo.callback(restore)
        undo.pop_all()
    for path, content, holds in files:
        if not _is_device(path):
            seal(_real(path), content, holds)
    return copies


def check_outputs(
    paths: Iterable[StrPath], sources: Iterable[StrPath] = (), holding: Mapping[Any, Holds] = {}
) -> None:
    """What can be refused before any work is done."""
    _check_names(paths := list(paths), sources)
    for path in paths:
        _check_loss(path, None, holding.get(path, Holds.RESULTS), force=False)


def _check_names(paths: Iterable[StrPath], sources: Iterable[StrPath]) -> None:
    read, taken = {mark for source in sources for mark in _marks(source)}, set()
    for path in paths:
        with _refusing_failure(path):
            target = _real(path)
            if target.is_file() and not read.isdisjoint(_marks(target)):
                raise UsageError(
                    f"{path} is one of the sources, which are never changed. Choose another name."
                )
            if target.is_dir():
                raise UsageError(f"{path} is a folder. Name a file in it.")
            name = str(target).casefold()  # as Windows and macOS compare names
            if name in taken and not _is_device(path):
                raise UsageError(f"{path} is named for two outputs. Give each its own file.")
            taken.add(name)


def _marks(path: StrPath) -> Iterator[object]:
    """Two names of a file share one. `samefile` will not do: some network drives number all files alike."""
    yield (file := _real(path))
    with suppress(OSError):
        state = file.stat()
        yield state.st_dev, state.st_ino, state.st_size, state.st_mtime_ns


def _check_loss(path: StrPath, content: bytes | None, holds: Holds, force: bool) -> bool:
    """Whether the file must be set aside. Never in a format of returns, whose copy might be counted."""
    with _refusing_failure(path):
        if not (target := _real(path)).is_file():
            return False
        if not target.stat().st_mode & 0o222:
            raise UsageError(f"{path} is read-only. Choose another name, or lift its protection.")
        if force or FORCED.get() or (earlier := target.read_bytes()) in (b"", content):
            return False
        held = sealed_as(target, earlier)
    if held in (holds, Holds.SPECIMEN):
        return held is Holds.KEY  # the next one is drawn anew, and does not open the earlier table
    if held is None and target.suffix.lower() == ".txt":
        return True
    what = f"holds {held.value}" if held else "is no output of this program, or has been changed since"
    raise UsageError(
        f"{path} {what}, and would be lost. Choose another name, or replace it with --force "
        "(in Python, force=True)."
    )


def _name_for_copy(file: Path) -> Path:
    names = (file.with_stem(f"{file.stem} (earlier {number})") for number in count(1))
    return next(name for name in names if not name.exists())


def _put(target: Path, content: bytes) -> None:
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
        _replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, target: Path) -> Path:
    """Windows refuses while either is open, as a new file is for a moment in a virus scanner or OneDrive."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return draft.replace(target)
        time.sleep(pause)
    return draft.replace(target)


def _restoring(target: Path) -> Callable[[], None]:
    """The earlier file waits in memory, where no kill can strand it under another name."""
    if not target.exists():
        return target.unlink
    content, state = target.read_bytes(), target.stat()

    def restore() -> None:
        _put(target, content)
        with suppress(OSError):
            os.utime(target, ns=(state.st_atime_ns, state.st_mtime_ns))

    return restore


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
