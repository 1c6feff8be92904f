"""Where a business plan takes a return's capital."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qis_workbook.api.returns import Return, filing_of
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import paths_among
from qis_workbook.writer.output import write_file
from qis_workbook.writer.reports.formats import render

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.steering.projection import Projected


class Projection:
    """Get one from `qis_workbook.project`."""

    def __init__(self, result: Projected, plan: object) -> None:
        self._result, self._sources = result, [*result.filing.paths, *paths_among(plan)]
        self.findings = (*result.findings, *result.later_findings)
        """Those of the return, and then those that the plan's years add."""
        self.assumptions = tuple(result.assumed)
        """What the plan left open, and how to say otherwise."""
        self.scaled = {each.charge: str(each.driver) for each in result.scaled}
        """Each charge that is only scaled, with what it follows."""
        self.gaps = {each.name: " ".join(each.gaps) for each in result.courses if each.gaps}
        """Why a scenario has no figures from some year on."""

    def __repr__(self) -> str:
        name = self._result.filing.calculation["general.name"]
        return f"<Projection of {name!r} to {self._result.dates[-1]}>"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """`scenario`, `year`, `key` and `value`. The plan itself is `base`, and the return is year 0."""
        return self._result.rows()

    def to_frame(self, keys: Sequence[str] = ()) -> pd.DataFrame:
        """A row for each scenario and year, and a column for each usual figure, and for these keys."""
        import pandas as pd

        years: dict[tuple[str, int], dict[str, Any]] = {}
        for row in self._result.rows([keys] if isinstance(keys, str) else keys):
            value = float("nan") if row["value"] is None else row["value"]
            years.setdefault((row["scenario"], row["year"]), {})[row["key"]] = value
        index = pd.MultiIndex.from_tuples(list(years), names=["scenario", "year"])
        return pd.DataFrame(list(years.values()), index)

    def year(self, number: int, scenario: str = "base") -> Return:
        """The whole return at the end of a year, to look into or to write as a workbook."""
        courses = {each.name: each for each in self._result.courses}
        if scenario not in courses:
            raise UsageError(f"There is no scenario {scenario!r}, only {', '.join(courses)}.")
        if not 0 <= number < len(years := courses[scenario].years):
            reason = self.gaps.get(scenario, f"The years go from 0 to {len(years) - 1}.")
            raise UsageError(f"{scenario} has no year {number}. {reason}")
        return Return(years[number].filing)

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the report as .html, .xlsx, .json, .csv or .txt."""
        from qis_workbook.steering.projection_report import projection_report

        write_file(path, render(projection_report(self._result), path), sources=self._sources, force=force)


def project(
    completed: Return, plan: str | os.PathLike[str] | Mapping[str, Any], *, estimate: bool = False
) -> Projection:
    """Roll a return of Solvency II forward. The plan is a TOML file, or a mapping with the same entries."""
    from qis_workbook.steering.projection import Projected

    return Projection(Projected(filing_of(completed), plan, estimate=estimate), plan)
