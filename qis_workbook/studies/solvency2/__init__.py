"""The Solvency II standard formula for one undertaking, under the law of 2026 or with changes of 2027.

"Art." is an article of Delegated Regulation (EU) 2015/35, and "Dir." one of Directive 2009/138/EC.
"""

from pathlib import Path

from qis_workbook.authoring import (
    PROSE,
    TEXT,
    YES_NO,
    Definition,
    Status,
    StudyBuilder,
    equals,
    general_information,
)
from qis_workbook.studies.common.drivers import drivers
from qis_workbook.studies.common.rules import COMMON_LIMITS
from qis_workbook.studies.solvency2.balance.balance_sheet import close_balance_sheet, open_balance_sheet
from qis_workbook.studies.solvency2.balance.curve import basic_curve
from qis_workbook.studies.solvency2.balance.provisions import business_by_line
from qis_workbook.studies.solvency2.balance.risk_margin import risk_margin
from qis_workbook.studies.solvency2.balance.rules import check_business
from qis_workbook.studies.solvency2.balance.taxes import tax_inputs
from qis_workbook.studies.solvency2.capital.mcr import minimum_capital
from qis_workbook.studies.solvency2.capital.operational import operational_risk, operational_volumes
from qis_workbook.studies.solvency2.capital.own_funds import own_funds
from qis_workbook.studies.solvency2.capital.quarter import allow_quarters, last_scr
from qis_workbook.studies.solvency2.capital.reference import reference_scr
from qis_workbook.studies.solvency2.capital.restrictions import ring_fenced_funds
from qis_workbook.studies.solvency2.capital.rules import (
    check_mitigation,
    check_operational,
    check_own_funds,
    check_scr,
)
from qis_workbook.studies.solvency2.capital.scr import basic_scr, solvency_capital
from qis_workbook.studies.solvency2.carried import ask_about_carried
from qis_workbook.studies.solvency2.completeness import require_completeness
from qis_workbook.studies.solvency2.context import Context
from qis_workbook.studies.solvency2.filing.sheet import filing_sheet
from qis_workbook.studies.solvency2.general import about, check_period, questions
from qis_workbook.studies.solvency2.investment_risks import investment_risks
from qis_workbook.studies.solvency2.law import Law
from qis_workbook.studies.solvency2.market.sheets import add_sheets
from qis_workbook.studies.solvency2.overview import overview
from qis_workbook.studies.solvency2.sheets import ClosingSheets, OpeningSheets
from qis_workbook.studies.solvency2.succession import declare_successions
from qis_workbook.studies.solvency2.underwriting_risks import underwriting_risks

_TITLES = {2026: "until 29 January 2027", 2027: "from 30 January 2027"}
_PAID_IN = (
    "capital.item.share_* capital.item.initial_fund.* capital.item.member_accounts.* "
    "capital.item.preference_* capital.item.subordinated.*"
)


def define(law: Law) -> Definition:
    study = StudyBuilder(
        f"solvency2-{law.year}",
        f"Solvency II standard formula, {_TITLES[law.year]}",
        layout=2,
        released=Path(__file__).parents[1] / f"solvency2_{law.year}" / "layouts",
        about=about(law),
        law=law,
    )
    study.limits(Path(__file__).with_name("limits.csv"), COMMON_LIMITS)
    opening = OpeningSheets.add_to(study)
    p = law.parameters(study, Path(__file__).parent, opening.parameters)
    margin = opening.risk_margin.table("risk_margin", "Risk margin", ref="Art. 37", status=Status.DOCUMENTED)
    context = _context(study, opening, law)
    # What is lost with a reinsurer rests on the underwriting risks, whose sheets come later.
    investments, underwriting = add_sheets(study, context), underwriting_risks(study, context)
    modules = investment_risks(study, context, investments) | underwriting

    closing = ClosingSheets.add_to(study)
    volumes = operational_volumes(closing.operational, context)
    funds = ring_fenced_funds(study, closing.restrictions, law)
    basic = basic_scr(study, closing.scr, p, context, modules)

    # The risk margin ignores the transitional deduction and taxes, which rest on it. The SCR rests on both.
    reference = reference_scr(opening.risk_margin, p, context, basic, volumes)
    provisions = risk_margin(study, margin, p, context, reference)
    statutory = close_balance_sheet(study, context.balance, provisions.by_segment, context.taxes)
    operational = operational_risk(study, p, volumes, context, basic.gross["basic"], provisions.deducted)
    scr = solvency_capital(study, closing.scr, context, basic, operational, funds)
    mcr = minimum_capital(study, closing, p, context, scr.figures, provisions.deducted)
    capital = own_funds(study, closing, p, context, funds.surplus, scr.figures["total"], mcr)

    require_completeness(study, context, statutory)
    check_business(study, context, statutory)
    check_mitigation(study, context)
    check_operational(study, context, volumes)
    check_scr(study, context, scr)
    check_own_funds(study, capital.items, context.balance)
    overview(study, opening.overview, context, scr, mcr, capital.limits)
    _say_which_sheets_apply(opening, closing, context)
    allow_quarters(study, context, scr.figures["total"])
    study.headline(provisions.total, "Technical provisions")
    study.headline(margin["total"], "Risk margin")
    study.measure_size_by(context.balance["assets"])
    study.feature(context.balance.table, capital.limits)
    ask_about_carried(study, opening.general)
    filing_sheet(study)
    study.explain_change_by(*drivers("solvency2", _PAID_IN))
    study.derive_with(f"{__name__}.deriving")
    study.file_with(f"{__name__}.filing.mapping")
    declare_successions(study, law)
    return study.build()


def _context(study: StudyBuilder, sheets: OpeningSheets, law: Law) -> Context:
    general = general_information(study, sheets.general)
    captive = general.table.input("captive", "Is it a captive undertaking?", YES_NO, ref="Dir. 13")
    general.table.input(
        "scale_reason", "Only if the assets are out of all scale with the business: why", TEXT
    )
    general.table.input("comments", "Comments for the supervisor", PROSE)
    check_period(study, law, general.date)
    last = last_scr(sheets.general)
    curve = basic_curve(sheets.term_structure)
    business = business_by_line(sheets.nonlife, sheets.life, sheets.risk_margin)
    balance = open_balance_sheet(sheets.balance, business.segments)
    answers = {name: equals(cell, "yes") for name, cell in questions(sheets.general).cells.items()}
    is_captive, taxes = equals(captive, "yes"), tax_inputs(sheets.balance)
    return Context(
        law,
        general,
        is_captive,
        answers,
        sheets.parameters,
        curve,
        balance,
        taxes,
        last,
        **vars(business),
        hedgeable=[],
    )


def _say_which_sheets_apply(opening: OpeningSheets, closing: ClosingSheets, context: Context) -> None:
    kind, has_both = context.general.undertaking, context.answers["other_kind"]
    opening.nonlife.applies_when(~equals(kind, "life") | has_both | context.has("nonlife", "health_non_slt"))
    opening.life.applies_when(
        ~equals(kind, "nonlife") | has_both | context.has("life", "linked", "health_slt")
    )
    closing.restrictions.applies_when(
        context.answers["ring_fenced"] | (context.balance["participations"] > 0)
    )
