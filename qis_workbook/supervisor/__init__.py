"""The supervisor's desk: a whole market at once, and reports."""

from qis_workbook.supervisor.batch import validate_many
from qis_workbook.supervisor.market import Market, aggregate
from qis_workbook.supervisor.reporting import write_report
from qis_workbook.supervisor.rule import DisclosureRule

__all__ = ["DisclosureRule", "Market", "aggregate", "validate_many", "write_report"]
