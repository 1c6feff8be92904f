"""Finds the study's segment that each row belongs to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeVar

import pandas as pd

from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.errors import UsageError
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted

Business = Literal["life", "nonlife"]
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Segment:
    name: str
    business: Business | None = None
    """`None` without a study."""
    code: str = ""
    """Where the study keeps the segment."""
    label: str = ""

    @property
    def is_linked(self) -> bool:
        """Index-linked or unit-linked."""
        return self.business == "life" and "linked" in self.code


WHOLE = Segment("all")


class NoSuchSegmentError(Exception):
    """Its text says what to write instead."""


class SegmentFinder(Protocol):
    def find(self, name: str) -> Segment: ...


class FreeSegments:
    """Without a study, any name will do."""

    def __init__(self) -> None:
        self._seen: dict[str, Segment] = {}

    def find(self, name: str) -> Segment:
        return self._seen.setdefault(folded(name), Segment(name) if name else WHOLE)


class FixedSegments:
    """Each goes by its name, by its name without `life.` or `nonlife.`, or by its label."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments = segments

    def matches(self, name: str) -> list[Segment]:
        return [
            each
            for each in self.segments
            if folded(name) in map(folded, (each.name, each.name.partition(".")[2] or each.name, each.label))
        ]

    def find(self, name: str) -> Segment:
        matches = self.matches(name)
        if len(matches) == 1:
            return matches[0]
        options = ", ".join(segment.name for segment in matches or self.segments)
        fault = "could be more than one segment" if matches else "is not a segment of this study"
        fault = f"{quoted(name)} {fault}" if name else "The segment is not given, in the row or by --segment"
        raise NoSuchSegmentError(f"{fault}. Use one of: {options}.")


Segments = list[Segment] | SegmentFinder | None
"""What a study offers: a list, or rows for the user's own names. With `None`, any name will do."""


def finder_of(offered: Segments) -> SegmentFinder:
    return FixedSegments(offered) if isinstance(offered, list) else offered or FreeSegments()


def for_each(
    given: Mapping[str, _Value] | None, segments: Sequence[Segment], what: str
) -> dict[Segment, _Value]:
    """An option by segment, where the empty name stands for all the others. One without any is left out."""
    try:
        own = {FixedSegments(segments).find(name): each for name, each in (given or {}).items() if name}
    except NoSuchSegmentError:
        names = ", ".join(each.name for each in segments)
        raise UsageError(f"{what} is given for a segment that the table lacks. It has: {names}.") from None
    return (dict.fromkeys(segments, given[""]) if given and "" in given else {}) | own


def by_segment(rows: Rows, offered: Segments, default: str | None) -> dict[Segment, pd.DataFrame]:
    """The rows of each segment, in order of first appearance. `default` is for rows that name none."""
    names, finder = rows.text("segment"), finder_of(offered)
    rows.settle()
    if default is not None:
        if (names != "").all():
            raise UsageError(f"{rows.name} names the segment of every row. Leave out --segment.")
        names = names.replace("", default.strip())
    elif (names != "").any():
        rows.refuse(names == "", "segment", "The segment is missing. Fill it in.", "input.required")
        rows.settle()

    segments: dict[Segment, list[str]] = {}
    for name in names.unique():
        try:
            segments.setdefault(finder.find(name), []).append(name)
        except NoSuchSegmentError as error:
            first = (names == name).idxmax()  # one cause, however many rows have it
            rows.refuse(names.index.to_series() == first, "segment", str(error), "input.choice")
    rows.settle()
    if len(segments) == 1:  # a long table is not copied
        return dict.fromkeys(segments, rows.frame)
    return {segment: rows.frame[names.isin(spellings)] for segment, spellings in segments.items()}
