"""What is known of a value before any input is: enough to leave a needless guard out of a formula."""

import math
from functools import cache
from typing import NamedTuple


class Bounds(NamedTuple):
    low: float = -math.inf
    high: float = math.inf

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


UNKNOWN = Bounds()
_NOT_NEGATIVE = Bounds(0)


@cache
def exactly(value: float) -> Bounds:
    return Bounds(value, value)


def unknown(*_: Bounds) -> Bounds:
    return UNKNOWN


def not_negative(*_: Bounds) -> Bounds:
    return _NOT_NEGATIVE


def added(*terms: Bounds) -> Bounds:
    if UNKNOWN in terms:
        return UNKNOWN
    lows, highs = zip(*terms, strict=True)
    return Bounds(sum(lows), sum(highs))


@cache
def negated(a: Bounds) -> Bounds:
    return Bounds(-a.high, -a.low)


def subtracted(a: Bounds, b: Bounds) -> Bounds:
    return UNKNOWN if a is UNKNOWN or b is UNKNOWN else Bounds(a.low - b.high, a.high - b.low)


@cache
def multiplied(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(a.low * b.low) if a.low >= 0 and b.low >= 0 else UNKNOWN


def divided(a: Bounds, b: Bounds) -> Bounds:
    return _NOT_NEGATIVE if a.low >= 0 and b.low >= 0 else UNKNOWN


def raised(base: Bounds, exponent: Bounds) -> Bounds:
    return _NOT_NEGATIVE if base.low >= 0 or exponent == (2, 2) else UNKNOWN


def rooted(a: Bounds) -> Bounds:
    return Bounds(math.sqrt(max(a.low, 0)))


def logged(a: Bounds) -> Bounds:
    return _NOT_NEGATIVE if a.low >= 1 else UNKNOWN


def either(*options: Bounds) -> Bounds:
    if UNKNOWN in options:
        return UNKNOWN
    lows, highs = zip(*options, strict=True)
    return Bounds(min(lows), max(highs))


@cache
def or_zero(a: Bounds) -> Bounds:
    return either(a, exactly(0))


@cache
def least(*options: Bounds) -> Bounds:
    return Bounds(*map(min, zip(*options, strict=True)))


@cache
def greatest(*options: Bounds) -> Bounds:
    return Bounds(*map(max, zip(*options, strict=True)))
