"""Tells which assets are of one single name: by group, by LEI, and however a name is spelt."""

import re
from copy import copy

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.assets.closed_lists import NOT_APPLICABLE
from qis_workbook.actuarial.counterparties import names
from qis_workbook.actuarial.tables.categories import Meaning, distinct, meanings_of
from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.reader.tables.categories import categorical, first_places

_LEI = re.compile(r"(?:LEI[/: ]*)?([0-9A-Z]{18}\d\d)")
_NAMING = ["group", "group_code", "counterparty", "counterparty_code"]


def single_names(frame: pd.DataFrame, rows: Rows) -> "tuple[pd.Series[str], pd.Series[bool]]":
    """Each asset's single name, and whether it has an issuer to tell it by. `rows` takes the notes.

    A fund is a name of its own, since its issuer only manages it. So is an asset without an issuer.
    """
    is_own = (frame["kind"] == "fund").to_numpy(copy=True)
    is_own[is_own] = frame.loc[is_own, ["name", "id"]].notna().any(axis=1)
    combinations, first = _combinations(frame[_NAMING])
    issuers = _identified(_with_codes(frame[_NAMING].iloc[first]), rows)
    is_named = (issuers != "")[combinations] & ~is_own
    others = frame.loc[~is_named, ["name", "id", "row"]]
    titles = others["name"].fillna(others["id"])
    titles = titles.fillna(others["row"][titles.isna()].map("Unnamed, row {}".format))
    places = np.where(is_named, combinations, len(issuers) + np.cumsum(~is_named) - 1)
    found = categorical(np.concatenate([issuers, titles.to_numpy(object)]), places)
    return pd.Series(found, frame.index), pd.Series(is_named, frame.index)


def _combinations(columns: pd.DataFrame) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A number for each distinct row, in the order in which they appear; and where each is first."""
    numbers = np.zeros(len(columns), np.intp)
    for _, cells in columns.items():
        if cells.notna().any():
            codes, texts = distinct(cells)
            numbers, _ = pd.factorize(numbers * (len(texts) + 1) + codes, size_hint=1)
    return numbers, first_places(numbers)


def _with_codes(parties: pd.DataFrame) -> pd.DataFrame:
    """All that have one LEI take the first name that it has, or else the LEI itself."""
    spelt = _stacked(
        parties, ["group", "counterparty"], lambda name: "" if NOT_APPLICABLE.fullmatch(name) else name
    )
    codes = _stacked(parties, ["group_code", "counterparty_code"], _lei_in)
    if codes.notna().any():
        codes = codes.fillna(codes.groupby(spelt).transform("first"))
        spelt = spelt.groupby(codes).transform("first").fillna(codes).fillna(spelt)
    groups, issuers = np.split(spelt.to_numpy(object), 2)
    return pd.DataFrame({"group": groups, "counterparty": issuers, "name": None}, dtype=object)


def _stacked(parties: pd.DataFrame, columns: list[str], meaning: Meaning) -> "pd.Series[str]":
    """The meanings of one column below those of the other. An empty one is missing."""
    found = (meanings_of(parties[column], meaning) for column in columns)
    return pd.Series(
        np.concatenate([np.where(meant == "", np.nan, meant)[codes] for codes, meant in found]), dtype=object
    )


def _lei_in(code: str) -> str:
    return lei[1] if (lei := _LEI.fullmatch(code.upper())) else ""


def _identified(parties: pd.DataFrame, rows: Rows) -> NDArray[np.object_]:
    """The first spelling stands for all."""
    distinct = copy(rows)
    distinct.frame = parties
    spellings, numbers = names.identify(distinct)
    codes, _ = pd.factorize(numbers)
    return spellings.to_numpy(object)[first_places(codes)[codes]]
