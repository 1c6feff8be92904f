"""The classes of the standard formula, and what is worked out for each asset on its way to the sheets."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from enum import Enum
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qis_workbook.authoring.deriving import Floats, Inputs, Mask, Portfolio, Target, has_code

Places = NDArray[np.intp]
"""The numbers of some assets. Unlike a mask, they cost nothing for the others."""


class Class(Enum):
    """Its name in the workings, which is also a word for the column `treatment`, and its article."""

    TYPE1 = "type 1 equity", "Art. 168(2), 169(1)"
    TYPE2 = "type 2 equity", "Art. 168(3), 169(2)"
    PROJECT = "infrastructure project equity", "Art. 169(3)"
    CORPORATE = "infrastructure corporate equity", "Art. 169(4)"
    PROPERTY = "property", "Art. 174"

    BOND = "bond or loan", "Art. 176"
    SECURED = "secured loan", "Art. 176(5)"
    COVERED = "covered bond", "Art. 180(1)"
    EXEMPT = "exempt", "Art. 180(2)"
    GOVERNMENT = "government", "Art. 180(3)"
    REGIONAL = "regional government", "Art. 180(3a)"
    INSURER = "unrated insurer", "Art. 180(4), (5)"
    BANK = "unrated bank", "Art. 180(7), (8)"
    PROJECT_DEBT = "infrastructure project debt", "Art. 180(11)"
    CORPORATE_DEBT = "infrastructure corporate debt", "Art. 180(14)"
    SENIOR_STS = "senior STS", "Art. 178(3), (5)"
    JUNIOR_STS = "non-senior STS", "Art. 178(4), (6)"
    RESECURITISED = "resecuritisation", "Art. 178(7)"
    SENIOR_OTHER = "senior securitisation", "Art. 178(8)"
    JUNIOR_OTHER = "non-senior securitisation", "Art. 178(8)"
    UNRATED_OTHER = "unrated securitisation", "Art. 178(9)"
    GUARANTEED = "guaranteed STS", "Art. 180(10)"

    CASH = "cash at bank", "Art. 189(2)(b)"
    CEDANT = "deposit with a cedant", "Art. 189(2)(c)"
    REINSURANCE = "reinsurance", "Art. 192(2)"
    DERIVATIVE = "derivative", "Art. 192(3c)"
    RECEIVABLES = "receivable", "Art. 189(3), 202"
    OVERDUE = "overdue receivable", "Art. 189(3), 202"
    MORTGAGE = "retail mortgage", "Art. 191, 192(4)"
    DEFAULTED = "defaulted loan", "Art. 192(4a)"

    COINS = "notes and coins", ""
    DEDUCTED = "deducted participation", "Art. 68, 168(5)"
    LINKED = "linked", "Art. 184(2)(a)"
    LOOKED_THROUGH = "looked through", "Art. 84"

    def __init__(self, label: str, article: str) -> None:
        self.label, self.article = label, article


def _from(first: Class, last: Class) -> tuple[Class, ...]:
    members = tuple(Class)
    return members[members.index(first) : members.index(last) + 1]


EQUITIES = _from(Class.TYPE1, Class.CORPORATE)
SPREAD = _from(Class.BOND, Class.GUARANTEED)
TYPE_1 = _from(Class.CASH, Class.DERIVATIVE)
LEFT_OUT = _from(Class.DEDUCTED, Class.LOOKED_THROUGH)

_NUMBERS = {each: number for number, each in enumerate(Class)}
_FIGURES = ("duration", "exposure", "stress", "charge", "lgd", "probability", "concentration")


class Ledger:
    """Each figure is an array with a place for every asset, and is missing where it does not apply."""

    def __init__(self, target: Target, portfolio: Portfolio) -> None:
        self.target, self.portfolio, self.frame = target, portfolio, portfolio.frame
        self.values: Floats = self.frame["value"].to_numpy()
        self.steps: Floats = self.frame["step"].to_numpy()
        self.is_unrated: Mask = np.isnan(self.steps)
        self.names, spellings = pd.factorize(self.frame["single_name"])
        self.spellings = spellings.astype(object)
        self.classes = np.full(len(self.frame), _NUMBERS[Class.TYPE2], np.int8)
        self.treatments = pd.Series(pd.Categorical([""]).repeat(len(self.frame)))
        self.figures = defaultdict[str, Floats](partial(np.full, len(self.frame), np.nan))
        self._keys, self._key_numbers = dict[str, int](), np.full(len(self.frame), -1, np.int16)

    def assign(self, marked: Mask, to: Class, remark: str | None = None) -> None:
        self.classes[marked] = _NUMBERS[to]
        if remark:
            self.portfolio.remark(marked, remark)

    def among(self, *classes: Class) -> Mask:
        return has_code(self.classes, (_NUMBERS[each] for each in classes))

    def is_treated(self, word: str) -> Mask:
        return (self.treatments == word).to_numpy()

    def record(self, marked: Mask | Places, key: str | None = None, **figures: ArrayLike) -> None:
        """`key` is the row of the return that these assets go to."""
        places = np.flatnonzero(marked) if marked.dtype == bool else marked
        if key is not None:
            self._key_numbers[places] = self._keys.setdefault(key, len(self._keys))
        for name, figure in figures.items():
            self.figures[name][places] = figure

    def of_names(self, marked: Mask, names: Iterable[str]) -> Places:
        """Those of the marked assets that have one of these single names."""
        places, wanted = (
            np.flatnonzero(marked),
            self.spellings.get_indexer(pd.Index([*names], dtype="object")),
        )
        return places[np.isin(self.names[places], wanted)]

    def by_name(self, marked: Mask | Places, amounts: Floats) -> Floats:
        """The sum for each single name, of amounts that the marked assets have."""
        return np.bincount(self.names[marked], amounts, len(self.spellings)).astype(float)

    def exposures(self, marked: Mask | Places, stresses: Floats | None = None) -> Floats:
        """The values, with a short position only as far as it offsets its own name's value and loss."""
        values = self.values[marked]
        if (values >= 0).all():
            return values
        counted = np.ones(len(self.spellings))
        for amounts in (values, values if stresses is None else values * stresses):
            long, short = (self.by_name(marked, np.maximum(each, 0)) for each in (amounts, -amounts))
            counted = np.minimum(counted, np.divide(long, short, np.ones_like(long), where=short > long))
        return np.where(values < 0, values * counted[self.names[marked]], values)

    def replace(self, inputs: Inputs, subject: str, *prefixes: str) -> Inputs:
        """Clear the other inputs under these prefixes, and say so if that leaves none of the return's."""
        keys = [cell.key for cell in self.target.definition.inputs if cell.key.startswith(prefixes)]
        self.target.cleared += keys
        if not inputs and any(map(self.target.base.get, keys)):
            self.target.note(f"The return has {subject}, and the list has none. They are cleared.")
        return inputs

    def explain(self) -> None:
        def texts(numbers: ArrayLike, labels: Mapping[str, object] | list[str]) -> pd.Categorical:
            codes, distinct = pd.factorize(np.array([*labels, None], object))
            return pd.Categorical.from_codes(codes[np.asarray(numbers)], pd.Index(distinct))

        self.portfolio.explained = {
            "class": texts(self.classes, [each.label for each in Class]),
            "article": texts(self.classes, [each.article for each in Class]),
            "key": texts(self._key_numbers, self._keys),
            **{name: self.figures[name] for name in _FIGURES},
            **self.figures,
            **self.portfolio.explained,
        }
