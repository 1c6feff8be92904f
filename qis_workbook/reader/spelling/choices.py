"""One of a cell's choices, however it was typed."""

import re
from datetime import date

from qis_workbook.model.types import ValueType
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.numbers import spelling_of
from qis_workbook.reader.spelling.python_values import Scalar, as_text, shown

_SPACING = re.compile(r"[\s_]+")
_INNER_HYPHEN = re.compile(r"(?<=.)[-‐‑–](?=.)")  # the minus of the rating "A-" is no mere hyphen
# In English, German, French, Spanish, Italian, Dutch and Polish: the words, and Excel's TRUE and FALSE.
_YES = "y ja j oui o sí si sì s tak t true wahr vrai verdadero vero waar prawda"
_NO = "n nein non nee neen nie false falsch faux falso onwaar fałsz"
_YES_OR_NO = dict.fromkeys(_YES.split(), "yes") | dict.fromkeys(_NO.split(), "no")


def folded(text: str) -> str:
    """A word as it is compared: blind to case, spaces, hyphens and underscores."""
    return _INNER_HYPHEN.sub("", _SPACING.sub("", text)).casefold()


def choice_of(scalar: Scalar, value_type: ValueType, conventions: Conventions) -> str | int:
    if value_type.is_textual:
        if chosen := named_choice(as_text(scalar), value_type):
            return chosen
    elif (number := _chosen_number(scalar, conventions)) is not None and number in value_type.choices:
        return int(number)
    options = ", ".join(map(str, value_type.choices))
    raise NotUnderstoodError("input.choice", f"{shown(scalar)} is not a choice here. Use one of: {options}.")


def named_choice(text: str, value_type: ValueType) -> str | None:
    if text in value_type.choices:
        return text
    word = folded(text)
    for wanted in (word, _YES_OR_NO.get(word)):
        alike = [option for option in map(str, value_type.choices) if folded(option) == wanted]
        if len(alike) == 1:
            return alike[0]
    return None


def _chosen_number(scalar: Scalar, conventions: Conventions) -> float | None:
    if not isinstance(scalar, str):
        return None if isinstance(scalar, bool | date) else scalar
    spelling = spelling_of(scalar)
    if spelling is None or spelling.percent or spelling.currency:
        return None
    # Nobody writes 1 as "1,000". A program that pads to three decimals does, so where that very
    # mark is known to be the file's decimal mark, the doubt is real.
    grouped = max(spelling.readings.values(), key=abs)
    if conventions.decimal and (padded := spelling.value(conventions.decimal)) != grouped:
        raise NotUnderstoodError(
            "input.ambiguous", f"{quoted(scalar)} could be {grouped:g} or {padded:g}. Write the digits alone."
        )
    return grouped
