"""What goes into the slots of a form. A slot names it in plain data, so that a form can be kept in a file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, ParamSpec

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Severity
from qis_workbook.model.types import Value
from qis_workbook.writer.workbook.check_list import CheckList
from qis_workbook.writer.workbook.hiding import Foldable, Hidden, hidden_in

_Arguments = ParamSpec("_Arguments")

Getter = tuple[str, Sequence[Any]]
"""The name of one of `GETTERS`, and its arguments: texts, numbers and lists of those."""
GETTERS: dict[str, Callable[..., Value]] = {}


class Filling:
    """One return on its way into a form."""

    def __init__(
        self, checks: CheckList, calculation: Calculation, foldable: Mapping[str, list[Foldable]]
    ) -> None:
        self.checks = checks
        self.calculation = calculation
        self.failures = checks.failures(calculation)
        self.grown: dict[str, dict[int, float]] = {}
        """By sheet, the height of each row that a text of the return has made taller."""
        at_fault = [cell for failure in self.failures.values() for cell in failure.cells]
        derived = {key for key, _ in checks.provenance.derived}
        # A return with errors is still being worked on.
        self.hidden = (
            Hidden() if self.count(Severity.ERROR) else hidden_in(calculation, derived, at_fault, foldable)
        )

    def count(self, severity: Severity, sheet: str | None = None) -> int:
        """The result of `CheckList.findings`."""
        return sum(
            len(cells)
            for line, _, cells in self.failures.values()
            if line.rule.severity is severity and sheet in (None, line.counts_for)
        )


def getter(function: Callable[Concatenate[Filling, _Arguments], Value]) -> Callable[_Arguments, Getter]:
    """Put off a function: it is given its other arguments now, and each `Filling` later."""
    name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    GETTERS[name] = function
    return lambda *arguments, **_: (name, arguments)


@getter
def value_of(filling: Filling, key: str, /) -> Value:
    return filling.calculation[key]
