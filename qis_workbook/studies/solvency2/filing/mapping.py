"""What the templates hold. Only an export loads this module."""

from qis_workbook.authoring import Statement
from qis_workbook.studies.solvency2.filing.basics import basic_information, what_is_not_due
from qis_workbook.studies.solvency2.filing.business import life_provisions, nonlife_provisions, premiums
from qis_workbook.studies.solvency2.filing.capital import capital_templates, scenarios


def mend(statement: Statement) -> None:
    """Where a sheet lets a cell stay blank that its template does not, or the other way round."""
    statutory = [code for code in statement.codes("S.02.01") if code.endswith("C0020")]
    if not any(statement.entries[code].value for code in statutory):
        statement.drop(*statutory)
    scenarios(statement)


def complete(statement: Statement) -> None:
    """What a filing has beyond the coded cells."""
    if not statement["balance.accounting.assets"]:
        statement.rest["S.02.01.01"] = "the statutory accounts' values"
    capital_templates(statement)
    basic_information(statement)
    nonlife_provisions(statement)
    life_provisions(statement)
    premiums(statement)
    what_is_not_due(statement)
