"""Opens a source of any kind far enough to tell its study, and then reads it against that study."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.definition import Definition
from qis_workbook.model.sparing import record
from qis_workbook.reader.formats.grid import Book
from qis_workbook.reader.formats.in_memory import book_from_openpyxl
from qis_workbook.reader.formats.opening import open_book, read_bytes, sniff
from qis_workbook.reader.returns.cell_map import CellMap
from qis_workbook.reader.returns.from_book import submission_from_book, submission_from_mapped_book
from qis_workbook.reader.returns.sightings import find_stamp
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.values import Conventions

if TYPE_CHECKING:
    import pandas as pd
    from openpyxl import Workbook

Source: TypeAlias = "str | os.PathLike[str] | BinaryIO | Mapping[str, Any] | pd.Series[Any] | Workbook"


@record
class OpenSource:
    name: str
    study: str | None
    layout: int | None
    read: Callable[[Definition, Conventions], Submission]
    data: bytes | None = None


def open_source(source: Source, cell_map: CellMap | None = None, encoding: str | None = None) -> OpenSource:
    if is_instance(source, "openpyxl", "Workbook"):
        return _open_book("The workbook", book_from_openpyxl(source), cell_map)  # type: ignore[arg-type]
    if isinstance(source, Mapping) or is_instance(source, "pandas", "Series"):
        return _open_keys("The mapping", source)  # type: ignore[arg-type]
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise UsageError(
            f"A {type(source).__name__} is not a source. Give a path, a binary file, a mapping or an "
            "openpyxl Workbook."
        )
    data, name = read_bytes(source)  # type: ignore[arg-type]
    if name.lower().endswith(".toml"):
        raise UnreadableError(
            f"{name} is a recipe, not a return. Run it by its path: qis fill {name} -o FILE."
        )
    if sniff(data, name) == "workbook":
        return replace(_open_book(name, open_book(data, name), cell_map), data=data)
    return _open_keys(name, data, encoding)


def is_instance(thing: object, module: str, name: str) -> bool:
    """Tells without the slow import: an object cannot be of a class that was never loaded."""
    return module in sys.modules and isinstance(thing, getattr(sys.modules[module], name))


def _open_book(name: str, book: Book, cell_map: CellMap | None) -> OpenSource:
    stamp = find_stamp(book)
    if cell_map is not None:
        study = cell_map.study or (stamp.study if stamp else None)
        return OpenSource(name, study, None, partial(submission_from_mapped_book, name, book, cell_map))
    if stamp is not None:
        return OpenSource(name, stamp.study, stamp.layout, partial(submission_from_book, name, book, stamp))
    return _open_keys(name, book)


def _open_keys(
    name: str, source: Book | bytes | Mapping[Any, Any], encoding: str | None = None
) -> OpenSource:
    from qis_workbook.reader.returns.key_lists import flat_source  # one of our workbooks does without

    flat = flat_source(name, source, encoding)
    return OpenSource(name, flat.study(name), None, partial(flat.submission, name))
