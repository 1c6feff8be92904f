"""Times the statements of a `Call`, and prints the CPU seconds and the peak megabytes of each."""

import json
import resource
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd

import qis_workbook as qis
from qis_workbook import actuarial, supervisor

_NAMES = {"Path": Path, "pd": pd, "qis": qis, "actuarial": actuarial, "supervisor": supervisor}
_LEAST_SECONDS, _MOST_RUNS = 0.2, 10


def seconds_of(given: str, statement: str) -> float:
    """A quick statement is run several times."""
    names, spent = dict(_NAMES), list[float]()
    while sum(spent) < _LEAST_SECONDS and len(spent) < _MOST_RUNS:
        exec(given, names)
        start = time.process_time()
        exec(statement, names)
        spent.append(time.process_time() - start)
    return sum(spent) / len(spent)


if __name__ == "__main__":
    turns = json.loads(sys.argv[1])
    for number, (given, statement) in enumerate([turns[0], *turns]):
        with redirect_stdout(sys.stderr):
            seconds = seconds_of(given, statement)
        if number:  # the first turn loads the modules and the study
            print([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6])
