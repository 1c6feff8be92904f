"""Figures of single firms, which are for the supervisor alone."""

import math
import secrets
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from qis_workbook.model.definition import Definition
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.firms import Firm
from qis_workbook.writer.market.publication import WHOLE, Row

OUTLIER_COLUMNS = ("file", "name", "peers", "key", "measure", "value", "median", "score")

_FEWEST_PEERS = 5
_OUTLYING_SCORE = 3.5
_DEVIATIONS_PER_MAD = 1.4826  # of a normal distribution
# Where peers are nearly alike, a small difference should not count as a large one.
_LEAST_SPREAD = 0.05


def pseudonymised(definition: Definition, firms: Sequence[Firm]) -> tuple[list[Row], list[Row]]:
    """Each firm's figures under random identifiers of the firm and its country; and the key to them."""
    countries = list({firm.country for firm in firms})
    aliases = dict(zip(countries, _random_identifiers("C", len(countries)), strict=True))
    # Sorted by the random identifier, since the order of the files would tell the firms apart.
    drawn = sorted(zip(_random_identifiers("F", len(firms)), firms, strict=True), key=lambda pair: pair[0])
    table, key = [], []
    for identifier, firm in drawn:
        who = {"firm": identifier, "country": aliases[firm.country]}
        figures = _headlines(definition, firm.figures, "") | _headlines(definition, firm.what_if, "_after")
        table.append(who | {"undertaking": firm.undertaking} | figures)
        key.append(who | {"name": firm.name, "id": firm.id, "country_code": firm.country, "file": firm.file})
    return table, key


def _random_identifiers(prefix: str, count: int) -> list[str]:
    return [f"{prefix}-{number}" for number in secrets.SystemRandom().sample(range(10**7, 10**8), count)]


def _headlines(definition: Definition, figures: Mapping[str, float] | None, suffix: str) -> Row:
    values = {line.cell.key: figures[line.cell.key] for line in definition.headlines} if figures else {}
    return {key + suffix: None if math.isnan(value) else value for key, value in values.items()}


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
            for number, median, score in _far_out(values, own, values[sample]):
                firm = firms[number]
                fields = (firm.file, firm.name, peers, key, measure, float(values[number]), median, score)
                found.append(dict(zip(OUTLIER_COLUMNS, fields, strict=True)))
    return sorted(found, key=lambda row: -abs(row["score"]))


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
        yield size.key, "Size, as log10 of euros", np.log10(sizes)  # shows a slip of unit


def _far_out(values: Array, own: Sequence[int], peers: Array) -> Iterator[tuple[int, float, float]]:
    if len(peers) < _FEWEST_PEERS:
        return
    median = float(np.median(peers))
    spread = max(_DEVIATIONS_PER_MAD * float(np.median(np.abs(peers - median))), _LEAST_SPREAD * abs(median))
    for number in own if spread else ():
        if abs(score := float(values[number] - median) / spread) > _OUTLYING_SCORE:
            yield number, median, score
