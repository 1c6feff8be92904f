"""`qis new-study` and `qis freeze`: starting a study of one's own, and releasing it."""

import re
from pathlib import Path
from string import Template
from typing import Annotated

from qis_workbook.cli.console import tell
from qis_workbook.cli.parameters import Argument, Option
from qis_workbook.errors import DefinitionError, UsageError
from qis_workbook.model.builder import StudyBuilder
from qis_workbook.pipeline.catalogue import is_known
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.layouts import recording
from qis_workbook.writer.output import Holds, write_files

_STARTER = Path(__file__).with_name("starter")


def new_study(
    name: Annotated[str, Argument(metavar="NAME", help="In small letters, such as flood.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder to write into.")
    ] = Path(),
) -> None:
    """Write a small working study, with its parameters and a return, to build your own from."""
    try:
        StudyBuilder(name, name)
    except DefinitionError as error:
        raise UsageError(str(error)) from None
    if is_known(name):
        raise UsageError(f"There is a study {name} already. Choose another name.")
    parts = {part.stem: Template(part.read_text("utf-8")) for part in sorted(_STARTER.glob("*.in"))}
    files = {output / f"{name}_{end}": part.substitute(name=name).encode() for end, part in parts.items()}
    write_files(files.items(), holding=dict.fromkeys(files, Holds.SPECIMEN))
    for path in files:
        tell(f"Wrote {path}")
    inputs, study = (_as_typed(output / f"{name}_{end}") for end in ("return.csv", "study.py"))
    tell(f"Try it: qis fill {inputs} --study {study} -o {name}.xlsx")


def _as_typed(path: Path) -> str:
    """In a way that the Command Prompt, PowerShell and the shells of Unix all take."""
    text = path.as_posix()
    return text if re.fullmatch(r"[\w./:-]+", text) else f'"{text}"'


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
