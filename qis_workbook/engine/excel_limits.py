"""The limits that Excel sets a formula. Beyond one, it offers to "repair" the workbook by dropping cells."""

import re

from qis_workbook.errors import DefinitionError

_LONGEST_FORMULA = 8192
_LONGEST_STRING = 255
_MOST_ARGUMENTS = 255
_MOST_LEVELS = 64

_STRING = re.compile(r'"(?:[^"]|"")*"')
# Commas and brackets mean nothing within a text, the name of a sheet or a list of constants.
_TOKEN = re.compile(rf"{_STRING.pattern}|'[^']*'|\{{(?:{_STRING.pattern}|[^}}])*\}}|[A-Z]?\(|[),]")


def is_short(formula: str) -> bool:
    """Too short to break any limit, as nearly every formula is."""
    return len(formula) <= _LONGEST_STRING and formula.count("(") <= _MOST_LEVELS


def within_limit(formula: str, owner: str) -> str:
    if (fault := _fault(formula)) is not None:
        raise DefinitionError(f"The formula of {owner} has {fault}")
    return formula


def _fault(formula: str) -> str | None:
    advice = "Put its intermediate results in cells."
    if len(formula) >= _LONGEST_FORMULA:
        return f"{len(formula)} characters; Excel allows {_LONGEST_FORMULA}. {advice}"
    if any(len(text[1:-1].replace('""', '"')) > _LONGEST_STRING for text in _STRING.findall(formula)):
        return f"a text of over {_LONGEST_STRING} characters, which Excel does not allow. Shorten it."
    if formula.count(",") < _MOST_ARGUMENTS and formula.count("(") <= _MOST_LEVELS:
        return None
    arguments, levels = _arguments_and_levels(formula)
    if arguments > _MOST_ARGUMENTS:
        return f"a function of {arguments} arguments; Excel allows {_MOST_ARGUMENTS}. {advice}"
    if levels > _MOST_LEVELS:
        return f"{levels} functions within each other; Excel allows {_MOST_LEVELS}. {advice}"
    return None


def _arguments_and_levels(formula: str) -> tuple[int, int]:
    """The most arguments of any function, and the deepest nesting of functions."""
    most = deepest = 0
    arguments: list[int] = []
    levels = [0]
    for token in _TOKEN.findall(formula):
        if token == ",":
            arguments[-1] += 1
        elif token == ")":
            most, deepest = max(most, arguments.pop()), max(deepest, levels.pop())
        elif token.endswith("("):
            arguments.append(1)
            levels.append(levels[-1] + (token != "("))
    return most, deepest
