"""One return under another study's rules."""

import os
from typing import Any

from qis_workbook.api.returns import Return, filing_of
from qis_workbook.api.study import StudyChoice, edition_choice
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.impact import compare
from qis_workbook.writer.output import write_file
from qis_workbook.writer.reports.comparison import Comparison
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.impact import impact_report


class Impact:
    """Get one from `qis_workbook.impact`."""

    def __init__(self, filing: Filing, comparison: Comparison) -> None:
        self._sources = filing.paths
        self._comparison = comparison
        self.findings = tuple(comparison.findings)
        """Those of the converted return, with what was kept and what could not be carried."""

    def __repr__(self) -> str:
        before, after = self._comparison.before, self._comparison.after
        return f"<Impact of {after.definition.name} on {before['general.name']!r}>"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """`key`, `label`, `step` and `value`: each headline figure before, its move by change, and after."""
        return self._comparison.rows()

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the report as .html, .xlsx, .json, .csv or .txt."""
        write_file(path, render(impact_report(self._comparison), path), sources=self._sources, force=force)


def impact(completed: Return, to: StudyChoice) -> Impact:
    """A return's headline figures under another study, and what each change between the two does to them."""
    filing = filing_of(completed)
    return Impact(filing, compare(filing, load_edition(edition_choice(to)).definition, {}))
