"""`qis derive` on long fictional lists, beside a new process in which pandas only reads the same file."""

import csv
import os
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from operator import truediv
from pathlib import Path
from statistics import mean, median

from benchmarks.versions import RELEASED, Version

_MOST_TIMES, _MOST_MB, _ROUNDS = 5, 600, 5

_TODAY = date(2026, 12, 31)
_PLAIN_TYPES = {"bond": 60, "covered_bond": 8, "equity": 10, "cash": 3}
_TYPES = _PLAIN_TYPES | {"government": 15, "reinsurance": 4}
_LETTERS = ["AAA", "AA+", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BB", "B-", "CCC", "NR", ""]
_MOODYS = ["Aaa", "Aa1", "Aa3", "A1", "A2", "A3", "Baa1", "Baa2", "Ba2", "B3", "Caa2", "WR", ""]
_CATEGORIES = {"21": 50, "11": 20, "27": 8, "31": 12, "41": 3, "64": 2, "72": 1, "74": 1, "81": 2, "91": 1}
_PLACES = [
    *dict.fromkeys(("DE", "FR", "IT", "NL"), "EUR").items(),
    ("US", "USD"),
    ("GB", "GBP"),
    ("SE", "SEK"),
]

Records = Iterator[dict[str, object]]


def _exposures(rows: int, types: dict[str, int]) -> Records:
    """A counterparty has five exposures on average."""
    pick = random.Random(1)
    for kind in pick.choices(list(types), list(types.values()), k=rows):
        party, value = pick.randrange(rows // 5 + 1), pick.lognormvariate(6, 1.5)
        yield {
            "counterparty": f"Issuer {party}",
            "type": kind,
            "value": f"{value:.2f}",
            "rating": _LETTERS[party % len(_LETTERS)],
            "moodys": _MOODYS[party * 2 % len(_MOODYS)],
            "fitch": _LETTERS[party * 3 % len(_LETTERS)],
            "duration": f"{pick.uniform(0, 20):.2f}",
            "spread": f"{pick.uniform(0, 0.04):.4f}",
            "eea": "yes" if party % 3 else "no",
            "collateral": f"{value * 0.2:.2f}" if kind == "reinsurance" else "",
            "risk_mitigation": f"{value * 0.3:.2f}" if kind == "reinsurance" else "",
        }


def _assets(rows: int) -> Records:
    """An issuer has ten assets on average, and a group three issuers. Codes and titles are unique."""
    pick = random.Random(1)
    for number, category in enumerate(pick.choices(list(_CATEGORIES), list(_CATEGORIES.values()), k=rows)):
        issuer, days = pick.randrange(rows // 10 + 1), pick.randrange(30, 11_000)
        country, currency = _PLACES[issuer % len(_PLACES)]
        debt = {
            "C0340": issuer % 7,
            "C0360": f"{days / 450:.2f}",
            "C0390": _TODAY + timedelta(days),
            "coupon": f"{pick.uniform(0, 0.05):.4f}",
        }
        yield {
            "C0040": f"XS{number:010}",
            "C0090": 1 if number % 20 == 0 else 2,
            "C0170": f"{pick.lognormvariate(11, 1.5):.2f}",
            "C0190": f"Asset {number}",
            "C0200": f"Issuer {issuer} AG",
            "C0240": f"Group {issuer // 3}",
            "C0270": country,
            "C0280": currency,
            "C0290": (country if currency == "EUR" else "LU") + category,
            **({} if category[0] in "349" else debt),
        }


@dataclass(frozen=True)
class LongList:
    command: str
    studies: tuple[str, ...]
    records: Callable[[int], Records]
    columns: str
    options: str = ""

    def write(self, folder: Path, rows: int) -> Path:
        columns = self.columns.split()
        path = folder / f"{self.command}-{len(columns)}.csv"
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(columns)
            writer.writerows(map(record.get, columns) for record in self.records(rows))
        return path


_OF_ASSETS = f"--currency EUR --date {_TODAY} --flat-rate 2.5% --curve USD=4% --curve GBP=4% --curve SEK=2%"
LISTS = [
    # A government or a reinsurer would need more columns than these five.
    LongList(
        "credit",
        ("qis2", "qis5"),
        lambda rows: _exposures(rows, _PLAIN_TYPES),
        "counterparty type value rating duration",
    ),
    LongList(
        "credit",
        ("qis2", "qis5"),
        lambda rows: _exposures(rows, _TYPES),
        "counterparty type value rating moodys fitch duration spread eea collateral risk_mitigation",
    ),
    LongList("assets", ("solvency2-2026",), _assets, "C0170 C0200 C0290 C0340 C0360", _OF_ASSETS),
    LongList(
        "assets",
        ("solvency2-2026",),
        _assets,
        "C0040 C0090 C0170 C0190 C0200 C0240 C0270 C0280 C0290 C0340 C0360 C0390",
        _OF_ASSETS,
    ),
]


def long_lists(rows: int, ours: Version, earlier: Version | None) -> Iterator[tuple[str, bool]]:
    """Each line of the report, and whether its targets are met."""
    for each in LISTS:
        path = each.write(ours.folder, rows)
        for study in each.studies:
            reading = ["-c", f"import pandas; pandas.read_csv({str(path)!r})"]
            deriving = ["-m", "qis_workbook", "derive", each.command, path, "--study", study]
            deriving += [*each.options.split(), "-o", "derived.csv"]
            readings, runs = [_timed(ours, *reading)[0]], []
            for _ in range(_ROUNDS):
                runs.append(_timed(ours, *deriving))
                readings.append(_timed(ours, *reading)[0])
            times, peaks = zip(*runs, strict=True)
            # Each against pandas just before and just after it, since a machine drifts.
            ratio = median(map(truediv, times, map(mean, pairwise(readings))))
            seconds, peak, pandas = median(times), max(peaks), median(readings)
            line = (
                f"`qis derive {each.command}` for {study}, {rows:,} rows of {len(each.columns.split())} "
                f"columns: {seconds:.1f} s, {ratio:.1f} times the {pandas:.2f} s of pandas "
                f"(at most {_MOST_TIMES}); {peak:.0f} MB (at most {_MOST_MB})"
            )
            yield line, ratio <= _MOST_TIMES and peak <= _MOST_MB
            if earlier is not None and (each, study) == (LISTS[0], each.studies[0]):  # it takes long
                then, _ = _timed(earlier, *deriving)
                yield f"    {RELEASED}: {then:.1f} s, so we take {seconds / then:.0%}", seconds < then
        path.unlink()


def _timed(version: Version, *arguments: object) -> tuple[float, float]:
    """Seconds, and the peak of the resident memory in MB."""
    start = time.perf_counter()
    process = version.start(*arguments)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    version.output_of(process)
    return seconds, usage.ru_maxrss * 1024 / 1e6
