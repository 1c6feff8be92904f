"""Prints the tables of docs/speed.md: `python -m benchmarks.speed targets survey`.

Exits with 1 if a target is missed. Needs Linux and LibreOffice.
"""

import argparse
import compileall
import multiprocessing
import os
import platform
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.cases import ARELLE, LARGE, SURVEY, TARGETS, Case, Sized, Target
from benchmarks.work import ROOT, Inputs, Qis, Usage

_GROUPS = {"targets": TARGETS, "survey": SURVEY, "large": LARGE, "arelle": ARELLE}
_STUDIES = ("qis2", "qis5", "solvency2-2026", "solvency2-2027")
_ENOUGH_SECONDS, _MOST_ROUNDS = 15, 7


def survey(cases: Sequence[Case], inputs: Inputs) -> None:
    _headings("Command", "Usual size", "Seconds", "Ten times", "MB", "From Python", "Ten times", "MB")
    for case in cases:
        sizes = [case.size, 10 * case.size] if case.unit else [case.size]
        fields = []
        for work in (case.command, case.call):
            usages = work.measure(sizes, inputs) if work else []
            usual, larger, *_ = *(_seconds(each.seconds) for each in usages), "", ""
            fields += [usual, larger, f"{usages[-1].megabytes:,.0f}" if usages else ""]
        _row(case.title, f"{case.size:,} {case.unit}" if case.unit else "", *fields)


def targets(rows: Sequence[Target], inputs: Inputs) -> bool:
    """Whether all are met."""
    _headings("Work", "Beside", "Seconds", "Its seconds", "MB", "Ratio", "Target")
    return all([_target(each, inputs) for each in rows])  # noqa: C419, since each prints its row


def _target(target: Target, inputs: Inputs) -> bool:
    rounds = _in_turns(target.ours, target.other, inputs)
    ours, other = (median(usage.seconds for usage in side) for side in zip(*rounds, strict=True))
    ratio = median(own.seconds / theirs.seconds for own, theirs in rounds)
    peak = max(own.megabytes for own, _ in rounds)
    if target.faster:
        shown, wanted, is_met = (
            f"{1 / ratio:.1f} times as fast",
            f"{target.faster}",
            ratio * target.faster <= 1,
        )
    else:
        shown, wanted, is_met = f"{ratio:.2f} times as long", f"{target.times}", ratio <= target.times
    if target.megabytes:
        wanted, is_met = f"{wanted}, in {target.megabytes:,} MB", is_met and peak <= target.megabytes
    verdict = wanted if is_met else f"{wanted}: **missed**"
    _row(target.title, target.beside, _seconds(ours), _seconds(other), f"{peak:,.0f}", shown, verdict)
    return is_met


def _in_turns(ours: Sized, other: Sized, inputs: Inputs) -> list[list[Usage]]:
    """So that a drift of the machine hits both. Quick work gets more rounds."""
    rounds = list[list[Usage]]()
    while len(rounds) < _MOST_ROUNDS and sum(a.seconds + b.seconds for a, b in rounds) < _ENOUGH_SECONDS:
        rounds.append([work.measure([size], inputs)[0] for work, size in (ours, other)])
    return rounds


def _seconds(seconds: float) -> str:
    return f"{seconds:.2f}" if seconds < 10 else f"{seconds:.0f}"


def _headings(*names: str) -> None:
    print()
    _row(*names)
    _row("---", "---", *["---:"] * (len(names) - 2))


def _row(*fields: str) -> None:
    print("|", " | ".join(fields), "|", flush=True)


def _made(folder: Path, name: str, size: int) -> Path:
    """In a process of its own, since a child's peak of memory starts from that of its parent."""
    from benchmarks.inputs import made

    return made(folder, name, size)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=_GROUPS)
    parser.add_argument("-k", default="", metavar="WORD", help="only the rows with this in their title")
    parser.add_argument(
        "--inputs", type=Path, metavar="FOLDER", help="keep the inputs here, for the next run"
    )
    options = parser.parse_args()
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    compileall.compile_dir(ROOT / "qis_workbook", quiet=1)  # as installing it does
    are_met = True
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as maker,
    ):
        folder = Path(options.inputs or scratch).resolve()
        os.environ["QIS_CACHE"] = str(folder / "kept")

        def inputs(name: str, size: int) -> Path:
            return maker.submit(_made, folder, name, size).result()

        for study in _STUDIES:  # so that each finds what is kept between runs
            Qis(f"sample {study} -o out.xlsx").measure([1], inputs)
        for group in options.groups:
            rows = [row for row in _GROUPS[group] if options.k in row.title]
            if group == "survey":
                survey(rows, inputs)
            else:
                are_met &= targets(rows, inputs)
    sys.exit(not are_met)


if __name__ == "__main__":
    main()
