"""What `qis project` asks of the Solvency II studies."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from qis_workbook.studies.solvency2.general import REVISED

if TYPE_CHECKING:
    from qis_workbook.authoring.projecting import Books, Filing, Plan


def law_on(day: date, study: str) -> str:
    return "solvency2-2027" if day >= REVISED else study


def books(opening: Filing, plan: Plan) -> Books:
    from qis_workbook.studies.solvency2.projecting.books import SolvencyBooks  # a closing needs none of it

    return SolvencyBooks(opening, plan)


def business(opening: Filing) -> dict[str, list[str]]:
    from qis_workbook.studies.solvency2.projecting.business import sizes_of_lines

    return {table: list(filter(sizes.get, sizes)) for table, sizes in sizes_of_lines(opening).items()}
