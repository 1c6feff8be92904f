"""The agencies' long-term ratings, as letter grades."""

import re

import numpy as np
import pandas as pd

from qis_workbook.actuarial.tables.rows import Rows
from qis_workbook.model.types import TEXT
from qis_workbook.reader.spelling.conventions import quoted
from qis_workbook.reader.tables.categories import categorical
from qis_workbook.reader.tables.typed import Column

GRADES = ("aaa", "aa", "a", "bbb", "bb", "b", "ccc")
"""From the best. The last includes all that is lower."""
UNRATED = "unrated"
RATINGS = (*GRADES, UNRATED)

_AGENCIES = {
    "sp": ("s&p", "s and p", "snp", "standard & poor's", "standard and poor's", "standard & poors"),
    "moodys": ("moody's", "moody’s", "moody"),
    "fitch": (),
    "dbrs": (),
    "am_best": ("a.m. best",),
}
_TITLES = {
    "rating": ("ratings", "credit rating", "external rating", "rating 1", "first rating"),
    "rating_2": ("second rating",),
    "rating_3": ("third rating",),
} | {
    name: tuple(title for each in (name, *others) for title in (each, f"{each} rating", f"rating {each}"))
    for name, others in _AGENCIES.items()
}
COLUMNS = [Column(name, TEXT, False, titles, repeats=True) for name, titles in _TITLES.items()]

_NO_RATING = re.compile(r"|n[./ ]?[ar]\.?|w[rd]|un-?rated|not rated|no rating|none|withdrawn|[-–—]+")
_SEPARATOR = re.compile(r"[/;,|](?! ?\*)")
# A watch or an outlook, and the marks of provisional, unsolicited and structured finance ratings.
_OUTLOOK = (
    r"(?:outlook|(?:credit)?watch|cw|rw)?:?(?:stable|sta|stb|positive|pos|negative|neg|developing|dev|evolving)"
    r"(?:outlook|watch)?"
)
_MARKS = re.compile(rf"^\(p\)|/?\*[-+]?$|\(?(?:sf|pi|exp|u|{_OUTLOOK})\)?$")
_SHORT_TERM = re.compile(r"(?:a-|p-?|f-?)[123]\+?|a1\+|np|r-[1-5](?:\(?(?:high|middle|low|h|m|l)\)?)?")
# These are long-term ratings too, and short-term only beside the grades that an agency pairs them with.
_PAIRED = {"a1": ("aaa", "aa", "a"), "a2": ("a", "bbb"), "a3": ("bbb",), "b": ("bb", "b"), "c": ("b", "ccc")}
_NOTCH = r"(?:[-+]|\((?:high|low|h|l)\)|high|low|h|l)?"
_SPELLINGS = {
    "aaa": "aaa",
    "aa": f"aa{_NOTCH}|aa[123]",
    "a": f"a{_NOTCH}|a[123]",
    "bbb": f"bbb{_NOTCH}|baa[123]?",
    "bb": f"bb{_NOTCH}|ba[123]?",
    "b": f"b{_NOTCH}|b[123]",
    "ccc": f"c{{1,3}}{_NOTCH}|caa[123]?|ca|[sr]?d",
}
# A.M. Best's financial strength ratings use the same letters on another scale. Recalled, not verified.
_AM_BEST = {
    "aa": r"a\+\+?",
    "a": "a-?",
    "bbb": r"b\+\+?",
    "bb": "b-?",
    "b": r"c\+\+?",
    "ccc": "c-?|[defs]",
}


def _ranks(text: str, column: str) -> list[int] | None:
    """The place in `GRADES` of each long-term rating in a cell. `None` if one is not understood."""
    text, spellings = text.casefold(), _AM_BEST if column == "am_best" else _SPELLINGS
    ranks: list[int] = []
    for part in [] if _NO_RATING.fullmatch(text) else map(str.strip, _SEPARATOR.split(text)):
        bare = re.sub("[−–‐‑]", "-", part.replace(" ", ""))
        if _NO_RATING.fullmatch(part) or (ranks and re.fullmatch(rf"\(?{_OUTLOOK}\)?", bare)):
            continue
        bare = _MARKS.sub("", _MARKS.sub("", bare))
        if ranks and _is_short_term(bare, GRADES[ranks[-1]], text, column):
            continue
        grade = next((name for name, pattern in spellings.items() if re.fullmatch(pattern, bare)), None)
        if grade is None:
            return None
        ranks.append(GRADES.index(grade))
    return ranks


def _is_short_term(rating: str, after: str, cell: str, column: str) -> bool:
    """Agencies write the short-term rating after the long-term one: `A+/A-1`, `BB+/B`."""
    if _SHORT_TERM.fullmatch(rating):
        return True
    # In a column for any agency, `A+/A1` has Moody's rating, and `BB+ / B` or `BB+; B` two agencies'.
    is_one_agency = column in _AGENCIES or (len(rating) == 1 and f"/{rating}" in cell)
    return is_one_agency and after in _PAIRED.get(rating, ())


def grades(rows: Rows) -> "pd.Series[str]":
    """Each row's only rating, or the second highest of several (QIS2 spreadsheet instructions, ¶42)."""
    names = [column.name for column in COLUMNS if rows.has(column.name)]
    if not names:
        message = "There is no column rating. Add it, and leave it blank where an exposure is unrated."
        rows.fail(rows.frame.index[0], "rating", message)
    best = second = np.full(len(rows.frame), len(GRADES), np.int8)
    for ranks in (each for name in names for each in _two_highest(rows, name)):
        best, second = np.minimum(best, ranks), np.minimum(second, np.maximum(best, ranks))
    return pd.Series(categorical(RATINGS, np.where(second < len(GRADES), second, best)), rows.frame.index)


def _two_highest(rows: Rows, column: str) -> np.ndarray:
    codes, texts = rows.texts(column)
    places = pd.Series(codes, rows.frame.index)
    found = [_ranks(text, column) for text in texts]
    rows.refuse(
        pd.Series(np.array([ranks is None for ranks in found])[codes], places.index),
        column,
        lambda row: (
            f"{quoted(texts[places[row]])} is not a long-term rating, such as AA-, Baa1 or NR. "
            "A.M. Best's go in a column am_best."
        ),
        "input.choice",
    )
    pairs = [[*sorted(ranks or []), len(GRADES), len(GRADES)][:2] for ranks in found]
    return np.array(pairs, np.int8).T.take(codes, axis=1)
