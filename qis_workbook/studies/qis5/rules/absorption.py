"""What bonuses and taxes absorb, and the volumes behind operational risk."""

from qis_workbook.authoring import (
    StudyBuilder,
    expect_near,
    maximum,
    minimum,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import expect_bonus_cuts

# As a share of net assets: five years at a return of 10%, taxed at 30%.
_TAX_ON_PROFITS = 0.15
_INVESTMENT_RISKS = ("interest_up", "interest_down", "equity.global", "property")


def expect_absorption(study: StudyBuilder, f: Figures) -> None:
    expect_bonus_cuts(
        study, {f[f"market.{r}.net_nav_change"]: f[f"market.{r}.loss"] for r in _INVESTMENT_RISKS}
    )

    taxes, liabilities = f["adjustment.deferred_tax"], f["balance.qis5.deferred_tax_liabilities"]
    loss = f["scr.basic"] + f["scr.operational"] - f["adjustment.bonuses"]
    available = liabilities + _TAX_ON_PROFITS * maximum(0, f["balance.qis5.net_assets"])
    expect_near(study, taxes, available, limit="taxes.available", when=f["balance.qis5.assets"] > 0)
    expect_near(study, taxes, loss, limit="taxes.rate", when=taxes <= loss)
    expect_near(study, taxes, minimum(liabilities, 0.25 * loss), limit="taxes.least", when=taxes > 0)

    for business in ("life", "linked", "nonlife"):
        earned, prior = (f[f"operational.{business}.{name}"] for name in ("earned", "prior"))
        expect_near(study, earned, prior, limit="operational.growth", when=(earned > 0) & (prior > 0))
