"""One undertaking's return."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, BinaryIO

from qis_workbook.api.study import Study, StudyChoice, edition_choice
from qis_workbook.assumptions import Assumption
from qis_workbook.engine.trace import Trace, trace
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding
from qis_workbook.model.types import Value
from qis_workbook.pipeline.closing import Closed, closed
from qis_workbook.pipeline.comparison import Change, changes_between
from qis_workbook.pipeline.conversion import convert_for_filing
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.filing import Filing
from qis_workbook.pipeline.lookup import cell_meant
from qis_workbook.pipeline.saving import save_report, save_workbook
from qis_workbook.pipeline.templates import template_rows
from qis_workbook.reader.spelling.values import Conventions

if TYPE_CHECKING:
    import pandas as pd

    from qis_workbook.pipeline.export import Export


class Return(Mapping[str, Value]):
    """Every cell of a return by its key, recalculated from the inputs. A blank is `None`.

    Get one from `qis_workbook.read`. It never changes: `update` gives a new one.
    """

    def __init__(self, filing: Filing) -> None:
        self._filing = filing
        self._calculation = filing.calculation
        self._definition = filing.calculation.definition

    @property
    def study(self) -> Study:
        return Study(self._filing.edition)

    @property
    def inputs(self) -> dict[str, Value]:
        """The inputs that are filled in, in reading order."""
        values = ((cell.key, self._calculation[cell.key]) for cell in self._definition.inputs)
        return {key: value for key, value in values if value is not None}

    def __getitem__(self, key: str) -> Value:
        return self._calculation[self._definition.cell(key).key]

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and self._definition.find(key) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._definition.cells)

    def __len__(self) -> int:
        return len(self._definition.cells)

    def __repr__(self) -> str:
        return f"<Return {self._definition.name} of {self['general.name']!r}, {len(self.inputs)} inputs>"

    def validate(self, previous: Return | None = None) -> list[Finding]:
        """Everything that is wrong with the return or its sources, and its large moves since `previous`."""
        return list(self._findings) if previous is None else self._filing.findings(previous._filing)

    @cached_property
    def _findings(self) -> list[Finding]:
        return self._filing.findings()

    def update(self, changes: Mapping[str, Any] = {}, *, tables: Mapping[str, Any] = {}) -> Return:
        """A new return with other inputs or parameters. `None` clears an input.

        A recipe's return is derived again. `tables` replace its raw tables of those names.
        """
        filing = self._filing
        if tables:
            filing = closed(self._filing).closing.with_tables(tables).run().settled()
        return Return(filing.updated(changes, Conventions()) if changes else filing)

    @property
    def assumptions(self) -> list[Assumption]:
        """What a recipe's derivations assumed, the largest effect first."""
        return list(self._filing.assumptions) if isinstance(self._filing, Closed) else []

    @property
    def workings(self) -> dict[str, pd.DataFrame]:
        """The figures behind what a recipe derived, by the name of each step's table."""
        return {name: table.copy() for name, table in closed(self._filing).workings.items()}

    @property
    def cash_flows(self) -> pd.DataFrame:
        """A recipe's expected cash flows by segment, provision, basis, currency and time."""
        return closed(self._filing).cash_flows.copy()

    def convert(self, to: StudyChoice, *, keep: str = "", clear: str = "") -> Return:
        """The return in another study. Its findings say what could not be carried, and what is now needed.

        Figures that the new rules would change reject it, unless `keep` or `clear` names them, as `"*"` does.
        """
        target = load_edition(edition_choice(to)).definition
        return Return(convert_for_filing(self._filing, target, {}, keep, clear))

    def templates(self) -> list[dict[str, Value]]:
        """The reporting templates, as rows of template, row, column and value."""
        return template_rows(self._calculation)

    def filing(self, module: str | None = None, *, taxonomy: str | None = None, rows: Any = ()) -> Export:
        """The return in EIOPA's templates, with the firm's own `rows`: one or more files or frames."""
        from qis_workbook.pipeline.export import export_of  # loads the taxonomy

        sources = rows if isinstance(rows, list | tuple) else [rows]
        return export_of(self._filing, module, taxonomy, sources, Conventions())

    def explain(self, key: str, depth: int = 2, *, whole: bool = False) -> Trace:
        """The tree behind a figure, given by its key, by its label or as `Sheet!Cell`.

        It has what counts in this return; if `whole`, every branch and term of the workbook's formulas.
        """
        if depth < 0:
            raise UsageError(f"The depth is {depth}. Give 0 or more.")
        return trace(self._calculation, cell_meant(self._filing, key), depth, self._filing.location, whole)

    def to_frame(self) -> pd.DataFrame:
        """A row for each cell, indexed by key, with its value and its entry in the data dictionary."""
        import pandas as pd

        frame = pd.DataFrame(self.study.cells()).set_index("key")
        frame.insert(0, "value", pd.Series(list(self.values()), index=frame.index, dtype=object))
        return frame

    def write(self, target: str | os.PathLike[str] | BinaryIO, *, force: bool = False) -> None:
        """Write the completed workbook."""
        save_workbook(self._calculation, target, self._filing.paths, self._filing.provenance, force=force)


def diff(before: Return, after: Return) -> list[Change]:
    """The inputs and parameters that differ, and then the headline figures that differ."""
    return changes_between(filing_of(before).calculation, filing_of(after).calculation)


def write_report(completed: Return, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a self-contained HTML page with the verdict, the figures and what lies behind them."""
    filing = filing_of(completed)
    save_report(filing, filing.findings(), path, force)


def filing_of(completed: Return) -> Filing:
    """What lies behind a return that a user hands in."""
    return completed._filing
