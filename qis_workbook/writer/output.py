"""Writes files whole, all of them or none, and never over a source."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from qis_workbook.errors import UsageError

StrPath = str | os.PathLike[str]


def write_file(path: StrPath, content: bytes, *, sources: Iterable[StrPath] = ()) -> None:
    write_files([(path, content)], sources=sources)


def write_files(outputs: Iterable[tuple[StrPath, bytes]], *, sources: Iterable[StrPath] = ()) -> None:
    """If one of the outputs cannot be written, every file stays as it was."""
    outputs = list(outputs)
    check_outputs([path for path, _ in outputs], sources)
    with ExitStack() as leftovers, ExitStack() as undo:
        drafts = {}
        for path, content in outputs:
            if not _is_device(path):
                with _refusing_failure(path):
                    drafts[path] = _draft(_real(path), content, leftovers)
        for number, (path, content) in enumerate(outputs, 1):
            with _refusing_failure(path):
                if path not in drafts:
                    Path(path).write_bytes(content)
                    continue
                if number < len(outputs):  # nothing can fail after the last
                    _set_aside(_real(path), leftovers, undo)
                drafts[path].replace(_real(path))
        undo.pop_all()


def check_outputs(paths: Iterable[StrPath], sources: Iterable[StrPath] = ()) -> None:
    """What can be refused before any work is done."""
    sources, taken = list(sources), set()
    for path in paths:
        with _refusing_failure(path):
            refuse_to_overwrite(path, sources)
            if _real(path).is_dir():
                raise UsageError(f"{path} is a folder. Name a file in it.")
            name = str(_real(path)).casefold()  # as Windows and macOS compare names
            if name in taken and not _is_device(path):
                raise UsageError(f"{path} is named for two outputs. Give each its own file.")
            taken.add(name)


def refuse_to_overwrite(path: StrPath, sources: Iterable[StrPath]) -> None:
    target = _real(path)
    if target.is_file() and any(Path(source).exists() and target.samefile(source) for source in sources):
        raise UsageError(f"{path} is one of the sources, which are never changed. Choose another name.")


def _real(path: StrPath) -> Path:
    """The file that a name leads to, through links and through folders that do not exist yet."""
    return Path(os.path.realpath(path))


def _is_device(path: StrPath) -> bool:
    """Or a pipe. A rename would destroy either."""
    return Path(path).exists() and not Path(path).is_file()


def _draft(target: Path, content: bytes, leftovers: ExitStack) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _temporary_beside(target, leftovers)
    if target.exists():
        mode = stat.S_IMODE(target.stat().st_mode)
        draft.touch(0o600)  # what was private is never open to others, even for a moment
        draft.write_bytes(content)
        draft.chmod(mode)
    else:
        draft.write_bytes(content)
    return draft


def _set_aside(target: Path, leftovers: ExitStack, undo: ExitStack) -> None:
    if target.exists():
        earlier = target.replace(_temporary_beside(target, leftovers))
        undo.callback(earlier.replace, target)
    else:
        undo.callback(target.unlink, missing_ok=True)


def _temporary_beside(target: Path, leftovers: ExitStack) -> Path:
    path = target.with_name(f".qis-{os.urandom(4).hex()}.tmp")
    leftovers.callback(_remove, path)
    return path


def _remove(path: Path) -> None:
    if path.exists():
        if os.name == "nt":
            path.chmod(stat.S_IWRITE)  # a file that is read-only cannot be deleted there
        path.unlink()


@contextmanager
def _refusing_failure(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "If it is open in Excel, close it; or choose another name."
        if not isinstance(error, PermissionError):
            advice = "Choose another place or name."
        raise UsageError(f"{path} cannot be written: {error.strerror}. {advice}") from error
