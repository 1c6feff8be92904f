"""A whole market: the aggregates to publish, and what only the supervisor sees."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack, get_args

from qis_workbook.api.reading import ReadOptions
from qis_workbook.api.study import study as load_study
from qis_workbook.errors import UsageError
from qis_workbook.reader.parameter_file import ParameterSource, read_calibration
from qis_workbook.supervisor import confidential
from qis_workbook.supervisor.batch import Batch
from qis_workbook.supervisor.firms import Firm, LeftOut, read_firm, unreadable_file
from qis_workbook.supervisor.folders import Paths, find_returns
from qis_workbook.supervisor.notes import disclosure_notes, method_notes
from qis_workbook.supervisor.rule import DisclosureRule
from qis_workbook.supervisor.selection import Grouping, groups_of, select
from qis_workbook.supervisor.statistics import market_rows
from qis_workbook.writer.output import StrPath, write_file
from qis_workbook.writer.publication import Publication, Row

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
    return survey(Batch(find_returns(paths).files, options, executor, jobs), by, what_if, disclosure)


def survey(
    batch: Batch, by: Grouping | None, what_if: ParameterSource | None, rule: DisclosureRule | None
) -> Market:
    if by is not None and by not in get_args(Grouping):
        raise UsageError(f"{by!r} is not a grouping. Choose from {', '.join(get_args(Grouping))}.")
    batch.check_parameters(what_if)
    outcomes = batch.map(partial(read_firm, what_if=what_if), unreadable_file)
    firms, left_out = select(outcomes, what_if is not None)
    if not firms:
        reasons = [f"  {each.file} ({each.cause}): {each.message}" for each in left_out]
        raise UsageError("\n".join(["No return is left to aggregate:", *reasons]))
    return Market(firms, left_out, batch.options, by, what_if, rule)


class Market:
    """Get one from `aggregate`. `rows`, `to_frame` and `write` are for publication; the rest is not."""

    def __init__(
        self,
        firms: Sequence[Firm],
        left_out: Sequence[LeftOut],
        options: ReadOptions,
        by: Grouping | None,
        what_if: ParameterSource | None,
        rule: DisclosureRule | None,
    ) -> None:
        self.left_out = tuple(left_out)
        """The files that are not in the aggregates, each with its `file`, `cause` and `message`."""
        self._firms = firms
        self._settings = [options.get("parameters"), options.get("map"), what_if]
        study = load_study(options.get("study") or firms[0].study, options.get("parameters"))
        definition, calibration = study._definition, study._calibration
        self._definition = definition
        size = definition.size if by == "size" else None
        if by == "size" and size is None:
            raise UsageError(f"{definition.name} does not say how size is measured. Choose another grouping.")
        other = None if what_if is None else read_calibration(what_if, definition)
        if options.get("trust_parameters"):
            calibration = replace(calibration, name="as each return states it")
        self._publication = Publication(
            title=definition.title,
            headlines=definition.headlines,
            firms=len(firms),
            by=by,
            rows=market_rows(definition, firms, groups_of(firms, by), rule),
            calibration=calibration.name,
            what_if=other.name if other else None,
            caveat=calibration.caveat(definition),
            is_protected=rule is not None,
            disclosure=disclosure_notes(rule, other is not None),
            method=method_notes(None if size is None else size.label),
        )

    def __repr__(self) -> str:
        return f"<Market {self._definition.name}, {len(self._firms)} returns, {len(self.left_out)} left out>"

    @property
    def rows(self) -> list[Row]:
        """One for each group and headline figure, in euros, with `None` where a statistic is hidden."""
        return [dict(row) for row in self._publication.rows]

    def to_frame(self) -> pd.DataFrame:
        """The rows, indexed by group and key."""
        import pandas as pd

        frame = pd.DataFrame(self.rows).set_index(["group", "key"])
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def write(self, path: StrPath) -> None:
        """Write the report as .xlsx, .html, .json, .csv or .txt."""
        from qis_workbook.writer.market_formats import render_market

        files = [*(each.file for each in self._firms), *(each.file for each in self.left_out)]
        settings = [each for each in self._settings if isinstance(each, str | os.PathLike)]
        write_file(path, render_market(self._publication, Path(path)), sources=[*files, *settings])

    def firm_table(self) -> tuple[list[Row], list[Row]]:
        """Each firm's figures under random identifiers, and the key to them. Every call draws new ones."""
        return confidential.pseudonymised(self._definition, self._firms)

    def outliers(self) -> list[Row]:
        """The figures that lie far from those of a firm's peers, with its name and file."""
        return confidential.outliers(self._definition, self._firms)
