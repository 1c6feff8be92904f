"""Words a message's remedy as a recipe's entry. The derivations themselves name the commands' flags."""

import re
from typing import get_args

from qis_workbook.actuarial.kinds import CURVE, KINDS
from qis_workbook.actuarial.options import FLAG
from qis_workbook.actuarial.tables.arguments import HOW_TO_READ
from qis_workbook.reader.spelling.conventions import DateOrder, DecimalMark

_OPTIONS = [pair for kind in (CURVE, *KINDS.values()) for pair in kind.options.described().items()]
_KEYS = {name for name, _ in _OPTIONS} | {"study", "base", "parameters", *HOW_TO_READ}
_SWITCHES = {name for name, option in _OPTIONS if option.type is FLAG}
_CHOICES = {each for _, option in _OPTIONS for each in option.type.choices}
_CHOICES |= {*get_args(DecimalMark), *get_args(DateOrder)}
_PHRASES = {
    r"--base or --(date|currency)": r"`general.\1` in the base return",
    r"--unit 1, or as unit = 1 in a recipe": "`unit = 1`",
    r" \(--replace on the command line\)": "",
    r"--curve (\w+)=FILE": r'`curve = { \1 = "FILE" }`',
    r"\bpass (?=--)": "write ",
    r"\bPass (?=--)": "Write ",
}
_COMMAND_OR_FLAG = re.compile(r"`qis [^`]*`|(?<![\w-])--([a-z][a-z0-9-]+)( [\w-]+)?")


def for_recipe(message: str) -> str:
    if "--" not in message:
        return message
    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
    return _COMMAND_OR_FLAG.sub(_entry, message)


def _entry(flag: re.Match[str]) -> str:
    name, next_word = (flag[1] or "").replace("-", "_"), flag[2] or ""
    if name not in _KEYS:
        return flag[0]
    if name in _SWITCHES:
        return f"`{name} = true`{next_word}"
    if next_word.strip() in _CHOICES:
        return f'`{name} = "{next_word.strip()}"`'
    return f"`{name}`{next_word}"
