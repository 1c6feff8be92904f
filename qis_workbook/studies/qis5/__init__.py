"""QIS5 (2010) for one undertaking, after the slides of the CEA's "QIS5 Workshop".

References such as SCR.5.6 are the sections of the technical specifications that the slides cite.
"""

from pathlib import Path

from qis_workbook.authoring import PROSE, Cell, Definition, Parameters, StudyBuilder, general_information
from qis_workbook.studies.common.drivers import drivers
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.internal_model import compare_internal_model
from qis_workbook.studies.common.labels import MODULES, NONLIFE_LINES
from qis_workbook.studies.common.rules import COMMON_LIMITS, check_proportion
from qis_workbook.studies.common.term_structure import discounting_method
from qis_workbook.studies.qis5.balance_sheet import balance_sheet
from qis_workbook.studies.qis5.charges import Charge
from qis_workbook.studies.qis5.coverage import coverage, solvency1
from qis_workbook.studies.qis5.curves import curves
from qis_workbook.studies.qis5.default import default_risk
from qis_workbook.studies.qis5.health import health_risk
from qis_workbook.studies.qis5.life import life_risk
from qis_workbook.studies.qis5.market import MarketInputs, market_risk
from qis_workbook.studies.qis5.mcr import McrInputs, minimum_capital
from qis_workbook.studies.qis5.net_gross import net_gross_ratios
from qis_workbook.studies.qis5.nonlife import nonlife_risk
from qis_workbook.studies.qis5.own_funds import OwnFundsInputs, own_funds
from qis_workbook.studies.qis5.participations import participations, ring_fenced_funds
from qis_workbook.studies.qis5.premium_reserve import Business
from qis_workbook.studies.qis5.provisions import Provisions, technical_provisions
from qis_workbook.studies.qis5.regions import regional_volumes
from qis_workbook.studies.qis5.risk_margin import risk_margin
from qis_workbook.studies.qis5.rules.across_sheets import check_plausibility
from qis_workbook.studies.qis5.scope import declare_scope
from qis_workbook.studies.qis5.scr import ScrInputs, solvency_capital
from qis_workbook.studies.qis5.segments import HEALTH_LINES, LINES
from qis_workbook.studies.qis5.sheets import Sheets
from qis_workbook.studies.qis5.tier_limits import SHARED_PARAMETERS

ABOUT = (
    "This is one undertaking's return for the fifth Quantitative Impact Study, which CEIOPS ran for the "
    "European Commission in 2010. A group uses the study qis5-group. Leave blank what does not apply.",
    'The contents follow the slides of "QIS5 Workshop" (CEA, Warsaw, 5 October 2010). References such as '
    "SCR.5.6 are the sections of the technical specifications that the slides cite. The layout is not the "
    "official workbook's.",
    "The technical specifications and their errata were not at hand. What the slides lack is corroborated by "
    "later public documents, recalled or assumed, and marked so. Check sheet I.3 against the specifications "
    "before you rely on a result. The standardised catastrophe scenarios and the charge on structured credit "
    "are entered as results.",
    "Left out for want of a source: the lower standard deviations for health business under a risk "
    "equalisation system.",
)

_PAID_IN = "capital.item.share_* capital.item.initial_fund.* capital.instrument.*.tier?"


def define() -> Definition:
    study = StudyBuilder(
        "qis5",
        "QIS5: fifth Quantitative Impact Study (2010)",
        layout=3,
        released=Path(__file__).with_name("layouts"),
        about=ABOUT,
    )
    study.limits(Path(__file__).with_name("limits.csv"), COMMON_LIMITS)
    sheets = Sheets.add_to(study)
    shared = study.parameters(SHARED_PARAMETERS, sheets.parameters)
    p = study.parameters(Path(__file__).with_name("parameters.toml"), sheets.parameters)

    general = general_information(study, sheets.general)
    discounting = discounting_method(general.table, ref="V.2.3")
    general.table.input("comments", "Comments for the supervisor", PROSE)
    solvency1(sheets.general)
    curve = curves(study, sheets.term_structure, p, discounting, general.currency)

    provisions = technical_provisions(study, sheets, p, curve.rates[0])
    margin, with_margin = risk_margin(study, sheets.risk_margin, p, curve.rates, provisions)
    bases = balance_sheet(study, sheets.balance, general, provisions, margin)
    balance = bases["qis5"]
    held = participations(study, sheets.participations, balance)
    funds = ring_fenced_funds(study, sheets.participations)

    market = MarketInputs(curve.shocks, held, general.currency, provisions.illiquidity_effect)
    modules = {"market": market_risk(study, sheets, p, market), "default": default_risk(study, sheets, p)}
    underwriting, premiums = _underwriting_risk(study, sheets, p, provisions)
    correlations = shared.matrix("scr.correlation", MODULES)
    inputs = ScrInputs(
        modules | underwriting, correlations, balance["intangibles"], provisions, funds["scr"], curve
    )
    figures = solvency_capital(study, sheets, p, inputs)
    scr = figures["total"]
    mcr = minimum_capital(study, sheets.mcr, p, McrInputs(general, provisions, premiums, scr))

    capital = OwnFundsInputs(bases, held.row("financial")["value"], funds["restricted"], scr, mcr)
    coverage(study, sheets.overview, scr, mcr, *own_funds(study, sheets.own_funds, shared, capital))
    study.headline(with_margin, "Technical provisions")
    study.headline(margin, "Risk margin")
    table = sheets.internal_model.table("internal", "Internal model against the standard formula (optional)")
    compare_internal_model(table, figures.cells)

    check_proportion(study, scr, balance["assets"])
    cells = Figures(study.sheets, balance="balance.qis5")
    check_plausibility(study, cells)
    declare_scope(sheets, cells)
    study.explain_change_by(*drivers("qis5", _PAID_IN))
    study.derive_with(f"{__name__}.deriving")
    return study.build()


def _underwriting_risk(
    study: StudyBuilder, sheets: Sheets, p: Parameters, provisions: Provisions
) -> tuple[dict[str, Charge], dict[str, Cell]]:
    """Returns the three modules, and each line's net written premiums."""
    charges = {"life": life_risk(study, sheets.life, p, "life", MODULES["life"])}
    ratios = net_gross_ratios(study, sheets.net_gross, LINES)
    premiums: dict[str, Cell] = {}
    for module, title, lines, sheet, risk in (
        ("health", "Health", HEALTH_LINES, sheets.health, health_risk),
        ("nonlife", "Non-life", NONLIFE_LINES, sheets.nonlife, nonlife_risk),
    ):
        regions = regional_volumes(sheets.regions, module, title, lines)
        charges[module], volumes = risk(
            study, sheet, p, Business(module, lines, provisions.nonlife, ratios, regions)
        )
        premiums |= {name: volumes.row(name)["written_last"] for name in lines}
    return charges, premiums
