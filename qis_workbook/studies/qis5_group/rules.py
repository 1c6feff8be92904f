"""What a sound group return looks like: the consolidated figures are in line with the solo ones."""

from collections.abc import Iterator

from qis_workbook.authoring import (
    Cell,
    Expr,
    General,
    Part,
    StudyBuilder,
    equals,
    expect_near,
    expect_override_near,
    expect_within,
    given,
    nonzero,
    one_of,
    require_parts,
    total,
)
from qis_workbook.studies.common.figures import Figures
from qis_workbook.studies.common.labels import MODULES
from qis_workbook.studies.common.rules import IN_PROPORTION
from qis_workbook.studies.qis5.tier_limits import TIERS
from qis_workbook.studies.qis5_group.entities import CONSOLIDATED, Entities

# A little over a composite's absolute floor, in euros: only a floor puts an MCR above the SCR.
_HIGHEST_FLOOR = 7e6
_MAIN_BUSINESS = {"life": ("life", "composite"), "nonlife": ("nonlife", "composite"), "health": ("health",)}


def check_plausibility(
    study: StudyBuilder, f: Figures, entities: Entities, general: General, assets: Cell
) -> None:
    consolidated = f["capital.total.consolidated"] - f["capital.total.intra_group"]
    by_sum, best = _own_funds_by_sum(f, entities), f["capital.tier1_unrestricted.consolidated"]
    expect_near(study, consolidated, by_sum, limit="capital.consolidated", at=best, when=given(best))
    for code, _ in entities.rows():
        _expect_entity(study, f, f"entity.{code}", general, consolidated - by_sum)
    expect_within(study, entities.table.down("share"), limit="entity.share")
    require_parts(study, _parts(f, entities, general.undertaking))
    _expect_charges(study, f, general.undertaking)
    _expect_own_funds(study, f, assets)
    for requirement in f.like("reported.*.requirement"):
        funds = f.beside(requirement, "own_funds")
        expect_near(study, requirement, f["scr.total"], limit="reported.requirement", when=given(requirement))
        expect_near(study, funds, f["capital.eligible"], limit="reported.own_funds", when=given(funds))


def _parts(f: Figures, entities: Entities, kind: Cell) -> Iterator[Part]:
    solo, advice = f["availability.solo_scrs"], "If the group does not bear this risk, enter 0."
    for name in ("market", "default", "operational"):
        yield Part("this consolidated charge", [f[f"scr.{name}"]], 0.1 * solo, advice)
    for name, kinds in _MAIN_BUSINESS.items():
        yield Part("this consolidated charge", [f[f"scr.{name}"]], solo, advice, one_of(kind, *kinds))
    best = f["capital.tier1_unrestricted.consolidated"]
    yield Part("the consolidated own funds", [best], f["aggregation.solo_funds"], "")
    for code, entity in entities.rows():
        others = f["aggregation.solo_funds"] - entity["own_funds_share"]
        name, is_parent = "the parent's holdings in the others", equals(entity["kind"], "parent")
        yield Part(name, [f[f"entity.{code}.intra_group"]], others, "They would count twice.", is_parent)


def _own_funds_by_sum(f: Figures, entities: Entities) -> Expr:
    """What the consolidated tiers should come to, going by the list of undertakings."""
    funds, shares = (entities.table.down(name) for name in ("own_funds", "own_funds_share"))
    insurers = total(entities.of_kind(kind, funds) for kind in CONSOLIDATED)
    return insurers + entities.of_kind("non-controlled", shares) - f["aggregation.intra_group"]


def _expect_entity(study: StudyBuilder, f: Figures, row: str, general: General, unlisted: Expr) -> None:
    scr, mcr, funds = (f[f"{row}.{name}"] for name in ("scr", "mcr", "own_funds"))
    is_floor = (mcr > scr) & (mcr * general.euros_per_unit <= _HIGHEST_FLOOR)
    expect_near(study, mcr, scr, limit="entity.mcr", when=given(mcr, scr) & ~is_floor)
    # A deficit is no slip of the sign if the consolidated own funds show it too.
    is_deficit = (funds < 0) & (unlisted < -f[f"{row}.own_funds_share"])
    expect_near(study, funds, scr, limit="entity.own_funds", when=given(funds, scr) & ~is_deficit)
    expect_near(study, f[f"{row}.restricted"], funds, limit="entity.restricted", when=funds > 0)
    expect_override_near(study, f[f"{row}.adjusted_scr"], scr, limit="entity.adjusted_scr")
    expect_override_near(study, f[f"{row}.local_scr"], scr, limit="entity.local_scr")
    expect_override_near(study, f[f"{row}.local_own_funds"], funds, limit="entity.local_own_funds")


def _expect_charges(study: StudyBuilder, f: Figures, kind: Cell) -> None:
    basic, insurance = f["scr.basic"], f["scr.insurance"]
    solo = f["availability.solo_scrs"]
    expect_near(
        study, insurance, solo, limit="scr.to_solo", when=(insurance > 0) & (solo > 0), rule=IN_PROPORTION
    )
    expect_near(study, f["scr.operational"], basic, limit="scr.operational", when=given(f["scr.operational"]))
    expect_near(study, f["scr.market"], basic, limit="scr.market", when=f["scr.market"] > 0)
    for module, kinds in _MAIN_BUSINESS.items():
        charge = f[f"scr.{module}"]
        when = (charge > 0) & one_of(kind, *kinds)
        expect_near(study, charge, basic, limit="scr.main_business", when=when)
    for name in (*MODULES, "adjustment", "ring_fenced"):
        charge = f[f"scr.{name}"]
        expect_within(
            study, charge / basic, limit="scr.least_charge", at=charge, when=(charge > 0) & (basic > 0)
        )


def _expect_own_funds(study: StudyBuilder, f: Figures, assets: Cell) -> None:
    best, *lower = (f[f"capital.{tier}.consolidated"] for tier in TIERS)
    aggregated = f["aggregation.own_funds"]
    expect_near(study, best, aggregated, limit="capital.tier1", when=given(best) & nonzero(aggregated))
    for tier in lower:
        expect_near(study, tier, abs(f["aggregation.solo_funds"]), limit="capital.lower_tiers")
    internal, solo = f["aggregation.intra_group"], f["aggregation.solo_funds"]
    expect_near(study, internal, solo, limit="capital.intra_group", when=solo > 0)
    expect_near(study, total([best, *lower]), assets, limit="capital.to_assets", when=given(assets, best))
