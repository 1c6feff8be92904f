"""Where each participant's marked copy goes."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from qis_workbook.errors import UsageError
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.own_reports import MARKED_COPIES
from qis_workbook.supervisor.inbox.receipts import Receipt
from qis_workbook.wording import counted, listed

# A name from an archive or an upload must not lead out of the folder, nor be one that Windows refuses.
_UNSAFE = re.compile(r'[\\/:*?"<>|\x00-\x1f]|^[.~]+|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.I)
_LONGEST_NAME = 120


class MarkedCopies:
    def __init__(self, folder: Path, files: Sequence[Delivery], read: Sequence[Path]) -> None:
        """`read` are the paths in which the files were found."""
        place = folder.resolve()
        if folder.is_file() or folder.suffix.lower() == ".xlsx":
            raise UsageError(f"{folder} names a file. For many returns, give --annotate a folder.")
        self._folder = folder
        self._is_among_returns = any(place.is_relative_to(path.resolve()) for path in read)
        homes = {file.path.parent.resolve() for file in files if file.path}
        if self._is_among_returns and any(
            home.is_relative_to(place) for home in (*homes, *map(Path.resolve, read))
        ):
            raise UsageError(f"{folder} holds returns. Give the marked copies a folder of their own.")
        self._paths = [folder / name for name in _names(files)]

    def outputs(self, receipts: Sequence[Receipt]) -> Iterator[tuple[bytes, Path]]:
        for path, receipt in zip(self._paths, receipts, strict=True):
            if receipt.marked:
                yield receipt.marked[0], path
        if self._is_among_returns:
            yield (
                b"This folder holds marked copies, and is not read for returns.\n",
                self._folder / MARKED_COPIES,
            )

    def remarks(self, receipts: Sequence[Receipt]) -> Iterator[str]:
        for path, receipt in zip(self._paths, receipts, strict=True):
            if receipt.marked and receipt.marked[1]:
                yield f"{path}: {receipt.marked[1]}"
        if unread := [receipt.report.file for receipt in receipts if not receipt.marked]:
            yield f"Unreadable, and so not marked: {listed(unread)}."
        yield f"Wrote {counted(len(receipts) - len(unread), 'marked workbook')} to {self._folder}."


def _names(files: Sequence[Delivery]) -> Iterator[str]:
    """`DE/return.xlsx` gives `DE_return.xlsx`. Two of one stem keep their endings apart."""
    taken: set[str] = set()
    for file in files:
        whole = _UNSAFE.sub("_", "_".join(file.parts))[-_LONGEST_NAME:]
        stem = whole[: len(whole) - len(file.suffix)]
        stems = (f"{whole} ({number})" if number > 1 else (stem, whole)[number] for number in count())
        name = next(each for each in stems if each.casefold() not in taken)
        taken.add(name.casefold())
        yield f"{name}.xlsx"
