"""Solvency II's extrapolation from 2027 (Art. 46), for numbers and for a study's formulas alike.

A growth is a maturity times ln(1 + its spot rate). Forward rates are compounded continuously.
"""

from collections.abc import Callable, Mapping
from typing import Any

Figure = Any
"""A number, an array or a formula."""


def last_liquid_forward(
    growth: Callable[[int], Figure], before: int, weights: Mapping[int, Figure]
) -> Figure:
    """The first of the maturities is the first smoothing point, and `before` is the liquid one before it."""
    point, *later = weights
    forward = weights[point] * (growth(point) - growth(before)) / (point - before)
    for years in later:
        forward = forward + weights[years] * (growth(years) - growth(point)) / (years - point)
    return forward


def further_growth(
    beyond: Figure, forward: Figure, ultimate: Figure, speed: Figure, exp: Callable[[Figure], Figure]
) -> Figure:
    """Over the years `beyond` the first smoothing point, while the forward rate fades into the ultimate."""
    return beyond * ultimate + (forward - ultimate) * (1 - exp(-speed * beyond)) / speed
