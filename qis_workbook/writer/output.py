"""Writes a file whole or not at all, and never over a source."""

import os
from collections.abc import Iterable
from pathlib import Path

from qis_workbook.errors import UsageError

StrPath = str | os.PathLike[str]


def write_file(path: StrPath, content: bytes, *, sources: Iterable[StrPath] = ()) -> None:
    target = Path(path)
    refuse_to_overwrite(target, sources)
    if target.is_dir():
        raise UsageError(f"{target} is a folder. Name a file in it.")
    draft = target.with_name(f".qis-{os.urandom(4).hex()}.tmp")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a device or a pipe, which a rename would destroy
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UsageError(
            f"{target} cannot be written: {error.strerror}. If it is open in Excel, close it; or choose "
            "another name."
        ) from error


def refuse_to_overwrite(path: StrPath, sources: Iterable[StrPath]) -> None:
    target = Path(path)
    if target.exists() and any(Path(source).exists() and target.samefile(source) for source in sources):
        raise UsageError(f"{target} is one of the sources, which are never changed. Choose another name.")
