"""What the templates hold. Only an export loads this module."""

from qis_workbook.authoring import Statement
from qis_workbook.studies.solvency2.filing.basics import basic_information, what_is_not_due
from qis_workbook.studies.solvency2.filing.business import life_provisions, nonlife_provisions, premiums
from qis_workbook.studies.solvency2.filing.capital import capital_templates, scenarios
from qis_workbook.studies.solvency2.general import IN_FORCE


def mend(statement: Statement) -> None:
    """Where a sheet lets a cell stay blank that its template does not, or the other way round."""
    statutory = [code for code in statement.codes("S.02.01") if code.endswith("C0020")]
    if not any(statement.entries[code].value for code in statutory):
        statement.drop(*statutory)
    scenarios(statement)


def complete(statement: Statement, closed: object | None) -> None:
    """What a filing has beyond the coded cells. `closed` is the result of a closing, if there was one."""
    statement.blocking = (IN_FORCE.id,)
    if statement["filing.year_end"] not in (None, statement["general.date"]) or statement["mcr.last_scr"]:
        statement.module = "qrs"
    statement.lacks("the statutory accounts' values", "S.02.01.R0500.C0020")
    capital_templates(statement)
    basic_information(statement)
    nonlife_provisions(statement)
    life_provisions(statement)
    premiums(statement)
    what_is_not_due(statement)
    if closed is not None:
        from qis_workbook.studies.solvency2.filing.projections import projections  # loads pandas

        projections(statement, closed)
