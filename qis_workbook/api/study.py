"""A study under one calibration."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, BinaryIO

from qis_workbook.model.definition import Definition
from qis_workbook.pipeline.editions import Edition, EditionChoice, load_edition
from qis_workbook.pipeline.saving import save_workbook
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.writer.output import Holds

if TYPE_CHECKING:
    import pandas as pd


class Study:
    """A study and the parameters in force. Get one from `qis_workbook.study`."""

    def __init__(self, edition: Edition) -> None:
        self._edition = edition

    @property
    def name(self) -> str:
        return self._edition.definition.name

    @property
    def title(self) -> str:
        return self._edition.definition.title

    def __repr__(self) -> str:
        return f"<Study {self.name}, {self._edition.calibration.name} calibration>"

    def cells(self) -> list[dict[str, Any]]:
        """The data dictionary: one entry for each cell, in reading order."""
        return self._edition.data_dictionary()

    def write_template(self, target: str | os.PathLike[str] | BinaryIO, *, force: bool = False) -> None:
        """Write the blank workbook."""
        save_workbook(self._edition.blank(), target, holds=Holds.SPECIMEN, force=force)

    def evaluate(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Every cell of many returns: a row for each undertaking, a column for each key.

        A column that names a parameter or a derived cell pins it, except in the rows where it is NaN.
        """
        from qis_workbook.pipeline.frames import evaluate

        return evaluate(self._edition.definition, self._edition.calibration, frame)


StudyChoice = Study | Definition | str | os.PathLike[str]


def study(name: StudyChoice, parameters: ParameterSource | None = None) -> Study:
    """A study by its name, Python file or definition, with a TOML file or a mapping of parameters."""
    return Study(load_edition(edition_choice(name), parameters))


def edition_choice(choice: StudyChoice) -> EditionChoice:
    """A user's choice as the pipeline takes it. A name stays a name, and so can go to other processes."""
    return choice._edition if isinstance(choice, Study) else choice
