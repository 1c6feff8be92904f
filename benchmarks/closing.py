"""`qis impact` of a recipe with a long list of assets, beside `qis fill` of it, in CPU time."""

import csv
import os
import shutil
from collections.abc import Iterator
from statistics import median

import xlsxwriter

from benchmarks.long_lists import LISTS
from benchmarks.versions import ROOT, Version

_ASSETS, _MOST_TIMES, _ROUNDS = 30_000, 2, 5
_RECIPE = """base = "firm.csv"
curve = "spot_rates.csv"

[[derive]]
kind = "assets"
file = "{}"
unit = 1
flat_rate = {{ USD = "4%", GBP = "4%", SEK = "2%" }}

[[derive]]
kind = "catastrophe"
file = "sums_insured.csv"
"""


def closing(ours: Version) -> Iterator[tuple[str, bool]]:
    """Each line of the report, and whether its target is met."""
    shutil.copytree(ROOT / "sample_returns" / "closing", ours.folder, dirs_exist_ok=True)
    listed = LISTS[-1].write(ours.folder, _ASSETS)
    with listed.open(newline="") as file, xlsxwriter.Workbook(listed.with_suffix(".xlsx")) as workbook:
        workbook.strings_to_numbers, rows = True, csv.reader(file)
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    for table in (listed, listed.with_suffix(".xlsx")):
        (ours.folder / "long.toml").write_text(_RECIPE.format(table.name))
        commands = (("fill", "-o", "long.xlsx"), ("impact", "--to", "solvency2-2027", "-o", "long.html"))
        _, *rounds = ([_seconds(ours, *each, "long.toml") for each in commands] for _ in range(_ROUNDS + 1))
        (fill, impact), ratio = map(median, zip(*rounds, strict=True)), median(b / a for a, b in rounds)
        line = (
            f"A recipe with {_ASSETS:,} assets in {table.suffix}: `qis fill` {fill:.1f} s, `qis impact` "
            f"{impact:.1f} s, {ratio:.2f} times as much (at most {_MOST_TIMES})"
        )
        yield line, ratio <= _MOST_TIMES


def _seconds(version: Version, *arguments: object) -> float:
    process = version.start("-m", "qis_workbook", *arguments)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = (
        0 if os.waitstatus_to_exitcode(status) == 1 else status
    )  # the list is not this firm's
    version.output_of(process)
    if "Wrote " not in (version.folder / "errors.txt").read_text():
        raise SystemExit((version.folder / "errors.txt").read_text())
    return usage.ru_utime + usage.ru_stime
