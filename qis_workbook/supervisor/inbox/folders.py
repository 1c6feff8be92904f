"""Which files of a folder or an archive are meant as returns."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, cast

from qis_workbook.errors import QisError, UsageError
from qis_workbook.reader.formats.encoding import opening_text
from qis_workbook.reader.returns.sources import open_source
from qis_workbook.supervisor.inbox.deliveries import Delivery, Unpacker, from_stream, on_disk
from qis_workbook.supervisor.inbox.own_reports import holds_marked_copies, is_own_report
from qis_workbook.wording import listed
from qis_workbook.writer.output import StrPath

Paths = StrPath | BinaryIO | Iterable[StrPath | BinaryIO]

# An archive inside an archive is not opened, but is reported.
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip")
_TABLES = (".csv", ".json")
_LOCK_FILE = "~$"
_HOUSEKEEPING = re.compile(r"~\$|\.[^.]|__MACOSX")
_OPENING_BYTES = 4096
_SIGN_OF_A_RETURN = re.compile(
    r'^\W*(study\W|general\.)|\bkey\W+value\b|\A\s*\{.*"(study"|general\.)|\0', re.I | re.M | re.S
)


@dataclass(frozen=True)
class Inbox:
    files: list[Delivery] = field(default_factory=list)
    skipped: list[Delivery] = field(default_factory=list)
    """Lock files, our own reports and unrelated files, found in folders and archives."""


def find_returns(
    paths: Paths, *, ignoring: StrPath | None = None, sign: re.Pattern[str] | None = None
) -> Inbox:
    """Each named file, and the returns in each folder, subfolder and archive, in the order of their names.

    With a `sign`, it is filings that are sought, and that tells one by its opening.
    """
    is_one = isinstance(paths, str | os.PathLike) or hasattr(paths, "read")
    named = list(cast("Iterable[StrPath | BinaryIO]", [paths] if is_one else paths))
    inbox, unpacker = Inbox(), Unpacker()
    for delivery, is_named in _arrivals(named, ignoring):
        is_candidate = is_named or _is_meant_as_return(delivery, sign)
        for file in unpacker.files_in(delivery) if is_candidate else [delivery]:
            is_return = is_candidate if file is delivery else _is_meant_as_return(file, sign)
            (inbox.files if is_return else inbox.skipped).append(file)
    if not inbox.files:
        places = [each if isinstance(each, str | os.PathLike) else "the upload" for each in named]
        others = f", only {listed(inbox.skipped)}" if inbox.skipped else ""
        raise UsageError(
            f"There is no return in {listed(list(dict.fromkeys(places))) or 'an empty list'}{others}. "
            f"Name a folder or a zip archive of workbooks, or of {'XBRL, ' if sign else ''}CSV or JSON files."
        )
    return Inbox(list(_told_apart(inbox.files)), inbox.skipped)


def declared_study(delivery: Delivery) -> str | None:
    try:
        source = delivery.source()
        return None if isinstance(source, Path) and not source.is_file() else open_source(source).study
    except QisError:
        return None


def _arrivals(named: list[StrPath | BinaryIO], ignoring: StrPath | None) -> Iterable[tuple[Delivery, bool]]:
    """Each file once, and whether it was named itself."""
    found: dict[object, tuple[Delivery, bool]] = {}
    for number, each in enumerate(named, 1):
        if not isinstance(each, str | os.PathLike):
            arrived = [(from_stream(each, number), True)]
        elif (path := Path(each)).is_dir():
            arrived = [(on_disk(file, path), False) for file in _files_in(path)]
        else:
            arrived = [(on_disk(path, path.parent), True)]
        for delivery, is_named in arrived:
            # A shell's *.xlsx takes in the lock file of a workbook that is open.
            is_lock = delivery.parts[-1].startswith(_LOCK_FILE) and len(named) > 1
            place = os.path.realpath(delivery.path) if delivery.path else number
            first, was_named = found.get(place, (delivery, False))
            found[place] = first, was_named or (is_named and not is_lock)
    if ignoring is not None:
        found.pop(os.path.realpath(ignoring), None)
    return found.values()


def _told_apart(files: Iterable[Delivery]) -> Iterator[Delivery]:
    """Two firms may both upload `return.xlsx`. Only a file that is in memory can share its name."""
    seen = Counter[str]()
    for file in files:
        seen[file.name] += 1
        is_repeat = seen[file.name] > 1 and file.content is not None
        yield replace(file, name=f"{file.name} ({seen[file.name]})") if is_repeat else file


def _files_in(folder: Path) -> Iterator[Path]:
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name)
    except OSError as error:
        raise UsageError(f"{folder} cannot be listed: {error.strerror}. Check its permissions.") from None
    for entry in entries:
        is_plain_folder = entry.is_dir() and not entry.is_symlink() and not _HOUSEKEEPING.match(entry.name)
        if is_plain_folder and not holds_marked_copies(entry):
            yield from _files_in(entry)
        else:
            yield entry


def _is_meant_as_return(file: Delivery, sign: re.Pattern[str] | None) -> bool:
    """In doubt it is, so that a damaged return is reported and not passed over."""
    is_special = file.path is not None and file.path.exists() and not file.path.is_file()
    if is_special or any(map(_HOUSEKEEPING.match, file.parts)) or is_own_report(file):
        return False
    if file.suffix in _WORKBOOKS or (sign and file.suffix == ".xbrl"):
        return True
    if file.suffix not in _TABLES and not (sign and file.suffix == ".xml"):
        return not sign and declared_study(file) is not None
    try:
        with file.open() as stream:
            text = opening_text(stream.read(_OPENING_BYTES))
    except OSError:
        return True
    if sign:
        return not text.strip() or bool(sign.search(text))
    return not text.strip() or bool(_SIGN_OF_A_RETURN.search(text)) or declared_study(file) is not None
