"""Our speed beside LibreOffice's, formualizer's and the released commit's: `python -m benchmarks.speed`.

Exits with 1 if a target is missed. Needs LibreOffice and Linux. Name rows to run only those; `single`
stands for all but `market`, which takes by far the longest.
"""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median

import formualizer

from benchmarks.market import market
from benchmarks.own_work import seconds
from benchmarks.versions import RELEASED, Version, released, today
from tests.support.engines import soffice

BATCH = 4


class Rivals:
    """One round of their seconds for a return, on today's workbooks. Each is measured once."""

    def __init__(self, ours: Version) -> None:
        self._ours = ours
        self.office_alone = cache(lambda study: self._office(ours.sample(study)))
        self.office_in_batch = cache(self._office_in_batch)

    def _office(self, *files: Path) -> float:
        folder = self._ours.folder
        convert = partial(soffice, folder, "--convert-to", "xlsx", "--outdir", folder / "saved")
        if not (folder / "profile").exists():
            convert(files[0])  # its first start sets up the profile
        return seconds(partial(convert, *files))

    def _files(self) -> list[Path]:
        return sorted(self._ours.copies(BATCH).iterdir())

    def _office_in_batch(self) -> float:
        return (self._office(*self._files()) - self.office_alone("qis2")) / (BATCH - 1)

    def formualizer_whole(self) -> float:
        return median(
            seconds(partial(formualizer.recalculate_xlsx_bytes, p.read_bytes())) for p in self._files()
        )

    def formualizer_recalculation(self) -> float:
        return median(seconds(formualizer.load_workbook(str(path)).evaluate_all) for path in self._files())


@dataclass(frozen=True)
class Row:
    title: str
    work: Callable[[Version], float]
    targets: dict[str, tuple[Callable[[Rivals], float], float]]
    """For each rival: its work, and how many times as fast we must be."""
    was_released: bool = True
    first_run: Callable[[Version], float] | None = None


def fill(study: str, version: Version, **settings: str) -> float:
    return seconds(partial(version.qis, "fill", version.sample(study), "-o", "out.xlsx", **settings))


def first_fill(study: str, version: Version) -> float:
    return fill(study, version, QIS_CACHE=tempfile.mkdtemp(dir=version.folder))


def fill_row(study: str, target: float, was_released: bool = True) -> Row:
    return Row(
        f"`qis fill` of {study} as a new process",
        partial(fill, study),
        {"LibreOffice as a new process": (lambda rivals: rivals.office_alone(study), target)},
        was_released,
        partial(first_fill, study),
    )


def single_rows(returns: int) -> dict[str, Row]:
    return {
        "validate": Row(
            "Read and validate qis2, warm, one core",
            lambda version: version.warm("validate", version.copies(BATCH)),
            {"LibreOffice in a batch": (lambda rivals: rivals.office_in_batch(), 30)},
        ),
        "write": Row(
            "Read, calculate and write qis2, warm, one core",
            lambda version: version.warm("write", version.copies(BATCH)),
            {
                "LibreOffice in a batch": (lambda rivals: rivals.office_in_batch(), 20),
                "formualizer's load, recalculation and save": (Rivals.formualizer_whole, 1),
            },
        ),
        "fill-qis2": fill_row("qis2", 5),
        "fill-qis5": fill_row("qis5", 4),
        "fill-solvency2": fill_row("solvency2-2026", 4, was_released=False),
        "evaluate": Row(
            f"`evaluate` on {returns:,} returns, for each",
            lambda version: version.warm("evaluate", version.sample("qis2"), returns),
            {"formualizer's recalculation": (Rivals.formualizer_recalculation, 600)},
        ),
    }


def timed(row: Row, ours: Version, earlier: Version | None, rivals: Rivals) -> dict[str, float]:
    times = {"ours": row.work(ours)}
    if earlier is not None and row.was_released:
        times[RELEASED] = row.work(earlier)
    if row.first_run is not None:
        times["first"] = row.first_run(ours)
    return times | {rival: work(rivals) for rival, (work, _) in row.targets.items()}


def single_returns(
    rows: list[Row], rounds: int, ours: Version, earlier: Version | None
) -> Iterator[tuple[str, bool]]:
    """Each line, and whether its target is met. All take turns within a round, since a machine drifts."""
    times = [[timed(row, ours, earlier, rivals) for row in rows] for rivals in map(Rivals, [ours] * rounds)]
    for row, each in zip(rows, zip(*times, strict=True), strict=True):
        yield from report(row, {name: 1000 * median(one[name] for one in each) for name in each[0]})


def report(row: Row, ms: dict[str, float]) -> Iterator[tuple[str, bool]]:
    yield f"{row.title}: {ms['ours']:.4g} ms", True
    if "first" in ms:
        yield f"    the first time, with no form kept: {ms['first']:.4g} ms", True
    for rival, (_, target) in row.targets.items():
        ratio = ms[rival] / ms["ours"]
        yield f"    {rival}: {ms[rival]:,.0f} ms, {ratio:.1f} times (at least {target})", ratio >= target
    if RELEASED in ms:
        share = ms["ours"] / ms[RELEASED]
        yield f"    {RELEASED}: {ms[RELEASED]:.4g} ms, so we take {share:.0%}", share < 1


def main() -> None:
    names = list(single_rows(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join([*names, "single", "market"]))
    parser.add_argument("--rounds", type=int, default=3, help="a figure is the median of so many")
    parser.add_argument("--returns", type=int, default=2520, help="for `evaluate` and `market`")
    options = parser.parse_args()
    asked = options.rows or ["single", "market"]
    if unknown := set(asked) - {*names, "single", "market"}:
        parser.error(f"there is no row {min(unknown)}")
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    missed = False
    with tempfile.TemporaryDirectory() as name:
        ours, earlier = today(Path(name)), released(Path(name))
        if earlier is None:
            print(f"{RELEASED} is left out, since this is no clone that has it.")
        rows = [row for key, row in single_rows(options.returns).items() if {key, "single"} & {*asked}]
        parts = [single_returns(rows, options.rounds, ours, earlier)]
        if "market" in asked:
            parts.append(market(options.returns, ours, earlier))
        for line, is_met in (line for part in parts for line in part):
            print(line if is_met else f"{line}  MISSED", flush=True)
            missed |= not is_met
    sys.exit(missed)


if __name__ == "__main__":
    main()
