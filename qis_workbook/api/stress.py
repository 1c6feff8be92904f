"""A return under stresses."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qis_workbook.api.returns import Return, filing_of
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import paths_among
from qis_workbook.wording import counted, listed
from qis_workbook.writer.output import write_file
from qis_workbook.writer.reports.formats import render

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.steering.stress import Stressed


class Stress:
    """Get one from `qis_workbook.stress`."""

    def __init__(self, result: Stressed, scenarios: object) -> None:
        self._result, self._sources = result, [*result.filing.paths, *paths_among(scenarios)]
        self._by_name = {each.scenario.name: each for each in result.each}
        self.findings = tuple(result.findings)
        """Those of the return before any stress."""

    def __repr__(self) -> str:
        name = self._result.filing.calculation["general.name"]
        return f"<Stress of {name!r}, {counted(len(self._by_name) - 1, 'scenario')}>"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """`scenario`, `key` and `value`. The return as it is has the name `base`."""
        return self._result.rows()

    def to_frame(self) -> pd.DataFrame:
        """A row for each scenario, and a column for each key. What has no figure is NaN."""
        import pandas as pd

        table: dict[str, dict[str, Any]] = {}
        for row in self.rows:
            table.setdefault(row["scenario"], {})[row["key"]] = row["value"]
        return pd.DataFrame.from_dict(table, "index").rename_axis("scenario")

    @property
    def remarks(self) -> pd.DataFrame:
        """`scenario`, `kind` and `text`: each `gap` that bars figures, and what is `estimated` or `held`."""
        import pandas as pd

        rows = [
            (name, kind, text)
            for name, each in self._by_name.items()
            for kind, texts in (("gap", each.gaps), ("estimated", each.estimated), ("held", each.held))
            for text in texts
        ]
        return pd.DataFrame(rows, columns=["scenario", "kind", "text"])

    def under(self, scenario: str) -> Return:
        """The whole return in one of the scenarios, to explain or to write as a workbook."""
        if scenario not in self._by_name:
            raise UsageError(f"There is no scenario {scenario!r}, only {listed(list(self._by_name))}.")
        outcome = self._result.stressable.under(self._by_name[scenario].scenario)
        if outcome.filing is None:
            raise UsageError(f"{scenario} has no figures. {' '.join(outcome.gaps)}")
        return Return(outcome.filing)

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the report as .html, .xlsx, .json, .csv or .txt."""
        from qis_workbook.steering.stress_report import stress_report

        write_file(path, render(stress_report(self._result), path), sources=self._sources, force=force)


def stress(
    completed: Return,
    scenarios: str | os.PathLike[str] | Sequence[Mapping[str, Any]] | Mapping[str, Any] | None = None,
    *,
    keys: Sequence[str] | str = (),
    until: float | str | None = None,
    grid: Mapping[str, Sequence[float | str]] | Sequence[str] | None = None,
    estimate: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Stress:
    """A return revalued under each scenario, such as `{"equity": "-25%"}`; without any, under the usual set.

    `progress` is told how many scenarios are done, and how many there are.
    """
    from qis_workbook.steering.stress import stressed

    asked = [keys] if isinstance(keys, str) else keys
    result = stressed(
        filing_of(completed),
        scenarios,
        keys=asked,
        until=until,
        grid=grid,
        estimate=estimate,
        progress=progress,
    )
    return Stress(result, scenarios)
