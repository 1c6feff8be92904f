"""Reads many returns."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import is_known, study_names
from qis_workbook.pipeline.editions import Edition, load_edition
from qis_workbook.pipeline.options import Reading, paths_among
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.folders import declared_study
from qis_workbook.supervisor.inbox.receipts import Questions, Receipt, read_receipt, unreadable_file
from qis_workbook.supervisor.inbox.workers import Progress, Run


@dataclass(frozen=True)
class Batch:
    """Files, how to read them, and what is wanted of them."""

    files: Sequence[Delivery]
    reading: Reading
    questions: Questions
    skipped: Sequence[str] = ()
    """What came with them, and is no return."""

    @property
    def sources(self) -> list[Path]:
        """Every file that is read, which no output may replace."""
        returns = dict.fromkeys(file.path for file in self.files if file.path)
        return [*returns, *self.reading.paths, *paths_among(self.questions.what_if, self.questions.to)]

    def read(self, executor: Executor | None, jobs: int | None, progress: Progress | None) -> list[Receipt]:
        from concurrent.futures import ProcessPoolExecutor

        self._check_options(bool(jobs) or isinstance(executor, ProcessPoolExecutor))
        job = partial(read_receipt, reading=self.reading, questions=self.questions)
        return Run(job, unreadable_file, progress).over(self.files, executor, jobs)

    def _check_options(self, has_processes: bool) -> None:
        """A fault of the operator's is refused at once, and not held against every return in turn."""
        self.reading.cell_map()
        for choice in filter(None, (self.reading.study, self.questions.to)):
            if isinstance(choice, Edition) and has_processes:
                raise UsageError(
                    "A Study cannot be sent to other processes. Give its name or its file instead."
                )
            load_edition(choice)
        self._check_parameters(self.reading.parameters)
        self._check_parameters(self.questions.what_if)

    def _check_parameters(self, parameters: ParameterSource | None) -> None:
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
