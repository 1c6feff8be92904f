"""The exposures to market and credit risk, held against the QIS2 balance sheet."""

from qis_workbook.authoring import StudyBuilder, expect_near, given, maximum
from qis_workbook.studies.common.rules import expect_fit, holds
from qis_workbook.studies.qis2.balance_sheets import BalanceSheets
from qis_workbook.studies.qis2.credit import RATINGS
from qis_workbook.studies.qis2.modules import Modules

# One downgraded bond may be all that such a bucket holds.
_SPECULATIVE = ("bb", "b", "ccc")


def expect_investments(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    _against_segments(study, balance, modules)
    _against_totals(study, balance, modules)
    _buckets(study, balance, modules)


def _against_segments(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    held, market = balance.investments, modules.market
    is_sound = (held["total"] > 0) & holds(balance.investments_agree())
    for name, segment in (("equity", "equities"), ("property", "property")):
        risk = market.others[name]
        widest = held[segment] + held["participations"] + held["other"]
        expect_fit(study, risk.exposure, widest, limit="coverage.most_segment", when=is_sound)
    expect_fit(study, modules.credit.exposure, held["bonds"], limit="coverage.bonds", when=is_sound)


def _against_totals(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    """These hold where the segments are blank, or where much stands under Other, as funds may."""
    sheet, held, size = balance.bases["qis2"], balance.investments, balance.size()
    interest, others, credit = modules.market.interest, modules.market.others, modules.credit
    is_sound, is_unsplit = size > 0, (size > 0) & (held["total"] <= 0)
    real = others["equity"].exposure + others["property"].exposure

    exposed = maximum(interest.assets, credit.exposure) + real
    invested = sheet["investments"] - held["participations"]
    expect_fit(study, exposed, invested, limit="coverage.investments", at=interest.assets, when=is_sound)
    expect_fit(
        study,
        interest.assets + real,
        sheet["investments"],
        limit="coverage.unsplit_investments",
        when=is_unsplit,
    )
    expect_fit(study, credit.exposure, interest.assets, limit="coverage.credit", when=held["total"] <= 0)
    unsecured = sheet["reinsurance"] - credit.collateral
    expect_fit(study, credit.exposure, unsecured, limit="coverage.reinsurers", when=is_sound)

    for exposure in (interest.assets, interest.liabilities, others["currency"].exposure, credit.exposure):
        expect_fit(study, exposure, size, limit="coverage.most_exposure", when=is_sound)


def _buckets(study: StudyBuilder, balance: BalanceSheets, modules: Modules) -> None:
    """One bucket's blank or unit hides in the total, so each is looked at."""
    credit = modules.credit
    debts = modules.market.interest.assets + balance.bases["qis2"]["reinsurance"]
    for rating in RATINGS:
        exposure, duration = (credit.buckets.row(rating)[name] for name in ("exposure", "duration"))
        # A stray small holding is no slip while the buckets cover the fixed income and the reinsurance.
        is_suspect = ~given(exposure) | ((exposure > 0) & (credit.exposure < debts))
        limit = "credit.speculative_bucket" if rating in _SPECULATIVE else "credit.bucket"
        expect_near(study, exposure, credit.exposure, limit=limit, when=(duration > 0) & is_suspect)
