"""Recipes: a TOML file that names a base return, and the raw tables to derive the rest from.

A recipe with a mistake is refused, at its line, before anything is derived.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qis_workbook.actuarial.kinds import (
    ASSETS,
    CATASTROPHE,
    CREDIT,
    CURVE,
    KINDS,
    POOL,
    PROVISIONS,
    RESERVES,
    RISK_MARGIN,
    Kind,
    Step,
)
from qis_workbook.actuarial.options import TABLES, Discounted, Loaded, OptionError, PoolOptions
from qis_workbook.actuarial.remedies import for_recipe
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.sources import TableSource, named_stream
from qis_workbook.actuarial.toml_file import Enclosed, TomlFile, TomlSource
from qis_workbook.errors import InputError, UsageError
from qis_workbook.model.types import Value
from qis_workbook.pipeline.closing import Closing, checksum, content_of
from qis_workbook.pipeline.filing import Filing, understood
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.reader.spelling.conventions import Conventions

_CONVENTIONS = ("decimal", "date_order", "encoding")
_ENTRIES = ("study", "base", "parameters", "set", "curve", "derive", "rows", *_CONVENTIONS)


def closing_of(recipe: TomlSource, tables: Mapping[str, Any], reading: Reading) -> Closing:
    """`tables` stand in for the files of those names. Only a recipe on disk sees any other file."""
    return _Recipe(recipe, tables).closing(reading)


class _Recipe:
    def __init__(self, source: TomlSource, given: Mapping[str, Any]) -> None:
        self._tables, self._checksums = dict[str, Any](), dict[str, str]()
        self._paths = [
            Path(each) for each in (source, *given.values()) if isinstance(each, str | os.PathLike)
        ]
        self._toml = TomlFile(source, "recipe", given)
        self._document, self._at = self._toml.document, self._toml.at
        self._worded = str if isinstance(source, Enclosed) else for_recipe  # the page has its own words
        self._conventions: dict[str, Any] = {}
        if self._toml.data:
            self._checksums[Path(self._toml.name).name] = checksum(self._toml.data)

    def closing(self, reading: Reading) -> Closing:
        document = self._document
        self._toml.allow(_ENTRIES)
        with self._at("study"):
            study = document.get("study")
            if not isinstance(study, str | None) or str(study).lower().strip().endswith(".py"):
                raise UsageError("`study` must be the name of a study. Give a .py file with --study instead.")
        for name in _CONVENTIONS:
            with self._at(name):
                self._conventions |= {name: arguments.text(document[name], name)} if name in document else {}
                Reading(conventions=Conventions(**self._conventions))  # refuses an unknown one
        reading = replace(reading, conventions=self._settled(reading.conventions))
        with self._at("base"):
            sources = list(map(self._source, self._toml.each("base")))
            if not (sources or study or reading.study):
                raise UsageError('It needs a return to start from, such as base = "firm.csv"; or a `study`.')
        with self._at("parameters"):
            parameters = self._source(document["parameters"]) if "parameters" in document else None
        steps = _in_order(list(self._steps()))
        with self._at("rows"):
            rows = tuple(self._toml.each("rows"))
            self._tables |= {
                name: content_of(file) for name, file in zip(rows, map(self._file, rows), strict=True)
            }
        self._checksums |= {
            each.name: checksum(each.read_bytes()) for each in reading.paths if each.is_file()
        }
        own = replace(reading, study=reading.study or study, parameters=reading.parameters or parameters)
        base = _understood(read_filing(sources or [{}], own))
        with self._at("set"):
            settings = arguments.settings(document.get("set", {}), "[set]")
            changes, base = _with_settings(base, settings, reading.conventions)
        base = replace(base, paths=(*base.paths, *(each.absolute() for each in self._paths)))
        return Closing(base, steps, self._tables, self._checksums, changes, rows=rows, worded=self._worded)

    def _steps(self) -> Iterator[Step]:
        curve = None
        if "curve" in self._document:
            with self._at("curve"):
                yield (curve := self._step(CURVE, self._document["curve"]))
        for number, entry in enumerate(entries := self._toml.each("derive")):
            with self._at("derive", number):
                name = str(entry.get("kind") if isinstance(entry, Mapping) else "").lower().replace("_", "-")
                if name not in KINDS:
                    raise UsageError(f"This [[derive]] needs a `kind` out of {', '.join(KINDS)}.")
                if self._toml.text and entry in entries[:number]:
                    raise UsageError(
                        "This [[derive]] repeats an earlier one, and would count twice. Delete it."
                    )
                step = self._step(KINDS[name], {key: entry[key] for key in entry if key != "kind"})
                yield replace(step, curve=curve) if isinstance(step.options, Discounted) else step

    def _step(self, kind: Kind, entry: object) -> Step:
        entries = entry if isinstance(entry, Mapping) else {"file": entry}
        given = {key.replace("-", "_"): value for key, value in entries.items()}
        if "file" not in given:
            raise UsageError('It needs its table, such as file = "table.csv".')
        table = {key: given.pop(key) for key in ("file", *arguments.HOW_TO_READ) if key in given}
        for name, option in kind.options.described().items():
            if option.type is TABLES and name in given:
                given[name] = arguments.tables(given[name], f"`{name}`", self._toml.inside)
        try:
            return kind.step(table, given, "`{}`".format).with_tables(self._bound)
        except OptionError as error:
            raise OptionError(self._worded(str(error)), error.option) from None

    def _settled(self, own: Conventions) -> Conventions:
        """The recipe's hold for whatever has none of its own."""
        return replace(own, **{name: getattr(own, name) or each for name, each in self._conventions.items()})

    def _bound(self, table: TableSource) -> TableSource:
        table = replace(table, conventions=self._settled(table.conventions))
        if table.content is not None:  # written out in the recipe, as exchange rates may be
            return replace(table, content=content_of(table.content))
        if table.name not in self._tables:
            self._tables[table.name] = content_of(self._file(table.name))
        return replace(table, content=self._tables[table.name])

    def _source(self, name: object) -> Any:
        """A base return or a parameter file. Neither can be another recipe, since neither is a path."""
        found = self._file(name)
        if isinstance(found, Mapping):
            return found
        self._checksums[str(name)] = checksum(content := content_of(found))
        return named_stream(content, str(name))

    def _file(self, name: object) -> Any:
        if isinstance(found := self._toml.file(name), Path):
            self._paths.append(found)
        return found


