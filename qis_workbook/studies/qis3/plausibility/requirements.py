"""What bonus cuts absorb, the overrides of volumes, and the inputs of the MCR."""

from qis_workbook.authoring import (
    StudyBuilder,
    any_given,
    expect_given,
    expect_near,
    expect_override_near,
    expect_within,
    given,
    maximum,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.rules import MCR_WITHIN_SCR
from qis_workbook.studies.qis3.provisions import BUSINESSES

_INVESTMENT_RISKS = ("interest_up", "interest_down", "equity.global", "equity.other", "property")


def expect_requirements(study: StudyBuilder, f: Figures) -> None:
    _expect_absorption(study, f)
    _expect_mcr(study, f)
    for name in BUSINESSES:
        why = "Sheet III.3 gives the provisions of the same business."
        expect_override_near(
            study, f[f"operational.provisions.{name}"], f[f"provisions.gross.{name}"], why=why
        )
    why = "An internal model measures the same risks at the same level of confidence."
    own, scr = f["internal.total.charge"], f["scr.total"]
    expect_near(study, own, scr, 0.1, 10, why, when=given(own) & (scr > 0))


def _expect_absorption(study: StudyBuilder, f: Figures) -> None:
    nets = [f[f"market.{risk}.nav_change_net"] for risk in _INVESTMENT_RISKS]
    for risk, net in zip(_INVESTMENT_RISKS, nets, strict=True):
        why = "Bonus cuts that absorb one loss on investments absorb this one too. If not, repeat the ΔNAV."
        expect_given(study, net, f[f"market.{risk}.charge"], why, when=any_given(nets))

    benefits, with_profit = f["scr.discretionary_benefits"], f["provisions.life.with_profit.value"]
    why = "Future bonuses are a noticeable part of the provisions that share in profits."
    sharing = maximum(0, with_profit + f["provisions.life.health.value"])
    expect_near(study, benefits, sharing, 0.001, None, why, when=benefits > 0)

    provisions, surrender = f["mcr.rps.provisions"], f["mcr.rps.surrender_values"]
    why = "Without it, the MCR has no reduction for profit sharing. Enter 0 to forgo that."
    expect_given(study, provisions, with_profit, why, when=benefits > 0)
    why = (
        "Sheet III.3 gives the provisions of with-profit business. Health business may share in profits too."
    )
    expect_near(study, provisions, with_profit, 0.3, None, why, when=provisions > 0)
    expect_near(study, provisions, sharing, None, 2, why, when=sharing > 0)
    why = "Surrender values are of the size of the provisions."
    expect_near(study, surrender, provisions, 0.1, 2, why, when=given(surrender))


def _expect_mcr(study: StudyBuilder, f: Figures) -> None:
    why = "Its factors ignore matching and hedges, so it may exceed the SCR, but not by so much."
    modular, scr = f["mcr.before_floor"], f["scr.total"]
    expect_near(study, modular, scr, None, 3, why, at=f["mcr.total"], when=scr > 0, rule=MCR_WITHIN_SCR)

    why = "The balance sheet gives the same holding. Only funds that are looked through add to it."
    for name, item in (("equity", "equities"), ("property", "property"), ("other_bonds", "other_bonds")):
        entered, held = f[f"mcr.market.{name}"], f.held(item)
        expect_override_near(study, entered, held, 0.5, None, why)
        most = held + f.held("other_investments", "illiquid")
        expect_override_near(study, entered, most, None, 2, why)

    bonds = f.held("government_bonds", "other_bonds")
    assets, liabilities = f.like("mcr.interest.*.value")
    why = "Fixed-income assets are the bonds on the balance sheet, with any loans and bond funds."
    expect_near(study, assets, bonds, 0.5, None, why, when=given(assets))
    why = "What depends on interest rates is a part of the balance sheet."
    expect_near(
        study, maximum(assets, liabilities), f.held("assets"), None, 1.5, why, when=f.held("assets") > 0
    )
    why = (
        "These are the provisions of sheet III.3 without linked business, of which reinsurers may take most."
    )
    unlinked = maximum(0, f["provisions.total"] - f["provisions.life.linked.total"] - f["provisions.ceded"])
    expect_near(study, liabilities, unlinked, 0.1, None, why, when=liabilities > 0)
    why = "Bonds and provisions run for between some weeks and some decades. Durations are in years."
    expect_within(study, f.like("mcr.interest.*.duration"), 0.05, 50, why)
    why = "The shocks are relative, so a rate near or below 0 leaves no charge."
    expect_within(study, f.like("mcr.interest.*.rate"), 0.001, 0.25, why)
