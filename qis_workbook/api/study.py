"""A study under one calibration."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, BinaryIO

from qis_workbook.api.catalogue import chosen_definition
from qis_workbook.api.saving import save_workbook
from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import formulas_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.reader.parameter_file import ParameterSource, read_calibration

if TYPE_CHECKING:
    import pandas as pd


class Study:
    """A study and the parameters in force. Get one from `qis_workbook.study`."""

    def __init__(self, definition: Definition, calibration: Calibration) -> None:
        self._definition = definition
        self._calibration = calibration

    @property
    def name(self) -> str:
        return self._definition.name

    @property
    def title(self) -> str:
        return self._definition.title

    def __repr__(self) -> str:
        return f"<Study {self.name}, {self._calibration.name} calibration>"

    def cells(self) -> list[dict[str, Any]]:
        """The data dictionary: one entry for each cell, in reading order."""
        return [self._describe(cell) for cell in self._definition.cells.values()]

    def _describe(self, cell: Cell) -> dict[str, Any]:
        status, formula = self._calibration.status(cell), formulas_of(self._definition).get(cell)
        return {
            "key": cell.key,
            "sheet": cell.sheet_name,
            "address": cell.address,
            "kind": cell.kind.value,
            "type": cell.type.name,
            "choices": list(cell.type.choices) or None,
            "minimum": cell.type.minimum,
            "maximum": cell.type.maximum,
            "label": cell.label,
            "reference": cell.reference,
            "status": status.value if status else None,
            "formula": f"={formula}" if formula else None,
        }

    def write_template(self, target: str | os.PathLike[str] | BinaryIO) -> None:
        """Write the blank workbook."""
        save_workbook(Calculation(self._definition, self._calibration, {}), target)

    def evaluate(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Every cell of many returns: a row for each undertaking, a column for each key.

        A column that names a parameter or a derived cell pins it, except in the rows where it is NaN.
        """
        from qis_workbook.api.frames import evaluate

        return evaluate(self._definition, self._calibration, frame)


StudyChoice = Study | Definition | str | os.PathLike[str]


def study(name: StudyChoice, parameters: ParameterSource | None = None) -> Study:
    """A study by its name, Python file or definition, with a TOML file or a mapping of parameters."""
    definition = name if isinstance(name, Study | Definition) else chosen_definition(name)
    chosen = definition if isinstance(definition, Study) else Study(definition, Calibration())
    if parameters is None:
        return chosen
    return Study(chosen._definition, read_calibration(parameters, chosen._definition))
