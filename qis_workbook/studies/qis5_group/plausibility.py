"""What a sound group return looks like: the consolidated figures are in line with the solo ones."""

from qis_workbook.authoring import (
    Cell,
    General,
    StudyBuilder,
    expect_near,
    expect_override_near,
    expect_within,
    given,
    maximum,
    nonzero,
    one_of,
    total,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.common.rules import IN_PROPORTION
from qis_workbook.studies.qis5.tier_limits import TIERS
from qis_workbook.studies.qis5_group.entities import Entities

# A little over a composite's absolute floor, in euros: only a floor puts an MCR above the SCR.
_HIGHEST_FLOOR = 7e6
_MAIN_BUSINESS = {"life": ("life", "composite"), "nonlife": ("nonlife", "composite"), "health": ("health",)}


def check_plausibility(
    study: StudyBuilder, f: Figures, entities: Entities, general: General, assets: Cell
) -> None:
    for code, _ in entities.rows():
        _expect_entity(study, f, f"entity.{code}", general)
    why = "A related undertaking is held for a fifth or more, or somewhat less through a chain of holdings."
    expect_within(study, entities.table.down("share"), 0.05, 1, why)
    _expect_charges(study, f, general.undertaking)
    _expect_own_funds(study, f, assets)
    for requirement in f.like("reported.*.requirement"):
        funds = f.beside(requirement, "own_funds")
        why = "Every method measures the same group."
        expect_near(study, requirement, f["scr.total"], 0.1, 10, why, when=given(requirement))
        expect_near(study, funds, f["capital.eligible"], 0.2, 5, why, when=given(funds))


def _expect_entity(study: StudyBuilder, f: Figures, row: str, general: General) -> None:
    scr, mcr, funds = (f[f"{row}.{name}"] for name in ("scr", "mcr", "own_funds"))
    is_floor = (mcr > scr) & (mcr * general.euros_per_unit <= _HIGHEST_FLOOR)
    why = "An MCR is 25% to 45% of the SCR, and another sector's minimum at most its requirement."
    expect_near(study, mcr, scr, 0.1, 1, why, when=given(mcr, scr) & ~is_floor)
    why = "An undertaking that is still in business holds between a tenth of its SCR and many times it."
    expect_near(study, funds, scr, 0.1, 50, why, when=given(funds, scr))
    why = "What cannot be transferred is part of the undertaking's own funds, before the tier limits."
    expect_near(study, f[f"{row}.restricted"], maximum(0, funds), None, 2, why, when=given(funds))
    why = "Taking out intra-group transactions lowers an SCR, but leaves the undertaking's own risks."
    expect_override_near(study, f[f"{row}.adjusted_scr"], scr, 0.02, 2, why)
    why = "Local rules measure the same undertaking."
    expect_override_near(study, f[f"{row}.local_scr"], scr, 0.1, 10, why)
    expect_override_near(study, f[f"{row}.local_own_funds"], funds, 0.2, 5, why)


def _expect_charges(study: StudyBuilder, f: Figures, kind: Cell) -> None:
    basic, insurance = f["scr.basic"], f["scr.insurance"]
    why = "Diversification between undertakings saves a good part of their SCRs, but not most of them."
    solo = f["availability.solo_scrs"]
    expect_near(study, insurance, solo, 0.3, 3, why, when=(insurance > 0) & (solo > 0), rule=IN_PROPORTION)
    why = "Operational risk is a few per cent of the basic SCR: at most 30%, and more for linked business."
    expect_near(study, f["scr.operational"], basic, 0.005, 0.6, why, when=given(f["scr.operational"]))
    why = "Every insurer invests, so market risk is more than a hundredth of a group's basic SCR."
    expect_near(study, f["scr.market"], basic, 0.01, None, why, when=f["scr.market"] > 0)
    for module, kinds in _MAIN_BUSINESS.items():
        charge, why = (
            f[f"scr.{module}"],
            "The group's type on I.1 says that this is a main part of its business.",
        )
        when = (charge > 0) & one_of(kind, *kinds)
        expect_near(study, charge, basic, 0.002, None, why, when=when)
    why = "Even the smallest member's risks are more than a five-thousandth of a group's basic SCR."
    for name in (*MODULES, "adjustment", "ring_fenced"):
        charge = f[f"scr.{name}"]
        expect_within(study, charge / basic, 0.0002, None, why, at=charge, when=(charge > 0) & (basic > 0))


def _expect_own_funds(study: StudyBuilder, f: Figures, assets: Cell) -> None:
    best, *lower = (f[f"capital.{tier}.consolidated"] for tier in TIERS)
    aggregated = f["aggregation.own_funds"]
    why = "Consolidated own funds are the solo ones less the holdings within the group, mostly in tier 1."
    expect_near(study, best, aggregated, 0.3, 3, why, when=given(best) & nonzero(aggregated))
    why = "Hybrid and ancillary capital do not outweigh the own funds of all the undertakings."
    for tier in lower:
        expect_near(study, tier, abs(f["aggregation.solo_funds"]), None, 1, why)
    why = "Holdings and capital within the group are part of the undertakings' own funds."
    internal, solo = f["aggregation.intra_group"], f["aggregation.solo_funds"]
    expect_near(study, internal, solo, None, 0.9, why, when=solo > 0)
    why = "An insurance group's own funds are between a hundredth of its assets and all of them."
    expect_near(study, total([best, *lower]), assets, 0.005, 1.5, why, when=given(assets, best))
