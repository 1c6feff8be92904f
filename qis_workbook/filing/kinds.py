"""The kinds of finding on a filing, other than those of EIOPA's rules, which go by EIOPA's ids."""

from qis_workbook.findings import Severity
from qis_workbook.model.rules import Rule

ERROR, WARNING, NOTE = Severity

MALFORMED = Rule(
    "filing.form", ERROR, "A fact, context or unit of an instance breaks XBRL or the filing rules."
)
NOT_A_CHOICE = Rule("filing.choice", ERROR, "A value is not in its cell's list of choices.")
INDICATOR = Rule("filing.indicator", ERROR, "A filing indicator is missing, unknown or repeated.")
STRAY = Rule("filing.stray", ERROR, "A fact or a row belongs to no cell of a filed template.")
COARSE = Rule("filing.decimals", ERROR, "A number is declared with fewer decimals than the filing rules ask.")
RULES_RUN = Rule("filing.rules", NOTE, "Says how many of EIOPA's rules were run, and which cannot be.")
MISPLACED = Rule("filing.misplaced", ERROR, "A workbook of templates has a value where no cell is.")
MISSING = Rule("filing.missing", ERROR, "A filing needs something that neither the return nor the rows give.")
NO_CELL = Rule("filing.no-cell", ERROR, "The taxonomy has no cell for a figure of the return.")
OWED = Rule("filing.owed", WARNING, "Lists the templates that the firm must still add or complete.")
