"""The list of commands. Runs the one that was typed, and turns a failure into a message and a status."""

import glob
import inspect
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from contextvars import copy_context
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, NoReturn, cast, get_args

import typer
from typer.models import ArgumentInfo

from qis_workbook.cli.console import ExitStatus, drop_unwritten, prepare_streams, tell, tell_findings
from qis_workbook.cli.options import Command, ForceOption, with_parameters
from qis_workbook.errors import InputError, QisError
from qis_workbook.version import VERSION
from qis_workbook.writer.output import FORCED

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
    "allocate": ("one_return", "allocating"),
    "stress": ("one_return", "stressing"),
    "project": ("one_return", "projecting"),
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
        copy_context().run(app, [*map(_from_home, sys.argv[1:])])
    except InputError as error:
        tell_findings(error.findings)
        tell("Nothing was written. Correct the above, and run the command again.")
        sys.exit(ExitStatus.FINDINGS)
    finally:
        if sys.stdout:
            sys.stdout.flush()  # a full disk shows only now


def _from_home(argument: str) -> str:
    """The shells of Windows leave `~` to the program."""
    return str(Path(argument).expanduser()) if os.name == "nt" and argument[:2] in ("~/", "~\\") else argument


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
            group = typer.Typer(no_args_is_help=True, help=command.info.help)
            for each in command.registered_commands:
                group.command(each.name)(_completed(cast(Command, each.callback)))
            program.add_typer(group, name=name, rich_help_panel=_PANELS[folder])
        else:
            program.command(name, rich_help_panel=_PANELS[folder])(_completed(command))
    # Typer would take `return[1].xlsx` and the values of options for patterns, and let in lock files.
    program(arguments, prog_name="qis", windows_expand_args=False)


def _completed(command: Command) -> Command:
    """What all commands share: `--force` if they write, and wildcards in the names of files."""
    own = inspect.signature(command, eval_str=True).parameters
    positional = [
        name for name, each in own.items() if isinstance(get_args(each.annotation)[-1], ArgumentInfo)
    ]

    @wraps(command)
    def run(force: bool = False, **given: Any) -> object:
        FORCED.set(force)
        return command(**given | {name: _expanded(given[name]) for name in positional})

    force = inspect.Parameter("force", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=ForceOption)
    return with_parameters(run, [*own.values(), force] if "output" in own else [*own.values()])


def _expanded(argument: object) -> object:
    """`*.xlsx`, which the shells of Windows leave to the program."""
    if isinstance(argument, list):
        return [match for each in argument for match in _matches(each)]
    return matches[0] if len(matches := _matches(argument)) == 1 else argument


def _matches(path: object) -> Sequence[object]:
    if not isinstance(path, Path) or not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return [path]
    names = glob.glob(str(path).replace("[", "[[]"), recursive=True)  # noqa: PTH207 (it may be absolute)
    return [Path(name) for name in sorted(names) if not Path(name).name.startswith("~$")] or [path]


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
