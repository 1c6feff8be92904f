"""The units that headings and titles name: `Spot rate (%)`, `Term in months`, `EUR 000`, `in thousands`."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from qis_workbook.reader.spelling.currencies import CURRENCY_PATTERN


class Unit(NamedTuple):
    of: Literal["money", "share", "time"]
    size: float | None
    """In whole units of currency, as a fraction, or in years. `None` for a currency that is merely named."""
    currency: str | None = None


_SCALES = {
    1e3: r"(?:1[,.'’ ]?|['’])?000['’]?s?|k|t(?=eur|€|chf|usd)|ths?\.?|tsd\.?|thousands?|tausend|milliers",
    1e6: r"m|mm|mn|mio\.?|mln\.?|millions?|millionen",
    1e9: r"bn|mrd\.?|billions?",
}
_OTHERS = {
    r"(?:%|per ?cent|pct)(?: p\.?a\.?)?": Unit("share", 0.01),
    r"bps?|basis points": Unit("share", 0.0001),
    r"y|yrs?|years?": Unit("time", 1),
    r"mths?|months?": Unit("time", 1 / 12),
}
_NAMES = {"EURO": "EUR", "POUND": "£", "DOLLAR": "$", "US DOLLAR": "USD"}
_CURRENCY = rf"(?:euro|pound|(?:us )?dollar)s?|{CURRENCY_PATTERN}"
_SCALE = "|".join(_SCALES.values())
_MONEY = (
    rf"(?P<first>{_CURRENCY})[ _,]*(?:in |x ?)?(?P<then>{_SCALE})"
    rf"|(?P<scale>{_SCALE})(?:[ _]*(?:of |d['’])?(?P<last>{_CURRENCY}))?|(?:whole )?(?P<alone>{_CURRENCY})"
)
_LONGEST_HEADING, _LONGEST_TITLE = 120, 1000


@lru_cache(1024)
def split_heading(heading: str) -> tuple[str, Unit | None]:
    """A heading without the unit at its end, and that unit."""
    heading = " ".join(heading.split())
    for gap in re.finditer(r"[ _(\[,]+(?:in[ _])?|(?=[%€£$])", heading[:_LONGEST_HEADING], re.IGNORECASE):
        if gap.start() and (unit := unit_of(heading[gap.end() :])):
            return heading[: gap.start()], unit
    return heading, None


def money_in(title: str) -> list[Unit]:
    """What a line above a table says of its amounts. `Over 5 million euros` says nothing."""
    title = " ".join(title[:_LONGEST_TITLE].split())
    found = re.finditer(rf"(?<![\w.,'’/-])(?P<in>(?:in|en|x) )?(?:{_MONEY})(?![\w'’-])", title, re.IGNORECASE)
    units = []
    for match in found:
        before, after = title[: match.start()].lower(), title[match.end() :]
        is_bracketed = before.endswith(("(", "[")) and after.startswith((")", "]"))
        stands_alone = not (before or after or match["alone"] or title.isdigit())
        is_an_amount = re.search(r"(?<![\d./-])\d{1,3} $", before) or "1" in match[0]
        has_both = (match["first"] or match["last"]) and not is_an_amount
        is_said = match["in"] and not before.endswith(("denominated ", "held ", "issued "))
        if is_bracketed or stands_alone or has_both or is_said:
            units.append(_money(match))
    return units


def unit_of(text: str) -> Unit | None:
    """For a text that is a unit and no more, such as `(EUR)` or `in EUR (000)`."""
    text = " ".join(re.sub(r"[][()]", " ", text[:_LONGEST_HEADING]).split()).removeprefix("in ")
    if match := re.fullmatch(_MONEY, text, re.IGNORECASE):
        return _money(match)
    return next((unit for words, unit in _OTHERS.items() if re.fullmatch(words, text, re.IGNORECASE)), None)


def _money(match: re.Match[str]) -> Unit:
    scale, currency = match["then"] or match["scale"], match["first"] or match["last"] or match["alone"]
    sizes = (size for size, words in _SCALES.items() if re.fullmatch(words, scale or "", re.I))
    size = next(sizes, 1e3) if scale else None  # the T of TEUR is known only with its currency
    currency = currency and _NAMES.get(currency.upper().removesuffix("S"), currency.upper())
    return Unit("money", size, currency)
