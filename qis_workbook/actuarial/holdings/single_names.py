"""Tells which assets are of one single name: by group, by LEI, and however a name is spelt."""

import re
from copy import copy

import numpy as np
import pandas as pd

from qis_workbook.actuarial.assets import names
from qis_workbook.actuarial.common.rows import Rows
from qis_workbook.actuarial.holdings.closed_lists import NOT_APPLICABLE
from qis_workbook.actuarial.holdings.describing import recoded

_LEI = re.compile(r"(?:LEI[/: ]*)?([0-9A-Z]{18}\d\d)")
_NAMING = ["group", "group_code", "counterparty", "counterparty_code"]


def single_names(frame: pd.DataFrame, rows: Rows) -> "tuple[pd.Series[str], pd.Series[bool]]":
    """Each asset's single name, and whether it has an issuer to tell it by. `rows` takes the notes.

    A fund is a name of its own, since its issuer only manages it. So is an asset without an issuer.
    """
    titles = frame["name"].fillna(frame["id"])
    is_own = (frame["kind"] == "fund") & titles.notna()
    combinations = frame[_NAMING].groupby(_NAMING, dropna=False, sort=False).ngroup()
    is_first = ~combinations.duplicated()
    of_issuers = _identified(_with_codes(frame.loc[is_first, _NAMING]), rows).to_numpy()[combinations]
    is_named = (of_issuers != "") & ~is_own
    found = pd.Series(of_issuers, frame.index, object).where(is_named, titles)
    nameless = frame["row"][found.isna()].map("Unnamed, row {}".format)
    return found.fillna(nameless), is_named


def _with_codes(parties: pd.DataFrame) -> pd.DataFrame:
    """All that have one LEI take the first name that it has, or else the LEI itself."""
    spelt = pd.concat([parties["group"], parties["counterparty"]], ignore_index=True)
    spelt = recoded(spelt, lambda name: None if NOT_APPLICABLE.fullmatch(name) else name).astype(object)
    spelt = spelt.where(spelt != "")
    codes = pd.concat([parties["group_code"], parties["counterparty_code"]], ignore_index=True)
    codes = recoded(codes, lambda code: lei[1] if (lei := _LEI.fullmatch(code.upper())) else "").astype(
        object
    )
    codes = codes.where(codes != "")
    if codes.notna().any():
        codes = codes.fillna(codes.groupby(spelt).transform("first"))
        spelt = spelt.groupby(codes).transform("first").fillna(codes).fillna(spelt)
    groups, issuers = np.split(spelt.to_numpy(object), 2)
    return pd.DataFrame({"group": groups, "counterparty": issuers, "name": None}, dtype=object)


def _identified(parties: pd.DataFrame, rows: Rows) -> "pd.Series[str]":
    """The first spelling stands for all."""
    distinct = copy(rows)
    distinct.frame = parties
    spellings, numbers = names.identify(distinct)
    return spellings.groupby(numbers).transform("first")
