"""The names that `qis_workbook` exports."""

from qis_workbook.api.allocation import Allocation, allocate
from qis_workbook.api.impact import Impact, impact
from qis_workbook.api.projection import Projection, project
from qis_workbook.api.reading import read, validate, validate_reported
from qis_workbook.api.returns import Return, diff
from qis_workbook.api.stress import Stress, stress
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

__all__ = [
    "Allocation",
    "Change",
    "DefinitionError",
    "Finding",
    "Impact",
    "InputError",
    "Projection",
    "QisError",
    "Report",
    "Return",
    "Severity",
    "Stress",
    "Study",
    "Trace",
    "UnknownKeyError",
    "UnreadableError",
    "UsageError",
    "Verdict",
    "allocate",
    "diff",
    "impact",
    "project",
    "read",
    "stress",
    "study",
    "study_names",
    "validate",
    "validate_reported",
]
