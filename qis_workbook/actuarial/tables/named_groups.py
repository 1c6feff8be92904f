"""Life risk groups that the undertaking names itself, and the row of the sheet that each gets."""

from collections.abc import Sequence

from qis_workbook.actuarial.tables.segments import FixedSegments, NoSuchSegmentError, Segment
from qis_workbook.actuarial.tables.target import Target
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.wording import nearest


class NamedGroups:
    """A group keeps the row of a numbered list that it has in the base return, or takes the first free one.

    A name is that of one of the non-life `lines` if it can be; `life.` before it makes it a group's.
    """

    def __init__(self, target: Target, table: str, lines: Sequence[Segment] = ()) -> None:
        self._target, self._table, self._lines = target, target.table(table), FixedSegments(lines)
        rows = [f"{self._table.prefix}.{row}" for row in target.rows_of(table)]
        names = {row: str(target.base[f"{row}.name"]) for row in rows if f"{row}.name" in target.base}
        self._known = {folded(name): Segment(name, "life", row) for row, name in names.items()}
        self._free = [row for row in rows if not any(key.startswith(f"{row}.") for key in target.base)]

    def find(self, name: str) -> Segment:
        if folded(name) in self._known or not self._lines.segments:
            return self._group(name)
        if name.lower().startswith("life."):
            return self._group(name[len("life.") :].strip())
        if self._lines.matches(name) or name.lower().startswith("nonlife."):
            return self._lines.find(name)
        lines = [line.name.partition(".")[2] for line in self._lines.segments]
        if close := nearest(name.lower(), lines, likeness=0.75):
            raise NoSuchSegmentError(
                f"{quoted(name)} is close to the line {close[0]}. Write that, or put life. before the name."
            )
        return self._group(name)

    def _group(self, name: str) -> Segment:
        if not name:
            raise NoSuchSegmentError("The segment is not given, in the row or by --segment. Name the group.")
        if folded(name) in self._known:
            return self._known[folded(name)]
        if name.lower().startswith("nonlife."):
            raise NoSuchSegmentError(f"{quoted(name)} is no segment of this study, nor a life risk group.")
        if not self._free:
            raise NoSuchSegmentError(f"There is no row left for {quoted(name)}. {self._table.overflow}")
        group = self._known[folded(name)] = Segment(name, "life", self._free.pop(0))
        self._target.note(f"The life risk group {quoted(name)} is put in {group.code}.")
        if not self._target.base:
            self._target.assume("The return has no risk groups yet.", "If it has some, pass it as --base.")
        return group
