"""`qis stress` with many scenarios, beside `qis fill` and two programs that recalculate, in CPU time."""

import os
import random
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import formualizer

from benchmarks.closing import long_recipe, usage_of
from benchmarks.versions import Version
from tests.support.engines import soffice

_ASSETS, _SCENARIOS, _MOST_TIMES, _MOST_MB, _COPIES = 10_000, 1000, 10, 1000, 3
_SIZES = {
    "equity": 0.4,
    "property": 0.2,
    "rates": 0.01,
    "corporate_spreads": 0.01,
    "government_spreads": 0.01,
    "currency": 0.1,
    "claims": 0.2,
}


def stress(ours: Version, count: int = _SCENARIOS) -> Iterator[tuple[str, bool]]:
    """Each line of the report, and whether its targets are met. Every scenario moves everything."""
    recipe, draw = long_recipe(ours, _ASSETS), random.Random(1).uniform
    tables = (
        f"[[scenario]]\nname = {number}\n" + "".join(f"{k} = {draw(-v, v):.5f}\n" for k, v in _SIZES.items())
        for number in range(count)
    )
    (ours.folder / "many.toml").write_text("".join(tables))
    fill = median(usage_of(ours, "fill", recipe, "-o", "long.xlsx").seconds for _ in range(3))
    own = usage_of(ours, "stress", recipe, "many.toml", "-o", "many.csv")
    line = (
        f"`qis stress`, {count:,} scenarios of {_ASSETS:,} assets: {own.seconds:.0f} s, "
        f"{own.seconds / fill:.0f} times `fill` (at most {_MOST_TIMES}), "
        f"in {own.peak_mb:.0f} MB (at most {_MOST_MB})"
    )
    yield line, own.seconds <= _MOST_TIMES * fill and own.peak_mb <= _MOST_MB
    plain = usage_of(ours, "stress", "long.xlsx", "many.toml", "--estimate", "-o", "many.csv")
    yield f"The same of its workbook: {plain.seconds:.1f} s, in {plain.peak_mb:.0f} MB", True
    for name, each in _rivals(ours).items():
        yield f"{name}, recalculating that workbook {count:,} times: {each * count:,.0f} s", True


def _rivals(ours: Version) -> dict[str, float]:
    """Their seconds for one more recalculation. They revalue no asset."""
    folder, workbook = ours.folder, ours.folder / "long.xlsx"
    copies = [shutil.copy(workbook, folder / f"copy{number}.xlsx") for number in range(_COPIES)]
    convert = partial(soffice, folder, "--convert-to", "xlsx", "--outdir", folder / "saved")
    convert(workbook)  # its first start sets up the profile
    return {
        "LibreOffice": (_seconds(partial(convert, *copies)) - _seconds(partial(convert, workbook)))
        / (_COPIES - 1),
        "formualizer": median(_seconds(formualizer.load_workbook(str(each)).evaluate_all) for each in copies),
    }


def _seconds(work: Callable[[], object]) -> float:
    """Of this process and of those that it waits for."""
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start
