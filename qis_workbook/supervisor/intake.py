"""One reading of many returns, which gives the verdicts, the register and the market."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import BinaryIO, Unpack

from qis_workbook.api.reading import ReadOptions, reading_of
from qis_workbook.api.study import StudyChoice, edition_choice
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.options import paths_among
from qis_workbook.reader.parameter_file import ParameterSource
from qis_workbook.supervisor.aggregates.groups import Grouping
from qis_workbook.supervisor.aggregates.survey import survey
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.inbox.batch import Batch
from qis_workbook.supervisor.inbox.folders import Paths, find_returns
from qis_workbook.supervisor.inbox.receipts import Questions, Receipt
from qis_workbook.supervisor.inbox.workers import Progress
from qis_workbook.supervisor.market import Market
from qis_workbook.supervisor.registers import Register
from qis_workbook.supervisor.undertakings.expected import ExpectedList
from qis_workbook.supervisor.undertakings.listing import listing_of
from qis_workbook.supervisor.undertakings.selection import commonest_study, resubmissions
from qis_workbook.supervisor.undertakings.versions import Version, undertakings_among
from qis_workbook.validation.report import Report
from qis_workbook.wording import one_line
from qis_workbook.writer.output import StrPath

Files = StrPath | Iterable[StrPath]

_STANDARD_RULE = DisclosureRule()


class Intake:
    """Get one from `read_many`."""

    def __init__(self, batch: Batch, receipts: Sequence[Receipt], use: Files = ()) -> None:
        self._batch, self._receipts = batch, receipts
        chosen = [os.fspath(each) for each in ([use] if isinstance(use, str | os.PathLike) else use)]
        self.undertakings = undertakings_among(list(map(Version, batch.files, receipts)), chosen)
        self.reports = [receipt.report for receipt in receipts]
        """The verdict and the findings of each file."""
        self.skipped = batch.skipped
        """The other files in the folders and archives, which were not taken for returns."""
        self.resubmissions = list(map(one_line, resubmissions(self.undertakings)))
        """For each undertaking with several returns, a sentence on which of them counts."""
        self.undecided = [[v.file for v in each.accepted] for each in self.undertakings if each.is_undecided]
        """For each undertaking whose returns do not tell which counts, the files to choose from."""

    def __repr__(self) -> str:
        return f"<Intake of {len(self.reports)} files>"

    def using(self, files: Files) -> "Intake":
        """The same returns, of which these count for their undertakings."""
        return Intake(self._batch, self._receipts, files)

    def register(self, expected: StrPath | BinaryIO | None = None) -> Register:
        """The confidential list of undertakings. `expected` is a file of those that should answer."""
        study = self._batch.reading.study or commonest_study(self.undertakings)
        definition = load_edition(study).definition if study else None
        awaited = None if expected is None else ExpectedList(expected)
        listing = listing_of(definition, self.undertakings, awaited)
        return Register(listing, [*self._batch.sources, *paths_among(expected)])

    def market(
        self, by: Grouping | None = None, disclosure: DisclosureRule | None = _STANDARD_RULE
    ) -> Market:
        """The aggregates of the returns that count. `disclosure=None` turns disclosure control off."""
        return Market(survey(self._batch, self.undertakings, by, disclosure))


def read_many(
    paths: Paths,
    *,
    what_if: ParameterSource | None = None,
    to: StudyChoice | None = None,
    keys: Sequence[str] = (),
    use: Files = (),
    progress: Progress | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    **options: Unpack[ReadOptions],
) -> Intake:
    """Read each named file or binary stream, and each return in the named folders and zip archives.

    The market can also be shown under the parameters of `what_if` or in the study `to`, and with the
    cells that `keys` match. `use` names the files that count for their undertakings.

    The work is done by `executor`, or in `jobs` new processes, or else in this process, with the same
    results. `progress` is told how many files are done, and how many there are.
    """
    questions = Questions(
        what_if, edition_choice(to) if to else None, [keys] if isinstance(keys, str) else keys
    )
    inbox = find_returns(paths)
    batch = Batch(inbox.files, reading_of(options), questions, [each.name for each in inbox.skipped])
    return Intake(batch, batch.read(executor, jobs, progress), use)


def validate_many(
    paths: Paths, *, executor: Executor | None = None, jobs: int | None = None, **options: Unpack[ReadOptions]
) -> list[Report]:
    """A report for each return. A file that cannot be read has the verdict `unreadable`."""
    return read_many(paths, executor=executor, jobs=jobs, **options).reports


def register(
    paths: Paths,
    *,
    expected: StrPath | None = None,
    use: Files = (),
    executor: Executor | None = None,
    jobs: int | None = None,
    **options: Unpack[ReadOptions],
) -> Register:
    """Short for `read_many(...).register(expected)`."""
    batch = Batch(find_returns(paths, ignoring=expected).files, reading_of(options), Questions())
    return Intake(batch, batch.read(executor, jobs, None), use).register(expected)


def aggregate(
    paths: Paths,
    *,
    by: Grouping | None = None,
    what_if: ParameterSource | None = None,
    to: StudyChoice | None = None,
    keys: Sequence[str] = (),
    use: Files = (),
    disclosure: DisclosureRule | None = _STANDARD_RULE,
    executor: Executor | None = None,
    jobs: int | None = None,
    **options: Unpack[ReadOptions],
) -> Market:
    """Short for `read_many(...).market(by, disclosure)`."""
    intake = read_many(paths, what_if=what_if, to=to, keys=keys, executor=executor, jobs=jobs, **options)
    return intake.using(use).market(by, disclosure)
