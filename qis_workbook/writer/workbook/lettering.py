"""How much room a text takes in Arial of 9 points. A width is a column's: it counts digits of 10 points."""

from functools import lru_cache
from string import ascii_uppercase

# Shares of the size of the type. Any other sign is taken to be as wide as a digit.
_SHARES = {ascii_uppercase: 0.7, "ijl'": 0.22, " ftI.,:;/![]": 0.28, "r()-": 0.33, "cksvxyzJ": 0.5}
_SHARES |= {"w": 0.72, "mM%W": 0.87}
_SHARE_OF = {sign: share for signs, share in _SHARES.items() for sign in signs}
_DIGIT, _BOLD = 0.556, 1.08
# A screen rounds the width of each letter, and that of a column the other way.
_WIDTH_OF_SHARE = 1.07 * 9 / (10 * _DIGIT)
_WIDEST_SIGN = max(_SHARES.values()) * _WIDTH_OF_SHARE * _BOLD


@lru_cache(maxsize=8192)
def width_of(text: str, bold: bool = False) -> float:
    return sum(_SHARE_OF.get(sign, _DIGIT) for sign in text) * _WIDTH_OF_SHARE * (_BOLD if bold else 1)


@lru_cache(maxsize=8192)
def count_lines(text: str, width: float, bold: bool = False) -> int:
    """How many lines a text takes when it is wrapped in columns of this width."""
    if len(text) * _WIDEST_SIGN <= width and "\n" not in text:
        return 1
    lines, space = 0, width_of(" ", bold)
    for paragraph in text.split("\n"):
        lines, used = lines + 1, -space
        for word in paragraph.split():
            size = width_of(word, bold)
            if used > 0 and used + space + size > width:
                lines, used = lines + 1, -space
            used += space + size
            while used > width:
                lines, used = lines + 1, used - width
    return lines
