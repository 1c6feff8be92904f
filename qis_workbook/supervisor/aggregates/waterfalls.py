"""What each change in the law does to the market's requirement and to its capital."""

import math
from collections.abc import Sequence

import numpy as np

from qis_workbook.model.headlines import Headline, Role, main_total
from qis_workbook.model.operations import Array
from qis_workbook.supervisor.disclosure.algebra import net
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.disclosure.steps import steps_to_pool
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.writer.reports.publication import WHOLE, Row, Waterfall


def waterfalls(
    headlines: Sequence[Headline], firms: Sequence[Firm], rows: Sequence[Row], rule: DisclosureRule | None
) -> list[Waterfall]:
    """For the whole market, and only where its totals before and after are both shown."""
    labels = [label for label, _ in firms[0].stages]
    shown = {
        row["key"]: row
        for row in rows
        if row["group"] == WHOLE and row["type"] == "money" and row["change"] is not None
    }
    published = [_steps(firms, key, slice(-1, None))[:, 0] for key in shown]
    published += [np.array([firm.figures[key] for firm in firms]) for key in shown]
    found = []
    for headline in _requirement_and_capital(headlines):
        key = headline.cell.key
        if key not in shown or any(key not in figures for _, figures in firms[0].stages):
            continue
        steps = _steps(firms, key, slice(None))
        pool = [] if rule is None else steps_to_pool(steps, published, rule)
        apart = [number for number in range(len(labels)) if number not in pool]
        published += [*steps.T[apart], steps[:, pool].sum(axis=1)]
        found.append(
            Waterfall(
                headline,
                before=shown[key]["total"],
                steps={labels[number]: math.fsum(steps[:, number]) for number in apart},
                pooled=[labels[number] for number in pool],
                pool=math.fsum(steps[:, pool].flat),
                after=shown[key]["total_after"],
            )
        )
    return found


def with_steps(rows: Sequence[Row], found: Sequence[Waterfall]) -> list[Row]:
    """The rows with a field for each step, which only those of a waterfall fill."""
    own = {
        (WHOLE, each.headline.cell.key): {f"change: {label}": euros for label, euros in each.moves.items()}
        for each in found
    }
    blank = dict.fromkeys(name for fields in own.values() for name in fields)
    return [row | blank | own.get((row["group"], row["key"]), {}) for row in rows]


def _requirement_and_capital(headlines: Sequence[Headline]) -> list[Headline]:
    main = main_total(headlines)
    ratios = [line.parts for line in headlines if line.parts and line.role is Role.COVERAGE]
    capital = {of for of, to in ratios if main and to is main.cell}
    return [*filter(None, [main]), *(line for line in headlines if line.cell in capital)]


def _steps(firms: Sequence[Firm], key: str, stages: slice) -> Array:
    """A row for each firm, with its move to each of these stages."""
    levels = np.array([[f.figures[key], *(figures[key] for _, figures in f.stages[stages])] for f in firms])
    return net(np.diff(levels), np.abs(levels[:, 1:]))
