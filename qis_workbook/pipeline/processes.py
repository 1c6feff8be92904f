"""Worker processes that leave Ctrl+C to their parent, and end with it."""

import gc
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor

MOST_WORKERS = 61  # the limit of Windows


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pool_of(workers: int, begin: Callable[[], object] | None = None) -> Executor:
    """Each worker runs `begin` before its first job."""
    from concurrent.futures import ProcessPoolExecutor  # loads multiprocessing

    return ProcessPoolExecutor(min(workers, MOST_WORKERS), initializer=_prepare, initargs=(begin,))


def _prepare(begin: Callable[[], object] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # searching what a fork inherits would copy all its memory
    gc.set_threshold(200_000)  # or the collector would search the study's objects again and again
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if begin:
        begin()


def _end_with_parent() -> None:
    """A parent that is killed cannot dismiss its workers, which would wait for work for ever."""
    from multiprocessing import parent_process

    if (parent := parent_process()) is not None:
        parent.join()
        os._exit(1)
