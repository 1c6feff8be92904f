"""How sources are read: the options that every command and function over returns takes."""

import os
from dataclasses import field
from pathlib import Path
from typing import get_args

from qis_workbook.errors import UnreadableError, UsageError
from qis_workbook.model.sparing import record
from qis_workbook.pipeline.editions import EditionChoice
from qis_workbook.reader.formats.encoding import checked_codec
from qis_workbook.reader.formats.opening import Source
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.reader.returns.cell_map import CellMap
from qis_workbook.reader.spelling.conventions import Conventions, DateOrder, DecimalMark


@record
class Reading:
    study: EditionChoice | None = None
    parameters: ParameterSource | None = None
    trust_parameters: bool = False
    map: Source | None = None
    conventions: Conventions = field(default_factory=Conventions)

    def __post_init__(self) -> None:
        given = self.conventions
        for value, kind in ((given.decimal, DecimalMark), (given.date_order, DateOrder)):
            if value is not None and value not in get_args(kind):
                raise UsageError(f"{value!r} is not understood. Choose from {' and '.join(get_args(kind))}.")
        if given.encoding is not None:
            checked_codec(given.encoding)

    @property
    def paths(self) -> list[Path]:
        """The files that these options name, which no output may replace."""
        return paths_among(self.study, self.parameters, self.map)

    def cell_map(self) -> CellMap | None:
        try:
            return None if self.map is None else CellMap.read(self.map)
        except UnreadableError as error:
            raise UsageError(str(error)) from None  # the fault is the user's, not the participant's


def name_of(source: object) -> str:
    """Its path, or the name of a stream. Empty for anything else."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else ""


def paths_among(*things: object) -> list[Path]:
    return [Path(thing).absolute() for thing in things if isinstance(thing, str | os.PathLike)]
