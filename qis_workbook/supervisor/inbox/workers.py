"""Does one job for each of many files, so that whatever befalls one file costs only that file."""

from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from contextlib import suppress
from typing import Generic, TypeVar

from qis_workbook.errors import QisError, UsageError
from qis_workbook.pipeline.processes import MOST_WORKERS, available_cores, pool_of

File = TypeVar("File")
Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], object]
"""Is told how many files are done, and how many there are."""


class Run(Generic[File, Outcome]):
    """`job` gives a file's outcome, and `failure` makes one from a file and what went wrong with it."""

    def __init__(
        self,
        job: Callable[[File], Outcome],
        failure: Callable[[str, str], Outcome],
        progress: Progress | None = None,
    ) -> None:
        self._job = job
        self._failure = failure
        self._progress = progress
        self._outcomes: dict[File, Outcome] = {}
        self._count = 0

    def over(self, files: Sequence[File], executor: Executor | None, jobs: int | None) -> list[Outcome]:
        """The outcomes in the order of the files: from the executor, else `jobs` processes, else this one."""
        if jobs is not None and jobs < 1:
            raise UsageError(f"The number of jobs is {jobs}. Give 1 or more.")
        self._count = len(files)
        if executor is not None:
            # A broken executor cannot be restarted, so processes of our own finish what it leaves.
            self._in_processes(self._attempt(files, executor), jobs or available_cores())
        elif jobs is not None:
            self._in_processes(files, jobs)
        else:
            for file in files:
                self._record(file, _guarded(self._job, self._failure, file))
        return [self._outcomes[file] for file in files]

    def _in_processes(self, files: Sequence[File], jobs: int) -> None:
        while files:
            workers = min(jobs, len(files), MOST_WORKERS)
            with pool_of(workers) as pool:
                files = self._attempt(files, pool)
            # One death breaks the whole pool. Files are taken in order, so the cause is among the first
            # that are left; and with a single worker, it is the very first.
            suspects, files = files[:workers], files[workers:]
            if workers > 1:
                self._in_processes(suspects, 1)
            elif suspects:
                message = (
                    f"The process that read {suspects[0]} died, perhaps for lack of memory. "
                    "Validate the file on its own."
                )
                self._record(suspects[0], self._failure(str(suspects[0]), message))

    def _attempt(self, files: Sequence[File], executor: Executor) -> list[File]:
        """The files that are left when the executor has finished or broken."""
        futures: dict[Future[Outcome], File] = {}
        try:
            with suppress(BrokenExecutor):
                for file in files:
                    futures[executor.submit(_guarded, self._job, self._failure, file)] = file
            for future in as_completed(futures):
                file, error = futures[future], future.exception()
                if error is None:
                    self._record(file, future.result())
                elif not isinstance(error, BrokenExecutor):
                    self._record(file, self._failure(str(file), _explain(file, error)))
        finally:
            for future in futures:
                future.cancel()  # after Ctrl+C, do not wait for the rest
        return [file for file in files if file not in self._outcomes]

    def _record(self, file: File, outcome: Outcome) -> None:
        self._outcomes[file] = outcome
        if self._progress:
            self._progress(len(self._outcomes), self._count)


def _guarded(job: Callable[[File], Outcome], failure: Callable[[str, str], Outcome], file: File) -> Outcome:
    try:
        return job(file)
    except Exception as error:
        return failure(str(file), _explain(file, error))


def _explain(file: object, error: BaseException) -> str:
    if isinstance(error, QisError):
        return str(error)
    return f"{file} met an unexpected fault ({type(error).__name__}: {error}). Validate it on its own."
