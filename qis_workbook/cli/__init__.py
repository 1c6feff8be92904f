"""The `qis` program: thin commands over the Python interface."""

import atexit
import gc
import os
import sys

from qis_workbook.cli.app import app
from qis_workbook.cli.console import ExitStatus, prepare_streams, tell, tell_findings
from qis_workbook.errors import InputError, QisError


def main() -> None:
    # A study is 100,000 long-lived objects, which the collector would search again and again, and at exit.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    prepare_streams()
    try:
        app(prog_name="qis")
    except InputError as error:
        tell_findings(error.findings)
        tell("Nothing was written. Correct the above, and run the command again.")
        sys.exit(ExitStatus.FINDINGS)
    except QisError as error:
        tell(f"error: {error}")
        sys.exit(ExitStatus.UNUSABLE)
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
