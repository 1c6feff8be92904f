"""The classes of the standard formula, and what is worked out for each asset on its way to the sheets."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from enum import Enum
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qis_workbook.authoring.deriving import (
    Floats,
    Inputs,
    Mask,
    Portfolio,
    SpotRates,
    Target,
    categorical,
    currency_of,
    has_code,
    is_among,
)
from qis_workbook.studies.solvency2.deriving.rates import shocks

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
        self.label, self.article, self.number = label, article, len(type(self).__members__)


def _from(first: Class, last: Class) -> tuple[Class, ...]:
    members = tuple(Class)
    return members[members.index(first) : members.index(last) + 1]


EQUITIES = _from(Class.TYPE1, Class.CORPORATE)
SPREAD = _from(Class.BOND, Class.GUARANTEED)
TYPE_1 = _from(Class.CASH, Class.DERIVATIVE)
LEFT_OUT = _from(Class.DEDUCTED, Class.LOOKED_THROUGH)

DURATION_BASED, WITHIN_GROUP, POOL, HEDGE = "duration based", "within the group", "pool", "hedge"
"""Words for the column `treatment` that leave the class as it is."""

_FIGURES = ("duration", "exposure", "stress", "charge", "lgd", "probability", "concentration")


def first_of(marked: Mask) -> Mask:
    """For a fault that all these assets share."""
    return marked & (marked.cumsum() == 1) if marked.any() else marked


class Ledger:
    """Each figure is an array with a place for every asset, and is missing where it does not apply."""

    def __init__(self, target: Target, portfolio: Portfolio) -> None:
        self.target, self.portfolio, self.values = target, portfolio, portfolio.numbers("value")
        names = portfolio.texts("single_name")
        self.names, self.spellings = names.codes.astype(np.intp), names.categories.to_numpy(object)
        self.classes = np.full(len(self.values), Class.TYPE2.number, np.int8)
        self.treatments = portfolio.texts("treatment")
        self.is_bank = self.has_derivative = np.zeros(len(self.values), bool)
        """Unrated banks that meet their requirements; and bonds with a derivative within them."""
        self.is_moved_by_rates: Mask | None = None
        """`None` while interest rate risk is not derived."""
        self.figures = defaultdict[str, Floats](partial(np.full, len(self.values), np.nan))
        self._shocks = dict[str, Mapping[str, SpotRates]]()
        self._keys, self._key_numbers = dict[str, int](), np.full(len(self.values), -1, np.int16)

    def shocked(self, curve: SpotRates) -> Mapping[str, SpotRates]:
        """A currency's curve, `up` and `down`."""
        if (currency := currency_of(curve)) not in self._shocks:
            self._shocks[currency] = shocks(self.target, curve).curves
        return self._shocks[currency]

    def assign(self, marked: Mask, to: Class) -> None:
        self.classes[marked] = to.number

    def otherwise(self, marked: Mask, what: str, remedy: str) -> Mask:
        """Record what is assumed of these assets. Gives them back only in a run for the other reading."""
        return marked & self.portfolio.assume(marked, what, remedy).is_reversed()

    @property
    def steps(self) -> Floats:
        return self.portfolio.numbers("step")

    @property
    def is_unrated(self) -> Mask:
        return np.isnan(self.steps)

    def among(self, *classes: Class) -> Mask:
        return has_code(self.classes, (each.number for each in classes))

    def is_treated(self, *words: str) -> Mask:
        return is_among(self.treatments, words)

    def record(self, marked: Mask | Places, key: str | None = None, **figures: ArrayLike) -> None:
        """`key` is the row of the return that these assets go to."""
        places = np.flatnonzero(marked) if marked.dtype == bool else marked
        if key is not None:
            self._key_numbers[places] = self._keys.setdefault(key, len(self._keys))
        for name, figure in figures.items():
            self.figures[name][places] = figure

    @cached_property
    def netting_sets(self) -> Places:
        """A number that only those assets share which may be set off against each other (Art. 192(1))."""
        agreements, count = self.portfolio.texts("netting_set").codes, len(self.values)
        is_short = (self.values < 0) & (agreements < 0) & ~self.among(*LEFT_OUT)
        if not is_short.any() and (agreements < 0).all():
            return np.arange(count)
        is_held = np.bincount(self.names, self.values > 0) > 0
        is_netted = self.otherwise(
            is_short & is_held[self.names],
            "A negative value is not set off against what the same single name owes.",
            "Where there is a right of set-off, give the rows the same word under netting_set.",
        )
        shared = self.names * (int(agreements.max()) + 2) + agreements + 1
        is_shared = (agreements >= 0) | np.isin(self.names, self.names[is_netted])
        return pd.factorize(np.where(is_shared, shared, -1 - np.arange(count)))[0]

    def exposures(self, marked: Mask | Places, stresses: Floats | None = None) -> Floats:
        """The values, with a short position only as far as it offsets its own set's value and loss."""
        values = self.values[marked]
        if (values >= 0).all():
            return values
        sets, distinct = pd.factorize(self.netting_sets[marked])
        counted = np.ones(len(distinct))
        for amounts in (values, values if stresses is None else values * stresses):
            long, short = (np.bincount(sets, np.maximum(each, 0)) for each in (amounts, -amounts))
            counted = np.minimum(counted, np.divide(long, short, np.ones_like(long), where=short > long))
        return np.where(values < 0, values * counted[sets], values) + 0.0

    def replace(self, inputs: Inputs, subject: str, *prefixes: str) -> Inputs:
        """Clear the other inputs under these prefixes, and say so if that leaves none of the return's."""
        keys = self.target.inputs_under(*prefixes)
        self.target.cleared += keys
        if not inputs and any(map(self.target.base.get, keys)):
            self.target.note(f"The return has {subject}, and the list has none. They are cleared.")
        return inputs

    def explainer(self) -> Callable[[], dict[str, object]]:
        """The portfolio keeps it, so it must not keep the ledger: that cycle would hold both in memory."""
        classes, keys, numbers, figures = self.classes, [*self._keys, None], self._key_numbers, self.figures
        bases, is_moved = self.portfolio.texts("interest_basis"), self.is_moved_by_rates

        def explain() -> dict[str, object]:
            columns: dict[str, object] = {
                "class": categorical([each.label for each in Class], classes),
                "article": categorical([each.article for each in Class], classes),
                "key": categorical(keys, numbers),
                **{name: figures[name] for name in _FIGURES},
                **figures,
            }
            if is_moved is not None:
                columns["interest_basis"] = of_moved = bases.copy()
                of_moved[~is_moved] = None
            return columns

        return explain
