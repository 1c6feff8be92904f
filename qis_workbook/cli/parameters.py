"""A command's parameters are its arguments and options, which argparse reads from the command line."""

import glob
import inspect
import os
import re
from argparse import Action, ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter, _ArgumentGroup
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from functools import partial
from pathlib import Path
from shutil import get_terminal_size
from types import UnionType
from typing import Any, NamedTuple, NoReturn, get_args, get_origin

from qis_workbook.errors import UsageError
from qis_workbook.wording import nearest

Command = Callable[..., object]
_REQUIRED = inspect.Parameter.empty


class Group(NamedTuple):
    """Commands under one name, such as those of `qis derive`."""

    about: str
    commands: Mapping[str, "Command | Group"]


class Option:
    """Without flags, it goes by its parameter's name. `panel` is its heading in `--help`."""

    def __init__(
        self, *flags: str, help: str, metavar: str = "", panel: str | None = None, within: range | None = None
    ) -> None:
        self.flags, self.help, self.metavar, self.panel, self.within = flags, help, metavar, panel, within


class Argument(Option):
    """It goes by its place, and may hold wildcards."""


class Together(NamedTuple):
    """Several options, of which `build` makes the parameter's value. By default they are its own."""

    build: Command
    parameters: Sequence["Parameter"] = ()


class Parameter(NamedTuple):
    name: str
    type: Any
    about: Option | Together
    default: object = _REQUIRED


def parameters_of(function: Command) -> list[Parameter]:
    found = []
    for name, each in inspect.signature(function, eval_str=True).parameters.items():
        kind, about = get_args(each.annotation)
        if isinstance(about, Together) and not about.parameters:
            about = Together(about.build, parameters_of(about.build))
        found.append(
            Parameter(name, get_args(kind)[0] if type(kind) is UnionType else kind, about, each.default)
        )
    return found


def options_among(parameters: Sequence[Parameter]) -> Iterator[Parameter]:
    for each in parameters:
        yield from options_among(each.about.parameters) if isinstance(each.about, Together) else [each]


def call(function: Command, parameters: Sequence[Parameter], values: Mapping[str, object]) -> object:
    given = {
        name: call(*about, values) if isinstance(about, Together) else values[name]
        for name, _, about, _ in parameters
    }
    return function(**given)


class Parser(ArgumentParser):
    def __init__(self, name: str, about: str | None, usage: str | None = None) -> None:
        super().__init__(
            name,
            usage,
            inspect.cleandoc(about or ""),
            formatter_class=partial(RawDescriptionHelpFormatter, max_help_position=30),
            add_help=False,
            allow_abbrev=False,
        )
        self._panels: dict[str, _ArgumentGroup] = {}

    def panel(self, title: str) -> _ArgumentGroup:
        if title not in self._panels:
            self._panels[title] = self.add_argument_group(title)
        return self._panels[title]

    def values(self, parameters: Sequence[Parameter], arguments: Sequence[str]) -> dict[str, Any]:
        """By the parameters' names. Arguments may stand before, between and after the options."""
        actions = list(map(self._add, parameters))
        self.panel("Options").add_argument("--help", "-h", action="help", help="Show this text.")
        needed = [each for each in actions if each.required or not each.option_strings]
        shown = (" ".join([*each.option_strings[-1:], str(each.metavar)]) for each in needed)
        self.usage = " ".join([self.prog, *shown, "[OPTIONS]"])
        parsed, unknown = self.parse_known_intermixed_args(_with_negatives_attached(arguments))
        if unknown:
            self.refuse(unknown[0], [flag for each in actions for flag in each.option_strings])
        files = [each.dest for each in actions if not each.option_strings]
        return vars(parsed) | {name: _expanded(getattr(parsed, name)) for name in files}

    def _add(self, parameter: Parameter) -> Action:
        name, kind, about, default = parameter
        assert isinstance(about, Option)
        is_list, is_required = get_origin(kind) is list, default is _REQUIRED
        kind = get_args(kind)[0] if is_list else kind
        usual = f" [default: {default}]" if default and not is_required else ""
        how: dict[str, Any] = {"help": f"{about.help}{usual}".replace("%", "%%"), "default": default}
        if kind is not bool:
            how["metavar"] = about.metavar or ("|".join(kind) if issubclass(kind, Enum) else "N")
            how["type"] = partial(_converted, kind, about.within)
        if isinstance(about, Argument):
            how["nargs"] = "+" if is_list else None if is_required else "?"
            return self.panel("Arguments").add_argument(name, **how)
        how["action"] = "store_true" if kind is bool else "append" if is_list else "store"
        flags = about.flags or [f"--{name.replace('_', '-')}"]
        return self.panel(about.panel or "Options").add_argument(
            *flags, dest=name, required=is_required, **how
        )

    def refuse(self, word: str, known: Sequence[str]) -> NoReturn:
        meant = nearest(word.partition("=")[0], known)
        self.error(f"{word} is not understood here{f'. Did you mean {meant[0]}?' if meant else '.'}")

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}\nSee `{self.prog} --help`.")

    def format_help(self) -> str:
        """A paragraph of the description is fitted to the terminal, unless it is an indented list."""
        import textwrap  # most runs show no help

        fill = partial(textwrap.fill, width=get_terminal_size().columns - 2)
        paragraphs = (self.description or "").split("\n\n")
        self.description = "\n\n".join(each if each.startswith(" ") else fill(each) for each in paragraphs)
        return super().format_help()


def _with_negatives_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the rate in `--flat-rate -0.5%` for an option."""
    words: list[str] = []
    for word in arguments:
        is_value = words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-[\d.]", word)
        words.append(f"{words.pop()}={word}" if is_value else word)
    return words


def _converted(kind: type, within: range | None, text: str) -> object:
    try:
        value = kind(text.lower() if issubclass(kind, Enum) else text)
    except ValueError:
        wanted = f"one of {', '.join(kind)}" if issubclass(kind, Enum) else "a whole number"
        raise ArgumentTypeError(f"{text!r} is not {wanted}.") from None
    if within and value not in within:
        raise ArgumentTypeError(f"{text} is not from {within[0]:,} to {within[-1]:,}.")
    return value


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
