"""The figures of a firm that lie far from those of its peers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from qis_workbook.model.definition import Definition
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.writer.reports.publication import WHOLE, Row

OUTLIER_COLUMNS = ("file", "name", "peers", "key", "measure", "value", "median", "score")
_SIZE = "Size, as log10 of euros"

_FEWEST_PEERS = 5
_OUTLYING_SCORE = 3.5
_DEVIATIONS_PER_MAD = 1.4826  # of a normal distribution
# Where peers are nearly alike, a small difference should not count as a large one.
_LEAST_SPREAD = 0.05


def outliers(definition: Definition, firms: Sequence[Firm]) -> list[Row]:
    """The figures that lie far from those of the same type of undertaking, the farthest first."""
    types = defaultdict(list)
    for number, firm in enumerate(firms):
        types[firm.undertaking].append(number)
    found: list[Row] = []
    for key, measure, values in _measures(definition, firms):
        is_usable = np.isfinite(values) & (values != 0)
        for undertaking, numbers in types.items():
            own = [number for number in numbers if is_usable[number]]
            peers, sample = (undertaking, own) if len(own) >= _FEWEST_PEERS else (WHOLE, is_usable)
            for number, median, score in far_out(values, own, values[sample]):
                firm = firms[number]
                fields = (firm.file, firm.name, peers, key, measure, float(values[number]), median, score)
                found.append(dict(zip(OUTLIER_COLUMNS, fields, strict=True)))
    return sorted(found, key=lambda row: -abs(row["score"]))


def in_words(definition: Definition, outlier: Row) -> str:
    value, median = outlier["value"], outlier["median"]
    peers = "all firms" if outlier["peers"] == WHOLE else f"its peers ({outlier['peers']})"
    if outlier["measure"] == _SIZE:
        return f"Its size is {10**value:,.0f} euros, against a median of {10**median:,.0f} for {peers}."
    size = definition.size
    measure = (
        outlier["measure"]
        if size is None
        else outlier["measure"].replace(f"/ {size.key}", "relative to size")
    )
    return f"{measure} is {value:,.1%}, against a median of {median:,.1%} for {peers}."


def _measures(definition: Definition, firms: Sequence[Firm]) -> Iterator[tuple[str, str, Array]]:
    """Ratios as they are, and amounts relative to size, so that being large is not being odd."""
    sizes = np.array([firm.size if firm.size > 0 else np.nan for firm in firms])
    size = definition.size
    for headline in definition.headlines:
        key = headline.cell.key
        values = np.array([firm.figures[key] for firm in firms])
        if headline.parts:
            yield key, headline.label, values
        elif size is not None and size is not headline.cell:
            yield key, f"{headline.label} / {size.key}", values / sizes
    if size is not None:
        yield size.key, _SIZE, np.log10(sizes)  # shows a slip of unit


def far_out(values: Array, own: Sequence[int], peers: Array) -> Iterator[tuple[int, float, float]]:
    """Each of the positions `own` whose value is an outlier, with the peers' median and its score."""
    if len(peers) < _FEWEST_PEERS:
        return
    median = float(np.median(peers))
    spread = max(_DEVIATIONS_PER_MAD * float(np.median(np.abs(peers - median))), _LEAST_SPREAD * abs(median))
    for number in own if spread else ():
        if abs(score := float(values[number] - median) / spread) > _OUTLYING_SCORE:
            yield number, median, score
