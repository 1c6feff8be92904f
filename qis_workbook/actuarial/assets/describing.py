"""Turns the texts of one table into the few meanings that a classification asks about."""

import re
from typing import Any

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import cic, places
from qis_workbook.actuarial.assets.closed_lists import CLOSED_LISTS, UNRATED
from qis_workbook.actuarial.counterparties import ratings
from qis_workbook.actuarial.tables.categories import Meaning, filled, recoded
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.reader.spelling.conventions import quoted

_BANKING = re.compile(r"[KL]?\s?64\.?1.*", re.IGNORECASE)
"""Monetary intermediation, in NACE 2 and 2.1."""
_STEPS = {str(step): float(step) for step in range(7)}
_STEP_OF_GRADE = {grade: float(step) for step, grade in enumerate(ratings.GRADES)}
_SPENT = ["type", "reinsurer", "sector", "new_sector", *(column.name for column in ratings.COLUMNS)]


def decode(rows: Rows, column: str, meaning: Meaning, advice: str) -> None:
    """Replace a column by its meanings, and refuse each text that has none."""
    cells = rows.frame[column]
    meant = recoded(cells, meaning)
    rows.refuse(meant.isna(), column, lambda row: f"{quoted(cells[row])} {advice}.", "input.choice")
    rows.frame[column] = meant.fillna("")


def decode_lists(rows: Rows) -> None:
    for column, entries in CLOSED_LISTS.items():
        if column in rows.frame:
            decode(rows, column, entries, f"is not understood. Write {entries.advice}")


def describe(rows: Rows) -> None:
    """Gives the frame `kind`, `listing`, `is_bank` and a numeric `step`, which is missing for unrated."""
    frame = rows.frame
    decode_lists(rows)
    decode(rows, "country", places.country_of, "is not a country. Write its code, such as DE")
    frame["kind"] = _kinds(rows)
    frame["listing"] = recoded(frame["cic"], lambda code: code[:-2])
    frame["step"] = _steps(rows)
    by_old, by_new = (
        recoded(frame[column], lambda code: "yes" if _BANKING.fullmatch(code) else "") == "yes"
        for column in ("sector", "new_sector")
    )
    frame["is_bank"] = by_old | by_new
    is_fraction = frame["frequency"] > np.floor(frame["frequency"])
    rows.refuse(is_fraction, "frequency", "Give the coupons in a year, such as 1, 2 or 4.")
    rows.settle()
    rows.frame = frame.drop(columns=_SPENT)


def _kinds(rows: Rows) -> "pd.Series[Any]":
    """A type counts only where there is no code."""
    frame = rows.frame
    is_uncoded = frame["cic"].isna()
    advice = "is not a known CIC code, such as DE11 or XT72. Correct it; or clear it, and give a type"
    decode(rows, "cic", cic.tidy_code, advice)
    is_reinsurance = frame["type"].isna() & (frame["reinsurer"] == "yes")
    frame["type"] = filled(frame["type"], is_reinsurance, "reinsurance").where(is_uncoded)
    missing = "Say what the asset is: give its CIC code, or else its type."
    is_unknown = is_uncoded & frame["type"].isna()
    rows.refuse(is_unknown, "cic" if rows.has("cic") else "type", missing, "input.required")
    decode(rows, "type", cic.kind_of_type, f"is not a type. Use one of: {', '.join(cic.TYPES)}")
    by_code, by_type = (
        kinds.cat.set_categories(cic.KINDS)
        for kinds in (recoded(frame["cic"], cic.kind_of_code), frame["type"])
    )
    return by_code.fillna(by_type)


def _steps(rows: Rows) -> "pd.Series[float]":
    """Ratings count only where there is no step."""
    frame = rows.frame
    steps, is_stated = frame["step"].map(_STEPS).astype(float), frame["step"] != ""
    rated = [column.name for column in ratings.COLUMNS if rows.has(column.name)]
    if not rated:
        if not rows.has("step"):
            rows.note("there is no column step or rating, so every asset counts as unrated.")
        return steps
    is_overruled = (frame["step"] == UNRATED) & frame[rated].apply(_has_rating).any(axis=1)
    if is_overruled.any():
        rows.note(f"a step of 9 overrules the rating beside it: {is_overruled.sum():,} count as unrated.")
    frame[rated] = frame[rated].mask(is_stated, axis=0)
    return steps.where(is_stated, ratings.grades(rows).map(_STEP_OF_GRADE).astype(float))


def _has_rating(cells: "pd.Series[str]") -> "pd.Series[bool]":
    return recoded(cells, lambda text: "yes" if text[0].upper() in "ABC" else "") == "yes"
