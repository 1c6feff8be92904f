"""The tabs of a workspace, in their order. It opens at the first that applies."""

from collections.abc import Callable
from typing import NamedTuple

from qis_workbook.web.views.impact import later_year
from qis_workbook.web.views.many_returns import MarketSpace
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


def tabs_of(space: Workspace) -> list[Tab]:
    tabs = [
        Tab("Report", "one.report", is_a(ReturnSpace)),
        Tab("What if", "what_if.page", has_figures),
        Tab(f"Law of {later_year(space)}", "impact.page", lambda _: has_figures(space) and later_year(space)),
        Tab("Verdicts", "many.verdicts", is_a(MarketSpace)),
        Tab("Register", "register.page", is_a(MarketSpace)),
        Tab("Market report", "market.page", is_a(MarketSpace)),
        Tab("Files and options", "workspace.options", lambda _: space.offers),
    ]
    return [tab for tab in tabs if tab.applies(space)]
