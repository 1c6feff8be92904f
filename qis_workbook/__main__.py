"""`python -m qis_workbook`, and the program `qis`."""

import atexit
import os

from qis_workbook.cli import main


def program() -> None:
    """Ends without taking its objects apart one by one, which would be a twentieth of a short run."""
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # the first to be registered is the last to run
    try:
        main()
    except SystemExit as end:
        statuses += [end.code] if isinstance(end.code, int) else []
        raise


def _leave(statuses: list[int]) -> None:
    from qis_workbook.cli.console import drop_unwritten

    for status in statuses:
        drop_unwritten()
        os._exit(status)


if __name__ == "__main__":
    program()
