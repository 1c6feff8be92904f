"""Validates many returns."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar, Unpack

from qis_workbook.api.reading import ReadOptions, reading_of
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import is_known, study_names
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import examine
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.supervisor.folders import Paths, declared_study, find_returns
from qis_workbook.supervisor.workers import Run
from qis_workbook.validation.report import Report, unreadable

Outcome = TypeVar("Outcome")


def validate_many(
    paths: Paths, *, executor: Executor | None = None, jobs: int | None = None, **options: Unpack[ReadOptions]
) -> list[Report]:
    """A report for each named file, and for each return in the named folders.

    The work is done by `executor`, or in `jobs` new processes, or else in this process. The reports are
    the same whichever it is, and a file that cannot be read has the verdict `unreadable`.
    """
    return Batch(find_returns(paths).files, reading_of(options), executor, jobs).reports()


@dataclass(frozen=True)
class Batch:
    """Files, how to read them, and who does the work."""

    files: Sequence[Path]
    reading: Reading
    executor: Executor | None = None
    jobs: int | None = None
    progress: Callable[[], object] | None = None

    def reports(self) -> list[Report]:
        return self.map(_report, unreadable)

    def map(
        self, job: Callable[[Path, Reading], Outcome], failure: Callable[[str, str], Outcome]
    ) -> list[Outcome]:
        self._check_options()
        run = Run(partial(job, reading=self.reading), failure, self.progress)  # type: ignore[call-arg]
        return run.over(self.files, self.executor, self.jobs)

    def _check_options(self) -> None:
        """A fault of the operator's is refused at once, and not held against every return in turn."""
        from concurrent.futures import ProcessPoolExecutor

        self.reading.cell_map()
        choice = self.reading.study
        if isinstance(choice, Edition) and (self.jobs or isinstance(self.executor, ProcessPoolExecutor)):
            raise UsageError("A Study cannot be sent to other processes. Give its name or its file instead.")
        if choice:
            load_edition(choice)
        self.check_parameters(self.reading.parameters)

    def check_parameters(self, parameters: ParameterSource | None) -> None:
        """Refuse parameters that suit none of the studies that the files may be for."""
        if parameters is None:
            return
        declared = (name for name in map(declared_study, self.files) if name and is_known(name))
        likely = self.reading.study or next(declared, None)
        if likely is None:
            return
        try:
            load_edition(likely, parameters)
        except UsageError:
            if self.reading.study or not self._suits_another_file(parameters):
                raise

    def _suits_another_file(self, parameters: ParameterSource) -> bool:
        suited = set()
        for name in study_names():
            with suppress(UsageError):
                suited.add(load_edition(name, parameters).definition.name)
        return bool(suited) and any(declared_study(file) in suited for file in self.files)


def _report(file: Path, reading: Reading) -> Report:
    return examine(file, reading).report
