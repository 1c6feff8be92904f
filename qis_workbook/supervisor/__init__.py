"""The supervisor's desk: a whole market at once, and reports."""

from qis_workbook.supervisor.disclosure.rule import DisclosureRule
from qis_workbook.supervisor.intake import Intake, aggregate, read_many, register, validate_many
from qis_workbook.supervisor.market import Market
from qis_workbook.supervisor.registers import Register
from qis_workbook.supervisor.reporting import write_report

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
