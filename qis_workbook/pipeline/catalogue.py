"""Finds a study's definition: built in, installed by another package, or in a file that the user names."""

import importlib
import importlib.util
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from qis_workbook.engine.formulas import formulas_of
from qis_workbook.engine.kept_study import built_in_study
from qis_workbook.errors import DefinitionError, QisError, UnknownKeyError, UsageError
from qis_workbook.model.collector import collector_paused
from qis_workbook.model.definition import Definition

ENTRY_POINT_GROUP = "qis_workbook.studies"


class Caption(NamedTuple):
    """What a list says of a study. To build them all for their titles would take seconds."""

    title: str
    remark: str = ""
    year: int | None = None
    successor: str | None = None
    """The law that follows it."""


CAPTIONS = {
    "solvency2-2026": Caption("Solvency II", "Until 29 January 2027", successor="solvency2-2027"),
    "solvency2-2027": Caption("Solvency II, revised", "From 30 January 2027", year=2027),
    "qis5": Caption("QIS5", "The fifth study, 2010"),
    "qis5-group": Caption("QIS5 for groups", "The fifth study, 2010"),
    "qis3": Caption("QIS3", "The third study, 2007"),
    "qis2": Caption("QIS2", "The second study, 2006"),
    "qis1": Caption("QIS1", "The first study, 2005"),
    "pfs": Caption("PFS", "The Preparatory Field Study, 2005"),
}
"""The most used first."""
BUILT_IN = tuple(sorted(CAPTIONS))
_TITLES = {
    "pfs": "PFS: Preparatory Field Study (2005)",
    "qis1": "QIS1: first Quantitative Impact Study (2005)",
    "qis2": "QIS2: second Quantitative Impact Study (2006)",
    "qis3": "QIS3: third Quantitative Impact Study (2007)",
    "qis5": "QIS5: fifth Quantitative Impact Study (2010)",
    "qis5-group": "QIS5 for groups: fifth Quantitative Impact Study (2010)",
    "solvency2-2026": "Solvency II standard formula, until 29 January 2027",
    "solvency2-2027": "Solvency II standard formula, from 30 January 2027",
}


def caption_of(name: str) -> Caption:
    return CAPTIONS.get(name, Caption(name))


def title_of(name: str) -> str:
    """The full one, without building a built-in study."""
    return _TITLES.get(name) or named_definition(name).title


def study_names() -> list[str]:
    """The built-in studies, then those that installed packages add."""
    return [*BUILT_IN, *sorted(_installed().keys() - set(BUILT_IN))]


def is_known(name: str) -> bool:
    return name in BUILT_IN or name in _installed()


@cache
def named_definition(name: str) -> Definition:
    """A name is never taken for a path, so that no file can cause code to be loaded."""
    if name in BUILT_IN:
        module = f"qis_workbook.studies.{name.replace('-', '_')}"
        with collector_paused():
            return built_in_study(name, lambda: importlib.import_module(module).define())
    if name not in _installed():
        raise UsageError(
            f"There is no study {name!r}. Choose from {', '.join(study_names())}, or name a .py file."
        )
    definition = _build(lambda: _installed()[name]()(), f"The installed study {name}")
    if definition.name != name:
        raise DefinitionError(
            f"The entry point {name} defines a study called {definition.name}. Give both one name."
        )
    return definition


def names_study(choice: str | os.PathLike[str]) -> bool:
    """Rather than a return: a Python file does, and so does a bare word that is the name of no file."""
    path = Path(choice)
    is_word = isinstance(choice, str) and path.name == choice and not path.suffix and not path.is_file()
    return is_word or path.suffix.lower() == ".py"


def chosen_definition(choice: str | os.PathLike[str]) -> Definition:
    """The study that a user asks for, by name or by the path of its Python file."""
    if isinstance(choice, str) and not choice.lower().endswith(".py"):
        return named_definition(choice.strip().lower())
    path = Path(choice).resolve()
    if not path.is_file():
        raise UsageError(f"{os.fspath(choice)} does not exist. Check the path of the study's file.")
    return _from_file(path, path.stat().st_mtime_ns)


@cache
def _from_file(path: Path, _modified: int) -> Definition:
    def define() -> Definition:
        module = _module_at(path)
        if not hasattr(module, "define"):
            raise DefinitionError("It needs a function define() that returns StudyBuilder.build().")
        return module.define()  # type: ignore[no-any-return]

    return _build(define, str(path))


@collector_paused()
def _build(define: Callable[[], Definition], origin: str) -> Definition:
    with blamed_on(origin):
        definition = define()
        if not isinstance(definition, Definition):
            raise DefinitionError("define() must return StudyBuilder.build().")
        formulas_of(definition)  # a formula that breaks a limit of Excel fails now
    return definition


def deriving_module(definition: Definition) -> ModuleType | None:
    """The module that a study names with `derive_with`."""
    named = definition.deriving
    if named is None:
        return None
    with blamed_on(str(named)):
        if isinstance(named, str) and not named.endswith(".py"):
            return importlib.import_module(named)
        if not Path(named).is_file():
            raise DefinitionError(f"There is no such Python file. Mend derive_with() of {definition.name}.")
        return _module_at(Path(named))


def _module_at(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"_qis_study_{path.stem}", path)
    if spec is None or spec.loader is None:
        raise DefinitionError("It is not a Python file.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@contextmanager
def blamed_on(file: str) -> Iterator[None]:
    """Whatever goes wrong, but for a refusal of the user's data, is a mistake in this file."""
    try:
        yield
    except Exception as error:
        is_mistake = isinstance(error, DefinitionError | UnknownKeyError)
        if isinstance(error, QisError | MemoryError) and not is_mistake:
            raise
        lines = [each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == file]
        cause = error if is_mistake else f"{type(error).__name__}: {error}"
        raise DefinitionError(f"{file}{f', line {lines[-1]}' if lines else ''}: {cause}") from error


@cache
def _installed() -> dict[str, Callable[[], Callable[[], Definition]]]:
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    return {entry.name: entry.load for entry in entry_points(group=ENTRY_POINT_GROUP)}
