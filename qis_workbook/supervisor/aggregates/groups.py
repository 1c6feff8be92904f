"""The groups that a market's firms fall into."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal

from qis_workbook.supervisor.inbox.receipts import Firm

Grouping = Literal["country", "undertaking", "size"]

UNKNOWN_COUNTRY = "unknown"
_SIZES = ("small", "medium", "large")


def groups_of(firms: Sequence[Firm], by: Grouping | None) -> dict[str, list[int]]:
    """The positions of each group's firms, with the groups in the order to print them."""
    if by is None:
        return {}
    if by == "size":
        sizes = sorted(firm.size for firm in firms)
        labels = [_SIZES[len(_SIZES) * bisect_left(sizes, firm.size) // len(sizes)] for firm in firms]
    else:
        labels = [getattr(firm, by) or UNKNOWN_COUNTRY for firm in firms]
    order = sorted(set(labels), key=_SIZES.index if by == "size" else str)
    return {group: [n for n, label in enumerate(labels) if label == group] for group in order}
