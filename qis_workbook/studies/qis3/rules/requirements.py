"""What bonus cuts absorb, the overrides of volumes, and the inputs of the MCR."""

from qis_workbook.authoring import (
    StudyBuilder,
    expect_given,
    expect_near,
    expect_override_near,
    expect_within,
    given,
    maximum,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import MCR_WITHIN_SCR, expect_bonus_cuts
from qis_workbook.studies.qis3.provisions import BUSINESSES

_INVESTMENT_RISKS = ("interest_up", "interest_down", "equity.global", "equity.other", "property")


def expect_requirements(study: StudyBuilder, f: Figures) -> None:
    _expect_absorption(study, f)
    _expect_mcr(study, f)
    for name in BUSINESSES:
        expect_override_near(
            study,
            f[f"operational.provisions.{name}"],
            f[f"provisions.gross.{name}"],
            limit="operational.provisions",
        )
    own, scr = f["internal.total.charge"], f["scr.total"]
    expect_near(study, own, scr, limit="scr.internal_model", when=given(own) & (scr > 0))


def _expect_absorption(study: StudyBuilder, f: Figures) -> None:
    expect_bonus_cuts(
        study, {f[f"market.{r}.nav_change_net"]: f[f"market.{r}.charge"] for r in _INVESTMENT_RISKS}
    )

    benefits, with_profit = f["scr.discretionary_benefits"], f["provisions.life.with_profit.value"]
    sharing = maximum(0, with_profit + f["provisions.life.health.value"])
    expect_near(study, benefits, sharing, limit="scr.discretionary_benefits", when=benefits > 0)

    provisions, surrender = f["mcr.rps.provisions"], f["mcr.rps.surrender_values"]
    why = "Without it, the MCR has no reduction for profit sharing. Enter 0 to forgo that."
    expect_given(study, provisions, with_profit, why, when=benefits > 0)
    expect_near(study, provisions, with_profit, limit="mcr.least_with_profit", when=provisions > 0)
    expect_near(study, provisions, sharing, limit="mcr.most_with_profit", when=sharing > 0)
    expect_near(study, surrender, provisions, limit="mcr.surrender_values", when=given(surrender))


def _expect_mcr(study: StudyBuilder, f: Figures) -> None:
    modular, scr = f["mcr.before_floor"], f["scr.total"]
    expect_near(study, modular, scr, limit="mcr.to_scr", at=f["mcr.total"], when=scr > 0, rule=MCR_WITHIN_SCR)

    for name, item in (("equity", "equities"), ("property", "property"), ("other_bonds", "other_bonds")):
        entered, held = f[f"mcr.market.{name}"], f.held(item)
        most = held + f.held("other_investments", "illiquid")
        expect_override_near(study, entered, most, limit="mcr.most_holding")

    bonds = f.held("government_bonds", "other_bonds")
    assets, liabilities = f.like("mcr.interest.*.value")
    expect_near(study, assets, bonds, limit="mcr.fixed_income", when=given(assets))
    expect_near(
        study,
        maximum(assets, liabilities),
        f.held("assets"),
        limit="mcr.interest_values",
        when=f.held("assets") > 0,
    )
    unlinked = maximum(0, f["provisions.total"] - f["provisions.life.linked.total"] - f["provisions.ceded"])
    expect_near(study, liabilities, unlinked, limit="mcr.liabilities", when=liabilities > 0)
    expect_within(study, f.like("mcr.interest.*.duration"), limit="mcr.duration")
    expect_within(study, f.like("mcr.interest.*.rate"), limit="mcr.rate")
