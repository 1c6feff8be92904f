"""Counts, lists and columns in messages, and text that stays text on a terminal."""

import re
from collections.abc import Iterable, Sequence

# What a terminal would obey rather than show: control codes, and marks that reverse the direction of text.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plural(noun: str, number: int) -> str:
    return noun if number == 1 else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """Such as `1,200 returns`."""
    return f"{number:,} {plural(noun, number)}"


def listed(names: Sequence[object], most: int = 5) -> str:
    """Such as `a, b and 3 more`."""
    more = len(names) - most
    return ", ".join(map(str, names[:most])) + (f" and {more:,} more" if more > 0 else "")


def nearest(word: str, known: Iterable[str], most: int = 1, likeness: float = 0.6) -> list[str]:
    """What someone who typed the word may have meant."""
    from difflib import get_close_matches  # a run without a mistake does without

    return get_close_matches(word, known, most, likeness)


def harmless(text: str) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def one_line(text: str) -> str:
    """So that a name cannot pass for further lines of a report."""
    return harmless(re.sub("[\t\n\r\u2028\u2029]+", " ", text))


def columns(rows: Iterable[Sequence[str]], right: Iterable[int] = ()) -> str:
    """Plain text in aligned columns; those numbered in `right` are aligned to the right."""
    table = [list(map(one_line, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligners = [str.rjust if number in set(right) else str.ljust for number in range(len(widths))]
    return "".join(
        "  ".join(
            align(field, width) for align, field, width in zip(aligners, row, widths, strict=True)
        ).rstrip()
        + "\n"
        for row in table
    )
