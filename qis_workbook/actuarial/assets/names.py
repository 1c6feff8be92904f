"""Tells which rows of a list are of one counterparty, however its name is spelt."""

import re
from unicodedata import normalize

import pandas as pd

from qis_workbook.actuarial.common.rows import Rows
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.wording import listed

_ACCENT_OR_DOT = re.compile(r"[\u0300-\u036f]|(?<=[^\W\d])[.'’/](?=[^\W\d])")
_WORD = re.compile(r"\d+(?:\W+\d+)*|[^\W\d_]+")
_SHORT_FORMS = {
    "aktiengesellschaft": "ag",
    "company": "co",
    "corporation": "corp",
    "incorporated": "inc",
    "limited": "ltd",
}
_FORMS = "ab ag and as asa bv co corp gmbh group holding holdings inc kg llc ltd nv oy oyj plc sa sarl se spa"
_LEGAL_FORMS = frozenset(_FORMS.split())


def identify(rows: Rows) -> "tuple[pd.Series[str], pd.Series[int]]":
    """The name of each row's counterparty, and a number for it. A row without a name is one of its own.

    The members of a group are one counterparty.
    """
    names, own, other = (_names_in(rows, column) for column in ("group", "counterparty", "name"))
    own = own.where(own != "", other)
    if (names != "").any():
        # An issuer's group may stand in some of its rows only.
        members = own.map({name: "".join(_words(name)) for name in own.unique()})
        of_others = names.where((names != "") & (members != "")).groupby(members).transform("first")
        names = names.where(names != "", of_others.fillna(""))
    names = names.where(names != "", own)

    spelt = {name: _words(name) for name in names.unique()}
    keys = {name: "".join(words) or name for name, words in spelt.items()}
    _note_alike(rows, keys, "are taken as one counterparty", {name: name.casefold() for name in keys})
    stems = {name: _stem(words) or name for name, words in spelt.items()}
    advice = "count as different counterparties. If they are one, give them one name or one group"
    _note_alike(rows, stems, advice, keys)
    codes, distinct = pd.factorize(names.map(keys))
    return names, pd.Series(names.index.where(names == "", 0) * len(distinct) + codes, names.index)


def _names_in(rows: Rows, column: str) -> "pd.Series[str]":
    """Among names that are not numbers, 0 is what a lookup gives for an empty cell."""
    names = rows.text(column)
    distinct = set(names.unique()) - {""}
    are_numbers = len(distinct) > 1 and all(map(str.isdecimal, distinct))
    return names.replace("0", "") if "0" in distinct and not are_numbers else names


def key_of(name: str) -> str:
    """The same for all the spellings of a name."""
    return "".join(_words(name)) or name


def _words(name: str) -> list[str]:
    """Blind to case, accents and punctuation."""
    plain = _ACCENT_OR_DOT.sub("", normalize("NFKD", name.casefold())).replace("&", " and ")
    return [_SHORT_FORMS.get(word, word) for word in _WORD.findall(plain)]


def _stem(words: list[str]) -> str:
    """A name without its legal form."""
    end = len(words)
    while end > 1 and words[end - 1] in _LEGAL_FORMS:
        end -= 1
    return "".join(words[:end]).removeprefix("the" if words[:1] == ["the"] else "")


def _note_alike(rows: Rows, likeness: dict[str, str], verdict: str, identity: dict[str, str]) -> None:
    """Note the names that are alike, yet not the same."""
    first, pairs = dict[str, str](), dict[str, str]()
    for name, like in likeness.items():
        if identity[earlier := first.setdefault(like, name)] != identity[name]:
            pairs.setdefault(identity[name], f"{quoted(earlier)} and {quoted(name)}")
    if pairs:
        rows.note(f"{listed(list(pairs.values()))} {verdict}.")
