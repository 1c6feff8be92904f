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

_SECTORS = {"bank": r"[KL]?\s?64\.?1.*", "insurer": r"[KL]?\s?65(\.?[12].*|\s.*)?"}
"""Monetary intermediation, and insurance and reinsurance, in NACE 2 and 2.1."""
_STEPS = {str(step): float(step) for step in range(7)}
_WORSE_THAN_UNRATED = ratings.GRADES.index("bb")
_SPENT = ["type", "reinsurer", "new_sector", *(column.name for column in ratings.COLUMNS)]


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
    """Gives the frame `kind`, `listing`, a `sector` in words, and a numeric `step` unless it is unrated."""
    frame = rows.frame
    decode_lists(rows)
    decode(rows, "country", places.country_of, "is not a country. Write its code, such as DE")
    frame["kind"] = _kinds(rows)
    frame["listing"] = recoded(frame["cic"], lambda code: code[:-2])
    _rate(rows)
    by_old, by_new = (
        recoded(frame[name], _sector).cat.set_categories(["", *_SECTORS]) for name in ("sector", "new_sector")
    )
    frame["sector"] = by_old.where(by_old != "", by_new)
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


def _sector(code: str) -> str:
    return next((name for name, codes in _SECTORS.items() if re.fullmatch(codes, code, re.IGNORECASE)), "")


def _rate(rows: Rows) -> None:
    """Of a step and a rating beside it, the worse counts. A step alone may rest on several ratings."""
    frame, columns = rows.frame, ratings.columns_of(rows)
    steps, is_stated = frame["step"].map(_STEPS).to_numpy(float), (frame["step"] != "").to_numpy()
    ranks, is_single = ratings.ranks(rows, needed=~is_stated)
    is_worse = (ranks > steps) | ((frame["step"] == UNRATED).to_numpy() & (ranks >= _WORSE_THAN_UNRATED))
    if is_worse.any():
        what = "Where a rating is worse than the step beside it, the rating counts."
        remedy = "Correct one of them, or name the rating's agency under C0330 (agency)."
        rows.assume(what, remedy, rows.places(is_worse))
    frame["step"] = np.where(is_stated & ~is_worse, steps, ranks)
    frame["is_rated_once"] = is_single & (~is_stated | (len(columns) > 1))
    frame["is_assessed"] = bool(columns) or rows.has("step")
