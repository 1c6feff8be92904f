"""Provisions by line, with recoverables after the expected default, and the risk margin."""

from math import isclose

from qis_workbook.studies.solvency2.from_qis5.move import Move
from qis_workbook.studies.solvency2.lines import LINES

_LIFE = {
    "with_profit": ("with_profit", "health_with_profit"),
    "linked": ("linked", "health"),
    "other": ("other", "health"),
    "reinsurance": ("accepted_other", "accepted_health"),
    "annuities": ("annuities", "health_annuities"),
}
"""The line of each kind of business, and that of its part that is health."""


def carry(move: Move) -> None:
    _nonlife(move)
    for key in move.keys("provisions.life.*.gross"):
        if (segment := key.removeprefix("provisions.").removesuffix(".gross")) != "life.total":
            _life(move, segment)
    move.rename("provisions.life.other.capital_at_risk", "mcr.life.capital_at_risk.volume")
    _risk_margin(move)


def _nonlife(move: Move) -> None:
    move.used("provisions.nonlife.*", "provisions.ceded.*", "simplified.*", "recoverables.*")
    for line in (f"provisions.line.{name}" for name in LINES):
        gross, claims, whole = (move[f"{line}.{column}"] for column in ("gross", "claims", "whole"))
        claims_ceded = claims - move[f"{line}.net_claims"]
        move.add(f"{line}.claims", claims)
        move.add(f"{line}.whole", whole)
        move.add(f"{line}.claims_ceded", claims_ceded)
        move.add(f"{line}.premium", _rest(gross, claims + whole))
        move.add(f"{line}.premium_ceded", _rest(gross, move[f"{line}.net"] + claims_ceded))


def _rest(whole: float, part: float) -> float:
    return 0.0 if isclose(whole, part, rel_tol=1e-12) else whole - part


def _life(move: Move, segment: str) -> None:
    """The part that is health takes its share of every figure."""
    old, lines = f"provisions.{segment}", _LIFE[segment.split(".")[1]]
    move.used(f"{old}.recoverable", f"{old}.default_adjustment")
    gross = move[f"{old}.gross"]
    health = move.sum(f"{old}.health") / gross if gross else 0.0
    figures = {name: move.sum(f"{old}.{name}") for name in ("best_estimate", "whole", "discretionary")}
    figures["ceded"] = gross - move[f"{old}.net"]
    scr = move[f"risk_margin.line.{segment}.scr"]
    for line, share in zip(lines, (1 - health, health), strict=True):
        for name, amount in figures.items():
            move.add(f"provisions.life.{line}.{name}", share * amount)
        move.add(f"risk_margin.line.life.{line}.scr", abs(share) * scr)


def _risk_margin(move: Move) -> None:
    """The sheet takes the first of two methods that is given. A margin by any other goes in as a figure."""
    move.used("risk_margin.method")
    margin = move["risk_margin.total"]
    if not isclose(margin, move["risk_margin.by_projection"] or move["risk_margin.by_proportion"]):
        move.used("risk_margin.duration", "risk_margin.line.*.percentage")
        move.add("risk_margin.stated", margin)
