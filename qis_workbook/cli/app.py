"""The list of commands."""

from typing import Annotated

import typer

from qis_workbook import __version__
from qis_workbook.cli import (
    aggregating,
    converting,
    curves,
    deriving,
    filling,
    inspecting,
    layouts,
    registering,
    reporting,
    serving,
    starting,
    sweeping,
    templates,
    validating,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"qis-workbook {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Fill in, validate and aggregate returns for the Solvency II standard formula and its impact studies.

    Exit status: 0 without error findings, 1 with them, 2 for wrong usage or a file that cannot be read.
    """


app.command()(templates.studies)
app.command()(templates.cells)
app.command()(templates.template)
app.command()(starting.sample)
app.command()(filling.fill)
app.command()(filling.export)
app.command()(validating.validate)
app.command()(inspecting.explain)
app.command()(inspecting.diff)
app.command()(reporting.report)
app.command()(converting.convert)
app.command()(converting.impact)
app.command()(registering.register)
app.command()(aggregating.aggregate)
app.command()(layouts.upgrade)
app.command()(serving.serve)
app.command()(curves.curve)
app.add_typer(deriving.derive, name="derive")
app.command()(starting.new_study)
app.command()(sweeping.sweep)
app.command()(layouts.freeze)
