"""Our speed beside LibreOffice's and formualizer's, in one run: `python -m benchmarks.speed`.

Works on the QIS2 composite sample and varied copies of it. Exits with 1 if a target is missed. Needs
LibreOffice and Linux, and about ten minutes; `--market 0` leaves out the slow last part.
"""

import argparse
import compileall
import io
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import formualizer
import pandas as pd

import qis_workbook as qis
from tests.support.engines import soffice

SAMPLE = Path(__file__).parents[1] / "sample_returns" / "qis2_composite.xlsx"
QIS = [sys.executable, "-m", "qis_workbook"]
QIS5_RETURNS = 2520
BATCH, ROUNDS = 6, 5


def varied_returns(count: int) -> Iterator[qis.Return]:
    """The sample at other sizes and with other risks, each still a sound return."""
    sample, chance = qis.read(SAMPLE), random.Random(2006)
    amounts = {cell["key"] for cell in sample.study.cells() if cell["type"] == "money"}
    inputs = sample.inputs
    for number in range(count):
        size = 2 ** chance.randint(0, 4) * chance.randint(1, 9)
        changes = {key: size * value for key, value in inputs.items() if key in amounts}
        changes |= {
            key: value * chance.uniform(0.9, 1.1) for key, value in inputs.items() if "_ratio." in key
        }
        yield sample.update(changes | {"general.id": f"B{number}", "general.name": f"Copy {number}"})


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def each(work: Callable[[Path], object], files: list[Path]) -> float:
    return median(seconds(partial(work, path)) for path in files)


def one_round(files: list[Path], frame: pd.DataFrame, folder: Path) -> dict[str, float]:
    """Seconds for one return. Rivals are timed next to each other, since a machine's speed drifts."""
    convert = partial(soffice, folder, "--convert-to", "xlsx", "--outdir", folder / "saved")
    fill = [*QIS, "fill", "-o", str(folder / "out.xlsx")]
    times = {
        "fill": each(lambda path: subprocess.run([*fill, path], check=True, capture_output=True), files[:3]),
        "office start": each(convert, files[:1]),
    }
    times["office"] = (seconds(partial(convert, *files)) - times["office start"]) / (len(files) - 1)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    times["validate"] = each(qis.validate, files)
    times["write"] = each(lambda path: qis.read(path).write(io.BytesIO()), files)
    os.sched_setaffinity(0, cores)
    times["whole file"] = each(lambda path: formualizer.recalculate_xlsx_bytes(path.read_bytes()), files)
    times["formualizer"] = median(
        seconds(formualizer.load_workbook(str(path)).evaluate_all) for path in files
    )
    times["evaluate"] = seconds(partial(qis.study("qis2").evaluate, frame)) / len(frame)
    return times


def timed_with_memory(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak in MB of the resident memory of the process and all its descendants."""
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, resident_mb(process.pid))
            time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
    return time.perf_counter() - start, peak


def resident_mb(pid: int) -> float:
    try:
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        children = [
            c for task in Path(f"/proc/{pid}/task").iterdir() for c in (task / "children").read_text().split()
        ]
    except OSError:
        return 0.0  # it has just ended
    return own + sum(resident_mb(int(child)) for child in children)


def market(count: int, folder: Path) -> Iterator[tuple[str, str, bool]]:
    whole, tenth = folder / "whole", folder / "tenth"
    tenth.mkdir()
    for number, completed in enumerate(varied_returns(count)):
        completed.write(whole / f"{number}.xlsx")
        if number < count // 10:
            (tenth / f"{number}.xlsx").hardlink_to(whole / f"{number}.xlsx")
    for name, options in (("validate", []), ("aggregate", ["-o", str(folder / "market.xlsx")])):
        (before, _), (many, peak), (after, _) = (
            timed_with_memory([*QIS, name, str(files), *options]) for files in (tenth, whole, tenth)
        )
        few = (before + after) / 2
        figures = f"{many:.0f} s, {many / few:.1f} times the {few:.1f} s of a tenth; {peak:.0f} MB"
        yield f"`qis {name}` on {count:,} files", figures, many <= 11 * few and peak < 1000


def single_returns(folder: Path) -> Iterator[tuple[str, str, bool]]:
    files = [folder / f"copy{number}.xlsx" for number in range(BATCH)]
    for path, completed in zip(files, varied_returns(BATCH), strict=True):
        completed.write(path)
    frame = pd.DataFrame([completed.inputs for completed in varied_returns(QIS5_RETURNS)])
    _warm_up, *rounds = (one_round(files, frame, folder) for _ in range(1 + ROUNDS))
    ms = {name: 1000 * median(times[name] for times in rounds) for name in rounds[0]}
    for work, ours, rival, theirs, target in (
        ("Read and validate, warm, one core", ms["validate"], "LibreOffice", ms["office"], 15),
        ("Read, calculate and write, warm, one core", ms["write"], "LibreOffice", ms["office"], 5),
        ("`qis fill` as a new process", ms["fill"], "LibreOffice as a new process", ms["office start"], 3),
        (
            f"`evaluate` on {len(frame):,} returns, per return",
            ms["evaluate"],
            "formualizer",
            ms["formualizer"],
            200,
        ),
    ):
        figures = f"{ours:.4g} ms; {rival} {theirs:,.0f} ms: {theirs / ours:.1f} times (target {target})"
        yield work, figures, theirs >= target * ours
    yield (
        "formualizer's load, recalculation and save",
        f"{ms['whole file']:.0f} ms; ours {ms['write']:.0f} ms",
        True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--market", type=int, default=QIS5_RETURNS, help="how many files the market has")
    count = parser.parse_args().market
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    compileall.compile_dir(Path(qis.__file__).parent, quiet=1)  # as installing it does
    missed = False
    with tempfile.TemporaryDirectory() as name:
        for part in (single_returns(Path(name)), market(count, Path(name)) if count else ()):
            for work, figures, is_met in part:
                print(f"{work}: {figures}{'' if is_met else '  MISSED'}", flush=True)
                missed |= not is_met
    sys.exit(missed)


if __name__ == "__main__":
    main()
