"""Which files of a folder are meant as returns."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qis_workbook.errors import QisError, UsageError
from qis_workbook.reader.formats.encoding import opening_text
from qis_workbook.reader.returns.sources import open_source
from qis_workbook.supervisor.own_reports import is_own_report
from qis_workbook.writer.output import StrPath

Paths = StrPath | Iterable[StrPath]

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TABLES = (".csv", ".json")
_LOCK_FILE = "~$"
_HOUSEKEEPING = (_LOCK_FILE, ".", "__MACOSX")
_OPENING_BYTES = 4096
_SIGN_OF_A_RETURN = re.compile(
    r'^\W*(study\W|general\.)|\bkey\W+value\b|\A\s*\{.*"(study"|general\.)|\0', re.I | re.M | re.S
)


@dataclass(frozen=True)
class Inbox:
    files: list[Path]
    skipped: list[Path]
    """Lock files, our own reports and unrelated files, found in folders."""


def find_returns(paths: Paths) -> Inbox:
    """Each named file, and the returns in each folder and its subfolders, in the order of their names."""
    named = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    files: dict[str, Path] = {}
    skipped = []
    for path in named:
        for file in _files_in(path) if path.is_dir() else [path]:
            # A shell's *.xlsx takes in the lock file of a workbook that is open.
            is_wanted = file == path and not (file.name.startswith(_LOCK_FILE) and len(named) > 1)
            if is_wanted or _is_meant_as_return(file):
                files.setdefault(os.path.realpath(file), file)
            else:
                skipped.append(file)
    if not files:
        raise UsageError(
            f"There is no return in {', '.join(map(str, named)) or 'an empty list'}. "
            "Name a folder of workbooks, or of CSV or JSON files."
        )
    return Inbox(list(files.values()), skipped)


def declared_study(path: Path) -> str | None:
    try:
        return open_source(path).study if path.is_file() else None
    except QisError:
        return None


def _files_in(folder: Path) -> Iterator[Path]:
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name)
    except OSError as error:
        raise UsageError(f"{folder} cannot be listed: {error.strerror}. Check its permissions.") from None
    for entry in entries:
        if entry.is_dir() and not entry.is_symlink() and not entry.name.startswith(_HOUSEKEEPING):
            yield from _files_in(entry)
        else:
            yield entry


def _is_meant_as_return(path: Path) -> bool:
    """In doubt it is, so that a damaged return is reported and not passed over."""
    suffix = path.suffix.lower()
    if path.name.startswith(_HOUSEKEEPING) or (path.exists() and not path.is_file()) or is_own_report(path):
        return False
    if suffix in _WORKBOOKS:
        return True
    if suffix not in _TABLES:
        return declared_study(path) is not None
    try:
        with path.open("rb") as stream:
            text = opening_text(stream.read(_OPENING_BYTES))
    except OSError:
        return True
    return not text.strip() or bool(_SIGN_OF_A_RETURN.search(text)) or declared_study(path) is not None
