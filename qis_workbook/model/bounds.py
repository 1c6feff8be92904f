"""What is known of a value before any input is: enough to leave a needless guard out of a formula."""

import math
from typing import NamedTuple


class Bounds(NamedTuple):
    low: float = -math.inf
    high: float = math.inf

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


UNKNOWN = Bounds()


def unknown(*_: Bounds) -> Bounds:
    return UNKNOWN


def not_negative(*_: Bounds) -> Bounds:
    return Bounds(0)


def added(*terms: Bounds) -> Bounds:
    return Bounds(sum(term.low for term in terms), sum(term.high for term in terms))


def negated(a: Bounds) -> Bounds:
    return Bounds(-a.high, -a.low)


def subtracted(a: Bounds, b: Bounds) -> Bounds:
    return added(a, negated(b))


def multiplied(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(a.low * b.low) if a.low >= 0 and b.low >= 0 else UNKNOWN


def divided(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(0) if a.low >= 0 and b.low >= 0 else UNKNOWN


def raised(base: Bounds, exponent: Bounds) -> Bounds:
    return Bounds(0) if base.low >= 0 or exponent == (2, 2) else UNKNOWN


def rooted(a: Bounds) -> Bounds:
    return Bounds(math.sqrt(max(a.low, 0)))


def logged(a: Bounds) -> Bounds:
    return Bounds(0) if a.low >= 1 else UNKNOWN


def either(*options: Bounds) -> Bounds:
    return Bounds(min(option.low for option in options), max(option.high for option in options))


def or_zero(a: Bounds) -> Bounds:
    return a if a is UNKNOWN else either(a, Bounds(0, 0))


def least(*options: Bounds) -> Bounds:
    return Bounds(min(option.low for option in options), min(option.high for option in options))


def greatest(*options: Bounds) -> Bounds:
    return Bounds(max(option.low for option in options), max(option.high for option in options))
