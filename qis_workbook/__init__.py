"""Fill in, validate and regenerate the workbooks of the Solvency II Quantitative Impact Studies.

The names here and in `qis_workbook.authoring` are public. Other modules may change in any release.
"""

from qis_workbook.api.reading import read, validate
from qis_workbook.api.returns import Return, diff
from qis_workbook.api.study import Study, study
from qis_workbook.engine.trace import Trace
from qis_workbook.errors import (
    DefinitionError,
    InputError,
    QisError,
    UnknownKeyError,
    UnreadableError,
    UsageError,
)
from qis_workbook.findings import Finding, Severity
from qis_workbook.pipeline.catalogue import study_names
from qis_workbook.pipeline.comparison import Change
from qis_workbook.validation.report import Report, Verdict

__version__ = "0.1.0"

__all__ = [
    "Change",
    "DefinitionError",
    "Finding",
    "InputError",
    "QisError",
    "Report",
    "Return",
    "Severity",
    "Study",
    "Trace",
    "UnknownKeyError",
    "UnreadableError",
    "UsageError",
    "Verdict",
    "diff",
    "read",
    "study",
    "study_names",
    "validate",
]
