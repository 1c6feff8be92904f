"""Reads a recipe, and refuses one with a mistake before anything is derived."""

import inspect
import os
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qis_workbook import actuarial
from qis_workbook.actuarial.tables.reporting import ReportingOptions
from qis_workbook.actuarial.tables.rows import TableFile
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import Reading
from qis_workbook.reader.formats.encoding import decode
from qis_workbook.reader.formats.opening import read_bytes
from qis_workbook.reader.spelling.conventions import Conventions

_SECTIONS = ("study", "base", "parameters", "curve", "derive")
_HOW_TO_READ = ("sheet", "decimal", "date_order", "encoding")
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@dataclass(frozen=True)
class Instruction:
    """One call of a derivation."""

    name: str
    function: Callable[..., Any]
    table: TableFile
    options: dict[str, Any]

    def takes(self, option: str) -> bool:
        return option in options_of(self.function)


@dataclass
class Recipe:
    path: Path
    study: str | None = None
    base: list[Path] = field(default_factory=list)
    parameters: Path | None = None
    curve: Instruction | None = None
    derivations: list[Instruction] = field(default_factory=list)
    files: dict[str, Path] = field(default_factory=dict)
    """Every file that it names, itself first."""

    def file(self, name: object, where: str) -> Path:
        if not isinstance(name, str) or name.lower().endswith(".py"):
            raise self.fault(f"{where} must be the name of a data file, in quotes, and is {name!r}")
        # A recipe that was written on Windows runs anywhere.
        path = self.files.setdefault(name, self.path.parent / name.replace("\\", "/"))
        if not path.is_file():
            raise self.fault(
                f"{where} names {name}, and {path} does not exist. Paths start at the recipe's folder"
            )
        return path

    def fault(self, problem: str) -> UsageError:
        return UsageError(f"{self.path}: {problem}.")


def parse_recipe(path: str | os.PathLike[str]) -> Recipe:
    data, name = read_bytes(path)
    recipe = Recipe(Path(path), files={Path(path).name: Path(path)})
    try:
        document = tomllib.loads(decode(data, name).text)
    except (ValueError, RecursionError) as error:
        raise recipe.fault(
            f"it is not valid TOML ({error}). Write a path with / or in 'single quotes'"
        ) from None
    if unknown := [key for key in document if key not in _SECTIONS]:
        raise recipe.fault(f"a recipe has no entry {unknown[0]!r}, only {', '.join(_SECTIONS)}")
    recipe.study = document.get("study")
    if not isinstance(recipe.study, str | None) or str(recipe.study).lower().strip().endswith(".py"):
        raise recipe.fault("`study` must be the name of a study. Give a .py file with --study instead")
    recipe.base = [recipe.file(each, "`base`") for each in _as_list(document.get("base", []))]
    if not recipe.base:
        raise recipe.fault('it needs a return to start from, such as base = "firm.csv"')
    if "parameters" in document:
        recipe.parameters = recipe.file(document["parameters"], "`parameters`")
    if "curve" in document:
        recipe.curve = _instruction(recipe, "[curve]", actuarial.curve, document["curve"])
    for number, entry in enumerate(_as_list(document.get("derive", [])), 1):
        where, kinds = f"[[derive]] number {number}", _derivations()
        kind = str(entry.pop("kind", "") if isinstance(entry, dict) else "").lower().replace("_", "-")
        if kind not in kinds:
            raise recipe.fault(f"{where} needs a `kind` out of {', '.join(kinds)}")
        recipe.derivations.append(_instruction(recipe, where, kinds[kind], entry))
    return recipe


def options_of(function: Callable[..., Any]) -> list[str]:
    _, *parameters = inspect.signature(function).parameters.values()
    names = [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]
    if len(names) < len(parameters):
        names += ReportingOptions.__annotations__
    return [name for name in names if name not in ("study", "base")]


def _derivations() -> dict[str, Callable[..., Any]]:
    names = (name for name in actuarial.__all__ if name.startswith("derive_"))
    return {name.removeprefix("derive_").replace("_", "-"): getattr(actuarial, name) for name in names}


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _instruction(recipe: Recipe, where: str, function: Callable[..., Any], entry: Any) -> Instruction:
    given = (
        {key.replace("-", "_"): value for key, value in entry.items()}
        if isinstance(entry, dict)
        else {"file": entry}
    )
    known = options_of(function)
    if unknown := [key for key in given if key not in (*known, "file", *_HOW_TO_READ)]:
        raise recipe.fault(f"{where} has no option {unknown[0]!r}, only {', '.join([*known, *_HOW_TO_READ])}")
    options = {key: _resolved(recipe, f"`{key}` of {where}", given[key]) for key in given if key in known}
    return Instruction(str(given.get("file")), function, _table(recipe, where, given), options)


def _table(recipe: Recipe, where: str, entry: dict[str, Any]) -> TableFile:
    conventions = Conventions(entry.get("decimal"), entry.get("date_order"), encoding=entry.get("encoding"))
    sheet = None if "sheet" not in entry else str(entry["sheet"])
    return TableFile(
        recipe.file(entry.get("file"), f"`file` of {where}"),
        sheet,
        Reading(conventions=conventions).conventions,
    )


def _resolved(recipe: Recipe, where: str, value: Any) -> Any:
    """An option's value, with the name of a table turned into that table."""
    if isinstance(value, dict) and "file" not in value:
        return {name: _resolved(recipe, where, each) for name, each in value.items()}
    if isinstance(value, dict):
        return _table(recipe, where, value)
    is_table = isinstance(value, str) and value.lower().endswith(_TABLE_ENDINGS)
    return _table(recipe, where, {"file": value}) if is_table else value
