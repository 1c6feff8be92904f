"""An option's value as a form shows it, and back. Its control follows from what `--help` shows of it."""

import re
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import Any

import tomlkit

from qis_workbook.actuarial.options import TABLES, Type
from qis_workbook.actuarial.tables.arguments import settings
from qis_workbook.model.types import NUMBER
from qis_workbook.reader.spelling.conventions import Conventions, NotUnderstoodError, quoted
from qis_workbook.reader.spelling.numbers import spelling_of
from qis_workbook.reader.spelling.values import parse_value

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")
# A row from Excel has tabs. A space parts figures too, so that 100 200 is never taken for 100,200.
_BETWEEN_FIGURES = re.compile(r"[;\t\n]|, | (?!%|bp)")
_YES_NO = {"yes": True, "no": False}


class Control(StrEnum):
    TEXT = "text"
    FIGURE = "figure"
    FIGURES = "figures"
    MENU = "menu"
    FILE = "file"
    FILES = "files"
    PAIRS = "pairs"
    """A line `name = value` for each."""


def control_of(of_type: Type) -> Control:
    if of_type is TABLES:
        return Control.FILES
    if of_type.choices:
        return Control.MENU
    if of_type.metavar.startswith("["):
        return Control.PAIRS
    if of_type.metavar in ("NAME", "CODE", "KEY,..."):
        return Control.TEXT
    if of_type.metavar.endswith("..."):
        return Control.FIGURES
    return Control.FILE if of_type.metavar == "FILE" else Control.FIGURE


def shown(value: Any, control: Control) -> str:
    """Several files have a line each."""
    if value is None:
        return ""
    if isinstance(value, Mapping) and "file" in value:
        return str(value["file"])
    if isinstance(value, Mapping):
        lines = ((name, shown(each, Control.FIGURES)) for name, each in _pairs(value).items())
        return "\n".join(f"{name} = {text}" if name else text for name, text in lines)
    if isinstance(value, list):
        between = {Control.FILES: "\n", Control.TEXT: ", "}.get(control, "; ")
        text = between.join(shown(each, control) for each in value)
        return f"[{text}]" if len(value) == 1 and control is Control.FIGURES else text
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def _pairs(given: Mapping[str, Any]) -> Mapping[str, Any]:
    has_dotted_keys = any(isinstance(each, Mapping) and "file" not in each for each in given.values())
    return settings(given, "") if has_dotted_keys else given


def value_of(text: str, control: Control, before: Any, conventions: Conventions) -> Any:
    """`None` for a blank. What is still shown as it was keeps its value, such as a file with its sheet."""

    def kept(own: str, old: Any, read: Callable[[str], Any]) -> Any:
        return old if old is not None and own == shown(old, Control.FIGURES) else read(own)

    def figure(own: str) -> Any:
        return _figure(own, conventions)

    def figure_or_list(own: str) -> Any:
        return _figures(own, figure) if re.search(r"[;\t]|^\[", own) else figure(own)

    if not text:
        return None
    match control:
        case Control.MENU:
            return _YES_NO.get(text, int(text) if text.isdecimal() else text)
        case Control.FIGURE:
            return figure(text)
        case Control.FIGURES:
            return _figures(text, figure)
        case Control.FILES:
            old = {shown(each, control): each for each in (before if isinstance(before, list) else [before])}
            files = [old.get(name, name) for name in text.splitlines()]
            return files if len(files) > 1 else files[0]
        case Control.PAIRS:
            is_named = isinstance(before, Mapping) and "file" not in before
            old = dict(_pairs(before)) if is_named else {"": before}
            named = {name: kept(own, old.get(name), figure_or_list) for name, own in _lines(text).items()}
            return named[""] if named.keys() == {""} else named
    return text


def _lines(text: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for line in filter(str.strip, text.splitlines()):
        *names, value = (_bare(part) for part in re.split("[=\t]", line, maxsplit=1))
        if found.setdefault(name := "".join(names), value) != value:
            raise NotUnderstoodError(
                "input.ambiguous",
                f"{quoted(name)} has two values. Keep one."
                if name
                else "Only one line can do without a name. Write the others as name = value.",
            )
    return found


def _figures(text: str, figure: Callable[[str], Any]) -> Any:
    """One alone is a list only in brackets."""
    figures = [figure(own) for part in _BETWEEN_FIGURES.split(text.strip("[]")) if (own := _bare(part))]
    return figures[0] if len(figures) == 1 and not text.startswith("[") else figures


def _figure(text: str, conventions: Conventions) -> Any:
    """In a file, 1.200 has a decimal point. Whoever types it may mean a thousand."""
    if (spelling := spelling_of(text)) and spelling.is_ambiguous and not spelling.percent:
        text = f"{parse_value(text, NUMBER, conventions):.15g}"
    return tomlkit.value(text) if _PLAIN_NUMBER.fullmatch(text) else text


def _bare(text: str) -> str:
    """As a message's example is pasted, with its quotes."""
    return text.strip().strip('"')
