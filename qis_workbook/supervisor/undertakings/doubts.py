"""Accepted returns whose figures look like a slip of unit, exchange rate or percentage."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from qis_workbook.model.definition import Definition
from qis_workbook.model.headlines import Headline, Role, main_total
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.supervisor.undertakings.outliers import far_out

_FEWEST_FIRMS = 3
_LARGE_SHARE, _TIMES_THE_MEDIAN = 0.1, 10
_ODD_FACTOR = 8


def doubts(definition: Definition, firms: Sequence[Firm]) -> dict[str, list[str]]:
    """By file, the reasons for a second look. A far higher bar than that for outliers."""
    main = main_total(definition.headlines)
    if main is None or len(firms) < _FEWEST_FIRMS:
        return {}
    found = defaultdict(list)
    for file, reason in (
        *_dominant(main, firms),
        *_odd_in_size(firms),
        *_out_of_proportion(definition, main, firms),
    ):
        found[file].append(reason)
    return dict(found)


def _dominant(main: Headline, firms: Sequence[Firm]) -> Iterator[tuple[str, str]]:
    values = [abs(firm.figures[main.cell.key]) for firm in firms]
    total, middle = sum(values), median(values)
    for firm, value in zip(firms, values, strict=True):
        if middle and value > _LARGE_SHARE * total and value > _TIMES_THE_MEDIAN * middle:
            share = f"It makes up {value / total:.0%} of the market's {main.label}"
            yield firm.file, f"{share}, with {value / middle:,.0f} times the median."


def _odd_in_size(firms: Sequence[Firm]) -> Iterator[tuple[str, str]]:
    """Among all firms, since the few of one type may be alike by chance."""
    sized = [firm for firm in firms if firm.size > 0]
    logs = np.log10([firm.size for firm in sized])
    for number, middle, _ in far_out(logs, range(len(sized)), logs):
        firm = sized[number]
        yield firm.file, f"Its size is {firm.size:,.0f} euros, against a median of {10**middle:,.0f}."


def _out_of_proportion(
    definition: Definition, main: Headline, firms: Sequence[Firm]
) -> Iterator[tuple[str, str]]:
    """Judged by the first coverage ratio, or in a study without one by the main amount against size."""
    coverage = next((line for line in definition.headlines if line.role is Role.COVERAGE), None)
    if coverage is not None:
        label, values = coverage.label, {firm.file: firm.figures[coverage.cell.key] for firm in firms}
    else:
        label = f"{main.label} relative to size"
        values = {firm.file: firm.figures[main.cell.key] / firm.size for firm in firms if firm.size > 0}
    middle = median([value for value in values.values() if value > 0] or [0])
    for file, value in values.items() if middle else ():
        if value < middle / _ODD_FACTOR or value > middle * _ODD_FACTOR:
            yield file, f"{label} is {value:,.1%}, against a median of {middle:,.1%}."
