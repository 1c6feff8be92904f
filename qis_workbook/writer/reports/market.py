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
)
from qis_workbook.writer.reports.headlines import bridge, build_up, signed_label, steps_among
from qis_workbook.writer.reports.publication import WHOLE, Publication, Waterfall

_UNITS = {1e6: "millions of euros", 1e3: "thousands of euros", 1: "euros"}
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
    view = _View(market, next((scale for scale in _UNITS if largest >= 10 * scale), 1))
    comparison = "Impact" if market.is_impact else "What-if"
    unprotected = () if market.is_protected else market.disclosure
    warnings = Sentences([*unprotected, *filter(None, [market.caveat])], "caveat")
    pools = [f"Pooled for {w.headline.label}: {'; '.join(w.pooled)}." for w in market.waterfalls if w.pooled]
    changes = Sentences([*market.changes, *pools], "list")
    notes = [
        Section("Disclosure control", [Sentences(market.disclosure)], "notes"),
        Section("Method", [Sentences(market.method)]),
    ]
    all_notes = [Section("What changes", [changes]), *notes]
    spreads = list(view.spreads())
    facts = (
        f"{counted(market.firms, 'return')}. Reporting date: {market.date}. Calibration: {market.calibration}"
    )

    def sheet(title: str, blocks: Sequence[Block], unit: str = _UNITS[1]) -> Section:
        rule = Sentences([f"{market.disclosure[0]} See Notes."], "note")
        return Section(title, [warnings, *blocks, rule] if blocks else [], unit=unit)

    in_euros = _View(market, 1)
    data = Table("", list(market.rows[0]), [Row(list(row.values())) for row in market.rows], is_list=True)
    return Document(
        "market report",
        "Market report",
        [market.title, f"{facts}. {comparison}: {market.what_if}" if market.what_if else facts],
        view.unit,
        Stamp("Anonymised", "disclosure control is on", "good", "notes")
        if market.is_protected
        else Stamp("Confidential", "disclosure control is off", "bad", "notes"),
        body=[
            warnings,
            view.tiles(),
            Section(f"{comparison}: {market.what_if}", [changes, *view.moves(), *view.what_if(WHOLE)]),
            Section(
                "The whole market", [view.composition(), *view.figures(WHOLE), *spreads * (not market.by)]
            ),
            Section(
                f"By {market.by}",
                [*spreads * bool(market.by), *view.side_by_side(), *view.groups("Every figure for ")],
            ),
            *notes,
        ],
        sheets=[
            sheet("Market", in_euros.figures(WHOLE)),
            sheet(
                comparison, [changes, *in_euros.steps(), *in_euros.what_if(WHOLE)] if market.what_if else []
            ),
            sheet(f"By {market.by}", in_euros.side_by_side()),
            sheet("Charts", [view.composition(), *view.moves(), *view.levels()], view.unit),
            sheet("Each group", in_euros.groups(f"{market.by}: ".capitalize())),
            Section("Data", [data]),
            Section("Notes", [warnings, *all_notes], unit=_UNITS[1]),
        ],
        text=[
            warnings,
            Section("All firms", [*view.figures(WHOLE), *view.what_if(WHOLE), *view.steps()]),
            *view.groups(f"{market.by}: ".capitalize()),
            *all_notes,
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
        market, tiles = self.market, list[Tile]()
        after = "After" if market.is_impact else "What-if"
        for line, row in market.of_group(WHOLE):
            if line in _main_amount(market):
                later = [f"{after}: {self._figure(line, row, 'total_after')}"] if market.what_if else []
                tiles.insert(
                    0, Tile(f"{line.label}, total", self._figure(line, row, "total"), [self.unit, *later])
                )
            elif line.parts and row["count"] != 0:
                details = [
                    "Weighted" + f" · {row['below']} of {row['count']} below" * (row["below"] is not None)
                ]
                if market.what_if:
                    below = f" · {row['below_after']} below" * (row["below_after"] is not None)
                    details.append(f"{after}: {self._figure(line, row, 'weighted_after')}{below}")
                tiles.append(Tile(line.label, self._figure(line, row, "weighted"), details))
        return Tiles(tiles)

    def figures(self, group: str) -> list[Table]:
        return self._tables(group, {"Amounts": _AMOUNTS, "Ratios": _RATIOS, "Chosen figures": _AMOUNTS})

    def what_if(self, group: str) -> list[Table]:
        name = "Impact" if self.market.is_impact else "What-if"
        kinds = {
            f"{name}: amounts": _AMOUNTS_IF,
            f"{name}: ratios": _RATIOS_IF,
            f"{name}: chosen figures": _AMOUNTS_IF,
        }
        return self._tables(group, kinds) if self.market.what_if else []

    def groups(self, prefix: str) -> list[Section]:
        return [
            Section(prefix + each, [*self.figures(each), *self.what_if(each)]) for each in self.market.groups
        ]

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

    def steps(self) -> list[Table]:
        return [
            Table(
                f"{each.headline.label}, by change",
                ["", "Amount"],
                [Row(step, is_result=not step[1].is_change) for step in self._path(each)],
            )
            for each in self.market.waterfalls
        ]

    def composition(self) -> Chart:
        whole, title = dict(self.market.of_group(WHOLE)), f"All firms, in {self.unit}"
        totals = [(line, whole[line]["total"]) for line in steps_among(self.market.own_headlines)]
        if all(total is not None for _, total in totals):
            return Chart(
                title,
                build_up([(line, total / self.scale) for line, total in totals], self._money(0).decimals),
            )
        # A waterfall has no place to go on from after a hidden step.
        return Chart(title, [self._bar(signed_label(line), line, whole[line], "total") for line, _ in totals])

    def moves(self) -> Iterator[Chart]:
        for each in self.market.waterfalls:
            yield Chart(f"{each.headline.label}, by change, in {self.unit}", bridge(self._path(each)))
        rows = [(line, row) for line, row in self.market.of_group(WHOLE) if row["type"] == "money"]
        bars = [
            self._bar(signed_label(line), line, row, "change")
            for line, row in rows
            if row.get("change", 0) != 0
        ]
        yield Chart(f"Change in the total, in {self.unit}", bars)

    def spreads(self) -> Iterator[Chart]:
        for line in self.market.headlines:
            rows = self.market.across_groups(line)
            if line.parts and any(row["weighted"] is not None for row in rows):
                is_coverage = line.role is Role.COVERAGE
                legend = _SPREAD_LEGEND + " Dashes: 100%." * is_coverage
                yield Chart(line.label, list(map(_range, rows)), legend, 1 if is_coverage else None)

    def levels(self) -> Iterator[Chart]:
        """In place of the spreads, which a workbook's chart cannot draw."""
        for line in _compared(self.market):
            field, words = ("weighted", "weighted") if line.parts else ("total", f"total in {self.unit}")
            times = {field: ", before", f"{field}_after": ", after"} if self.market.what_if else {field: ""}
            bars = [
                self._bar(_group(row) + time, line, row, each)._replace(
                    style="total" if each == field else "module"
                )
                for row in self.market.across_groups(line)
                for each, time in times.items()
            ]
            if sum(bool(bar.end) for bar in bars) > 1:
                yield Chart(f"{line.label}, {words}", bars)

    def _path(self, steps: Waterfall) -> list[tuple[str, Figure]]:
        moves = [(label, self._money(euros)._replace(is_change=True)) for label, euros in steps.moves.items()]
        return [("Before", self._money(steps.before)), *moves, ("After", self._money(steps.after))]

    def _bar(self, label: str, line: Headline, row: published.Row, field: str) -> Bar:
        figure = self._figure(line, row, field)
        return Bar(label, figure, 0, figure.value if isinstance(figure.value, float) else 0, line.role)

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


def _main_amount(market: Publication) -> list[Headline]:
    """The last total, or else the first amount, if there is one."""
    totals = [line for line in market.own_headlines if line.role is Role.TOTAL]
    return totals[-1:] or [line for line in market.own_headlines if not line.parts][:1]


def _compared(market: Publication) -> list[Headline]:
    return [*_main_amount(market), *(line for line in market.headlines if line.parts)]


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
    return Bar(
        _group(row), Figure(weighted, is_ratio=True), low, high, "range", tick=row["median"], dot=weighted
    )
