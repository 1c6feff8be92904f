"""Catastrophes of liability, and of credit and suretyship: Articles 133 and 134."""

from qis_workbook.authoring import (
    AMOUNT,
    COUNT,
    SHARE,
    Expr,
    Line,
    aggregate,
    ratio,
    where,
    whole_part,
)
from qis_workbook.studies.solvency2.catastrophe.losses import (
    LOSS_COLUMNS,
    Page,
    as_independent,
    brought_together,
    entered_mitigation,
    mitigated,
)
from qis_workbook.studies.solvency2.catastrophe.rules import check_credit, check_liability

_GROUPS = {
    "professional": "Professional malpractice",
    "employers": "Employers' liability",
    "directors": "Directors and officers",
    "other": "Other liability",
    "non_proportional": "Non-proportional reinsurance",
}
_PREMIUM = "Gross premiums to be earned"


def liability(page: Page) -> Line:
    key = "nonlife.cat.liability"
    note = (
        "Without personal liability and the malpractice of self-employed artisans. Leave the limit blank for "
        "unlimited cover. Work the recoveries out for this number of claims."
    )
    table = page.table(key, "Liability", "Art. 133", note)
    groups = {name: table.row(name, label) for name, label in _GROUPS.items()}
    for name, factor in page.p.series("catastrophe.liability.factor", _GROUPS).items():
        row = groups[name]
        premium = row.input("premium", _PREMIUM, AMOUNT)
        limit = row.input("limit", "Largest limit", AMOUNT)
        table.column("claims", "Number of claims")
        gross = row.derived("gross", LOSS_COLUMNS["gross"], factor * premium)
        claims = 1 + whole_part(gross / (page.p["catastrophe.liability.claim_size"] * limit))
        row.derived("claims", "", where(gross > 0, claims, 0), COUNT)
        entered_mitigation(row)
    whole = table.total_row("premium", *LOSS_COLUMNS, name="sum")
    page.code(table, "R2700", "C0890")
    check_liability(page, list(groups.values()), whole)

    def aggregated(side: str) -> Expr:
        workings = table.column(f"{side}_correlated", f"Σ correlation × {side} charge")
        charges = {name: row[side] for name, row in groups.items()}
        return aggregate(page.p.matrix("catastrophe.liability.correlation", _GROUPS), charges, workings)

    results = page.table(f"{key}.results", "Liability: all groups", "Art. 133(1)", prefix=key)
    after = brought_together(results, [whole], aggregated)
    page.code(results, "R2800", "C0960")
    return after


def credit(page: Page) -> Line:
    key = "nonlife.cat.credit"
    note = "The two exposures with the largest loss after reinsurance."
    table = page.table(f"{key}.default", "Credit and suretyship: large defaults", "Art. 134(2)", note)
    largest = [table.row("first", "Largest exposure"), table.row("second", "Second largest exposure")]
    for row in largest:
        exposure = row.input("exposure", "Sum insured", AMOUNT)
        mitigated(
            row,
            exposure * row.derived("share", "Share lost", page.p["catastrophe.credit.default_loss"], SHARE),
        )
    defaults = table.total_row("exposure", *LOSS_COLUMNS)
    defaults.derived("share", "", ratio(defaults["gross"], defaults["exposure"]), SHARE)
    page.code(table, "R2900", "C0990")

    recession = page.single_row(f"{key}.recession", "Credit and suretyship: recession", "Art. 134(4)")
    premium = recession.derived("premium", _PREMIUM, page.premium("credit"))
    mitigated(recession, page.p["catastrophe.credit.recession_loss"] * premium)
    page.code(recession.table, "R3000", "C1050")
    check_credit(page, largest, recession)

    results = page.table(key, "Credit and suretyship: both events", "Art. 134(1)")
    after = brought_together(results, [defaults, recession], as_independent([defaults, recession]))
    page.code(results, "R3100", "C1100")
    return after
