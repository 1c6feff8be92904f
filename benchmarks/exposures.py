"""Times `qis derive credit` on fictional lists of exposures, from the start of the program to its end.

    python benchmarks/exposures.py [--rows 100000 1000000] [--studies qis2 qis5] [--runs 3]

It needs a Unix, which reports the CPU time and the peak memory of a child process.
"""

import argparse
import csv
import os
import random
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

COLUMNS = [
    "counterparty",
    "type",
    "value",
    "sp",
    "moodys",
    "fitch",
    "duration",
    "spread",
    "eea",
    "collateral",
    "risk_mitigation",
]
TYPES = {"bond": 60, "government": 15, "covered_bond": 8, "equity": 10, "cash": 3, "reinsurance": 4}
LETTERS = ["AAA", "AA+", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BB", "B-", "CCC", "NR", ""]
MOODYS = ["Aaa", "Aa1", "Aa3", "A1", "A2", "A3", "Baa1", "Baa2", "Ba2", "B3", "Caa2", "WR", ""]


def write_list(path: Path, rows: int) -> None:
    """A counterparty has five exposures on average, and each has three agencies' columns."""
    pick = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        for kind in pick.choices(list(TYPES), list(TYPES.values()), k=rows):
            party, value = pick.randrange(rows // 5 + 1), pick.lognormvariate(6, 1.5)
            ratings = [
                scale[party * step % len(scale)] for step, scale in enumerate((LETTERS, MOODYS, LETTERS), 1)
            ]
            risks = [
                f"{pick.uniform(0, 20):.2f}",
                f"{pick.uniform(0, 0.04):.4f}",
                "yes" if party % 3 else "no",
            ]
            cover = [f"{value * share:.2f}" if kind == "reinsurance" else "" for share in (0.2, 0.3)]
            writer.writerow([f"Issuer {party}", kind, f"{value:.2f}", *ratings, *risks, *cover])


def measure(source: Path, study: str) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and megabytes at the peak."""
    output, log = source.with_name("derived.csv"), source.with_name("messages.txt")
    command = [sys.executable, "-m", "qis_workbook", "derive", "credit", str(source), "--study", study]
    to_log = (os.POSIX_SPAWN_OPEN, 2, str(log), os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
    start = time.perf_counter()
    child = os.posix_spawn(sys.executable, [*command, "-o", str(output)], os.environ, file_actions=[to_log])
    _, status, usage = os.wait4(child, 0)
    if status:
        sys.exit(log.read_text())
    megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[100, 100_000, 1_000_000])
    parser.add_argument("--studies", nargs="+", default=["qis2", "qis5"])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()

    print("| Study | Exposures | Seconds | CPU seconds | Peak MB |\n| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "exposures.csv")
        for rows in options.rows:
            write_list(source, rows)
            for study in options.studies:
                runs = [measure(source, study) for _ in range(options.runs)]
                clock, cpu, memory = map(median, zip(*runs, strict=True))
                print(f"| {study} | {rows:,} | {clock:.1f} | {cpu:.1f} | {memory:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
