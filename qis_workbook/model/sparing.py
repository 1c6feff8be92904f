"""Classes and patterns that cost less to define, for the modules that every command loads."""

import re
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast, dataclass_transform

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def record(cls: _Class) -> _Class:
    """A data class that is equal only to itself, and that mypy holds frozen.

    Python compiles each method of a data class in every run. This has one, where a frozen class has six.
    """
    return cast(_Class, dataclass(cls, eq=False, repr=False))


def pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """Compiled when one of its methods is first used, which in most runs is never."""
    return cast(re.Pattern[str], _LatePattern(text, flags))


class _LatePattern:
    def __init__(self, text: str, flags: int) -> None:
        self.pattern, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(re.compile(self.pattern, self._flags), name))
        return found
