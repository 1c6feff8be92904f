"""Times `qis derive assets` on fictional lists, beside pandas starting and reading the same file.

    python benchmarks/assets.py [ROWS ...]

It needs a Unix, which reports the CPU time and the peak memory of a child process.
"""

import csv
import os
import random
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

COLUMNS = "C0040 C0090 C0170 C0190 C0200 C0240 C0270 C0280 C0290 C0340 C0360 C0390 coupon"
CATEGORIES = {"21": 50, "11": 20, "27": 8, "31": 12, "41": 3, "64": 2, "72": 1, "74": 1, "81": 2, "91": 1}
PLACES = [
    ("DE", "EUR"),
    ("FR", "EUR"),
    ("IT", "EUR"),
    ("NL", "EUR"),
    ("US", "USD"),
    ("GB", "GBP"),
    ("SE", "SEK"),
]
TODAY = date(2026, 12, 31)


def write_list(path: Path, rows: int) -> None:
    """An issuer has ten assets on average, and a group three issuers."""
    pick = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS.split())
        for number, category in enumerate(pick.choices(list(CATEGORIES), list(CATEGORIES.values()), k=rows)):
            issuer, days = pick.randrange(rows // 10 + 1), pick.randrange(30, 11_000)
            country, currency = PLACES[issuer % len(PLACES)]
            debt = [issuer % 7, f"{days / 450:.2f}", TODAY + timedelta(days), f"{pick.uniform(0, 0.05):.4f}"]
            position = [
                f"XS{number:010}",
                1 if number % 20 == 0 else 2,
                f"{pick.lognormvariate(11, 1.5):.2f}",
            ]
            names = [f"Asset {number}", f"Issuer {issuer} AG", f"Group {issuer // 3}"]
            details = [country, currency, country + category, *([""] * 4 if category[0] in "349" else debt)]
            writer.writerow([*position, *names, *details])


def measure(log: Path, *arguments: str) -> tuple[float, float]:
    """Seconds of CPU, and megabytes at the peak."""
    to_log = (os.POSIX_SPAWN_OPEN, 2, str(log), os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
    child = os.posix_spawn(sys.executable, [sys.executable, *arguments], os.environ, file_actions=[to_log])
    _, status, usage = os.wait4(child, 0)
    if status:
        sys.exit(log.read_text())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
        1 << 20 if sys.platform == "darwin" else 1 << 10
    )


def main() -> None:
    print(
        "| Assets | pandas, seconds | qis, seconds | Times | Peak MB |\n| ---: | ---: | ---: | ---: | ---: |"
    )
    with tempfile.TemporaryDirectory() as folder:
        source, output, log = (Path(folder, name) for name in ("assets.csv", "derived.csv", "messages.txt"))
        for rows in map(int, sys.argv[1:] or ["100000"]):
            write_list(source, rows)
            reading, _ = measure(log, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(source))
            options = f"--study solvency2-2026 --currency EUR --date {TODAY} --flat-rate 2.5%".split()
            command = ["-m", "qis_workbook", "derive", "assets", str(source), *options, "-o", str(output)]
            seconds, memory = measure(log, *command)
            print(f"| {rows:,} | {reading:.1f} | {seconds:.1f} | {seconds / reading:.1f} | {memory:,.0f} |")


if __name__ == "__main__":
    main()
