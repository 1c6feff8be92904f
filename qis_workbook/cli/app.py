"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

from qis_workbook.version import VERSION

_PANELS = {
    "one_return": "One return",
    "raw_data": "From raw data",
    "market": "Many returns",
    "study": "Studies and templates",
}
# Each with the folder and the module that have it, in the order of `qis --help`.
_COMMANDS = {
    "sample": ("one_return", "sampling"),
    "fill": ("one_return", "filling"),
    "export": ("one_return", "filling"),
    "validate": ("one_return", "validating"),
    "explain": ("one_return", "inspecting"),
    "diff": ("one_return", "inspecting"),
    "report": ("one_return", "reporting"),
    "convert": ("one_return", "converting"),
    "impact": ("one_return", "converting"),
    "serve": ("one_return", "serving"),
    "curve": ("raw_data", "curves"),
    "derive": ("raw_data", "deriving"),
    "register": ("market", "registering"),
    "aggregate": ("market", "aggregating"),
    "upgrade": ("market", "upgrading"),
    "studies": ("study", "templates"),
    "cells": ("study", "templates"),
    "template": ("study", "templates"),
    "new-study": ("study", "starting"),
    "sweep": ("study", "sweeping"),
    "freeze": ("study", "starting"),
}


def app(arguments: list[str]) -> None:
    """Only the command that is asked for is loaded."""
    program = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    program.callback()(_program)
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        folder, module = _COMMANDS[name]
        command = getattr(import_module(f"{__package__}.commands.{folder}.{module}"), name.replace("-", "_"))
        if isinstance(command, typer.Typer):
            program.add_typer(command, name=name, rich_help_panel=_PANELS[folder])
        else:
            program.command(name, rich_help_panel=_PANELS[folder])(command)
    program(arguments, prog_name="qis", windows_expand_args=False)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"qis-workbook {VERSION}")
        raise typer.Exit


def _program(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Fill in, validate and aggregate returns for the Solvency II standard formula and its impact studies.

    Exit status: 0 without error findings, 1 with them, 2 for wrong usage or a file that cannot be read.
    """
