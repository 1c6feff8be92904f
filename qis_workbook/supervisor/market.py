"""A whole market: the aggregates to publish, and what only the supervisor sees."""

from __future__ import annotations

from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from qis_workbook.api.reading import ReadOptions, reading_of
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.supervisor import confidential
from qis_workbook.supervisor.batch import Batch
from qis_workbook.supervisor.folders import Paths, find_returns
from qis_workbook.supervisor.rule import DisclosureRule
from qis_workbook.supervisor.selection import Grouping
from qis_workbook.supervisor.survey import Survey, survey
from qis_workbook.writer.market.publication import Row
from qis_workbook.writer.output import StrPath, write_file

if TYPE_CHECKING:
    import pandas as pd

_STANDARD_RULE = DisclosureRule()


def aggregate(
    paths: Paths,
    *,
    by: Grouping | None = None,
    what_if: ParameterSource | None = None,
    disclosure: DisclosureRule | None = _STANDARD_RULE,
    executor: Executor | None = None,
    jobs: int | None = None,
    **options: Unpack[ReadOptions],
) -> Market:
    """The market that the accepted returns among these files and folders make up.

    `what_if` is laid over the parameters in force. `disclosure=None` turns disclosure control off. The
    other arguments are those of `validate_many`.
    """
    batch = Batch(find_returns(paths).files, reading_of(options), executor, jobs)
    return Market(survey(batch, by, what_if, disclosure))


class Market:
    """Get one from `aggregate`. `rows`, `to_frame` and `write` are for publication; the rest is not."""

    def __init__(self, surveyed: Survey) -> None:
        self._survey = surveyed
        self.left_out = tuple(surveyed.left_out)
        """The files that are not in the aggregates, each with its `file`, `cause` and `message`."""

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

    def write(self, path: StrPath) -> None:
        """Write the report as .xlsx, .html, .json, .csv or .txt."""
        from qis_workbook.writer.market.formats import render_market

        write_file(path, render_market(self._survey.publication, Path(path)), sources=self._survey.sources)

    def firm_table(self) -> tuple[list[Row], list[Row]]:
        """Each firm's figures under random identifiers, and the key to them. Every call draws new ones."""
        return confidential.pseudonymised(self._survey.definition, self._survey.firms)

    def outliers(self) -> list[Row]:
        """The figures that lie far from those of a firm's peers, with its name and file."""
        return confidential.outliers(self._survey.definition, self._survey.firms)
