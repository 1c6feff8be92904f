"""The findings about one source's claims, each with the right value and the effect on the headlines."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qis_workbook.engine.calculation import Calculation
from qis_workbook.findings import Finding
from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import Role
from qis_workbook.model.rules import Rule
from qis_workbook.model.types import Value
from qis_workbook.reader.returns.submission import Submission

# Each effect on the headline figures takes a calculation of its own.
_MOST_EFFECTS = 50


@dataclass(eq=False, repr=False)
class Audit:
    submission: Submission
    right: Calculation
    findings: list[Finding] = field(default_factory=list)
    explained: set[Cell] = field(default_factory=set)
    """The cells that a finding accounts for already."""

    def report(self, rule: Rule, cell: Cell, fault: str, advice: str, claims: Mapping[Cell, Value]) -> None:
        """`claims` has the submitted value of the cell, if the source holds one."""
        self.explained.add(cell)
        right, claim = cell.type.show(self.right[cell.key]), claims.get(cell)
        if cell in claims:
            sentences = [fault, f"Submitted: {cell.type.show(claim)}; right value: {right}."]
        else:
            sentences = [fault, f"The right value is {right}."]
        if isinstance(claim, int | float) and len(self.findings) < _MOST_EFFECTS:
            sentences.append(self._effect(cell, claim))
        self.findings.append(
            rule.finding(" ".join([*sentences, advice]), self.submission.place(cell), cell.key)
        )

    def _effect(self, cell: Cell, claim: float) -> str:
        changes = {}
        for headline, value in self.right.headlines_if(cell, claim).items():
            was, would_be = map(headline.cell.type.show, (self.right[headline.cell.key], value))
            if was != would_be:
                changes[headline] = f"{headline.label} from {was} to {would_be}"
        main = [
            text for headline, text in changes.items() if headline.role not in (Role.MODULE, Role.DEDUCTION)
        ]
        return (
            f"It moves {'; '.join(main or changes.values())}." if changes else "It moves no headline figure."
        )
