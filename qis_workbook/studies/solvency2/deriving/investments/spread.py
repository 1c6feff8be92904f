"""Spread risk (Art. 176 to 180): a value and a mean duration for each step and band."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask, Target
from qis_workbook.studies.solvency2.deriving.investments.ledger import SPREAD, Class, Ledger, Places

_PREFIX = "market.spread"
_HOURS = 2**-10
"""A step in duration too small to cross a kink, over which the slope of a stress is read."""
_WITHOUT_DURATION = (Class.EXEMPT, Class.UNRATED_OTHER, Class.GUARANTEED)
_SLOPED = (Class.RESECURITISED, Class.SENIOR_OTHER, Class.JUNIOR_OTHER)
_FILLED = (
    *("governments", "bonds", "covered", "insurers", "secured", "project_debt", "corporate_debt"),
    *(
        "senior_sts",
        "junior_sts",
        "resecuritised",
        "senior_other",
        "junior_other",
        "unrated_other",
        "guaranteed",
    ),
)


class Row(NamedTuple):
    """Where a class and a step go on the sheet. Its bands of duration, if it has any, stand under it."""

    table: str
    step: str


def _row(each: Class, step: int | None) -> Row:
    name, capped = each.name.lower(), f"step{min(step, 5)}" if step is not None else "unrated"
    if each is Class.EXEMPT or (each is Class.GOVERNMENT and step in (0, 1)):
        return Row("governments", "exempt")
    if each is Class.REGIONAL or (each is Class.GOVERNMENT and step is not None):
        return Row("governments", "step2" if each is Class.REGIONAL else capped)
    if each in (Class.PROJECT_DEBT, Class.CORPORATE_DEBT):
        return Row(name, "step3" if step is None else capped)
    if each in (Class.UNRATED_OTHER, Class.GUARANTEED):
        return Row(name, "")
    if each in (Class.BANK, Class.INSURER, Class.SECURED):
        return Row("bonds", "other")
    if each in _SLOPED:
        return Row(name, f"step{step}")
    if each in (Class.SENIOR_STS, Class.JUNIOR_STS) or (each is Class.COVERED and step in (0, 1)):
        return Row(name, capped)
    return Row("bonds", capped)


def needs_duration(ledger: Ledger) -> Mask:
    is_exempt = ledger.among(Class.GOVERNMENT) & (ledger.steps <= 1)
    return ledger.among(*SPREAD) & ~ledger.among(*_WITHOUT_DURATION) & ~is_exempt


def spread_risk(ledger: Ledger) -> Inputs:
    """Every stress is that of the sheet's own formula."""
    tables = defaultdict[str, dict[str, list[Places]]](lambda: defaultdict(list))
    durations, stresses = ledger.figures["duration"], np.zeros(len(ledger.values))
    for each, step, marked in _groups(ledger):
        row = _row(each, step)
        for key, places in _by_band(ledger.target, row, marked, durations):
            stresses[places] = _stresses(ledger, each, key, places, durations[places])
            tables[row.table][key].append(places)

    inputs = Inputs()
    for table, rows in tables.items():
        own = {key: _united(groups) for key, groups in rows.items()}
        marked = _united(list(own.values()))
        exposures = ledger.exposures(marked, stress := stresses[marked])
        ledger.record(marked, exposure=exposures, stress=stress, charge=exposures * stress + 0.0)
        inputs |= _table(ledger, f"{_PREFIX}.{table}.other", own, durations)
    return ledger.replace(inputs, "bonds or loans", *(f"{_PREFIX}.{table}." for table in _FILLED))


def _groups(ledger: Ledger) -> Iterator[tuple[Class, int | None, Places]]:
    for each in SPREAD:
        if not (places := np.flatnonzero(ledger.among(each))).size:
            continue
        steps = ledger.steps[places]
        for step in np.sort(pd.unique(steps)):
            if np.isnan(step):
                yield each, None, places.compress(np.isnan(steps))
            else:
                yield each, int(step), places.compress(steps == step)


