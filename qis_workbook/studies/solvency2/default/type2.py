"""Type 2 exposures (Art. 202): receivables, and mortgage loans (Art. 191, 192)."""

from typing import NamedTuple

from qis_workbook.authoring import (
    AMOUNT,
    Cell,
    Expr,
    Line,
    Parameters,
    Sheet,
    Status,
    StudyBuilder,
    Table,
    expect_near,
    maximum,
    total,
)
from qis_workbook.studies.common.rules import check_has_amount
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.law import Change, Law


class Kind(NamedTuple):
    """A row of the template, with a factor of its own."""

    name: str
    code: str
    label: str

    def applies(self, law: Law) -> bool:
        return self.name != "defaulted" or Change.DEFAULT_LOSSES in law


KINDS = (
    Kind("overdue", "R0310", "Receivables from intermediaries, due for over three months"),
    Kind("defaulted", "R0315", "Defaulted and forborne loans"),
    Kind("other", "R0320", "All other type 2 exposures"),
)
_RECEIVABLES = {
    "receivables": "Receivables from intermediaries and policyholders, and others",
    "overdue": KINDS[0].label,
}
_MORTGAGE_GROUPS, _DEFAULTED_GROUPS = 6, 2


def type2_risk(study: StudyBuilder, context: Context, template: Table, sheet: Sheet, p: Parameters) -> Cell:
    receivables = _receivables(study, sheet)
    mortgages = _mortgages(study, sheet, p, context.law)
    lgds = {
        "overdue": receivables.row("overdue")["unsecured"],
        "other": receivables.row("receivables")["unsecured"] + mortgages["lgd"],
    }
    if Change.DEFAULT_LOSSES in context.law:
        defaulted = _defaulted_loans(study, sheet, p)
        lgds["defaulted"] = defaulted["lgd"]
    losses = [
        p[f"default.{name}_factor"] * template.row(f"type2.{name}").derived("lgd", "", lgd, ref="Art. 192")
        for name, lgd in lgds.items()
    ]
    return template.row("type2").result("charge", "", total(losses), ref="Art. 202")


def _receivables(study: StudyBuilder, sheet: Sheet) -> Table:
    note = "Enter no more of a debtor's collateral than covers that debt."
    table = sheet.table("default.type2", "Type 2: receivables", ref="Art. 189(3)", note=note)
    for name, label in _RECEIVABLES.items():
        row = table.row(name, label)
        exposure = row.input("exposure", "Exposure", AMOUNT)
        collateral = row.input("collateral", "Risk-adjusted collateral", AMOUNT, ref="Art. 197")
        row.derived("unsecured", "Unsecured", maximum(0, exposure - collateral))
        expect_near(study, collateral, exposure, limit="default.receivables_collateral")
    table.total_row("exposure", "unsecured")
    return table


def _mortgages(study: StudyBuilder, sheet: Sheet, p: Parameters, law: Law) -> Line:
    note = (
        "Only retail mortgages that meet Art. 191; others bear spread risk. Within a row, one loan's spare "
        "cover would offset another's lack of it, so group the loans by loan to value."
    )
    table = sheet.table("default.mortgages", "Type 2: mortgage loans", ref="Art. 192(4)", note=note)
    advice = "Add up groups that all have an LGD above its floor, and those that all have not."
    for row in table.numbered_rows(_MORTGAGE_GROUPS, advice):
        loans = row.input("loans", "Value of the loans", AMOUNT)
        secured = row.input("property", "Risk-adjusted value of the property", AMOUNT, ref="Art. 198")
        guarantee = row.input("guarantee", "Guarantees", AMOUNT)
        floors: list[Expr] = (
            [p["default.mortgage_floor"] * (loans - guarantee)] if Change.DEFAULT_LOSSES in law else []
        )
        uncovered = loans - (p["default.mortgage_share"] * secured + guarantee)
        row.derived("lgd", "LGD", maximum(0, uncovered, *floors), status=Status.CORROBORATED)
        expect_near(study, loans, secured, limit="default.loan_to_value")
        expect_near(study, guarantee, loans, limit="default.mortgage_guarantee")
    limit = sheet.table("default.retail", "Limit of a retail mortgage", ref="Art. 191(4)")
    limit.derived("limit", "The most that one borrower may owe", p["default.retail_limit"])
    return table.total_row("loans", "lgd")


def _defaulted_loans(study: StudyBuilder, sheet: Sheet, p: Parameters) -> Line:
    note = "They bear no spread risk. Keep loans whose LGD is at its floor apart from the others."
    table = sheet.table(
        "default.defaulted", "Type 2: defaulted and forborne loans", ref="Art. 192(4a)", note=note
    )
    for row in table.numbered_rows(_DEFAULTED_GROUPS, "Add up those at the floor, and the others."):
        loans = row.input("loans", "Value of the loans", AMOUNT)
        recoverable = row.input("recoverable", "Expected recoveries", AMOUNT)
        row.derived(
            "lgd",
            "LGD",
            maximum(loans - recoverable, p["default.defaulted_floor"] * loans),
            status=Status.CORROBORATED,
        )
        study.require(recoverable, because=loans)
        check_has_amount(study, loans, described_by=[recoverable])
    return table.total_row("loans", "lgd")
