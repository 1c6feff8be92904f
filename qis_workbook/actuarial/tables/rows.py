"""The rows of a file or a data frame, and the means to refuse one of them by its place."""

from collections.abc import Callable, Mapping
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.tables.categories import meanings_of
from qis_workbook.actuarial.tables.sources import TableSource
from qis_workbook.assumptions import Assumption, Note
from qis_workbook.errors import InputError, UnreadableError
from qis_workbook.findings import Finding, Severity
from qis_workbook.model.standard_rules import UNUSABLE_ROW
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.categories import Codes
from qis_workbook.reader.tables.review import MOST_FINDINGS, capped
from qis_workbook.reader.tables.typed import Layout, Table, open_table
from qis_workbook.reader.tables.untyped import RawColumn
from qis_workbook.wording import listed


class Rows:
    """Typed rows. Faults are collected by `refuse`, so that `settle` can report them all at once."""

    def __init__(self, source: TableSource, *layouts: Layout, harmless: tuple[str, ...] = ()) -> None:
        """`harmless` is how the titles start of columns that may go unread without a note."""
        self.converted: tuple[str, ...] = ()
        """The columns of money that are in the reporting currency, whatever their row's is."""
        self.unconverted: tuple[str, ...] = ()
        """Those that are in their row's currency, even where the others are converted already."""
        self.scale = 1.0
        """What took its amounts to the unit of the table that it adds to."""
        self.name, self.source = source.name, source
        self.held_in = source
        """Where the positions are, if this table only describes them."""
        self._faults: list[tuple[int, Finding]] = []
        self._more_faults = 0
        self._appended: dict[int, Rows] = {}
        """Further tables, by what is added to the numbers of their rows."""
        table = self._open(source, layouts)
        self.frame, self.layout = table.frame, table.layout
        self.table = replace(table, frame=pd.DataFrame())  # or it would keep the columns that are dropped
        self.notes: list[Note] = []
        for note in self.table.notes:
            self.note(note)
        if self.frame.empty:
            raise UnreadableError(f"{self.name} has no rows below its header. Add them.")
        for title in (splitting := self.table.splitting):
            names = ", ".join(each.name for each in self.layout.columns if each.type.is_textual)
            self.assume(
                f"Rows that differ only under {quoted(title)} are added up.",
                f"If they are not parts of one whole, keep one kind, or head the column as one of: {names}.",
            )
        unused = [each for each in self.table.unused if not (each.startswith(harmless) or each in splitting)]
        if unused:
            self.note(f"these columns are not read: {', '.join(map(quoted, unused))}.")

    def with_own_faults(self) -> "Rows":
        """The same rows, for another run to refuse."""
        twin = copy(self)
        twin._faults = list(self._faults)  # noqa: SLF001
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Rows":
        """What a filler may change is copied. The places of the cells are shared."""
        twin = memo[id(self)] = self.with_own_faults()
        twin.frame, twin.notes = deepcopy((self.frame, self.notes), memo)
        return twin

    def _open(self, source: TableSource, layouts: tuple[Layout, ...]) -> Table:
        try:
            return open_table(
                source.file() if source.frame is None else source.frame,
                layouts,
                conventions=source.conventions,
                sheet=source.sheet,
                mixed_currencies=True,
            )
        except InputError as error:
            raise InputError(map(self._with_file, error.findings)) from None

    def _with_file(self, finding: Finding) -> Finding:
        """A command reads several tables, so a place starts with the name of one."""
        return replace(finding, sheet=f"[{self.name}]{finding.sheet}" if finding.sheet else self.name)

    @property
    def amounts(self) -> list[str]:
        """The columns of money that the source has."""
        types = {column.name: column.type for column in self.table.layout.columns}
        found = ((name, types.get(name, self.table.layout.others)) for name in self.table.headings)
        return [name for name, value_type in found if value_type and value_type.name == "money"]

    @property
    def signs(self) -> "Mapping[str, pd.Series[Any]]":
        """The sign or code of currency beside each amount, for the columns that have any."""
        return self.table.signs

    def reshape(self, frame: pd.DataFrame, layout: Layout) -> None:
        """Put the same figures in another layout. Each row keeps the number that it was read under."""
        headings = {each.name: RawColumn(0, each.name) for each in layout.columns if each.required}
        self.frame, self.layout = frame, layout
        self.table = replace(self.table, layout=layout, headings=headings)

    def append(self, other: "Rows") -> None:
        """Put another table of the same layout below. Its rows keep their own places in messages."""
        shift = int(self.frame.index.max()) + 1
        frames = self.frame, other.frame.set_axis(other.frame.index + shift)
        plain = dict.fromkeys(self.frame.select_dtypes("category"), object)
        joined = pd.concat([each.astype(plain) for each in frames])
        self.frame = joined.astype(dict.fromkeys(plain, "category"))
        self._appended[shift] = other
        self.notes += other.notes

    def _source_of(self, row: int) -> tuple["Rows", int]:
        shift = max((each for each in self._appended if each <= row), default=None)
        return (self, row) if shift is None else (self._appended[shift], row - shift)

    def has(self, column: str) -> bool:
        return any(column in each.table.headings for each in (self, *self._appended.values()))

    def title(self, column: str) -> str:
        """The source's own heading of a column."""
        return self.table.headings[column].title

    def text(self, column: str) -> "pd.Series[str]":
        """A column of text without its stray spaces. A blank is empty."""
        codes, texts = self.texts(column)
        return pd.Series(texts[codes], self.frame.index, dtype=object, name=column)

    def texts(self, column: str) -> tuple[Codes, NDArray[np.object_]]:
        """As `text`, for a long table: where each row's is among the texts. A text may be there twice."""
        return meanings_of(self.frame[column], partial(normalize, "NFC"))

    def places(self, marked: "NDArray[np.bool_] | pd.Series[bool]") -> str:
        """Such as `line 3, line 4 and 12 more`."""
        numbers = self.frame.index[marked].tolist()
        if not self._appended:
            return self.table.origin.places(numbers)
        first = [
            f"{rows.table.origin.place(n)} of {rows.name}" for rows, n in map(self._source_of, numbers[:3])
        ]
        return listed([*first, *numbers[3:]], 3)

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def assume(self, what: str, remedy: str, rows: str = "") -> Assumption:
        self.notes.append(assumption := Assumption(what, remedy, rows, self.name))
        return assumption

    def refuse(
        self,
        faulty: "pd.Series[bool]",
        column: str,
        message: str | Callable[[Any], str],
        rule: str = UNUSABLE_ROW.id,
    ) -> None:
        """Record a fault in each row that is marked. A function is given the number of the row."""
        marked = faulty.index[faulty.to_numpy(bool)]
        for row in marked[:MOST_FINDINGS]:
            self.refuse_row(row, column, message if isinstance(message, str) else message(row), rule)
        self._more_faults += len(marked[MOST_FINDINGS:])

    def require(self, wanted: "pd.Series[bool]", column: str, message: str) -> None:
        """Refuse the marked rows where the column is blank. An absent column is one fault, not many."""
        missing = wanted & self.frame[column].isna()
        if not self.has(column):
            missing &= missing.cumsum() == 1
            message = f"There is no column {column}. {message}"
        self.refuse(missing, column, message, "input.required")

    def refuse_changes(self, values: "pd.Series[Any]", groups: list["pd.Series[Any]"], message: str) -> None:
        """Refuse each value that is not that of the first row of its group."""
        first = values.groupby(groups, sort=False, dropna=False).transform("first")
        self.refuse(values.notna() & (values != first), str(values.name), message)

    def fail(self, row: Any, column: str, message: str) -> NoReturn:
        """A fault after which nothing more can be checked."""
        self.refuse_row(row, column, message)
        raise self._error()

    def settle(self) -> None:
        if self._faults:
            raise self._error()

    def refuse_row(self, row: Any, column: str, message: str, rule: str = UNUSABLE_ROW.id) -> None:
        source, number = self._source_of(row)
        finding = Finding(rule, Severity.ERROR, message, *source.table.place(number, column), column)
        self._faults.append((row, source._with_file(finding)))  # noqa: SLF001

    def _error(self) -> InputError:
        findings = [finding for _, finding in sorted(self._faults, key=lambda fault: fault[0])]
        return InputError(capped(findings, self._more_faults))
