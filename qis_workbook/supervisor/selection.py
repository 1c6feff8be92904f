"""Which returns make up the market, and the groups that they fall into."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from qis_workbook.supervisor.firms import Firm, LeftOut

Grouping = Literal["country", "undertaking", "size"]

UNKNOWN_COUNTRY = "unknown"
_SIZES = ("small", "medium", "large")


def select(outcomes: Sequence[Firm | LeftOut], has_what_if: bool) -> tuple[list[Firm], list[LeftOut]]:
    """The accepted returns of the commonest study, one for each undertaking; and all the others."""
    accepted = [outcome for outcome in outcomes if isinstance(outcome, Firm)]
    counts = Counter(firm.study for firm in accepted)
    study = max(sorted(counts), key=counts.__getitem__, default=None)
    twins = dict(_twins([firm for firm in accepted if firm.study == study]))

    def judged(firm: Firm) -> Firm | LeftOut:
        if firm.study != study:
            message = f"It is a return for {firm.study}, not for {study}. --study chooses the study."
            return LeftOut(firm.file, "other study", message)
        if firm.file in twins:
            message = f"{twins[firm.file]} is from the same undertaking. Remove one of them."
            return LeftOut(firm.file, "duplicate", message)
        if has_what_if and firm.what_if is None:
            message = "It cannot be calculated under the what-if. `qis export --parameters` tells why."
            return LeftOut(firm.file, "what-if", message)
        return firm

    final = [judged(outcome) if isinstance(outcome, Firm) else outcome for outcome in outcomes]
    return [f for f in final if isinstance(f, Firm)], [f for f in final if isinstance(f, LeftOut)]


def _twins(firms: Sequence[Firm]) -> Iterator[tuple[str, str]]:
    """Each file that shares its undertaking with another, and one such other."""
    by_id, by_name, without_id = (defaultdict[str, list[Firm]](list) for _ in range(3))
    for firm in firms:
        by_name[_folded(firm.name)].append(firm)
        (by_id[_folded(firm.id)] if firm.id else without_id[_folded(firm.name)]).append(firm)
    for firm in firms:
        name = _folded(firm.name)
        alike = by_id[_folded(firm.id)] + without_id[name] if firm.id else by_name[name]
        if twin := next((other for other in alike if other is not firm and _is_same(firm, other)), None):
            yield firm.file, twin.file


def _is_same(firm: Firm, other: Firm) -> bool:
    """For two with one identifier or one name. Each country gives its own, so either may recur abroad."""
    if firm.country == other.country or None in (firm.country, other.country):
        return True
    return bool(firm.id and other.id) and _folded(firm.name) == _folded(other.name)


def _folded(text: str) -> str:
    return "".join(text.casefold().split())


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
