"""A whole market: the aggregates to publish, and what only the supervisor sees."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from qis_workbook.supervisor.aggregates.survey import Survey
from qis_workbook.supervisor.undertakings.outliers import outliers
from qis_workbook.supervisor.undertakings.pseudonyms import pseudonymised
from qis_workbook.writer.output import StrPath, write_file
from qis_workbook.writer.reports.document import Document
from qis_workbook.writer.reports.formats import render
from qis_workbook.writer.reports.market import market_report
from qis_workbook.writer.reports.publication import Row

if TYPE_CHECKING:
    import pandas as pd


class Market:
    """Get one from `aggregate`. Only `rows`, `to_frame`, `render` and `write` are for publication."""

    def __init__(self, surveyed: Survey) -> None:
        self._survey = surveyed
        self.left_out = tuple(surveyed.left_out)
        """The files that are not in the aggregates, each with its `file`, `cause` and `message`."""
        self.remarks = list(surveyed.remarks)
        """What to know before publishing: what was left out, and which returns look absurd."""

    def __repr__(self) -> str:
        name, firms = self._survey.definition.name, len(self._survey.firms)
        return f"<Market {name}, {firms} returns, {len(self.left_out)} left out>"

    @property
    def rows(self) -> list[Row]:
        """One for each group and headline figure, in euros, with `None` where a statistic is hidden."""
        return [dict(row) for row in self._survey.publication.rows]

    def to_frame(self) -> pd.DataFrame:
        """The rows, indexed by group and key."""
        import pandas as pd

        frame = pd.DataFrame(self.rows).set_index(["group", "key"])
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def document(self) -> Document:
        return market_report(self._survey.publication)

    def render(self, suffix: str) -> bytes:
        """What `write` would put in a file that ends so."""
        return render(self.document(), suffix)

    def write(self, path: StrPath, *, force: bool = False) -> None:
        """Write the report as .xlsx, .html, .json, .csv or .txt."""
        write_file(path, self.render(os.fspath(path)), sources=self._survey.sources, force=force)

    def firm_table(self) -> tuple[list[Row], list[Row]]:
        """Each firm's figures under random identifiers, and the key to them. Every call draws new ones."""
        return pseudonymised(self._survey.definition, self._survey.firms)

    def outliers(self) -> list[Row]:
        """The figures that lie far from those of a firm's peers, with its name and file."""
        return outliers(self._survey.definition, self._survey.firms)
