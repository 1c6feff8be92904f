"""Risk groups that the undertaking names itself, and the row of the sheet that each gets."""

from qis_workbook.actuarial.keys.base import Inputs
from qis_workbook.actuarial.keys.chosen import ChosenKeys
from qis_workbook.actuarial.segments import NoSuchSegmentError, Segment
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted


class NamedGroups:
    """A group keeps the row that it has in the base return. Any other takes the first free row."""

    def __init__(self, keys: ChosenKeys, table: str) -> None:
        self._keys, self._table = keys, keys.definition.tables[table]
        filled = {} if keys.base is None else keys.base.inputs
        rows = [f"{self._table.prefix}.{row}" for row in keys.rows_of(table)]
        names = {row: str(filled[f"{row}.name"]) for row in rows if f"{row}.name" in filled}
        self._known = {folded(name): Segment(name, "life", row) for row, name in names.items()}
        self._free = [row for row in rows if not any(key.startswith(f"{row}.") for key in filled)]

    def knows(self, name: str) -> bool:
        return folded(name) in self._known

    def find(self, name: str) -> Segment:
        if not name:
            raise NoSuchSegmentError("The segment is not given, in the row or by --segment. Name the group.")
        if not self.knows(name):
            if name.lower().startswith("nonlife."):
                raise NoSuchSegmentError(
                    f"{quoted(name)} is no segment of this study, nor a life risk group."
                )
            if not self._free:
                raise NoSuchSegmentError(f"There is no row left for {quoted(name)}. {self._table.overflow}")
            self._known[folded(name)] = Segment(name, "life", row := self._free.pop(0))
            self._keys.notes.append(f"The life risk group {quoted(name)} is put in {row}.")
            if self._keys.base is None:
                self._keys.notes.append(
                    "If the return has risk groups already, pass it as --base to match them."
                )
        return self._known[folded(name)]


def named(segment: Segment, **figures: float | None) -> Inputs:
    """A group's figures always come with its name."""
    return {f"{segment.code}.{column}": value for column, value in {"name": segment.name, **figures}.items()}
