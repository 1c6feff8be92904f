"""VI.1: what only a filing asks for. No result depends on it."""

from qis_workbook.authoring import DATE, MONEY, TEXT, YES_NO, StudyBuilder, choice
from qis_workbook.studies.solvency2.lines import LINES

RUN_OFF = {"no": "4", "a portfolio": "1", "all business": "2", "as a business model": "3"}
COMPOSITES = {"Dir. 73(2)": "4", "Dir. 73(5)": "5"}
ORIGINS = {"accident year": "1", "underwriting year": "2"}
ACCOUNTS = {"IFRS": "1", "local GAAP": "2"}
WITH_OPTIONS = {
    "linked": "Index-linked and unit-linked insurance",
    "other": "Other life insurance",
    "health": "Health insurance",
}
ACCEPTED = {
    "written": "Of which accepted proportional",
    "earned": "Accepted proportional: gross earned",
    "premium": "Accepted proportional: gross premium provision",
    "claims": "Accepted proportional: gross claims provision",
}

_BASICS = {
    "lei": ("Legal entity identifier (LEI)", TEXT),
    "language": ("Language (two-letter code, such as de)", TEXT),
    "submitted": ("Date of submission", DATE),
    "year_end": ("End of the last financial year", DATE),
    "resubmission": ("Does it replace an earlier submission?", YES_NO),
    "accounts": ("Accounting standards", choice(*ACCOUNTS)),
    "composite": ("A composite: the paragraph that allows it", choice(*COMPOSITES)),
    "volatility_adjustment": ("Is the volatility adjustment used?", YES_NO),
    "other_measures": ("Is the matching adjustment or the transitional on interest rates used?", YES_NO),
    "ratings_exempt": ("Is it exempt from reporting external ratings?", YES_NO),
    "sfcr_page": ("Address of the page with the SFCR, or UNDERTAKING WITH NO WEBSITE", TEXT),
    "sfcr_file": ("Address of the SFCR itself, or NOT PROVIDED/NOT AVAILABLE", TEXT),
    "run_off": ("Is business in run-off?", choice(*RUN_OFF)),
    "merger": ("Was there a merger or an acquisition in the period?", YES_NO),
    "pepp": ("Does it provide a pan-European personal pension product?", YES_NO),
    "origins": ("The origins in the triangles of claims", choice(*ORIGINS)),
    "accepts": ("Does it accept proportional non-life reinsurance?", YES_NO),
}


def filing_sheet(study: StudyBuilder) -> None:
    sheet = study.sheet("VI.1 Filing", "VI.1 For a filing in XBRL", ref="S.01.02")
    note = "Only for a filing. No result depends on this sheet."
    table = sheet.table("filing", "Basic information", ref="S.01.02", note=note)
    for name, (label, value_type) in _BASICS.items():
        table.input(name, label, value_type)

    note = "With the gross written premiums, a filing at the end of the financial year has those of S.05.01."
    table = sheet.table("filing.line", "Non-life business by origin", ref="S.05.01, S.17.01", note=note)
    for name, label in LINES.items():
        row = table.row(name, label)
        row.input("future_profits", "Expected profits in future premiums", MONEY, ref="Art. 260")
        row.input("gross_written", "Gross, written last year", MONEY)
        for column, heading in ACCEPTED.items() if not name.startswith("np_") else ():
            row.input(f"accepted_{column}", heading, MONEY)

    note = "The parts of II.3's direct business that have options or guarantees. Enter 0 if there is none."
    table = sheet.table("filing.options", "Contracts with options or guarantees", ref="S.12.01", note=note)
    for name, label in WITH_OPTIONS.items():
        row = table.row(name, label)
        row.input("best_estimate", "Gross best estimate", MONEY)
        row.input("ceded", "Recoverables", MONEY)
