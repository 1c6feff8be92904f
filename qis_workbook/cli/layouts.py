"""`qis upgrade` and `qis freeze`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from qis_workbook.cli import options as opt
from qis_workbook.cli.batches import JobsOption, PathsArgument, batch_of
from qis_workbook.cli.console import deliver, harmless, tell
from qis_workbook.cli.verdicts import exit_status
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.layouts import recording, upgrading
from qis_workbook.pipeline.options import Reading
from qis_workbook.writer.output import refuse_to_overwrite


@opt.reads_returns
def upgrade(
    paths: PathsArgument,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write into.")],
    jobs: JobsOption = None,
    *,
    reading: Reading,
) -> None:
    """Write returns again in today's layout, and say what moved in each. Sources are never changed."""
    with batch_of(paths, reading, jobs, []) as batch:
        targets = {file: output / upgrading.new_name(_within(paths, file)) for file in batch.files}
        _refuse_clashes(targets)
        outcomes = batch.map(partial(upgrading.upgrade, targets=targets), upgrading.failed)
    deliver("".join(f"{harmless(f'{each.file}: {each.account}')}\n" for each in outcomes), None)
    raise typer.Exit(exit_status(each.verdict for each in outcomes))


def _within(paths: list[Path], file: Path) -> Path:
    """A return in a subfolder keeps that subfolder."""
    folder = next((path for path in paths if path in file.parents), file.parent)
    return file.relative_to(folder)


def _refuse_clashes(targets: dict[Path, Path]) -> None:
    first: dict[str, Path] = {}
    for file, target in targets.items():
        refuse_to_overwrite(target, targets)
        if (other := first.setdefault(str(target).casefold(), file)) != file:
            raise UsageError(f"{other} and {file} would both be written to {target}. Rename one of them.")


def freeze(
    study: Annotated[str, Argument(metavar="STUDY", help="The path of a study's .py file, or its name.")],
) -> None:
    """Record a study's layout as you release it, so that its returns still open once the study changes."""
    from qis_workbook.writer.workbook.rendering import form_for  # loads XlsxWriter

    edition = load_edition(study)
    if (folder := edition.definition.released) is None:
        raise UsageError(
            f"{edition.definition.name} does not say where its layouts are kept. "
            'Give its StudyBuilder the argument released=Path(__file__).with_name("layouts").'
        )
    path = recording.freeze(edition.definition, form_for(edition.blank()).printed, folder)
    tell(f"Layout {edition.definition.layout} is recorded in {path}. Keep that file with the study.")
