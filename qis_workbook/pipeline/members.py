"""Returns of another study as the rows of a list, as solo returns are in a group's."""

from collections.abc import Mapping

from qis_workbook.engine.calculation import Calculation
from qis_workbook.model.cells import Cell
from qis_workbook.model.definition import MemberRows
from qis_workbook.model.standard_rules import (
    CONFLICTING_KEY,
    EARLIER_LAYOUT,
    LIST_TOO_LONG,
    OTHER_DATE,
    REJECTED_MEMBER,
)
from qis_workbook.model.types import Value
from qis_workbook.pipeline.filing import Filing
from qis_workbook.reader.returns.submission import Submission
from qis_workbook.validation.report import has_errors, tally


class MemberList:
    """Hands out the rows. `whole` is the return as its own sources give it."""

    def __init__(self, whole: Calculation, rows: MemberRows) -> None:
        self._whole = whole
        self._columns = rows.columns
        self._matched_on = rows.matched_on
        self._overflow = rows.table.overflow
        self._rows = [
            {column: rows.table.grid[row, column] for column in rows.columns}
            for row in rows.table.rows
            if (row, rows.matched_on) in rows.table.grid
        ]
        self._taken: set[Cell] = set()
        self._names: dict[str, str] = {}

    def row_for(self, name: str, member: Filing) -> Submission:
        """The inputs that a member's return gives to the whole."""
        submission = Submission(name, self._whole.definition, is_member=True)
        if has_errors(findings := member.findings()):
            message = f"This return has {tally(findings)}. `qis validate` lists them."
            report = submission.findings.append if member.is_understood else submission.refuse
            report(REJECTED_MEMBER.finding(message))
        submission.findings += [finding for finding in findings if finding.rule == EARLIER_LAYOUT.id]
        theirs, ours = member.calculation["general.date"], self._whole["general.date"]
        if None not in (theirs, ours) and theirs != ours:
            message = (
                f"This return is at {theirs}, but the group's is at {ours}. Check that it is the right one."
            )
            submission.findings.append(OTHER_DATE.finding(message))
        identity = _folded(member.calculation[self._columns[self._matched_on]])
        if identity and identity in self._names:
            message = (
                f"This return has the same {self._matched_on} as {self._names[identity]}. Give one of the "
                "two."
            )
            submission.refuse(CONFLICTING_KEY.finding(message))
        elif (row := self._row(identity)) is None:
            submission.refuse(
                LIST_TOO_LONG.finding(f"There is no row left for this return. {self._overflow}")
            )
        else:
            self._names[identity] = name
            self._taken.add(row[self._matched_on])
            submission.inputs = {
                cell.key: self._value(member.calculation, column) for column, cell in row.items()
            }
        return submission

    def _row(self, identity: str) -> Mapping[str, Cell] | None:
        free = [row for row in self._rows if row[self._matched_on] not in self._taken]
        own = (
            row for row in free if identity and _folded(self._whole[row[self._matched_on].key]) == identity
        )
        empty = (row for row in free if all(self._whole[cell.key] is None for cell in row.values()))
        return next(own, None) or next(empty, None)

    def _value(self, member: Calculation, column: str) -> Value:
        key = self._columns[column]
        value = member[key]
        if member.definition.cells[key].type.name != "money" or not isinstance(value, float):
            return value
        # Within one currency, two slightly different rates must not move an amount.
        is_same_currency = member["general.currency"] == self._whole["general.currency"]
        scale = "general.unit.used" if is_same_currency else "general.euros_per_unit"
        theirs, ours = (each.number(each.definition.cells[scale]) for each in (member, self._whole))
        return value * theirs / ours if ours else value  # a rate of 0 is an error finding of its own


def _folded(value: Value) -> str:
    return str(value or "").strip().casefold()
