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


def is_a(kind: type[Workspace]) -> Callable[[Workspace], bool]:
    return lambda space: isinstance(space, kind)


def has_figures(space: Workspace) -> bool:
    current = space.at_hand if isinstance(space, ReturnSpace) else None
    return current is not None and current.filing.is_understood


def _in_a_study_that(can: Callable[[Definition], object]) -> Callable[[Workspace], object]:
    def applies(space: Workspace) -> object:
        current = space.at_hand if isinstance(space, ReturnSpace) else None
        return current and current.filing.is_understood and can(current.filing.calculation.definition)

    return applies


def tabs_of(space: Workspace) -> list[Tab]:
    tabs = [
        Tab("Closing", "closing.page", is_a(ClosingSpace)),
        Tab("Report", "one.report", is_a(ReturnSpace)),
        Tab("Sheets and what if", "typing.page", is_a(ReturnSpace)),
        Tab(f"Law of {later_year(space)}", "impact.page", lambda _: has_figures(space) and later_year(space)),
        Tab("Stresses", "stress.page", _in_a_study_that(lambda study: main_total(study.headlines))),
        Tab("Allocation", "allocation.page", _in_a_study_that(can_allocate)),
        Tab("Last year", "change.page", has_figures),
        Tab("Projection", "projection.page", _in_a_study_that(can_project)),
        Tab("Filing", "filing.page", _in_a_study_that(lambda study: study.filing)),
        Tab("Filings", "reported.page", is_a(FilingsSpace)),
        Tab("Verdicts", "many.verdicts", is_a(MarketSpace)),
        Tab("Register", "register.page", is_a(MarketSpace)),
        Tab("Market report", "market.page", is_a(MarketSpace)),
        Tab("Files and options", "workspace.options", lambda _: space.offers),
    ]
    return [tab for tab in tabs if tab.applies(space)]
