"""Exposures summed by counterparty."""

import numpy as np
import pandas as pd

from qis_workbook.actuarial.counterparties.ratings import GRADES, RATINGS, UNRATED
from qis_workbook.actuarial.tables.rows import Rows

_RANKS = {grade: rank for rank, grade in enumerate(GRADES)} | {UNRATED: GRADES.index("b")}


def summed(rows: Rows, frame: pd.DataFrame, weight: str, *also: str) -> pd.DataFrame:
    """Where its exposures differ in grade, a counterparty takes their rounded mean, with unrated as B."""
    ranks = frame["grade"].map(_RANKS).astype(float)
    columns = {"rank": ranks, "weighted": ranks * frame[weight], "is_rated": frame["grade"] != UNRATED}
    grouped = (
        frame[["party", "name", weight, *also]]
        .assign(**columns)
        .groupby(["party", *also], sort=False, observed=True)
    )
    parties = grouped.agg(
        name=("name", "first"),
        total=(weight, "sum"),
        weighted=("weighted", "sum"),
        best=("rank", "min"),
        worst=("rank", "max"),
        is_rated=("is_rated", "max"),
    )
    parties["name"] = parties["name"].astype(object)
    mean = (parties["weighted"] / parties["total"]).fillna(parties["worst"])
    places = np.where(parties["is_rated"], np.floor(mean + 0.5 + 1e-9), RATINGS.index(UNRATED)).astype(int)
    if mixed := parties.loc[parties["best"] != parties["worst"], "name"].tolist():
        others = f" and {len(mixed) - 1:,} more" if len(mixed) > 1 else ""
        rows.note(
            f"the exposures to {mixed[0]}{others} differ in rating, and count with their weighted mean."
        )
    return parties[["name"]].assign(**{"grade": np.array(RATINGS, object)[places], weight: parties["total"]})
