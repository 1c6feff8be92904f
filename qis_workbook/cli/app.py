"""The list of commands. Runs the one that was typed, and turns a failure into a message and a status."""

import glob
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from qis_workbook.cli.console import ExitStatus, drop_unwritten, prepare_streams, tell, tell_findings
from qis_workbook.errors import InputError, QisError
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
    "curve": ("raw_data", "deriving"),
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


def run_command() -> None:
    prepare_streams()
    try:
        _run()
    except BrokenPipeError:
        drop_unwritten()
    except QisError as error:
        _give_up(str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _give_up(f"{place}{error.strerror or error}. The command could not finish.")
    except UnicodeError:
        _give_up("A name or an argument has a letter that is not in this system's encoding. Rename it.")
    except MemoryError:
        _give_up("There is not enough memory. Close other programs, or split the work.")


def _run() -> None:
    try:
        app(expanded(sys.argv[1:]))
    except InputError as error:
        tell_findings(error.findings)
        tell("Nothing was written. Correct the above, and run the command again.")
        sys.exit(ExitStatus.FINDINGS)
    finally:
        if sys.stdout:
            sys.stdout.flush()  # a full disk shows only now


def _give_up(message: str) -> NoReturn:
    with suppress(OSError):  # standard error may be on the full disk too
        tell(f"error: {message}")
    drop_unwritten()
    sys.exit(ExitStatus.UNUSABLE)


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


def expanded(arguments: Iterable[str]) -> list[str]:
    """`*.xlsx`, which the shells of Windows leave to the program.

    Typer would expand it too, but takes `return[1].xlsx` for a pattern, and takes in Excel's lock files.
    """
    return [name for argument in arguments for name in _names(argument)]


def _names(argument: str) -> list[str]:
    if os.name == "nt" and not os.path.lexists(argument) and not argument.startswith("~$"):
        argument = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 (Path would respell it)
    if not {"*", "?"} & set(argument) or os.path.lexists(argument):
        return [argument]
    matches = glob.glob(argument.replace("[", "[[]"), recursive=True)  # noqa: PTH207 (it may be absolute)
    return sorted(name for name in matches if not Path(name).name.startswith("~$")) or [argument]
