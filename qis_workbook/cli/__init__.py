"""The `qis` program: thin commands over the Python interface."""

import gc
import os


def main() -> None:
    # A study is 100,000 long-lived objects, which the collector would search again and again.
    gc.set_threshold(1_000_000)
    # Having freed so large a block, Linux's allocator keeps smaller ones, and need not ask for them again.
    bytes(8_000_000)
    # Our matrices are small, and NumPy's idle threads would keep the other cores busy as it starts.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from qis_workbook.cli.app import run_command  # only now, since it loads NumPy

    run_command()
