"""`qis impact` of a recipe with a long list of assets, beside `qis fill` of it, in CPU time."""

import csv
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import xlsxwriter

from benchmarks.long_lists import LISTS
from benchmarks.versions import ROOT, Version

_ASSETS, _MOST_TIMES, _ROUNDS = 30_000, 2, 5
_RECIPE = """base = "firm.csv"
curve = "spot_rates.csv"

[[derive]]
kind = "reserves"
file = "triangles.csv"
net_share = "75%"
reinsurers = "Example Re"

[[derive]]
kind = "provisions"
file = "premium_flows.csv"
reinsurers = "Example Mutual Re"

[[derive]]
kind = "assets"
file = "{}"
unit = 1
flat_rate = {{ USD = "4%", GBP = "4%", SEK = "2%" }}

[[derive]]
kind = "catastrophe"
file = "sums_insured.csv"
"""


class Usage(NamedTuple):
    seconds: float
    peak_mb: float


def _long_list(ours: Version, assets: int) -> Path:
    shutil.copytree(ROOT / "sample_returns" / "closing", ours.folder, dirs_exist_ok=True)
    return LISTS[-1].write(ours.folder, assets)


def long_recipe(ours: Version, assets: int) -> Path:
    """The sample closing, with a list of so many assets in place of its own."""
    (recipe := ours.folder / "long.toml").write_text(_RECIPE.format(_long_list(ours, assets).name))
    return recipe


def closing(ours: Version) -> Iterator[tuple[str, bool]]:
    """Each line of the report, and whether its target is met."""
    listed = _long_list(ours, _ASSETS)
    with listed.open(newline="") as file, xlsxwriter.Workbook(listed.with_suffix(".xlsx")) as workbook:
        workbook.strings_to_numbers, rows = True, csv.reader(file)
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    for table in (listed, listed.with_suffix(".xlsx")):
        (ours.folder / "long.toml").write_text(_RECIPE.format(table.name))
        commands = (("fill", "-o", "long.xlsx"), ("impact", "--to", "solvency2-2027", "-o", "long.html"))
        _, *rounds = (
            [usage_of(ours, *each, "long.toml").seconds for each in commands] for _ in range(_ROUNDS + 1)
        )
        (fill, impact), ratio = map(median, zip(*rounds, strict=True)), median(b / a for a, b in rounds)
        line = (
            f"A recipe with {_ASSETS:,} assets in {table.suffix}: `qis fill` {fill:.1f} s, `qis impact` "
            f"{impact:.1f} s, {ratio:.2f} times as much (at most {_MOST_TIMES})"
        )
        yield line, ratio <= _MOST_TIMES


def usage_of(version: Version, *arguments: object) -> Usage:
    process = version.start("-m", "qis_workbook", *arguments)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = (
        0 if os.waitstatus_to_exitcode(status) == 1 else status
    )  # the list is not this firm's
    version.output_of(process)
    if "Wrote " not in (version.folder / "errors.txt").read_text():
        raise SystemExit((version.folder / "errors.txt").read_text())
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
