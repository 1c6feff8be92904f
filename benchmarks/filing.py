"""Checking a filing beside Arelle, and writing and checking a long one beside lxml's parser. In CPU time.

python -m benchmarks.filing
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from qis_workbook.filing.checking import check
from qis_workbook.filing.facts import Facts
from qis_workbook.filing.taxonomy import load_module
from qis_workbook.filing.xbrl import write_xbrl
from qis_workbook.model.collector import collector_paused
from tests.support.arelle import RULES, package
from tests.support.environment import ROOT, shared
from tests.support.filings import with_assets

_VERSION, _ASSETS = "2.8.2", 100_000
_LEAST_TIMES_ARELLE, _MOST_TIMES_LXML, _MOST_MEGABYTES = 20, 10, 1024
_QIS = [sys.executable, "-m", "qis_workbook", "validate", "--reported"]


def filing(folder: Path) -> Iterator[tuple[str, bool]]:
    """Each line of the report, and whether its target is met."""
    example = shared(f"solvency2/filing/{_VERSION}/example.xbrl")
    ours = min(_measured([*_QIS, example])[0] for _ in range(3))
    arelle, _ = _measured(
        [
            *(sys.executable, "-m", "arelle.CntlrCmdLine", "--internetConnectivity", "offline"),
            *("--disablePersistentConfig", "--packages", package(_VERSION), "--plugins", "validate/EBA"),
            *("--disclosureSystem", "eiopa", "--import", RULES.format(module="ars", template="all")),
            *("-v", "-f", example),
        ]
    )
    yield (
        f"An annual filing, with all rules: `qis validate --reported` {ours:.2f} s, Arelle {arelle:.1f} s, "
        f"{arelle / ours:.0f} times as much (at least {_LEAST_TIMES_ARELLE})",
        arelle / ours >= _LEAST_TIMES_ARELLE,
    )
    long = folder / "long.xbrl"
    written = _measured([sys.executable, "-m", __spec__.name, long])
    parsed, _ = _measured([sys.executable, "-c", "import sys, lxml.etree as e; e.parse(sys.argv[1])", long])
    for what, (seconds, megabytes) in (
        ("Checking and writing", written),
        ("Reading and checking", _measured([*_QIS, long])),
    ):
        yield (
            f"{what} {_ASSETS:,} assets ({long.stat().st_size >> 20} MB): {seconds:.1f} s, "
            f"{seconds / parsed:.1f} times lxml's {parsed:.1f} s (at most {_MOST_TIMES_LXML}), "
            f"in {megabytes:.0f} MB (at most {_MOST_MEGABYTES:,})",
            seconds / parsed <= _MOST_TIMES_LXML and megabytes <= _MOST_MEGABYTES,
        )


def _measured(command: list[str | Path]) -> tuple[float, float]:
    """CPU seconds and megabytes of a new process, which must succeed."""
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def _write(path: Path) -> None:
    with collector_paused():
        facts: Facts = with_assets(load_module("qrs", _VERSION), _ASSETS)
    errors = [str(finding) for finding in check(facts, whole=True) if finding.severity == "error"]
    assert not errors, errors
    with path.open("wb") as file:
        write_xbrl(facts, file)


if __name__ == "__main__":
    if sys.argv[1:]:
        _write(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            for line, is_met in filing(Path(scratch)):
                print(line if is_met else f"MISSED: {line}", flush=True)
