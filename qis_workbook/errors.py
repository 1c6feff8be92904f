"""Every error that the package raises on purpose. A message says what, where, and what to do."""

from collections.abc import Iterable

from qis_workbook.findings import Finding


class QisError(Exception):
    """The root of this package's errors."""


class UnreadableError(QisError):
    """A file that cannot be opened, or that holds no return."""


class UsageError(QisError):
    """A request that cannot be met, such as an unknown study or a faulty parameter file."""


class UnknownKeyError(UsageError, KeyError):
    """A key that the study does not have."""

    __str__ = Exception.__str__  # KeyError would put the sentence in quotes


class DefinitionError(QisError):
    """A mistake in the definition of a study."""


class InputError(QisError):
    """Values that cannot be understood, so that nothing can be calculated. `findings` has each place."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))
