"""What uses a return's capital."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from qis_workbook.api.returns import Return, filing_of
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.options import paths_among
from qis_workbook.writer.output import write_file
from qis_workbook.writer.reports.formats import render

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.steering.allocation import Allocated


class Allocation:
    """Get one from `qis_workbook.allocate`."""

    def __init__(self, result: Allocated, trade: object) -> None:
        self._result, self._sources = result, [*result.filing.paths, *paths_among(trade)]
        self.findings = (*result.findings, *(result.trade.comparison.new_findings if result.trade else ()))
        """Those of the return, and then those that a trade adds."""

    def __repr__(self) -> str:
        root = self._result.root
        return f"<Allocation of the {root.label} of {self._result.filing.calculation['general.name']!r}>"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """`key`, `parent`, `label`, `alone`, `allocated` and `binds`: each share, after its parent."""
        return self._result.rows()

    def to_frame(self) -> pd.DataFrame:
        """The `rows`, indexed by key."""
        import pandas as pd

        return pd.DataFrame(self.rows).set_index("key")

    @property
    def assets(self) -> pd.DataFrame:
        """A row for each asset of a closing, with its share of each risk, `alone` and `allocated`."""
        if self._result.assets is None:
            raise UsageError("Only a recipe with a list of assets has shares for single assets.")
        return self._result.assets.copy()

    @property
    def trade(self) -> pd.DataFrame:
        """Each headline figure by its key, with its `label`, `before`, `after` and `change`."""
        import pandas as pd

        if self._result.trade is None:
            raise UsageError("No trade was proposed. Give one, as in allocate(closing, trade=rows).")
        moves = self._result.trade.comparison.moves
        rows = [(m.headline.cell.key, m.headline.label, m.before, m.after, m.change) for m in moves]
        return pd.DataFrame(rows, columns=["key", "label", "before", "after", "change"]).set_index("key")

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the report as .html, .xlsx, .json, .csv or .txt."""
        from qis_workbook.steering.allocation_report import allocation_report

        write_file(path, render(allocation_report(self._result), path), sources=self._sources, force=force)


def allocate(completed: Return, *, trade: str | os.PathLike[str] | pd.DataFrame | None = None) -> Allocation:
    """Euler's shares of a return's SCR. A `trade` is rows to add to a closing's list of assets."""
    from qis_workbook.steering.allocation import allocated

    return Allocation(allocated(filing_of(completed), trade), trade)
