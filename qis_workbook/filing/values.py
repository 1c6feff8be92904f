"""From what a person writes in a row or a cell to the value of a fact or a key."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from qis_workbook.filing.facts import Value
from qis_workbook.filing.taxonomy import Key, Point, Taxonomy
from qis_workbook.model.types import DATE, MONEY, NUMBER, RATIO, TEXT, ValueType
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.values import is_blank_marker, parse_value
from qis_workbook.wording import listed

VALUE_TYPES = {
    "monetary": MONEY,
    "percent": RATIO,
    "decimal": NUMBER,
    "integer": ValueType("count"),
    "date": DATE,
}
_DASH = re.compile(r"\s+[-–]\s+|(?<=\d)[-–]\s+")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def member(taxonomy: Taxonomy, choices: str, text: str) -> str | None:
    """By its name (`s2c_CN:x1`), its label (`1 - Reported`), either half of that, or its code (`DE`)."""
    return _spellings(taxonomy, choices).get(_folded(text))


def written(taxonomy: Taxonomy, choices: str, name: str) -> str:
    """A member's label, unless that would be read as another's."""
    label = taxonomy.choices[choices].get(name, name)
    return label if member(taxonomy, choices, label) == name else name


def parse(raw: object, of: Point | Key, taxonomy: Taxonomy, conventions: Conventions) -> Value | None:
    kind = of.type if isinstance(of, Point) else "string"
    value: Value | None = parse_value(raw, VALUE_TYPES.get(kind, TEXT), conventions)
    if kind in VALUE_TYPES or value is None or not (text := str(value).strip()):
        return value if kind in VALUE_TYPES else None
    if not of.choices and kind != "boolean":
        return text
    with suppress(KeyError):
        return _spellings(taxonomy, of.choices)[_folded(text)] if of.choices else _TRUTH[text.lower()]
    if is_blank_marker(text):
        return None
    labels = (
        [label[:60] for label in taxonomy.choices[of.choices].values()] if of.choices else ["true", "false"]
    )
    raise NotUnderstoodError(
        "input.choice", f"{quoted(text)} is not in the list. Choose from {listed(labels)}."
    )


@cache
def _spellings(taxonomy: Taxonomy, choices: str) -> dict[str, str]:
    """A spelling that two members share names neither."""
    spellings: dict[str, str] = {}
    labels = taxonomy.choices[choices]
    # From the vaguest to the most exact, so that a later kind of spelling overrides an earlier one.
    ways: tuple[Callable[[str], str], ...] = (
        lambda name: _DASH.split(labels[name], 1)[-1],
        lambda name: name.partition(":")[2],
        lambda name: _DASH.split(labels[name], 1)[0],
        lambda name: labels[name],
        lambda name: name,
    )
    for spell in ways:
        found: dict[str, list[str]] = {}
        for name in labels:
            found.setdefault(_folded(spell(name)), []).append(name)
        spellings |= {text: names[0] for text, names in found.items() if text and len(names) == 1}
    return spellings


def _folded(text: str) -> str:
    """A sector is K64.1.9 to some and K.64.19 to others."""
    text = " ".join(text.replace("–", "-").casefold().split())
    return text.replace(".", "") if text[:1].isalpha() else text
