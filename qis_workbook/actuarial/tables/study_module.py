"""Loads the module that a study names with `derive_with`, and reports its mistakes as its own."""

import importlib
import importlib.util
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from qis_workbook.errors import DefinitionError, QisError, UnknownKeyError
from qis_workbook.model.definition import Definition


def deriving_module(definition: Definition) -> ModuleType | None:
    named = definition.deriving
    if named is None:
        return None
    with blamed_on(str(named)):
        if isinstance(named, str) and not named.endswith(".py"):
            return importlib.import_module(named)
        spec = importlib.util.spec_from_file_location(f"_qis_deriving_{Path(named).stem}", named)
        if spec is None or spec.loader is None or not Path(named).is_file():
            raise DefinitionError(f"There is no such Python file. Mend derive_with() of {definition.name}.")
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
