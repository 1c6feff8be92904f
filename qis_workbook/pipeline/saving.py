"""Saves a workbook to a path or into a binary file."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from qis_workbook.engine.calculation import Calculation
from qis_workbook.errors import UsageError
from qis_workbook.writer.output import write_file


def save_workbook(
    calculation: Calculation, target: str | os.PathLike[str] | BinaryIO, sources: Iterable[Path] = ()
) -> None:
    from qis_workbook.writer.workbook.rendering import render_workbook  # validating need not load XlsxWriter

    content = render_workbook(calculation)
    if isinstance(target, str | os.PathLike):
        require_xlsx_name(target)
        write_file(target, content, sources=sources)
    else:
        target.write(content)


def require_xlsx_name(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".xlsx", ""):
        raise UsageError(
            f"{os.fspath(path)} would hold an .xlsx workbook, which Excel opens only by that name. End it "
            "in .xlsx."
        )
