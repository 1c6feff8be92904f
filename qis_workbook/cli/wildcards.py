"""`*.xlsx`, which the shells of Windows leave to the program.

Typer would expand it too, but takes `return[1].xlsx` for a pattern, and takes in Excel's lock files.
"""

import glob
import os
from collections.abc import Iterable
from pathlib import Path


def expanded(arguments: Iterable[str]) -> list[str]:
    return [name for argument in arguments for name in _names(argument)]


def _names(argument: str) -> list[str]:
    if os.name == "nt" and not os.path.lexists(argument) and not argument.startswith("~$"):
        argument = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 (Path would respell it)
    if not {"*", "?"} & set(argument) or os.path.lexists(argument):
        return [argument]
    matches = glob.glob(argument.replace("[", "[[]"), recursive=True)  # noqa: PTH207 (it may be absolute)
    return sorted(name for name in matches if not Path(name).name.startswith("~$")) or [argument]
