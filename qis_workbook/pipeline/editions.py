"""A study under one calibration."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.formulas import formulas_of
from qis_workbook.model.calibration import Calibration
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import Definition
from qis_workbook.model.types import Value
from qis_workbook.pipeline.catalogue import BUILT_IN, chosen_definition
from qis_workbook.reader.parameter_file import ParameterSource, read_calibration


@dataclass(frozen=True)
class Edition:
    definition: Definition
    calibration: Calibration = field(default_factory=Calibration)

    def blank(self) -> Calculation:
        return self.calculate({})

    def calculate(self, inputs: Mapping[str, Value]) -> Calculation:
        from qis_workbook.engine.blending import Blend, BlendedCalculation  # reading a return does without

        kind = BlendedCalculation if isinstance(self.definition, Blend) else Calculation
        return kind(self.definition, self.calibration, inputs)

    def data_dictionary(self) -> list[dict[str, Any]]:
        return [self._describe(cell) for cell in self.definition.cells.values()]

    def _describe(self, cell: Cell) -> dict[str, Any]:
        status, formula = self.calibration.status(cell), formulas_of(self.definition).get(cell)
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
            "codes": list(cell.codes),
        }


EditionChoice = Edition | Definition | str | os.PathLike[str]


def load_edition(choice: EditionChoice, parameters: ParameterSource | None = None) -> Edition:
    """A study by its name, Python file or definition, with a TOML file or a mapping of parameters."""
    if not isinstance(choice, Edition):
        choice = Edition(choice if isinstance(choice, Definition) else chosen_definition(choice))
        if choice.definition.name not in BUILT_IN:  # a test holds those to it
            from qis_workbook.pipeline.layouts.recording import refuse_unraised_layout

            refuse_unraised_layout(choice.definition)
    if parameters is None:
        return choice
    return Edition(choice.definition, read_calibration(parameters, choice.definition))
