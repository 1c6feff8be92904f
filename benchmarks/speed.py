"""Our speed beside LibreOffice's, formualizer's and the released commit's: `python -m benchmarks.speed`.

Exits with 1 if a target is missed. Needs LibreOffice and Linux. Name rows to run only those; `single`
stands for all but `lists`, `closing`, `market` and `filing`.
"""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import mean, median

import formualizer

from benchmarks.allocation import allocation
from benchmarks.closing import closing
from benchmarks.long_lists import long_lists
from benchmarks.market import market
from benchmarks.own_work import seconds
from benchmarks.stress import stress
from benchmarks.versions import RELEASED, Version, released, today
from tests.support.engines import soffice

BATCH = 5
_GROUPS = ("single", "lists", "closing", "market", "filing")


class Rivals:
    """One round of their seconds for a return, on today's workbooks. Two rows share the batch."""

    def __init__(self, ours: Version) -> None:
        self._ours = ours
        self.office_in_batch = cache(self._office_in_batch)

    def _office(self, *files: Path) -> float:
        folder = self._ours.folder
        convert = partial(soffice, folder, "--convert-to", "xlsx", "--outdir", folder / "saved")
        if not (folder / "profile").exists():
            convert(files[0])  # its first start sets up the profile
        return seconds(partial(convert, *files))

    def office_alone(self, study: str) -> float:
        return self._office(self._ours.sample(study))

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
    turns: int = 1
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
        first_run=partial(first_fill, study),
    )


def single_rows(returns: int) -> dict[str, Row]:
    return {
        "validate": Row(
            "Read and validate qis2, warm, one core",
            lambda version: version.warm("validate", version.copies(BATCH)),
            {"LibreOffice in a batch": (lambda rivals: rivals.office_in_batch(), 30)},
            turns=2 * BATCH,
        ),
        "write": Row(
            "Read, calculate and write qis2, warm, one core",
            lambda version: version.warm("write", version.copies(BATCH)),
            {
                "LibreOffice in a batch": (lambda rivals: rivals.office_in_batch(), 20),
                "formualizer's load, recalculation and save": (Rivals.formualizer_whole, 1),
            },
            turns=2 * BATCH,
        ),
        "fill-qis2": fill_row("qis2", 10),
        "fill-qis5": fill_row("qis5", 7),
        "fill-solvency2": fill_row("solvency2-2026", 8, was_released=False),
        "evaluate": Row(
            f"`evaluate` on {returns:,} returns, for each",
            lambda version: version.warm("evaluate", version.sample("qis2"), returns),
            {"formualizer's recalculation": (Rivals.formualizer_recalculation, 600)},
        ),
    }


def timed(row: Row, ours: Version, earlier: Version | None, rivals: Rivals) -> dict[str, float]:
    """The two versions take turns before and after the rivals, so that a drift of the machine hits all."""
    versions = {"ours": ours} | ({RELEASED: earlier} if earlier is not None and row.was_released else {})

    def turns() -> list[dict[str, float]]:
        return [{name: row.work(version) for name, version in versions.items()} for _ in range(row.turns)]

    before = turns()
    times = {rival: work(rivals) for rival, (work, _) in row.targets.items()}
    taken = before + turns()
    times |= {name: mean(turn[name] for turn in taken) for name in versions}
    return times if row.first_run is None else times | {"first": row.first_run(ours)}


def single_returns(
    rows: list[Row], rounds: int, ours: Version, earlier: Version | None
) -> Iterator[tuple[str, bool]]:
    """Each line, and whether its target is met. All take turns within a round, since a machine drifts."""
    times = [[timed(row, ours, earlier, rivals) for row in rows] for rivals in map(Rivals, [ours] * rounds)]
    for row, each in zip(rows, zip(*times, strict=True), strict=True):
        yield from report(row, each)


def report(row: Row, rounds: Sequence[dict[str, float]]) -> Iterator[tuple[str, bool]]:
    """A ratio is taken within each round, and not between the medians."""
    ms = {name: 1000 * median(one[name] for one in rounds) for name in rounds[0]}
    ratios = {name: median(one[name] / one["ours"] for one in rounds) for name in rounds[0]}
    yield f"{row.title}: {ms['ours']:.4g} ms", True
    if "first" in ms:
        yield f"    the first time, with nothing kept: {ms['first']:.4g} ms", True
    for rival, (_, target) in row.targets.items():
        ratio = ratios[rival]
        yield f"    {rival}: {ms[rival]:,.0f} ms, {ratio:.1f} times (at least {target})", ratio >= target
    if RELEASED in ms:
        share = 1 / ratios[RELEASED]
        yield f"    {RELEASED}: {ms[RELEASED]:.4g} ms, so we take {share:.0%}", share < 1


def main() -> None:
    names = list(single_rows(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join([*names, *_GROUPS]))
    parser.add_argument("--rounds", type=int, default=7, help="a figure is the median of so many")
    parser.add_argument("--returns", type=int, default=2520, help="for `evaluate` and `market`")
    parser.add_argument("--list-rows", type=int, default=1_000_000, help="for `lists`")
    options = parser.parse_args()
    asked = options.rows or _GROUPS
    if unknown := set(asked) - {*names, *_GROUPS}:
        parser.error(f"there is no row {min(unknown)}")
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    missed = False
    with tempfile.TemporaryDirectory() as name:
        ours, earlier = today(Path(name)), released(Path(name))
        if earlier is None:
            print(f"{RELEASED} is left out, since this is no clone that has it.")
        rows = [row for key, row in single_rows(options.returns).items() if {key, "single"} & {*asked}]
        parts = [single_returns(rows, options.rounds, ours, earlier)]
        if "lists" in asked:  # first, since a child's peak of memory starts from that of this process
            parts.insert(0, long_lists(options.list_rows, ours, earlier))
        if "closing" in asked:
            parts += [closing(ours), allocation(ours), stress(ours)]
        if "market" in asked:
            parts.append(market(options.returns, ours, earlier))
        if "filing" in asked:
            from benchmarks.filing import filing  # it needs Arelle, and EIOPA's tables beside the checkout

            parts.append(filing(Path(name)))
        for line, is_met in (line for part in parts for line in part):
            print(line if is_met else f"{line}  MISSED", flush=True)
            missed |= not is_met
    sys.exit(missed)


if __name__ == "__main__":
    main()
