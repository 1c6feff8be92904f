"""The volumes behind the charges should be in line with the QIS2 balance sheet, and with each other."""

from qis_workbook.authoring import (
    Cell,
    Expr,
    StudyBuilder,
    agrees,
    at_least,
    at_most,
    given,
    maximum,
    minimum,
    where,
)
from qis_workbook.studies.common.rules import (
    IN_PROPORTION,
    TOTALS_SHOULD_AGREE,
    VOLUME_FITS_BALANCE_SHEET,
    check_proportion,
)
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.context import holds
from qis_workbook.studies.qis2.life_volumes import BIOMETRIC
from qis_workbook.studies.qis2.modules import Modules
from qis_workbook.studies.qis2.operational import OperationalRisk
from qis_workbook.studies.qis2.sheets import SEGMENTS

# Accrued interest, derivatives and the choice of risk margin all move a volume a little.
_LEEWAY = 0.2
_DETAIL = f"The limit allows {_LEEWAY:.0%} of leeway."
# A year's premiums, expenses or losses, as a multiple of total assets.
_LARGEST_FLOW = 3


def check_volumes(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    _against_investments(study, balance, modules)
    _against_total_assets(study, balance.size(), modules)
    _against_insurance_liabilities(study, balance, modules.operational)
    _against_each_other(study, modules)


def _against_investments(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    held, market = balance.investments, modules.market
    is_sound = (held["total"] > 0) & holds(balance.investments_agree())
    unclear = held["participations"] + held["other"]
    for name, segment in (("equity", "equities"), ("property", "property")):
        risk = market.others[name]
        # A blank exposure beside a scenario has a finding of its own.
        _not_below(
            study, risk.exposure, held[segment], is_sound & (given(risk.exposure) | (risk.scenario <= 0))
        )
        _not_above(study, risk.exposure, held[segment] + unclear, is_sound)
    _not_below(study, market.interest.assets, held["bonds"], is_sound)
    _not_below(study, modules.credit.exposure, held["bonds"], is_sound)


def _against_total_assets(study: StudyBuilder, size: Expr, modules: Modules) -> None:
    market, life, premiums = modules.market, modules.life.volumes, modules.operational.premiums
    for volume in (
        market.interest.assets,
        market.interest.liabilities,
        market.others["currency"].exposure,
        modules.credit.exposure,
        *(life[risk]["provisions"] for risk in (*BIOMETRIC, "lapse")),
        life["lapse"]["receivables"],
    ):
        _not_above(study, volume, size, size > 0)
    for flow in (life["expense"]["fixed"], premiums["life"], premiums["linked"], modules.nonlife.catastrophe):
        study.check(IN_PROPORTION, flow <= _LARGEST_FLOW * size, at=flow, when=size > 0)


def _against_each_other(study: StudyBuilder, modules: Modules) -> None:
    premiums, health = modules.operational.premiums, modules.health.premium
    both = given(health, premiums["health"])
    detail = "II.7 and II.10 both ask for the gross earned premiums of health insurance."
    study.check(TOTALS_SHOULD_AGREE, agrees(health, premiums["health"]), at=health, when=both, detail=detail)
    check_proportion(study, premiums["nonlife"], modules.nonlife.volatilities["premium_risk"].volume)


def _against_insurance_liabilities(
    study: StudyBuilder, balance: BalanceSheets, operational: OperationalRisk
) -> None:
    """The instructions do not say on which basis operational risk takes the provisions: either will do."""
    current, qis2 = balance.insurance["current"], balance.insurance["qis2"]
    has_current, has_qis2 = (table.row("total")["gross"] > 0 for table in (current, qis2))
    for segment in SEGMENTS:
        volume = operational.provisions[segment]
        booked, valued = current.row(segment)["gross"], qis2.row(segment)["gross"]
        # A blank sheet, and blank provisions beside a premium, have findings of their own.
        is_due = has_qis2 & (operational.scr > 0) & (given(volume) | (operational.premiums[segment] <= 0))
        _not_below(study, volume, where(has_current, minimum(valued, booked), valued), is_due)
        _not_above(study, volume, maximum(0, valued, booked), is_due)


def _not_below(study: StudyBuilder, volume: Cell, least: Expr, when: Expr) -> None:
    test = at_least(volume, (1 - _LEEWAY) * least, rounding=False)
    study.check(VOLUME_FITS_BALANCE_SHEET, test, at=volume, when=when, detail=_DETAIL)


def _not_above(study: StudyBuilder, volume: Cell, most: Expr, when: Expr) -> None:
    test = at_most(volume, (1 + _LEEWAY) * most, rounding=False)
    study.check(VOLUME_FITS_BALANCE_SHEET, test, at=volume, when=when, detail=_DETAIL)
