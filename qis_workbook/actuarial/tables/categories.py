"""Columns of texts that repeat, worked on once for each distinct text."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.reader.tables.categories import Codes, categorical

Meaning = Callable[[str], str | None]


def distinct(cells: "pd.Series[str] | pd.Categorical") -> tuple[Codes, list[str]]:
    """Where each cell is among the texts that there are, in order of appearance. A blank is −1."""
    if cells.dtype != "category":
        codes, texts = pd.factorize(cells)
        return codes, cast("list[str]", texts.tolist())
    own, categories = _bare(cells).codes, _bare(cells).categories
    if categories.empty:
        return own, []
    used = pd.unique(own)
    used = used[used >= 0]
    places = np.full(len(categories) + 1, -1, own.dtype)
    places[used] = np.arange(len(used))
    return places.take(own), categories[used].tolist()


def _bare(cells: "pd.Series[str] | pd.Categorical") -> pd.Categorical:
    return cast("pd.Categorical", getattr(cells, "array", cells))


def has_code(codes: Codes, wanted: Iterable[int]) -> NDArray[np.bool_]:
    """Quicker than looking each code up, where a few are wanted."""
    found = np.zeros(len(codes), bool)
    for code in wanted:
        found |= codes == code
    return found


def is_among(cells: "pd.Series[str] | pd.Categorical", texts: Collection[str]) -> NDArray[np.bool_]:
    """For a column of categories."""
    own = _bare(cells)
    return has_code(own.codes, (code for code, text in enumerate(own.categories.tolist()) if text in texts))


def recoded(cells: "pd.Series[str]", meaning: Meaning) -> "pd.Series[str]":
    """As categories, with one call for each distinct text. A blank is empty, and `None` is missing."""
    codes, meant = meanings_of(cells, meaning)
    return pd.Series(categorical(meant, codes), cells.index)


def meanings_of(
    cells: "pd.Series[str] | pd.Categorical", meaning: Meaning
) -> tuple[Codes, NDArray[np.object_]]:
    """What each distinct text means without its stray spaces, and before that where each cell's is."""
    codes, texts = distinct(cells)
    meant = [meaning(tidy) if (tidy := " ".join(text.split())) else "" for text in texts]
    return codes, np.array([*meant, ""], object)  # a blank has the code −1


def filled(cells: "pd.Series[Any]", marked: "pd.Series[bool]", text: str) -> "pd.Series[str]":
    """Categories with this text in the marked rows, whether or not it was among them."""
    return (cells if text in cells.cat.categories else cells.cat.add_categories([text])).mask(marked, text)
