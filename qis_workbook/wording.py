"""Counts and lists in messages."""

from collections.abc import Sequence


def plural(noun: str, number: int) -> str:
    return noun if number == 1 else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """Such as `1,200 returns`."""
    return f"{number:,} {plural(noun, number)}"


def listed(names: Sequence[object], most: int = 5) -> str:
    """Such as `a, b and 3 more`."""
    more = len(names) - most
    return ", ".join(map(str, names[:most])) + (f" and {more:,} more" if more > 0 else "")
