"""Words a message's remedy as a recipe's entry. The derivations themselves name the commands' flags."""

import re
from collections.abc import Callable, Mapping
from typing import get_args

from qis_workbook.actuarial.kinds import CURVE, KINDS
from qis_workbook.actuarial.options import FLAG
from qis_workbook.actuarial.tables.arguments import HOW_TO_READ
from qis_workbook.reader.spelling.conventions import DateOrder, DecimalMark

Phrases = Mapping[str, str | Callable[[re.Match[str]], str]]
"""Patterns, and what takes the place of each."""

_OPTIONS = [pair for kind in (CURVE, *KINDS.values()) for pair in kind.options.described().items()]
ENTRIES = {name for name, _ in _OPTIONS} | {"study", "base", "parameters", *HOW_TO_READ}
_SWITCHES = {name for name, option in _OPTIONS if option.type is FLAG}
_CHOICES = {each for _, option in _OPTIONS for each in option.type.choices}
_CHOICES |= {*get_args(DecimalMark), *get_args(DateOrder)}

# The remedies that both a recipe and the page word as a whole.
FROM_THE_BASE = r"--base or --(date|currency)"
UNIT_OF_A_TABLE = r"--unit 1, or as unit = 1 in a recipe"
FURTHER_CURVE = r"--curve (\w+)=FILE"

_AN_ENTRY = f"--({'|'.join(sorted(ENTRIES)).replace('_', '-')})"
_PHRASES = {
    FROM_THE_BASE: r"`general.\1` in the base return",
    UNIT_OF_A_TABLE: "`unit = 1`",
    r" \(--replace on the command line\)": "",
    FURTHER_CURVE: r'`curve = { \1 = "FILE" }`',
    rf"\bpass (?={_AN_ENTRY})": "write ",
    rf"\bPass (?={_AN_ENTRY})": "Write ",
}
_FLAG_OR_KEPT = re.compile(r'"[^"\n]*"|`qis [^`]*`|(?<![\w-])--([a-z][\w-]+)( \w[\w-]*)?')


def rephrased(message: str, phrases: Phrases, word: Callable[[str, str], str | None]) -> str:
    """First whole phrases, and then each flag, by its option's name and what follows it.

    What is in quotes is the user's own text, and stays. So does a flag that `word` does not know.
    """

    def flag(found: re.Match[str]) -> str:
        return (found[1] and word(found[1].replace("-", "_"), found[2] or "")) or found[0]

    for phrase, instead in phrases.items():
        message = re.sub(phrase, instead, message)
    return _FLAG_OR_KEPT.sub(flag, message)


def for_recipe(message: str) -> str:
    return rephrased(message, _PHRASES, _entry) if "--" in message else message


def _entry(name: str, next_word: str) -> str | None:
    if name not in ENTRIES:
        return None
    if name in _SWITCHES:
        return f"`{name} = true`{next_word}"
    if next_word.strip() in _CHOICES:
        return f'`{name} = "{next_word.strip()}"`'
    return f"`{name}`{next_word}"
