"""A market's report as a web page."""

from collections.abc import Iterator

from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.types import MONEY
from qis_workbook.writer.market.publication import WHOLE, Publication, Row, Waterfall
from qis_workbook.writer.market.tables import (
    HIDDEN,
    Entry,
    comparison_grids,
    figure_grids,
    group_name,
    main_amount,
    scale_for,
    signed_label,
    what_if_grids,
)
from qis_workbook.writer.pages.drawings import Bar, Drawing, absent, steps_among, waterfall
from qis_workbook.writer.pages.templating import render_page

_SPREAD_LEGEND = "Bar: lower to upper quartile. Line: median. Dot and figure: weighted ratio."


def render_market_page(publication: Publication) -> bytes:
    charts = _Charts(publication)
    return render_page(
        "market.html",
        market=publication,
        scale=scale_for(publication),
        whole=publication.of_group(WHOLE),
        main=main_amount(publication.own_headlines),
        money=charts.money,
        composition=charts.composition(),
        spreads=list(charts.spreads()),
        impact=charts.impact(),
        waterfalls=list(map(charts.by_change, publication.waterfalls)),
        figures=figure_grids(publication, WHOLE),
        what_if=what_if_grids(publication, WHOLE),
        comparisons=comparison_grids(publication),
        groups={
            group: [*figure_grids(publication, group), *what_if_grids(publication, group)]
            for group in publication.groups
        },
    )


class _Charts:
    def __init__(self, publication: Publication) -> None:
        self._publication = publication
        self._scale = scale_for(publication)
        self._whole = dict(publication.of_group(WHOLE))
        self._steps = steps_among(publication.own_headlines)

    def money(self, euros: float) -> str:
        return self._scale.show(Entry(euros, MONEY))

    def composition(self) -> Drawing:
        totals = [(headline, self._whole[headline]["total"]) for headline in self._steps]
        title = f"All firms, in {self._scale.name}"
        if all(total is not None for _, total in totals):
            return Drawing(title, waterfall(totals, self.money))
        # A waterfall has no place to go on from after a hidden step.
        return Drawing(title, [self._bar(signed_label(h), total, h.role) for h, total in totals])

    def impact(self) -> Drawing | None:
        if self._publication.what_if is None:
            return None
        amounts = [(headline, row) for headline, row in self._whole.items() if row["type"] == "money"]
        bars = [self._bar(signed_label(h), row["change"], h.role) for h, row in amounts if row["change"] != 0]
        return Drawing(f"Change in the total, in {self._scale.name}", bars) if bars else None

    def by_change(self, steps: Waterfall) -> Drawing:
        """A change that does nothing to this figure has no bar."""
        level = steps.before
        bars = [Bar("Before", 0, level, self.money(level), Role.TOTAL, joint=level)]
        for label, euros in steps.moves.items():
            if euros:
                sign, style = ("+", Role.MODULE) if euros > 0 else ("", Role.DEDUCTION)
                start, level = level, level + euros
                bars.append(Bar(label, start, level, sign + self.money(euros), style, joint=level))
        bars.append(Bar("After", 0, steps.after, self.money(steps.after), Role.TOTAL))
        return Drawing(f"{steps.headline.label}, by change, in {self._scale.name}", bars)

    def spreads(self) -> Iterator[Drawing]:
        for headline in self._publication.headlines:
            rows = self._publication.across_groups(headline)
            if headline.parts and any(row["weighted"] is not None for row in rows):
                yield _spread(headline, rows)

    def _bar(self, label: str, euros: float | None, style: str) -> Bar:
        return absent(label, HIDDEN) if euros is None else Bar(label, 0, euros, self.money(euros), style)


def _spread(headline: Headline, rows: list[Row]) -> Drawing:
    is_coverage = headline.role is Role.COVERAGE
    legend = _SPREAD_LEGEND + " Dashes: 100%." * is_coverage
    return Drawing(headline.label, [_range(row) for row in rows], legend, 1 if is_coverage else None)


def _range(row: Row) -> Bar:
    if (weighted := row["weighted"]) is None:
        return absent(group_name(row), HIDDEN)
    low, high = (weighted, weighted) if None in (row["q1"], row["q3"]) else (row["q1"], row["q3"])
    return Bar(group_name(row), low, high, f"{weighted:z,.0%}", "range", tick=row["median"], dot=weighted)
