"""Tells which rows of a list are of one counterparty, however its name is spelt."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.categories import Codes, first_places
from qis_workbook.wording import listed

# Names are searched many at a time, with this between them.
_END = "\n"
_ACCENT = re.compile(r"[\u0300-\u036f]")
_DOT = re.compile(r"[.'’/](?<=[^\W\d].)(?=[^\W\d])")
_WORD = re.compile(rf" ?+([^\W\d_]++|{_END}|\d++(?:[^\w{_END}]++\d++)*+)")
_SHORT_FORMS = {
    "aktiengesellschaft": "ag",
    "company": "co",
    "corporation": "corp",
    "incorporated": "inc",
    "limited": "ltd",
}
_FORMS = "ab ag and as asa bv co corp gmbh group holding holdings inc kg llc ltd nv oy oyj plc sa sarl se spa"
_LEGAL_FORM = re.compile(rf"_(?<!{_END}_)(?:(?:{_FORMS.replace(' ', '|')})_){{1,20}}(?={_END})")
_AT_A_TIME = 4096


def identify(rows: Rows) -> "tuple[pd.Series[str], pd.Series[int]]":
    """The name of each row's counterparty, and a number for it. A row without a name is one of its own.

    The members of a group are one counterparty.
    """
    (group, own, other), spellings = _spellings(rows)
    own = np.where(own, own, other)
    if group.any():
        group = np.where(group, group, _group_of_others(group, own, spellings))
    named = np.where(group, group, own)

    codes, used = pd.factorize(named)
    names = spellings[used].tolist()
    parties, stems = (
        _numbered([like or name for like, name in zip(likenesses, names, strict=True)])
        for likenesses in _keys_and_stems(names)
    )
    if pairs := _alike(names, parties, lambda at: names[at].casefold()):
        rows.note(f"{pairs} are taken as one counterparty.")
    # A name that differs only in its legal form is most likely of the same group, unless each is given one.
    is_group = np.bincount(codes, group != 0) > 0
    groups = np.bincount(stems[first_places(parties)], np.bincount(parties, is_group) > 0)
    joined = np.where(groups[stems] > 1, len(groups) + parties, stems)
    if pairs := _alike(names, pd.factorize(joined)[0], parties.item):
        what = "Names that differ only in their legal form are one counterparty."
        rows.assume(what, "If they are not, give each a group of its own.", pairs)
    index = rows.frame.index
    numbers = np.where(named, 0, index) * (int(joined.max()) + 1) + joined[codes]
    spelt = pd.Categorical.from_codes(codes, pd.Index(names, dtype="object"))
    return pd.Series(spelt, index), pd.Series(numbers, index)


def _spellings(rows: Rows) -> tuple[list[Codes], NDArray[np.object_]]:
    """For `group`, `counterparty` and `name`: where each row's is among the spellings. The first is empty."""
    columns = [rows.texts(column) for column in ("group", "counterparty", "name")]
    numbers, spellings = pd.factorize(np.concatenate([[""], *(_names(texts) for _, texts in columns)]))
    parts = np.split(numbers[1:], np.cumsum([len(texts) for _, texts in columns[:-1]]))
    return [part[codes] for part, (codes, _) in zip(parts, columns, strict=True)], spellings


def _names(texts: NDArray[np.object_]) -> NDArray[np.object_]:
    """Among names that are not numbers, 0 is what a lookup gives for an empty cell."""
    if not (is_zero := texts == "0").any():
        return texts
    distinct = set(texts) - {""}
    are_numbers = len(distinct) > 1 and all(map(str.isdecimal, distinct))
    return texts if are_numbers else np.where(is_zero, "", texts)


def _group_of_others(group: Codes, own: Codes, spellings: NDArray[np.object_]) -> Codes:
    """An issuer's group may stand in some of its rows only."""
    codes, used = pd.factorize(own)
    keys, _ = _keys_and_stems(spellings[used].tolist())
    members = _numbered([key or None for key in keys])[codes]
    groups = pd.Series(group).where((group != 0) & (members >= 0))
    return groups.groupby(members).transform("first").fillna(0).to_numpy(int)


def _numbered(texts: Sequence[str | None]) -> Codes:
    """From 0, in the order in which they first appear. `None` is −1."""
    return pd.factorize(np.array(texts, object))[0]


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """The same for all the spellings of a name."""
    return _joined(_words([name]))[0] or name


def _keys_and_stems(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The words of each name, joined; and the same without its legal form."""
    keys, stems = list[str](), list[str]()
    for start in range(0, len(names), _AT_A_TIME):
        words = _words(names[start : start + _AT_A_TIME])
        keys += _joined(words)
        stems += _joined(_LEGAL_FORM.sub("_", words).replace(f"{_END}_the_", _END))
    return keys, stems


def _words(names: Sequence[str]) -> str:
    """Blind to case, accents and punctuation. `_END` stands around each name, and `_` around each word."""
    joined = _END.join(["", *(name.replace(_END, " ") for name in names), ""])
    text = _DOT.sub("", normalize("NFKD", joined.casefold()))
    words = _WORD.findall((text if text.isascii() else _ACCENT.sub("", text)).replace("&", " and "))
    return "_".join(map(_SHORT_FORMS.get, words, words))


def _joined(words: str) -> list[str]:
    return words.replace("_", "").split(_END)[1:-1]


def _alike(names: Sequence[str], likeness: Codes, identity: Callable[[int], object]) -> str:
    """The names that are alike, yet not the same. `identity` is given the place of a name."""
    first = first_places(likeness)[likeness]
    pairs: dict[object, str] = {}
    for at in np.flatnonzero(first != np.arange(len(names))).tolist():
        if identity(first[at]) != identity(at):
            pairs.setdefault(identity(at), f"{quoted(names[first[at]])} and {quoted(names[at])}")
    return listed(list(pairs.values()))
