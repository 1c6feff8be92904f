"""Runs each derivation of a recipe on the return as it stands by then."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

import pandas as pd

from qis_workbook.actuarial.curves.term_structure import derive_term_structure
from qis_workbook.actuarial.recipes.parsing import Instruction, Recipe, parse_recipe
from qis_workbook.actuarial.tables.derivation import Derivation
from qis_workbook.api.reading import ReadOptions, reading_of
from qis_workbook.api.returns import Return
from qis_workbook.errors import InputError, UsageError
from qis_workbook.model.standard_rules import DERIVATION_NOTE
from qis_workbook.pipeline.filing import Filing, RecipeRun
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing, understood
from qis_workbook.reader.returns.sources import open_source
from qis_workbook.reader.spelling.conventions import Conventions


def read_recipe(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Return:
    """The return that a recipe makes from its base return and its raw tables. The options are `read`'s."""
    return Return(run_recipe(Path(path), reading_of(options)))


def run_recipe(path: Path, reading: Reading) -> Filing:
    recipe = parse_recipe(path)
    by_options = {each.name: each for each in reading.paths if each.is_file()}
    reading = replace(
        reading, study=reading.study or recipe.study, parameters=reading.parameters or recipe.parameters
    )
    base = understood(read_filing(recipe.base, reading))
    base = replace(base, paths=(*base.paths, *(each.absolute() for each in recipe.files.values())))
    checksums = {name: _checksum(each) for name, each in (recipe.files | by_options).items()}
    spots = None
    if recipe.curve is not None:
        with _blaming(recipe, recipe.curve):
            spots = recipe.curve.function(recipe.curve.table, **recipe.curve.options)
    return RecipeRun(checksums, base, partial(_derive, recipe, spots)).run_on(base)


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _derive(recipe: Recipe, spots: pd.DataFrame | None, filing: Filing) -> Filing:
    """`spots` fill the term structure, and discount whatever names no curve of its own."""
    if recipe.curve is not None and spots is not None:
        with _blaming(recipe, recipe.curve):
            base = Return(filing)
            currency = str(recipe.curve.options.get("currency") or base["general.currency"] or "")
            derived = derive_term_structure(spots, base.study, currency=currency, base=base)
        notes = dict.fromkeys([*spots.attrs["notes"], *derived.notes])
        filing = _with(filing, recipe.curve.name, replace(derived, notes=tuple(notes)))
    for each in recipe.derivations:
        base, usual = Return(filing), {"curve": spots} if spots is not None and each.takes("curve") else {}
        with _blaming(recipe, each):
            derived = each.function(each.table, base.study, base=base, **usual | each.options)
        filing = _with(filing, each.name, derived)
    return filing


def _with(filing: Filing, name: str, derived: Derivation) -> Filing:
    submission = open_source(derived).read(filing.calculation.definition, Conventions())
    submission.name = name
    # A finding names its source, so a note need not.
    notes = (re.sub(rf"^\S*{re.escape(Path(name).name)}: ", "", note) for note in derived.notes)
    submission.findings += map(DERIVATION_NOTE.finding, notes)
    return understood(filing.with_source(submission))


@contextmanager
def _blaming(recipe: Recipe, instruction: Instruction) -> Iterator[None]:
    """Says which of the recipe's tables a fault lies in."""
    try:
        yield
    except InputError as error:
        raise InputError(
            replace(finding, message=f"In {instruction.name}: {finding.message}")
            for finding in error.findings
        ) from None
    except UsageError as error:
        raise recipe.fault(f"{instruction.name}: {str(error).rstrip('.')}") from None
    except (TypeError, AttributeError) as error:
        if not instruction.options:
            raise
        raise recipe.fault(
            f"{instruction.name}: an option has the wrong type ({error}). Check "
            f"{', '.join(instruction.options)}"
        ) from error
