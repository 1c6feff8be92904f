from math import sqrt

from tests.studies.qis5.helpers import under
from tests.support.cases import (
    Case,
    Fault,
    assert_case,
    assert_fires,
    for_each,
    for_each_fault,
    untested_rules,
)
from tests.support.returns import small

GROUP = (
    under("entity.r1", kind="parent", scr=100, mcr=40, own_funds=300, intra_group=120)
    | under("entity.r2", kind="subsidiary", share=0.8, scr=60, mcr=20, own_funds=110)
    | under("entity.r3", kind="non-EEA", share=1, scr=40, mcr=10, own_funds=50)
    | under("entity.r4", kind="non-controlled", share=0.25, scr=20, mcr=8, own_funds=32)
    | under("entity.r50", kind="financial", share=0.5, scr=30, mcr=30, own_funds=44)
    | {"scr.market": 150, "capital.tier1_unrestricted.consolidated": 350}
)
# SCR* is 150 of 200, so the subsidiary's part is 45, and minorities own a fifth of the 65 above it.
MINORITY = 13


@for_each(
    Case("blank", {}, {"scr.total": 0, "scr.ratio": None, "method.solvency1.surplus": None}),
    Case(
        "SCR* from the consolidated modules",
        under("scr", default=30, nonlife=40, intangible=2, operational=9, adjustment=6, ring_fenced=1),
        {"scr.insurance": sqrt(900 + 1600 + 1200) + 6},
    ),
    Case(
        "the default method",
        GROUP,
        under("scr", financial=15, non_controlled=5, total=170, floor=40 + 16 + 10 + 2 + 15, ratio=359 / 170)
        | {"availability.minority": MINORITY, "capital.eligible": 350 - MINORITY + 22},
    ),
    Case("the floor binds", GROUP | {"scr.market": 10}, under("scr", before_floor=30, total=83)),
    Case(
        "restricted items count up to their owner's part of SCR*",
        GROUP
        | under("entity.r2.restricted", tier1_unrestricted=50, tier2_basic=25)
        | under("capital.tier2_basic", consolidated=40, intra_group=5),
        # 30 of the 75 are not available: 20 and 10. Minorities own a fifth of 110 − 45 − 30.
        under("capital", tier1_unrestricted=350 - 20 - 7, tier2_basic=40 - 5 - 10),
    ),
    Case(
        "tier 1 bears what a lower tier cannot",
        GROUP | {"entity.r3.restricted.tier3": 38},
        under("capital", tier3=0, tier1_unrestricted=350 - MINORITY - 8),
    ),
    Case(
        "tier limits, on the SCR without other financial sectors",
        GROUP | {"capital.tier2_basic.consolidated": 200},
        under("capital", eligible=359 + 0.5 * 155, eligible_mcr=359 + 0.2 * 83),
    ),
    Case(
        "deduction and aggregation",
        GROUP | {"entity.r2.adjusted_scr": 50},
        under("aggregation", unadjusted_scr=100 + 48 + 40 + 5 + 15, scr=200, own_funds=180 + 88 + 50 + 8 + 22)
        | {
            "diversification.benefit": 208 - 170,
            "availability.diversification": 50,
            "method.local.ratio": 1.74,
        },
    ),
    Case(
        "with local rules",
        GROUP | under("entity.r3", local_scr=25, local_own_funds=45),
        under("method.local", requirement=208 - 15, own_funds=348 - 5),
    ),
    Case(
        "Solvency I",
        GROUP
        | {"entity.r2.solvency1_required": 30}
        | under("reported.solvency1", requirement=80, own_funds=200),
        {"solvency1.required": 24, "method.solvency1.ratio": 2.5},
    ),
)
def test_group(case):
    assert_case("qis5-group", case)


FAULTS = [
    Fault("capital.shortfall", "scr.total", {"scr.market": 2e6}),
    Fault("group.counted-twice", "entity.r3.id", {"entity.r3.id": "EX-501"}),
    Fault(
        "consistency.thereof", "capital.tier2_basic.consolidated", {"capital.tier2_basic.intra_group": 2e5}
    ),
    Fault("group.deficit", "entity.r2.own_funds", {"entity.r2.own_funds": 100}),
    Fault("group.diversification", "scr.insurance", {"entity.r1.scr": 1, "entity.r2.scr": 1}),
    Fault("group.kind", "entity.r3.local_scr", {"entity.r3.kind": "subsidiary"}),
    Fault("group.kind", "entity.r9.restricted", {"entity.r9.restricted.tier3": 5}),
    Fault("group.parent", "entity.r1.kind", {"entity.r3.kind": "parent"}),
    Fault("group.parent", "entity.r1.share", {"entity.r1.share": 0.5}),
    Fault("group.share", "entity.r2.share", {"entity.r2.share": None}),
    Fault("input.required-because", "entity.r4.mcr", {"entity.r4.mcr": None}),
    Fault("completeness.part", "entity.r1.intra_group", {"entity.r1.intra_group": None}),
    Fault("completeness.part", "scr.market", {"scr.market": None}),
    Fault("completeness.part", "scr.operational", {"scr.operational": None}),
    Fault("plausibility.proportion", "scr.insurance", {"scr.market": 2.9e8}),
    Fault("input.stand-in", "entity.r1.adjusted_scr", {"entity.r1.adjusted_scr": None}),
    Fault("plausibility.override", "entity.r1.adjusted_scr", {"entity.r1.adjusted_scr": 302.7}),
    Fault("plausibility.range", "entity.r2.share", {"entity.r2.share": 0.008}),
    Fault("plausibility.yardstick", "entity.r2.mcr", {"entity.r2.mcr": 237_090}),
    Fault("plausibility.unit", "general.assets", {"general.assets": 5}),
]


@for_each_fault(FAULTS)
def test_rule_fires(fault):
    assert_fires("qis5_group", fault)


def test_every_rule_is_tested():
    assert untested_rules("qis5-group", FAULTS) == set()


def test_the_later_lists_name_their_rows():
    group = small("qis5-group", {"entity.r1.name": "Alpha SA", "entity.r1.id": "A", "entity.r2.id": "B"})
    for table in ("availability.items", "availability.workings", "aggregation.entities"):
        assert [group[f"{table}.r{n}.name"] for n in (1, 2, 3)] == ["Alpha SA", "B", None]
