"""The agencies' ratings as letter grades, by the scales of Implementing Regulation (EU) 2016/1800."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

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
COLUMNS += [Column("agency", TEXT, False, ("rating agency", "ecai"), repeats=True)]
# Some other agencies use the same letters for other steps.
_NAMED_AGENCIES = {
    "am_best": r"a\.? ?m\.?[ _]?best",
    "moodys": "moody",
    "sp": "s ?& ?p|sn?p$|standard",
    "fitch": "fitch",
    "dbrs": "(morningstar )?dbrs",
    "": r"$|multiple|no ecai|scope|kroll|kbra|japan|jcr|arc\b|assekurata|egan|crif|n/?a$|not? appl|[-–—]$",
}

_NO_RATING = re.compile(r"|n[./ ]?[ar]\.?|w[rd]|un-?rated|not rated|no rating|none|withdrawn|[-–—]+")
_SEPARATOR = re.compile(r"[/;,|](?! ?\*)")
# A watch or an outlook, and the marks of provisional, unsolicited and structured finance ratings.
_OUTLOOK = (
    r"(?:outlook|(?:credit)?watch|cw|rw)?:?(?:stable|sta|stb|positive|pos|negative|neg|developing|dev|evolving)"
    r"(?:outlook|watch)?"
)
_MARKS = re.compile(rf"^\(p\)|/?\*[-+]?$|\(?(?:sf|pi|exp|u|{_OUTLOOK})\)?$")
_SHORT_TERM = {
    "aa": r"(a|f)-?1\+|p-?1|r-1\(?(high|middle|h|m)\)?|amb-1\+",
    "a": r"(a-|f-?)1|p-?2|r-1(\(?(low|l)\)?)?|amb-1-?",
    "bbb": r"(a-|f-?)[23]|p-?3|r-[23](\(?(high|middle|low|h|m|l)\)?)?|amb-[23]",
    "bb": "np|r-[45]|amb-4",
}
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
# A.M. Best's financial strength ratings, in capitals, use the same letters on another scale.
_AM_BEST = {
    "aa": r"a\+\+?",
    "a": "a-?",
    "bbb": r"b\+\+?",
    "bb": "b-?",
    "b": r"c\+\+?",
    "ccc": "c-?|[defs]",
}


def _grade(text: str, spellings: dict[str, str]) -> str | None:
    return next((name for name, pattern in spellings.items() if re.fullmatch(pattern, text)), None)


def _ranks(cell: str, agency: str | None) -> list[int] | None:
    """The place in `GRADES` of each rating in a cell, or `None` if one is not understood.

    Agencies write the short-term rating after the long-term one, as in `A+/A-1`. It counts only alone.
    """
    text, last = cell.casefold(), ""
    spellings = _AM_BEST if agency == "am_best" and not cell[:1].islower() else _SPELLINGS
    ranks: list[int] = []
    for part in [] if _NO_RATING.fullmatch(text) else map(str.strip, _SEPARATOR.split(text)):
        bare = re.sub("[−–‐‑]", "-", part.replace(" ", ""))
        if _NO_RATING.fullmatch(part) or (ranks and re.fullmatch(rf"\(?{_OUTLOOK}\)?", bare)):
            continue
        bare = _MARKS.sub("", _MARKS.sub("", bare))
        short = _grade(re.sub(r"^a(?=\d)", "a-", bare) if agency == "sp" else bare, _SHORT_TERM)
        if ranks and (short or _is_paired(bare, last, text, agency)):
            continue
        if agency is None or (grade := short or _grade(bare, spellings)) is None:
            return None
        ranks.append(GRADES.index(grade))
        last = bare
    return ranks


def _is_paired(rating: str, after: str, cell: str, agency: str | None) -> bool:
    """In a column for any agency, `A+/A1` has Moody's rating, and `BB+ / B` or `Ba1/B` two agencies'."""
    is_one_agency = bool(agency) or (len(rating) == 1 and f"/{rating}" in cell)
    is_moodys = re.fullmatch(r".*\d|[bc]aa?", after)  # its short-term ratings have other letters
    return is_one_agency and not is_moodys and _grade(after, _SPELLINGS) in _PAIRED.get(rating, ())


def columns_of(rows: Rows) -> list[str]:
    return [name for name in _TITLES if rows.has(name)]


def grades(rows: Rows) -> "pd.Series[str]":
    if not columns_of(rows):
        message = "There is no column rating. Add it, and leave it blank where an exposure is unrated."
        rows.fail(rows.frame.index[0], "rating", message)
    found = np.nan_to_num(ranks(rows)[0], nan=len(GRADES)).astype(np.int8)
    return pd.Series(categorical(RATINGS, found), rows.frame.index)


def ranks(
    rows: Rows, needed: NDArray[np.bool_] | bool = True
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Each row's place in `GRADES`, or NaN; and whether it has only one rating.

    Of several, the second highest counts (Art. 4(4) of Regulation 2015/35; QIS2's instructions, ¶42).
    One that is not understood is refused where it is `needed`, and is passed over elsewhere.
    """
    best = second = np.full(len(rows.frame), len(GRADES), np.int8)
    for each in (found for name in columns_of(rows) for found in _two_highest(rows, name, needed)):
        best, second = np.minimum(best, each), np.minimum(second, np.maximum(best, each))
    is_rated, has_second = best < len(GRADES), second < len(GRADES)
    return np.where(has_second, second, np.where(is_rated, best, np.nan)), is_rated & ~has_second


def _two_highest(rows: Rows, column: str, needed: NDArray[np.bool_] | bool) -> NDArray[np.int8]:
    codes, texts = rows.texts(column)
    cells: list[tuple[str, str | None]] = [(text, column if column in _AGENCIES else "") for text in texts]
    if column == "rating" and rows.has("agency"):
        named, names = rows.texts("agency")
        codes, pairs = pd.factorize(codes.astype(int) % len(texts) * len(names) + named % len(names))
        agencies = [_agency(name.casefold()) for name in names]
        cells = [(texts[pair // len(names)], agencies[pair % len(names)]) for pair in pairs]
    found, places = [_ranks(*cell) for cell in cells], pd.Series(codes, rows.frame.index)

    def advice(row: int) -> str:
        text, agency = cells[places[row]]
        if agency is None:
            return "This agency's scale is not known. Give the step, or the rating as S&P would write it."
        return f"{quoted(text)} is not a rating, such as AA-, Baa1 or NR. A.M. Best's go in a column am_best."

    is_faulty = np.array([each is None for each in found])[codes] & needed
    rows.refuse(pd.Series(is_faulty, places.index), column, advice, "input.choice")
    two = [[*sorted(each or []), len(GRADES), len(GRADES)][:2] for each in found]
    return np.array(two, np.int8).T.take(codes, axis=1)


def _agency(name: str) -> str | None:
    return next((agency for agency, start in _NAMED_AGENCIES.items() if re.match(start, name)), None)
