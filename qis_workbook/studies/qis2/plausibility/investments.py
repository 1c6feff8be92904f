"""The exposures to market and credit risk, held against the QIS2 balance sheet."""

from functools import partial

from qis_workbook.authoring import StudyBuilder, expect_near, given, maximum
from qis_workbook.studies.common.rules import VOLUME_FITS_BALANCE_SHEET, holds
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.credit import RATINGS
from qis_workbook.studies.qis2.modules import Modules

_fits = partial(expect_near, rule=VOLUME_FITS_BALANCE_SHEET)
# One downgraded bond may be all that such a bucket holds.
_SPECULATIVE = ("bb", "b", "ccc")


def expect_investments(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    _against_segments(study, balance, modules)
    _against_totals(study, balance, modules)
    _buckets(study, balance, modules)


def _against_segments(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    held, market = balance.investments, modules.market
    is_sound = (held["total"] > 0) & holds(balance.investments_agree())
    least = "Accrued interest and derivatives move an exposure a little from its segment on III.1."
    most = "The exposure can be no more than its segment on III.1, with the participations and Other."
    for name, segment in (("equity", "equities"), ("property", "property")):
        risk = market.others[name]
        # A blank exposure beside a scenario has a finding of its own.
        is_due = is_sound & (given(risk.exposure) | (risk.scenario <= 0))
        _fits(study, risk.exposure, held[segment], 0.8, None, least, when=is_due)
        widest = held[segment] + held["participations"] + held["other"]
        _fits(study, risk.exposure, widest, None, 1.2, most, when=is_sound)
    for exposure in (market.interest.assets, modules.credit.exposure):
        _fits(study, exposure, held["bonds"], 0.8, None, least, when=is_sound)


def _against_totals(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    """These hold where the segments are blank, or where much stands under Other, as funds may."""
    sheet, held, size = balance.bases["qis2"], balance.investments, balance.size()
    interest, others, credit = modules.market.interest, modules.market.others, modules.credit
    is_sound, is_unsplit = size > 0, (size > 0) & (held["total"] <= 0)
    real = others["equity"].exposure + others["property"].exposure

    why = "Every investment, also in a fund, bears interest, equity, property or credit risk."
    exposed = maximum(interest.assets, credit.exposure) + real
    invested = sheet["investments"] - held["participations"]
    _fits(study, exposed, invested, 0.5, None, why, at=interest.assets, when=is_sound)
    why = "Most of an insurer's investments bear interest, equity or property risk. Split them on III.1."
    _fits(study, interest.assets + real, sheet["investments"], 0.3, None, why, when=is_unsplit)
    why = "Fixed income assets bear credit risk too, government bonds included (¶38)."
    _fits(study, credit.exposure, interest.assets, 0.3, None, why, when=held["total"] <= 0)
    why = "What reinsurers owe beyond their collateral bears credit risk (¶44)."
    _fits(study, credit.exposure, sheet["reinsurance"] - credit.collateral, 0.2, None, why, when=is_sound)
    why = "The net provisions, apart from linked business, bear interest rate risk."
    owed = sheet["provisions"] - sheet["reinsurance"]
    _fits(study, interest.liabilities, owed, 0.3, None, why, when=is_sound)

    why = "No exposure is larger than the total assets."
    for exposure in (interest.assets, interest.liabilities, others["currency"].exposure, credit.exposure):
        _fits(study, exposure, size, None, 1.2, why, when=is_sound)


def _buckets(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    """One bucket's blank or unit hides in the total, so each is looked at."""
    credit = modules.credit
    debts = modules.market.interest.assets + balance.bases["qis2"]["reinsurance"]
    why = "The bucket has a duration but next to no exposure. Enter 0 if it is empty."
    for rating in RATINGS:
        exposure, duration = (credit.buckets.row(rating)[name] for name in ("exposure", "duration"))
        # A stray small holding is no slip while the buckets cover the fixed income and the reinsurance.
        is_suspect = ~given(exposure) | ((exposure > 0) & (credit.exposure < debts))
        least = 0.00005 if rating in _SPECULATIVE else 0.0005
        expect_near(study, exposure, credit.exposure, least, None, why, when=(duration > 0) & is_suspect)
