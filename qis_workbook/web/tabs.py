"""The tabs of a workspace, in their order. It opens at the first that applies."""

from collections.abc import Callable
from typing import NamedTuple

from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import main_total
from qis_workbook.steering.allocation import can_allocate
from qis_workbook.steering.projection import can_project
from qis_workbook.web.closings import ClosingSpace
from qis_workbook.web.views.impact import later_year
from qis_workbook.web.views.many_returns import MarketSpace
from qis_workbook.web.views.reported import FilingsSpace
from qis_workbook.web.workspace import ReturnSpace, Workspace


class Tab(NamedTuple):
    label: str
    endpoint: str
    """It is the current tab on every page of this endpoint's blueprint."""
    applies: Callable[[Workspace], object]


def _is_a(kind: type[Workspace]) -> Callable[[Workspace], bool]:
    return lambda space: isinstance(space, kind)


def _has_figures(can: Callable[[Definition], object] = lambda _: True) -> Callable[[Workspace], object]:
    """In a study that `can` do what the tab shows."""

    def applies(space: Workspace) -> object:
        current = space.at_hand
        return current and current.filing.is_understood and can(current.filing.calculation.definition)

    return applies


def tabs_of(space: Workspace) -> list[Tab]:
    year = later_year(space)
    tabs = [
        Tab("Closing", "closing.page", _is_a(ClosingSpace)),
        Tab("Report", "one.report", _is_a(ReturnSpace)),
        Tab("Sheets and what if", "typing.page", _is_a(ReturnSpace)),
        Tab(f"Law of {year}", "impact.page", _has_figures(lambda _: year)),
        Tab("Stresses", "stress.page", _has_figures(lambda study: main_total(study.headlines))),
        Tab("Allocation", "allocation.page", _has_figures(can_allocate)),
        Tab("Last year", "change.page", _has_figures()),
        Tab("Projection", "projection.page", _has_figures(can_project)),
        Tab("Filing", "filing.page", _has_figures(lambda study: study.filing)),
        Tab("Filings", "reported.page", _is_a(FilingsSpace)),
        Tab("Verdicts", "many.verdicts", _is_a(MarketSpace)),
        Tab("Register", "register.page", _is_a(MarketSpace)),
        Tab("Market report", "market.page", _is_a(MarketSpace)),
        Tab("Files and options", "workspace.options", lambda _: space.offers),
    ]
    return [tab for tab in tabs if tab.applies(space)]
