"""`qis sample` and `qis new-study`: something to start from, without a clone."""

from pathlib import Path
from string import Template
from typing import Annotated

from typer import Argument, Option

from qis_workbook.cli.console import deliver, tell
from qis_workbook.cli.summary import summary
from qis_workbook.errors import DefinitionError, UsageError
from qis_workbook.model.builder import StudyBuilder
from qis_workbook.pipeline.catalogue import is_known
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.pipeline.samples import sample_of
from qis_workbook.pipeline.saving import save_return
from qis_workbook.writer.output import write_file

_STARTER = Path(__file__).with_name("starter")


def sample(
    study: Annotated[str, Argument(metavar="STUDY", help="A built-in study.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A workbook; or a .csv or .json file, for the inputs."),
    ] = None,
    kind: Annotated[
        str | None,
        Option("--kind", metavar="KIND", help="Which sample, where there are several, such as life."),
    ] = None,
) -> None:
    """Write the completed return of a fictional insurer."""
    inputs = sample_of(study.strip().lower(), kind)
    target = output or Path(f"{inputs.stem}.xlsx")
    filing = read_filing([inputs], Reading())
    save_return(filing, target, filing.paths, with_results=False)
    tell(f"Wrote {target}")
    deliver(summary(filing.calculation), None)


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
    files = {output / f"{name}_{part.stem}": part for part in sorted(_STARTER.glob("*.in"))}
    if taken := [path for path in files if path.exists()]:
        raise UsageError(f"{taken[0]} exists already. Choose another name, or another folder with -o.")
    for path, part in files.items():
        write_file(path, Template(part.read_text(encoding="utf-8")).substitute(name=name).encode())
        tell(f"Wrote {path}")
    tell(f"Try it: qis fill {output / name}_return.csv --study {output / name}_study.py -o {name}.xlsx")