def _understood(base: Filing) -> Filing:
    """A line of the base is not to be taken for one of the recipe. Several sources are named anyway."""
    try:
        return understood(base)
    except InputError as error:
        place = f"In {base.sources[0][0].name}: " if len(base.sources) == 1 else ""
        raise InputError(replace(each, message=place + each.message) for each in error.findings) from None


def _with_settings(
    base: Filing, settings: Mapping[str, Any], conventions: Conventions
) -> tuple[dict[str, Value], Filing]:
    """The inputs among them, and the base with them all."""
    if not settings:
        return {}, base
    try:
        inputs, calibration = base.parsed(settings, conventions)
    except InputError as error:
        faults = (f"{each.key}: {each.message}" for each in error.findings)
        raise OptionError(" ".join(faults), str(error.findings[0].key)) from None
    return inputs, base.with_values(inputs, calibration)


def _in_order(steps: list[Step]) -> tuple[Step, ...]:
    """The liabilities come first, and the assets last: hedges and currencies rest on all the others."""
    loaded = [each.options for each in steps if isinstance(each.options, Loaded)]
    run_off, *others = {each.run_off for each in loaded} - {None} or {None}
    if others:
        raise UsageError("The steps disagree on `run_off`, which holds for the whole closing. Give it once.")

    def pool(name: str, function: str) -> list[Step]:
        options = PoolOptions(function=function, run_off=run_off).settling(loaded)
        return [Step(POOL, TableSource(name), options)] if loaded else []

    def as_one(kind: Kind) -> list[Step]:
        own = [each for each in steps if each.kind is kind]
        return [first.joined(own[1:]) for first in own[:1]]

    return (
        *(each for each in steps if each.kind in (CURVE, PROVISIONS, RESERVES)),
        *as_one(RISK_MARGIN),
        *pool("all cash flows", "cash_flows"),
        *as_one(CREDIT),
        *as_one(CATASTROPHE),
        *as_one(ASSETS),
        *pool("the whole closing", "close"),
    )
