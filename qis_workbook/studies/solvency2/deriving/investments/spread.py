"""Spread risk (Art. 176 to 180): a value and a mean duration for each step and band."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from qis_workbook.authoring.deriving import Floats, Inputs, Mask
from qis_workbook.studies.solvency2.deriving.investments.classes import SPREAD, Class
from qis_workbook.studies.solvency2.deriving.investments.ledger import Ledger, Places
from qis_workbook.studies.solvency2.deriving.investments.scales import Scale

_PREFIX = "market.spread"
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
    """Where a class and a step go on the sheet, and whose stresses they take."""

    table: str
    step: str
    stresses: tuple[str, str] | None


def _row(each: Class, step: int | None) -> Row:
    name, capped = each.name.lower(), f"step{min(step, 5)}" if step is not None else "unrated"
    if each is Class.EXEMPT or (each is Class.GOVERNMENT and step in (0, 1)):
        return Row("governments", "exempt", None)
    if each is Class.REGIONAL or (each is Class.GOVERNMENT and step is not None):
        capped = "step2" if each is Class.REGIONAL else capped
        return Row("governments", capped, ("governments", capped))
    if each in (Class.PROJECT_DEBT, Class.CORPORATE_DEBT):
        capped = "step3" if step is None else capped
        return Row(name, capped, (name.removesuffix("_debt"), capped))
    if each in _SLOPED:
        return Row(name, f"step{step}", (name, f"step{step}"))
    if each is Class.JUNIOR_STS and step is None:
        return Row(name, capped, ("senior_sts", "step5"))
    if each in (Class.SENIOR_STS, Class.JUNIOR_STS) or (each is Class.COVERED and step in (0, 1)):
        return Row(name, capped, (name, capped))
    return Row("bonds", capped, ("unrated" if step is None else "bonds", capped))


def needs_duration(ledger: Ledger) -> Mask:
    is_exempt = ledger.among(Class.GOVERNMENT) & (ledger.steps <= 1)
    return ledger.among(*SPREAD) & ~ledger.among(*_WITHOUT_DURATION) & ~is_exempt


def spread_risk(ledger: Ledger, durations: Floats) -> Inputs:
    rows = defaultdict[Row, list[Places]](list)
    stresses = np.zeros(len(durations))
    for each, step, marked in _groups(ledger):
        if each in (Class.UNRATED_OTHER, Class.GUARANTEED):
            row = Row(each.name.lower(), "", None)
            if each is Class.UNRATED_OTHER:
                stresses[marked] = ledger.target.parameter(f"{_PREFIX}.unrated_securitisation")
        elif each in (Class.BANK, Class.INSURER, Class.SECURED):
            row = Row("bonds", "other", None)
            one_by_one = _secured if each is Class.SECURED else _by_solvency
            stresses[marked] = one_by_one(ledger, marked, durations[marked])
        elif (row := _row(each, step)).stresses:
            stresses[marked] = Scale.of(ledger.target, *row.stresses).stress(durations[marked])
        rows[row].append(marked)

    inputs = Inputs()
    for table in dict.fromkeys(row.table for row in rows):
        own = {row: _united(groups) for row, groups in rows.items() if row.table == table}
        marked = _united(list(own.values()))
        exposures = ledger.exposures(marked, stress := stresses[marked])
        ledger.record(marked, exposure=exposures, stress=stress, charge=exposures * stress + 0.0)
        inputs |= _table(ledger, table, own, durations)
    return ledger.replace(inputs, "bonds or loans", *(f"{_PREFIX}.{table}." for table in _FILLED))


def _groups(ledger: Ledger) -> Iterator[tuple[Class, int | None, Places]]:
    for each in SPREAD:
        places = np.flatnonzero(ledger.among(each))
        steps = ledger.steps[places]
        for step in np.sort(pd.unique(steps)):
            if np.isnan(step):
                yield each, None, places.compress(np.isnan(steps))
            else:
                yield each, int(step), places.compress(steps == step)


def _united(groups: list[Places]) -> Places:
    """In the order of the list."""
    return np.sort(np.concatenate(groups))


def _table(ledger: Ledger, table: str, rows: dict[Row, Places], durations: Floats) -> Inputs:
    """Short positions go with what is stressed one by one, since a mean could leave its band."""
    exposures, inputs = ledger.figures["exposure"], Inputs()
    others = np.zeros(len(durations), bool)
    for row, marked in rows.items():
        key = f"{_PREFIX}.{table}.{row.step}".removesuffix(".")
        if row.step == "other":
            others[marked] = True
        elif row.stresses is None:
            ledger.record(marked, key)
            inputs[f"{key}.value"] = max(float(exposures[marked].sum()), 0.0)
        else:
            amounts, scale = exposures[marked], Scale.of(ledger.target, *row.stresses)
            others[marked[amounts < 0]] = True
            inputs |= _bands(ledger, key, scale, marked[amounts > 0], durations)
    if others.any():
        ledger.record(others, key := f"{_PREFIX}.{table}.other")
        inputs[f"{key}.value"] = float(exposures[others].sum())
        inputs[f"{key}.loss"] = float(ledger.figures["charge"][others].sum())
    return inputs


def _bands(ledger: Ledger, prefix: str, scale: Scale, places: Places, durations: Floats) -> Inputs:
    inputs, bands = Inputs(), scale.band_of(durations[places])
    for band in np.flatnonzero(np.bincount(bands)):
        within, key = places.compress(bands == band), f"{prefix}.{scale.bands[band]}".removesuffix(".")
        values, held = ledger.values[within], scale.held(durations[within])
        ledger.record(within, key)
        mean = np.clip(np.average(held, weights=values), held.min(), held.max())
        inputs |= {f"{key}.value": float(values.sum()), f"{key}.duration": float(mean)}
    return inputs


def _by_solvency(ledger: Ledger, marked: Places, durations: Floats) -> Floats:
    """Between the stresses of the two steps whose solvency ratios are nearest."""
    target, held = ledger.target, ledger.frame[["solvency_ratio", "meets_mcr"]].iloc[marked]
    stated = held["solvency_ratio"].fillna(target.parameter(f"{_PREFIX}.bank_ratio"))
    ratios = stated.mask(held["meets_mcr"] == "no", 0).to_numpy()
    points = dict(sorted(target.series(f"{_PREFIX}.solvency_ratio").items(), key=lambda point: point[1]))
    stresses = np.zeros(len(ratios))
    for step, is_this in zip(points, np.eye(len(points)), strict=True):
        weights = np.interp(ratios, list(points.values()), is_this)
        stresses += weights * Scale.of(target, "bonds", step).stress(durations)
    return stresses


def _secured(ledger: Ledger, marked: Places, durations: Floats) -> Floats:
    plain = Scale.of(ledger.target, "unrated", "unrated").stress(durations)
    values, collateral = np.abs(ledger.values[marked]), ledger.frame["collateral"].to_numpy()[marked]
    uncovered = np.minimum(1 - collateral / np.maximum(values, collateral), plain)
    share = ledger.target.parameter(f"{_PREFIX}.secured_share")
    return np.where(collateral >= values, share * plain, (plain + uncovered) / 2)