def _united(groups: list[Places]) -> Places:
    """In the order of the list."""
    return np.sort(np.concatenate(groups), kind="stable")


def _by_band(target: Target, row: Row, marked: Places, durations: Floats) -> Iterator[tuple[str, Places]]:
    """The sheet's rows, and the assets of each. A row's cell takes durations up to the edge of its band."""
    key = f"{_PREFIX}.{row.table}.{row.step}".removesuffix(".")
    if f"{key}.value" in target.definition.cells:
        yield key, marked
        return
    cells = [
        target.definition.cells[each] for each in target.inputs_under(f"{key}.") if each.endswith(".duration")
    ]
    bands = np.searchsorted(np.array([cell.type.maximum for cell in cells[:-1]]), durations[marked])
    for band in np.flatnonzero(np.bincount(bands)):
        yield cells[band].key.removesuffix(".duration"), marked.compress(bands == band)


def _stresses(ledger: Ledger, each: Class, key: str, places: Places, durations: Floats) -> Floats:
    target = ledger.target
    if each is Class.SECURED:
        values, cover = np.abs(ledger.values[places]), ledger.portfolio.numbers("collateral")[places]
        return target.evaluate(
            f"{_PREFIX}.secured.r1.stress", value=values, duration=durations, collateral=cover
        )
    if each in (Class.BANK, Class.INSURER):
        is_failing = ledger.portfolio.says("meets_mcr", "no")[places]
        ratios = np.where(is_failing, 0, ledger.portfolio.numbers("solvency_ratio")[places])
        return target.evaluate(f"{_PREFIX}.insurers.r1.stress", duration=durations, solvency=ratios)
    if each in (Class.UNRATED_OTHER, Class.GUARANTEED):
        return target.evaluate(f"{key}.loss", value=1)
    is_timed = _is_timed(target, key)
    return (
        target.evaluate(f"{key}.stress", duration=durations) if is_timed else target.evaluate(f"{key}.stress")
    )


def _is_timed(target: Target, key: str) -> bool:
    return f"{key}.duration" in target.definition.cells


def _table(ledger: Ledger, other: str, rows: dict[str, Places], durations: Floats) -> Inputs:
    """Short positions go with what is stressed one by one, since a mean could leave its band."""
    exposures, inputs = ledger.figures["exposure"], Inputs()
    others = np.zeros(len(durations), bool)
    for key, marked in rows.items():
        amounts = exposures[marked]
        if key == other:
            others[marked] = True
        elif not _is_timed(ledger.target, key):
            ledger.record(marked, key)
            inputs[f"{key}.value"] = max(float(amounts.sum()), 0.0)
        else:
            others[marked[amounts < 0]] = True
            if (long := marked[amounts > 0]).size:
                ledger.record(long, key)
                values, held = exposures[long], _held(ledger.target, key, durations[long])
                mean = min(max(held @ values / (whole := values.sum()), held.min()), held.max())
                inputs |= {f"{key}.value": float(whole), f"{key}.duration": float(mean)}
    if others.any():
        ledger.record(others, other)
        inputs[f"{other}.value"] = float(exposures[others].sum())
        inputs[f"{other}.loss"] = float(ledger.figures["charge"][others].sum())
    return inputs


def _held(target: Target, key: str, durations: Floats) -> Floats:
    """Durations between the shortest and that of 100%, so that their mean gives the mean stress."""
    shortest = target.parameter(f"{_PREFIX}.shortest_duration")
    start = max(shortest, target.definition.cell(f"{key}.duration").type.minimum or 0)
    first, second = target.evaluate(f"{key}.stress", duration=[start, start + _HOURS])
    longest = start + _HOURS * (1 - first) / (second - first) if second > first else np.inf
    return np.minimum(np.maximum(durations, shortest), longest)
