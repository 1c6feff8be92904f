"""The closed lists of S.06.02 and S.08.01. A file gives an entry's number, its text, or both."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from qis_workbook.model.types import YES_NO
from qis_workbook.reader.spelling.choices import named_choice

NOT_APPLICABLE = re.compile(r"not? (?:applicable|available|group)\b.*|unknown", re.IGNORECASE)
_NUMBERED = re.compile(r"(\d+)(?:[.,]0+|[ab])?(?:\s*[-–—:.)]?\s+(\D.*)|[-–—](\D.*))?")


@dataclass(frozen=True)
class ClosedList:
    advice: str
    numbers: Mapping[int, str]
    texts: Mapping[str, str]
    """Patterns for the start of a text, tried in order. A text overrules its number."""

    def __call__(self, cell: str) -> str | None:
        """The entry's meaning: empty if it does not apply, and `None` if it is not understood."""
        numbered = _NUMBERED.fullmatch(cell.lower())
        text = (numbered[2] or numbered[3] or "") if numbered else cell.lower()
        text = named_choice(text, YES_NO) or text
        for pattern, meaning in self.texts.items():
            if re.match(pattern, text):
                return meaning
        if numbered:
            return self.numbers.get(int(numbered[1]))
        return "" if NOT_APPLICABLE.fullmatch(text) else None


_FLAG = ClosedList("1 or yes, 2 or no", {1: "yes", 0: "no", 2: "no", 9: "no"}, {"yes$": "yes", "no$": "no"})
UNRATED = "unrated"

_STEP = ClosedList(
    "0 to 6, or 9 where there is no rating",
    {step: str(step) for step in range(7)} | {9: UNRATED},
    {rf"(credit quality step|cqs|step) ?{step}[ab]?\b": str(step) for step in range(7)}
    | {"no rating|unrated|not rated|nr$": UNRATED},
)

CLOSED_LISTS = {
    "linked": ClosedList(
        "1 or yes if it is held for linked contracts, and 2 or no if not",
        {1: "yes", 0: "no", 2: "no"},
        {"yes$|(unit|index).?linked|linked": "yes", "no$|neither|no[nt].(unit.?)?linked": "no"},
    ),
    "long_term": _FLAG,
    "strategic": _FLAG,
    "rgla": ClosedList(
        "1 or yes if Implementing Regulation (EU) 2015/2011 lists the issuer, and 2 or no if not",
        {1: "yes", 2: "no", 9: ""},
        {"no$|.*(not |un)listed": "no", "yes$|.*listed": "yes"},
    ),
    "participation": ClosedList(
        "1 or no if it is not a participation, and 2 or yes if it is",
        {1: "no"} | dict.fromkeys(range(2, 10), "yes"),
        {
            "no$|not a particip": "no",
            r"yes$|.*no[nt].strategic": "yes",
            ".*strategic": "strategic",
            ".*participation": "yes",
        },
    ),
    "infrastructure": ClosedList(
        "1 or no, another of S.06.02's numbers, or project or corporate for a qualifying investment",
        dict.fromkeys((1, 2, 3, 4, 9), "no") | dict.fromkeys((12, 13, 14, 19), "qualifying") | {20: "eltif"},
        {
            "no$|not an? infra|.*no[nt].qualifying": "no",
            "european long|eltif": "eltif",
            "(qualifying )?(infrastructure )?project": "project",
            "(qualifying )?(infrastructure )?corporate": "corporate",
            "(infrastructure )?qualifying": "qualifying",
        },
    ),
    "step": _STEP,
}

OF_DERIVATIVES = {
    "position": ClosedList(
        "bought or sold, or one of S.08.01's options",
        {1: "bought", 2: "sold", 3: "delivers fixed", 4: "", 5: "delivers floating", 6: ""},
        {"bought|buy|long": "bought", "sold|sell|short|writ": "sold", "fx.fx|fl.fl": ""}
        | {"fx.fl": "delivers fixed", "fl.fx": "delivers floating"},
    ),
    "receives": ClosedList("fixed or floating", {}, {"fix": "fixed", "float|variable": "floating"}),
    "qualifying": _FLAG,
    "rolled": _FLAG,
    "clearing": ClosedList(
        "cleared, unprotected or margined for Art. 192(3), (3a) or (3b); or no",
        {},
        {f"{word}$": word for word in ("cleared", "unprotected", "margined")} | {"no$|none$": ""},
    ),
    "underlying_step": _STEP,
}
