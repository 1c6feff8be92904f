from tests.support.cases import Fault, assert_fires, for_each_fault, untested_rules
from tests.support.returns import small

FIRE = "nonlife.fire"
FAULTS = [
    Fault("plausibility.series", "term_structure.first.y7", {"term_structure.first.y7": -0.03}),
    Fault("plausibility.yardstick", "life.r1.p75.net", {"life.r1.best.net": 1}),
    Fault("input.required-because", "life.r1.name", {"life.r1.name": None}),
    Fault("plausibility.yardstick", "life.r1.current.gross", {"life.r1.current.gross": 1_600_000}),
    Fault("plausibility.missing", f"{FIRE}.claims.current.gross", {f"{FIRE}.claims.current.gross": None}),
    Fault(
        "input.business",
        "excluded.life.gross",
        {"excluded.life.gross": None} | {f"life.r{n}.current.gross": None for n in range(1, 6)},
    ),
    Fault("input.bases", "life.r1.current.gross", {"life.r1.p90.net": None}),
    Fault("input.bases", f"{FIRE}.claims.current.gross", {f"{FIRE}.claims.p75.net_undiscounted": None}),
    Fault("input.stand-in", f"{FIRE}.current_confidence", {f"{FIRE}.current_confidence": None}),
    Fault("input.stand-in", "life.r1.surrender_excess", {"life.r1.surrender_excess": None}),
    Fault("consistency.percentile", "life.r1.p75.gross", {"life.r1.p75.gross": 1_300_000}),
    Fault("consistency.percentile-order", f"{FIRE}.claims.p90.net", {f"{FIRE}.claims.p90.net": 1}),
    Fault("consistency.percentile-order", "entity.life.p90.net.value", {"entity.life.p90.net.value": 1}),
    Fault("consistency.net-gross", f"{FIRE}.claims.current.net", {f"{FIRE}.claims.current.net": 97_000}),
    Fault("consistency.net-gross-estimate", "life.r3.best.net", {"life.r3.best.net": 50_000}),
    Fault("consistency.discounting", f"{FIRE}.claims.best.gross", {f"{FIRE}.claims.best.gross": 90_000}),
    Fault("consistency.discounting", f"{FIRE}.claims.p90.net", {f"{FIRE}.claims.p90.net": 80_000}),
    Fault("consistency.surrender", "life.r1.surrender_provisions", {"life.r1.surrender_provisions": 44_520}),
    Fault("input.stand-in", "life.r1.surrender_provisions", {"life.r1.surrender_provisions": None}),
    Fault("input.required-because", "excluded.life.net", {"excluded.life.net": None}),
    Fault(
        "consistency.net-gross-estimate", "entity.life.p75.net.value", {"entity.life.p75.net.value": 2.7e6}
    ),
    Fault("plausibility.proportion", "life.r1.best.gross", {"life.r1.best.gross": 1_349}),
    Fault("consistency.combined", f"{FIRE}.combined.best.gross", {f"{FIRE}.combined.best.gross": 100}),
    Fault("consistency.recoveries", f"{FIRE}.before_recoveries", {f"{FIRE}.before_recoveries": 500}),
    Fault("consistency.recoveries", "life.r3.net_with_default", {"life.r3.net_with_default": 140}),
    Fault("consistency.thereof", "life.r1.surrender_p75", {"life.r1.surrender_p75": 90_000}),
    Fault("consistency.diversification", "entity.life.p90.net.value", {"entity.life.p90.net.value": 9e6}),
    Fault(
        "plausibility.unit",
        "provisions.current.gross",
        {"general.unit": 1_000_000, "life.r1.current.gross": 9e6},
    ),
]


@for_each_fault(FAULTS)
def test_rule_fires(fault):
    assert_fires("qis1_composite", fault)


def test_every_rule_has_a_fault():
    assert untested_rules("qis1", FAULTS) == set()


def test_discounting_may_raise_a_negative_provision():
    best = f"{FIRE}.premium.best"
    findings = small("qis1", {f"{best}.gross": -90, f"{best}.gross_undiscounted": -100}).validate()
    assert "consistency.discounting" not in {finding.rule for finding in findings}
