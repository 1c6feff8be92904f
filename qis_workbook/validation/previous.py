"""Large moves since an earlier return. They show slips that no rule can, such as a dropped digit."""

import math
from collections.abc import Callable

import numpy as np

from qis_workbook.engine.calculation import Calculation
from qis_workbook.engine.encoding import decode, encode
from qis_workbook.errors import UsageError
from qis_workbook.findings import Finding, Place
from qis_workbook.model.cells import Cell
from qis_workbook.model.headlines import Headline, Role
from qis_workbook.model.standard_rules import LARGE_MOVE, OTHER_PREVIOUS
from qis_workbook.model.types import Value
from qis_workbook.reader.spelling.choices import folded
from qis_workbook.reader.spelling.conventions import quoted

# A year's business seldom moves a figure by half; a dropped or doubled digit always moves it by more.
_LARGE_FACTOR = 1.5
_LEAST_EFFECT = 0.01
_MOST_LISTED = 10


def large_moves(now: Calculation, previous: Calculation, place_of: Callable[[Cell], Place]) -> list[Finding]:
    """Ranked by what undoing each move alone would do to the headline figures."""
    definition = now.definition
    if previous.definition.name != definition.name:
        raise UsageError(
            f"The previous return is for {previous.definition.name}, not for {definition.name}. Name another."
        )
    scale = _scale(previous, now)
    earlier = {cell: _restated(cell, previous, scale) for cell in definition.inputs}
    moved = [cell for cell, before in earlier.items() if _is_large(cell, before, now[cell.key])]
    trials = np.repeat(now.start[:, None], len(moved), axis=1)
    trials[[cell.index for cell in moved], range(len(moved))] = [encode(earlier[cell]) for cell in moved]
    now.program.run_many(trials)

    ranked = []
    for cell, undone in zip(moved, trials.T, strict=True):
        effects = {line: _effect(undone[line.cell.index], now.number(line.cell)) for line in _main_lines(now)}
        line = max(effects, key=effects.__getitem__, default=None)
        if line is not None and effects[line] >= _LEAST_EFFECT:
            show = line.cell.type.show
            message = (
                f"{now.label(cell)}: this was {cell.type.show(earlier[cell])} in the previous return, and "
                f"is {cell.type.show(now[cell.key])} now. That alone moves {line.label} from "
                f"{show(decode(undone.item(line.cell.index), line.cell.type))} to "
                f"{show(now[line.cell.key])}. Check it, or explain it to the supervisor."
            )
            ranked.append((effects[line], LARGE_MOVE.finding(message, place_of(cell), cell.key)))
    findings = [finding for _, finding in sorted(ranked, key=lambda entry: -entry[0])]
    if (rest := len(findings) - _MOST_LISTED) > 1:
        message = f"{rest:,} more inputs have moved far, with less effect. `qis diff` lists every change."
        findings[_MOST_LISTED:] = [LARGE_MOVE.finding(message)]
    return [*_other_undertaking(now, previous), *findings]


def _main_lines(now: Calculation) -> list[Headline]:
    """A module can double without mattering, so the totals and the coverage count, where there are any."""
    headlines = now.definition.headlines
    return [line for line in headlines if line.role in (Role.TOTAL, Role.COVERAGE)] or list(headlines)


def _scale(previous: Calculation, now: Calculation) -> float:
    """Within one currency, a new exchange rate moves no amount."""
    is_same_currency = previous["general.currency"] == now["general.currency"]
    key = "general.unit.used" if is_same_currency else "general.euros_per_unit"
    theirs, ours = (each.number(each.definition.cells[key]) for each in (previous, now))
    return theirs / ours if ours else 1


def _restated(cell: Cell, previous: Calculation, scale: float) -> Value:
    value = previous[cell.key]
    return value * scale if isinstance(value, float) and cell.type.name == "money" else value


def _is_large(cell: Cell, before: Value, after: Value) -> bool:
    if before == after or cell.type.name in ("text", "date") or cell.key == "general.unit":
        return False
    if isinstance(before, int | float) and isinstance(after, int | float) and before:
        return not 1 / _LARGE_FACTOR < after / before < _LARGE_FACTOR
    return True


def _effect(undone: float, now: float) -> float:
    undone, now = (0 if math.isnan(number) else number for number in (undone, now))
    return abs(undone - now) / min(filter(None, (abs(undone), abs(now))), default=1)


def _other_undertaking(now: Calculation, previous: Calculation) -> list[Finding]:
    ours, theirs = (str(each["general.id"] or "") for each in (now, previous))
    if not (ours and theirs) or folded(ours) == folded(theirs):
        return []
    message = (
        f"The previous return has the identifier {quoted(theirs)}, and this one {quoted(ours)}. Check the "
        "file."
    )
    return [OTHER_PREVIOUS.finding(message, key="general.id")]
