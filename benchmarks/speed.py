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
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.cases import ARELLE, FIRST_RUNS, LARGE, STEERING, SURVEY, TARGETS, Case, Sized, Target
from benchmarks.work import ROOT, FailedError, Inputs, Usage

_ENOUGH_SECONDS, _MOST_ROUNDS = 20, 7


def surveyed(case: Case, inputs: Inputs) -> list[str]:
    sizes = [case.size, 10 * case.size] if case.unit else [case.size]
    fields = [f"{case.size:,} {case.unit}" if case.unit else ""]
    for work in (case.command, case.call):
        usages = work.measure(sizes, inputs) if work else []
        usual, larger, *_ = *(_seconds(each.seconds) for each in usages), "", ""
        fields += [usual, larger, f"{usages[-1].megabytes:,.0f}" if usages else ""]
    return fields


def judged(target: Target, inputs: Inputs) -> list[str]:
    rounds = _in_turns(target.ours, target.other, inputs)
    ours, other = (median(usage.seconds for usage in side) for side in zip(*rounds, strict=True))
    ratio = median(own.seconds / theirs.seconds for own, theirs in rounds)
    peak = max(own.megabytes for own, _ in rounds)
    if target.faster:
        shown, wanted = f"{1 / ratio:,.{int(ratio > 0.01)}f} times as fast", f"{target.faster}"
        is_met = 1 / ratio >= target.faster
    else:
        shown, wanted = f"{ratio:.2f} times as long", f"{target.times}"
        is_met = ratio <= target.times
    if target.megabytes:
        wanted += f", in {target.megabytes:,} MB"
        is_met &= peak <= target.megabytes
    verdict = wanted if is_met else f"{wanted}: {_MISSED}"
    return [target.beside, _seconds(ours), _seconds(other), f"{peak:,.0f}", shown, verdict]


_MISSED = "**missed**"
_OF_SURVEY = (
    surveyed,
    ("Command", "Usual size", "Seconds", "Ten times", "MB", "From Python", "Ten times", "MB"),
)
_OF_TARGETS = judged, ("Work", "Beside", "Seconds", "Its seconds", "MB", "Ratio", "Target")
_GROUPS = {
    "targets": (TARGETS, *_OF_TARGETS),
    "survey": (SURVEY, *_OF_SURVEY),
    "steering": (STEERING, *_OF_TARGETS),
    "large": (LARGE, *_OF_TARGETS),
    "arelle": (ARELLE, *_OF_TARGETS),
}


def print_table(group: str, word: str, inputs: Inputs) -> bool:
    """Returns whether all its work ran, and met its target."""
    cases, fields_of, headings = _GROUPS[group]
    print()
    _row(*headings)
    _row("---", "---", *["---:"] * (len(headings) - 2))
    is_well = True
    for case in (each for each in cases if word in each.title):
        try:
            _row(case.title, *(fields := fields_of(case, inputs)))
            is_well &= _MISSED not in fields[-1]
        except FailedError as error:
            print(error, file=sys.stderr)
            is_well = False
    return is_well


def _in_turns(ours: Sized, other: Sized, inputs: Inputs) -> list[list[Usage]]:
    """So that a drift of the machine hits both. Quick work gets more rounds."""
    rounds = list[list[Usage]]()
    while len(rounds) < _MOST_ROUNDS and sum(a.seconds + b.seconds for a, b in rounds) < _ENOUGH_SECONDS:
        rounds.append([work.measure([size], inputs)[0] for work, size in (ours, other)])
    return rounds


def _seconds(seconds: float) -> str:
    return f"{seconds:.2f}" if seconds < 10 else f"{seconds:,.0f}"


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
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as maker,
    ):
        folder = Path(options.inputs or scratch).resolve()
        os.environ["QIS_CACHE"] = str(folder / "kept")

        def inputs(name: str, size: int) -> Path:
            return maker.submit(_made, folder, name, size).result()

        for work in FIRST_RUNS:
            work.measure([1], inputs)
        are_well = [print_table(group, options.k, inputs) for group in options.groups]
    sys.exit(not all(are_well))


if __name__ == "__main__":
    main()
