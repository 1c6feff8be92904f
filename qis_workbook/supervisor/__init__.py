"""The supervisor's desk: a whole market at once."""

from qis_workbook.api.returns import write_report
from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.intake import Intake, aggregate, read_many, register, validate_many
from qis_workbook.supervisor.market import Market
from qis_workbook.supervisor.registers import Register

__all__ = [
    "DisclosureRule",
    "Intake",
    "Market",
    "Register",
    "aggregate",
    "read_many",
    "register",
    "validate_many",
    "write_report",
]
