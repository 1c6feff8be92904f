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
from qis_workbook.model.standard_rules import ASSUMED_ENCODING
from qis_workbook.reader.formats.grid import Book
from qis_workbook.reader.formats.in_memory import book_from_openpyxl
from qis_workbook.reader.formats.opening import open_book, read_bytes, sniff
from qis_workbook.reader.returns.cell_map import CellMap
from qis_workbook.reader.returns.from_book import submission_from_book, submission_from_mapped_book
from qis_workbook.reader.returns.key_lists import (
    Entry,
    FlatSource,
    entries_from_book,
    read_csv,
    read_json,
    submission_from_entries,
)
from qis_workbook.reader.returns.sightings import find_stamp
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.reader.spelling.values import Conventions

if TYPE_CHECKING:
    import pandas as pd
    from openpyxl import Workbook

Source: TypeAlias = "str | os.PathLike[str] | BinaryIO | Mapping[str, Any] | pd.Series[Any] | Workbook"

CLEAR = "(clear)"
"""In a CSV file, what `null` is in JSON: a blank that clears what an earlier source gave."""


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
        entries = [Entry(str(key), raw, None) for key, raw in source.items()]  # type: ignore[union-attr]
        return _open_flat("The mapping", FlatSource([*header_entries(source), *entries], decimal=None))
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
    match sniff(data, name):
        case "workbook":
            return replace(_open_book(name, open_book(data, name), cell_map), data=data)
        case kind:
            flat = (
                read_json(data, name, encoding)
                if kind == "json"
                else _with_clearings(read_csv(data, name, encoding))
            )
            return _open_flat(name, flat)


def header_entries(source: object) -> list[Entry]:
    """A `Derivation` keeps its unit, currency, date and assumptions apart from its items."""
    header = getattr(source, "stated", None)
    return [Entry(key, raw, None) for key, raw in header.items()] if isinstance(header, Mapping) else []


def _with_clearings(flat: FlatSource) -> FlatSource:
    return replace(flat, entries=[e._replace(raw=None) if e.raw == CLEAR else e for e in flat.entries])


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
    if (flat := entries_from_book(book)) is not None:
        return _open_flat(name, flat, date1904=book.date1904)
    raise UnreadableError(
        f"{name} is not the workbook of any known study. "
        "Start from `qis template`, or describe its layout with --map and --study."
    )


def _open_flat(name: str, flat: FlatSource, date1904: bool = False) -> OpenSource:
    entries = [entry for entry in flat.entries if entry.key.lower() != "study"]
    named = {
        str(entry.raw or "").strip().lower() for entry in flat.entries if entry.key.lower() == "study"
    } - {""}
    if len(named) > 1:
        raise UnreadableError(f"{name} names more than one study. Keep one row for `study`.")

    def read(definition: Definition, conventions: Conventions) -> Submission:
        own = replace(conventions, decimal=conventions.decimal or flat.decimal, date1904=date1904)
        submission = submission_from_entries(name, entries, definition, own)
        if flat.encoding_note:
            submission.findings.append(ASSUMED_ENCODING.finding(flat.encoding_note))
        return submission

    return OpenSource(name, named.pop() if named else None, None, read)
