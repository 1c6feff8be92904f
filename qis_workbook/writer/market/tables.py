"""A market's rows arranged as tables, the same in the workbook, on the page and as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.types import COUNT, MONEY, NUMBER, RATIO, ValueType
from qis_workbook.writer.market.publication import WHOLE, Publication, Row

HIDDEN, NOT_APPLICABLE = "hidden", "–"
_FRACTION = NUMBER.shown_to(2)


class Column(NamedTuple):
    heading: str
    field: str
    type: ValueType


class Entry(NamedTuple):
    value: float | str
    """A number, or the word that stands in for it."""
    type: ValueType


class Line(NamedTuple):
    label: str
    is_result: bool
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Grid:
    title: str
    headings: Sequence[str]
    lines: Sequence[Line]


@dataclass(frozen=True)
class Scale:
    """The unit in which amounts are printed."""

    euros: float
    name: str

    def show(self, entry: Entry) -> str:
        if isinstance(entry.value, str):
            return entry.value
        if entry.type is MONEY:
            return f"{entry.value / self.euros:z,.{1 if self.euros > 1 else 0}f}"
        if entry.type is _FRACTION:
            return f"{entry.value:z,.2f}"
        return f"{entry.value:z,.1%}" if entry.type is RATIO else f"{entry.value:,}"


def scale_for(publication: Publication) -> Scale:
    largest = max((abs(row["mean"] or 0) for row in publication.rows if row["type"] == "money"), default=0)
    scales = (Scale(1e6, "millions of euros"), Scale(1e3, "thousands of euros"))
    return next((scale for scale in scales if largest >= 10 * scale.euros), Scale(1, "euros"))


def _spread(value_type: ValueType) -> list[Column]:
    headings = {"mean": "Mean", "q1": "Lower quartile", "median": "Median", "q3": "Upper quartile"}
    return [Column(heading, field, value_type) for field, heading in headings.items()]


_FIRMS = Column("Firms", "count", COUNT)
_AMOUNTS = (_FIRMS, Column("Total", "total", MONEY), *_spread(MONEY))
_RATIOS = (
    _FIRMS,
    Column("Weighted", "weighted", RATIO),
    *_spread(RATIO),
    Column("Firms below", "below", COUNT),
    Column("Share below", "share_below", RATIO),
)
_AMOUNTS_IF = (
    Column("Total before", "total", MONEY),
    Column("Total after", "total_after", MONEY),
    Column("Change", "change", MONEY),
    Column("Median before", "median", MONEY),
    Column("Median after", "median_after", MONEY),
)
_RATIOS_IF = (
    Column("Weighted before", "weighted", RATIO),
    Column("Weighted after", "weighted_after", RATIO),
    Column("Median before", "median", RATIO),
    Column("Median after", "median_after", RATIO),
    Column("Below before", "below", COUNT),
    Column("Below after", "below_after", COUNT),
    Column("Newly below", "newly_below", COUNT),
    Column("Newly above", "newly_above", COUNT),
)


def figure_grids(publication: Publication, group: str) -> list[Grid]:
    return _grids(
        publication, group, ("Amounts", _AMOUNTS), ("Ratios", _RATIOS), ("Chosen figures", _AMOUNTS)
    )


def what_if_grids(publication: Publication, group: str) -> list[Grid]:
    if publication.what_if is None:
        return []
    kinds = {"amounts": _AMOUNTS_IF, "ratios": _RATIOS_IF, "chosen figures": _AMOUNTS_IF}
    titled = [(f"{publication.comparison}: {name}", columns) for name, columns in kinds.items()]
    return _grids(publication, group, *titled)


def step_grids(publication: Publication) -> list[Grid]:
    def line(label: str, euros: float, is_result: bool = False) -> Line:
        return Line(label, is_result, [Entry(euros, MONEY)])

    return [
        Grid(
            f"{each.headline.label}, by change",
            ["Amount"],
            [
                line("Before", each.before, True),
                *(line(label, euros) for label, euros in each.moves.items()),
                line("After", each.after, True),
            ],
        )
        for each in publication.waterfalls
    ]


def comparison_grids(publication: Publication) -> list[Grid]:
    """The groups side by side, for the study's result and each of its ratios."""
    ratios = [headline for headline in publication.headlines if headline.parts]
    return [
        _grid(
            f"{headline.label}, by {publication.by}",
            _RATIOS if headline.parts else _AMOUNTS,
            [
                (group_name(row), row["group"] == WHOLE, headline, row)
                for row in publication.across_groups(headline)
            ],
        )
        for headline in (*main_amount(publication.own_headlines), *ratios)
        if publication.by
    ]


def main_amount(headlines: Sequence[Headline]) -> list[Headline]:
    """The last total, or else the first amount, if there is one."""
    totals = [headline for headline in headlines if headline.role is Role.TOTAL]
    return totals[-1:] or [headline for headline in headlines if not headline.parts][:1]


def group_name(row: Row) -> str:
    return "All firms" if row["group"] == WHOLE else str(row["group"])


def signed_label(headline: Headline) -> str:
    return f"Less: {headline.label}" if headline.role is Role.DEDUCTION else headline.label


def _grids(publication: Publication, group: str, *kinds: tuple[str, Sequence[Column]]) -> list[Grid]:
    lines = [(signed_label(h), h.role is Role.TOTAL, h, row) for h, row in publication.of_group(group)]
    own = [line for line in lines if line[2] not in publication.chosen]
    amounts, ratios = ([line for line in own if bool(line[2].parts) is kind] for kind in (False, True))
    parts = (amounts, ratios, lines[len(own) :])
    return [_grid(*kind, part) for kind, part in zip(kinds, parts, strict=True) if part]


def _grid(title: str, columns: Sequence[Column], lines: Sequence[tuple[str, bool, Headline, Row]]) -> Grid:
    kept = [column for column in columns if any(_applies(column, line[2]) for line in lines)]
    return Grid(
        title,
        [column.heading for column in kept],
        [
            Line(label, is_result, [_entry(column, headline, row) for column in kept])
            for label, is_result, headline, row in lines
        ],
    )


def _applies(column: Column, headline: Headline) -> bool:
    if headline.cell.type.name == "ratio" and column.field.startswith(("total", "change")):
        return False
    return headline.role is Role.COVERAGE or not ("below" in column.field or "above" in column.field)


def _entry(column: Column, headline: Headline, row: Row) -> Entry:
    is_missing = not _applies(column, headline) or row["count"] == 0
    value = row[column.field]
    own_type = {"money": MONEY, "ratio": RATIO}.get(row["type"], _FRACTION)  # a chosen figure may be any
    return Entry(
        value if value is not None else NOT_APPLICABLE if is_missing else HIDDEN,
        own_type if column.type is MONEY else column.type,
    )
