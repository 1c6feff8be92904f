"""`qis upgrade`."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of
from qis_workbook.cli.console import deliver
from qis_workbook.cli.parameters import Option
from qis_workbook.cli.verdicts import exit_status
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.layouts import upgrading
from qis_workbook.pipeline.options import Reading
from qis_workbook.wording import one_line
from qis_workbook.writer.output import FORCED, Holds, check_outputs

if TYPE_CHECKING:
    from qis_workbook.supervisor.inbox.deliveries import Delivery


def upgrade(
    paths: PathsArgument,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write into.")],
    jobs: JobsOption = None,
    *,
    reading: opt.ReadingOptions,
) -> None:
    """Write returns again in today's layout, and say what moved in each. Sources are never changed."""
    from qis_workbook.pipeline.processes import available_cores
    from qis_workbook.supervisor.inbox.receipts import Questions
    from qis_workbook.supervisor.inbox.workers import Run

    batch = batch_of(paths, reading, [], Questions())
    targets = {file.name: output / upgrading.new_name(Path(*file.parts)) for file in batch.files}
    _refuse_clashes(targets, batch.sources)
    job = partial(_upgrade, reading=reading, targets=targets, force=FORCED.get())
    outcomes = Run(job, upgrading.failed).over(batch.files, None, jobs or available_cores())
    deliver("".join(f"{one_line(f'{each.file}: {each.account}')}\n" for each in outcomes), None)
    sys.exit(exit_status(each.verdict for each in outcomes))


def _upgrade(file: Delivery, reading: Reading, targets: dict[str, Path], force: bool) -> upgrading.Upgrade:
    FORCED.set(force)  # this may be a new process
    return upgrading.upgrade(file.source(), reading, targets[file.name])


def _refuse_clashes(targets: dict[str, Path], sources: list[Path]) -> None:
    first: dict[str, str] = {}
    for name, target in targets.items():
        if (other := first.setdefault(str(target).casefold(), name)) != name:
            raise UsageError(f"{other} and {name} would both be written to {target}. Rename one of them.")
    check_outputs(targets.values(), sources, dict.fromkeys(targets.values(), Holds.RETURN))
