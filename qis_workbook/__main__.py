"""`python -m qis_workbook`, and the program `qis`."""

import atexit
import os

from qis_workbook.cli import main


def program() -> None:
    """Ends without taking its objects apart one by one, which would be a twentieth of a short run."""
    status = None

    @atexit.register  # first, so that it runs after every other clean-up
    def leave() -> None:
        if isinstance(status, int):
            from qis_workbook.cli.console import drop_unwritten

            drop_unwritten()
            os._exit(status)

    try:
        main()
    except SystemExit as end:
        status = end.code
        raise


if __name__ == "__main__":
    program()
