"""The list of commands. Runs the one that was typed, and turns a failure into a message and a status."""

import os
import sys
from contextlib import suppress
from contextvars import copy_context
from importlib import import_module
from pathlib import Path
from typing import NoReturn, cast

from qis_workbook.cli.console import ExitStatus, drop_unwritten, prepare_streams, tell, tell_findings
from qis_workbook.cli.parameters import (
    Command,
    Group,
    Option,
    Parameter,
    Parser,
    call,
    options_among,
    parameters_of,
)
from qis_workbook.errors import InputError, QisError
from qis_workbook.version import VERSION
from qis_workbook.writer.output import FORCED

_ABOUT = """
Fill in, validate and aggregate returns for the Solvency II standard formula and its impact studies.

`qis COMMAND --help` lists a command's options, and `qis --version` gives the version.

Exit status: 0 without error findings, 1 with them, 2 for wrong usage or a file that cannot be read.
"""
_FORCE = Parameter(
    "force", bool, Option(help="Replace an existing file, even one that could not be made again."), False
)
_INTERRUPTED = 130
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
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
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


def app(arguments: list[str]) -> NoReturn:
    """Only the command that is asked for is loaded."""
    if arguments[:1] == ["--version"]:
        print(f"qis-workbook {VERSION}")
    else:
        names = [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS
        _dispatch("qis", Group(_ABOUT, {name: _command(name) for name in names}), arguments)
    sys.exit(ExitStatus.SOUND)


def _command(name: str) -> Command | Group:
    module = import_module(".".join((f"{__package__}.commands", *_COMMANDS[name])))
    return cast(Command | Group, getattr(module, name.replace("-", "_")))


def _dispatch(name: str, command: Command | Group, arguments: list[str]) -> None:
    if not isinstance(command, Group):
        parameters = parameters_of(command)
        options = list(options_among(parameters))
        options += [_FORCE] * any(each.name == "output" for each in options)
        values = Parser(name, command.__doc__).values(options, arguments)
        FORCED.set(values.get("force", False))
        call(command, parameters, values)
    elif arguments and arguments[0] in command.commands:
        _dispatch(f"{name} {arguments[0]}", command.commands[arguments[0]], arguments[1:])
    else:
        _list_commands(name, command, arguments)


def _list_commands(name: str, group: Group, arguments: list[str]) -> NoReturn:
    parser = Parser(name, group.about, f"{name} COMMAND ...")
    if arguments and arguments[0] not in ("--help", "-h"):
        parser.refuse(arguments[0], list(group.commands))
    for word, command in group.commands.items():
        about = command.about if isinstance(command, Group) else command.__doc__ or ""
        panel = parser.panel(_PANELS[_COMMANDS[word][0]] if word in _COMMANDS else "Commands")
        panel.add_argument(word, help=about.partition("\n")[0])
    parser.print_help()
    sys.exit(ExitStatus.SOUND if arguments else ExitStatus.UNUSABLE)
