"""`qis allocate` down to each of a recipe's assets, beside `qis fill` of it, in CPU time."""

from collections.abc import Iterator
from statistics import median

from benchmarks.closing import long_recipe, usage_of
from benchmarks.versions import Version

_ASSETS, _MOST_TIMES, _MOST_MB, _ROUNDS = 10_000, 2, 1000, 5


def allocation(ours: Version) -> Iterator[tuple[str, bool]]:
    """Each line of the report, and whether its targets are met. All but the page hold every asset."""
    recipe = long_recipe(ours, _ASSETS)
    for suffix in (".json", ".html", ".xlsx"):
        commands = (("fill", "-o", "long.xlsx"), ("allocate", "-o", f"shares{suffix}"))
        _, *rounds = ([usage_of(ours, *each, recipe) for each in commands] for _ in range(_ROUNDS + 1))
        ratio = median(own.seconds / fill.seconds for fill, own in rounds)
        seconds, peak = median(own.seconds for _, own in rounds), max(own.peak_mb for _, own in rounds)
        line = (
            f"`qis allocate` to {_ASSETS:,} assets in {suffix}: {seconds:.1f} s, {ratio:.2f} times `fill` "
            f"(at most {_MOST_TIMES}), in {peak:.0f} MB (at most {_MOST_MB})"
        )
        yield line, ratio <= _MOST_TIMES and peak <= _MOST_MB
