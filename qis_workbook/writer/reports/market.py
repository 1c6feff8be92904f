"""The report on a market."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qis_workbook.model.headlines import Headline, Role
from qis_workbook.wording import counted
from qis_workbook.writer.reports import publication as published
from qis_workbook.writer.reports.document import (
    Bar,
    Block,
    Chart,
    Document,
    Figure,
    Row,
    Section,
    Sentences,
    Stamp,
    Table,
    Tile,
    Tiles,
    present,
)
from qis_workbook.writer.reports.headlines import bridge, build_up, signed_label, steps_among
from qis_workbook.writer.reports.publication import WHOLE, Publication, Waterfall

_UNITS = {1e6: "millions of euros", 1e3: "thousands of euros", 1: "euros"}
_ANONYMISED = Stamp("Anonymised", "disclosure control is on", "good", "notes")
_CONFIDENTIAL = Stamp("Confidential", "disclosure control is off", "bad", "notes")
_SPREAD_LEGEND = "Bar: lower to upper quartile. Line: median. Dot and figure: weighted ratio."

# The heading of each field that a table shows.
_SPREAD = {"mean": "Mean", "q1": "Lower quartile", "median": "Median", "q3": "Upper quartile"}
_MEDIANS = {"median": "Median before", "median_after": "Median after"}
_AMOUNTS = {"count": "Firms", "total": "Total", **_SPREAD}
_RATIOS = {
    "count": "Firms",
    "weighted": "Weighted",
    **_SPREAD,
    "below": "Firms below",
    "share_below": "Share below",
}
_AMOUNTS_IF = {"total": "Total before", "total_after": "Total after", "change": "Change", **_MEDIANS}
_RATIOS_IF = {
    "weighted": "Weighted before",
    "weighted_after": "Weighted after",
    **_MEDIANS,
    "below": "Below before",
    "below_after": "Below after",
    "newly_below": "Newly below",
    "newly_above": "Newly above",
}
_COUNTS = ("count", "below", "below_after", "newly_below", "newly_above")

_Line = tuple[str, bool, Headline, published.Row]
"""A label, whether it is a result, and whose statistics these are."""


def market_report(market: Publication) -> Document:
    largest = max((abs(row["mean"] or 0) for row in market.rows if row["type"] == "money"), default=0)
    view, in_euros = _View(market, next((s for s in _UNITS if largest >= 10 * s), 1)), _View(market, 1)
    unprotected = () if market.is_protected else market.disclosure
    warnings = Sentences([*unprotected, *filter(None, [market.too_few, market.caveat])], "caveat")
    notes = [
        Section("Disclosure control", [Sentences(market.disclosure)], "notes"),
        Section("Method", [Sentences(market.method)]),
    ]
    comparison = f"{market.comparison}: {market.what_if}"
    facts = f"Reporting date: {market.date}. Calibration: {market.calibration}. "
    data = Table("", list(market.rows[0]), [Row(list(row.values())) for row in market.rows], is_list=True)

    def sheet(title: str, blocks: Sequence[Block], unit: str = in_euros.unit) -> Section:
        rule = Sentences([f"{market.disclosure[0]} See Notes."], "note")
        return Section(title, [warnings, *blocks, rule] if present(blocks) else [], unit=unit)

    figures: list[Block] = [
        view.tiles(),
        Section(comparison, [view.changes(), *view.moves(), *view.steps(), *view.what_if(WHOLE)]),
        Section("The whole market", [view.composition(), *view.figures(WHOLE), *view.spreads()]),
        Section(f"By {market.by}", [*view.side_by_side(), *view.groups()]),
    ]
    return Document(
        "market report",
        "Market report",
        [market.title, f"{counted(market.firms, 'return')}. {facts}{comparison * bool(market.what_if)}"],
        view.unit,
        _ANONYMISED if market.is_protected else _CONFIDENTIAL,
        body=[warnings, *([] if market.too_few else figures), *notes],
        sheets=[
            sheet("Market", in_euros.figures(WHOLE)),
            sheet(market.comparison, [view.changes(), *in_euros.steps(), *in_euros.what_if(WHOLE)]),
            sheet(f"By {market.by}", in_euros.side_by_side()),
            sheet("Charts", [view.composition(), *view.moves(), *view.levels()], view.unit),
            sheet("Each group", list(in_euros.groups())),
            Section("Data", [data]),
            Section("Notes", [warnings, *notes], unit=in_euros.unit),
        ],
        rows=market.rows,
    )


@dataclass(frozen=True)
class _View:
    """The market's tables and charts, with amounts in so many euros."""

    market: Publication
    scale: float

    @property
    def unit(self) -> str:
        return _UNITS[self.scale]

    def tiles(self) -> Tiles:
        market, whole = self.market, dict(self.market.of_group(WHOLE))

        def tile(line: Headline, row: published.Row) -> Tile:
            field, label = ("weighted", line.label) if line.parts else ("total", f"{line.label}, total")
            below = f" · {row['below']} of {row['count']} below" * (row["below"] is not None)
            details = [f"Weighted{below}" if line.parts else self.unit]
            if market.what_if:
                below = f" · {row['below_after']} below" * (row["below_after"] is not None)
                after = self._figure(line, row, f"{field}_after")
                details.append(f"{'After' if market.is_impact else 'What-if'}: {after}{below}")
            return Tile(label, self._figure(line, row, field), details)

        return Tiles([tile(line, whole[line]) for line in _compared(market) if whole[line]["count"] != 0])

    def changes(self) -> Sentences:
        pools = (each for each in self.market.waterfalls if each.pooled)
        pooled = (f"Pooled for {each.headline.label}: {'; '.join(each.pooled)}." for each in pools)
        return Sentences([*self.market.changes, *pooled], "list")

    def figures(self, group: str) -> list[Table]:
        return self._tables(group, {"Amounts": _AMOUNTS, "Ratios": _RATIOS, "Chosen figures": _AMOUNTS})

    def what_if(self, group: str) -> list[Table]:
        kinds = {"amounts": _AMOUNTS_IF, "ratios": _RATIOS_IF, "chosen figures": _AMOUNTS_IF}
        titled = {f"{self.market.comparison}: {name}": columns for name, columns in kinds.items()}
        return self._tables(group, titled) if self.market.what_if else []

    def groups(self) -> Iterator[Section]:
        for each in self.market.groups:
            yield Section(f"Every figure for {each}", [*self.figures(each), *self.what_if(each)])

    def side_by_side(self) -> list[Table]:
        """The groups, for the study's result and each of its ratios."""
        return [
            self._table(
                f"{line.label}, by {self.market.by}",
                _RATIOS if line.parts else _AMOUNTS,
                [(_group(row), row["group"] == WHOLE, line, row) for row in self.market.across_groups(line)],
            )
            for line in _compared(self.market)
            if self.market.by
        ]

    def steps(self) -> Iterator[Table]:
        for each in self.market.waterfalls:
            rows = [Row(step, is_result=not step[1].is_change) for step in self._path(each)]
            yield Table(f"{each.headline.label}, by change", ["", "Amount"], rows)

    def composition(self) -> Chart:
        whole, title = dict(self.market.of_group(WHOLE)), f"All firms, in {self.unit}"
        totals = [(line, whole[line]["total"]) for line in steps_among(self.market.own_headlines)]
        if all(total is not None for _, total in totals):
            steps = [(line, total / self.scale) for line, total in totals]
            return Chart(title, build_up(steps, self._money(0).decimals))
        # A waterfall has no place to go on from after a hidden step.
        return Chart(title, [self._bar(signed_label(line), line, whole[line], "total") for line, _ in totals])

    def moves(self) -> Iterator[Chart]:
        for each in self.market.waterfalls:
            yield Chart(f"{each.headline.label}, by change, in {self.unit}", bridge(self._path(each)))
        moved = [(h, row) for h, row in self.market.of_group(WHOLE) if row.get("change", 0) != 0]
        bars = [self._bar(signed_label(h), h, row, "change") for h, row in moved if row["type"] == "money"]
        yield Chart(f"Change in the total, in {self.unit}", bars)

    def spreads(self) -> Iterator[Chart]:
        for line in self.market.headlines:
            if line.parts:
                rows = self.market.across_groups(line)
                is_coverage = line.role is Role.COVERAGE
                legend = _SPREAD_LEGEND + " Dashes: 100%." * is_coverage
                yield Chart(line.label, list(map(_range, rows)), legend, 1 if is_coverage else None)

    def levels(self) -> Iterator[Chart]:
        """In place of the spreads, which a workbook's chart cannot draw."""
        for line in _compared(self.market):
            field, words = ("weighted", "weighted") if line.parts else ("total", f"total in {self.unit}")
            times = {field: ", before", f"{field}_after": ", after"} if self.market.what_if else {field: ""}
            bars = [
                self._bar(_group(row) + time, line, row, each, "total" if each == field else "module")
                for row in self.market.across_groups(line)
                for each, time in times.items()
            ]
            if sum(bool(bar.end) for bar in bars) > 1:
                yield Chart(f"{line.label}, {words}", bars)

    def _path(self, steps: Waterfall) -> list[tuple[str, Figure]]:
        moves = [(label, self._money(euros)._replace(is_change=True)) for label, euros in steps.moves.items()]
        return [("Before", self._money(steps.before)), *moves, ("After", self._money(steps.after))]

    def _bar(self, label: str, line: Headline, row: published.Row, field: str, style: str = "") -> Bar:
        figure = self._figure(line, row, field)
        return Bar(
            label, figure, 0, 0 if row[field] is None else float(figure.value or 0), style or line.role
        )

    def _tables(self, group: str, kinds: dict[str, dict[str, str]]) -> list[Table]:
        lines = [(signed_label(h), h.role is Role.TOTAL, h, row) for h, row in self.market.of_group(group)]
        own = lines[: len(self.market.own_headlines)]
        amounts, ratios = ([line for line in own if bool(line[2].parts) is kind] for kind in (False, True))
        parts = zip(kinds.items(), (amounts, ratios, lines[len(own) :]), strict=True)
        return [self._table(*kind, part) for kind, part in parts]

    def _table(self, title: str, columns: dict[str, str], lines: Sequence[_Line]) -> Table:
        fields = [field for field in columns if any(_applies(field, line[2]) for line in lines)]
        rows = [
            Row([label, *(self._figure(line, row, field) for field in fields)], is_result)
            for label, is_result, line, row in lines
        ]
        return Table(title, ["", *map(columns.__getitem__, fields)], rows)

    def _figure(self, line: Headline, row: published.Row, field: str) -> Figure:
        if (value := row[field]) is None:
            return Figure("hidden" if _applies(field, line) and row["count"] != 0 else "–")
        if field in _COUNTS:
            return Figure(value)
        if row["type"] == "money":
            return self._money(value)
        return Figure(value, 1, is_ratio=True) if row["type"] == "ratio" else Figure(value, 2)

    def _money(self, euros: float) -> Figure:
        return Figure(euros / self.scale, 1 if self.scale > 1 else 0)


def _compared(market: Publication) -> list[Headline]:
    """The last total, or else the first amount, and then each ratio."""
    amounts = [line for line in market.own_headlines if not line.parts]
    totals = [line for line in amounts if line.role is Role.TOTAL]
    return [*(totals[-1:] or amounts[:1]), *(line for line in market.headlines if line.parts)]


def _group(row: published.Row) -> str:
    return "All firms" if row["group"] == WHOLE else str(row["group"])


def _applies(field: str, line: Headline) -> bool:
    if line.cell.type.name == "ratio" and field.startswith(("total", "change")):
        return False
    return line.role is Role.COVERAGE or not ("below" in field or "above" in field)


def _range(row: published.Row) -> Bar:
    if (weighted := row["weighted"]) is None:
        return Bar(_group(row), Figure("hidden"))
    low, high = (weighted, weighted) if None in (row["q1"], row["q3"]) else (row["q1"], row["q3"])
    figure = Figure(weighted, is_ratio=True)
    return Bar(_group(row), figure, low, high, "range", tick=row["median"], dot=weighted)
