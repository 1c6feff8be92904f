"""What the commands over many returns share."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from qis_workbook.cli.console import tell
from qis_workbook.pipeline.options import Reading
from qis_workbook.wording import counted, listed
from qis_workbook.writer.output import refuse_to_overwrite

if TYPE_CHECKING:
    from qis_workbook.supervisor.batch import Batch

PathsArgument = Annotated[list[Path], Argument(metavar="PATH...", help="Returns, or folders of them.")]
JobsOption = Annotated[
    int | None,
    Option("--jobs", "-j", min=1, metavar="N", help="How many processes read. By default, one per core."),
]


@contextmanager
def batch_of(
    paths: Sequence[Path], reading: Reading, jobs: int | None, outputs: Sequence[Path]
) -> Iterator[Batch]:
    """The returns at these paths, with a progress bar while they are read."""
    from qis_workbook.supervisor.batch import Batch
    from qis_workbook.supervisor.folders import find_returns
    from qis_workbook.supervisor.workers import available_cores

    inbox = find_returns(paths)
    for output in outputs:
        refuse_to_overwrite(output, [*inbox.files, *reading.paths])
    if inbox.skipped:
        tell(f"Skipped {counted(len(inbox.skipped), 'lock or unrelated file')}: {listed(inbox.skipped)}.")
    batch = Batch(inbox.files, reading, jobs=jobs or available_cores())
    if not sys.stderr.isatty():
        yield batch
        return

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    # Redrawn as each file ends: a thread of its own would make it unsafe to fork the workers.
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task("Reading", total=len(inbox.files))
        yield replace(batch, progress=lambda: bar.update(task, advance=1, refresh=True))
