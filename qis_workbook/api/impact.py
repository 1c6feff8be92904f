"""Why a return's figures move: under another study's rules, or on the way to another return."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qis_workbook.api.returns import Return, filing_of
from qis_workbook.api.study import StudyChoice, edition_choice
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.impact import compare
from qis_workbook.writer.output import write_file
from qis_workbook.writer.reports.comparison import Comparison
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.impact import impact_report

if TYPE_CHECKING:
    import pandas as pd


class Impact:
    """Get one from `qis_workbook.impact`."""

    def __init__(self, comparison: Comparison, report: Document, sources: Sequence[Path]) -> None:
        self._comparison, self._report, self._sources = comparison, report, sources
        self.findings = tuple(comparison.findings)
        """Those of the second return; or of the converted one, with what was kept and what was lost."""

    def __repr__(self) -> str:
        return f"<Impact of {self._comparison.names[1]} on {self._comparison.before['general.name']!r}>"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """`key`, `label`, `step` and `value`: each headline figure before, its move by change, and after."""
        return self._comparison.rows()

    def to_frame(self) -> pd.DataFrame:
        """A row for `before`, for each step and for `after`, and a column for each headline figure's key."""
        import pandas as pd

        moves, steps = self._comparison.moves, (stage.label for stage in self._comparison.stages)
        columns = {move.headline.cell.key: [move.before, *move.steps, move.after] for move in moves}
        return pd.DataFrame(columns, pd.Index(["before", *steps, "after"], name="step"), dtype=float)

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the report as .html, .xlsx, .json, .csv or .txt."""
        write_file(path, render(self._report, path), sources=self._sources, force=force)


def impact(completed: Return, to: StudyChoice | Return) -> Impact:
    """What each cause does to a return's headline figures, on the way to another return or another study."""
    filing = filing_of(completed)
    if not isinstance(to, Return):
        comparison = compare(filing, load_edition(edition_choice(to)).definition, {})
        return Impact(comparison, impact_report(comparison), filing.paths)

    from qis_workbook.steering.change import movement
    from qis_workbook.steering.change_report import change_report

    moved = movement(filing, filing_of(to))
    return Impact(moved.comparison, change_report(moved), [*filing.paths, *filing_of(to).paths])
