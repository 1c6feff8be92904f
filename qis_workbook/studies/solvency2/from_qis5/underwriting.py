"""Underwriting risk. QIS5 has a change in net assets, where the templates have values before and after."""

from qis_workbook.studies.solvency2.from_qis5.move import Move
from qis_workbook.studies.solvency2.lines import HEALTH_LINES, LIFE_LINES, NONLIFE_LINES

_RISKS = (
    "mortality",
    "longevity",
    "disability",
    "lapse.up",
    "lapse.down",
    "lapse.mass",
    "expense",
    "revision",
)
_OF_DISABILITY = ("*_amount", "*_rate", "duration")


def carry(move: Move) -> None:
    life, health = _net_provisions(move, is_health=False), _net_provisions(move, is_health=True)
    for risk in (*_RISKS, "cat"):
        _scenario(move, f"life.{risk}", f"life.{risk}", life)
    for risk in _RISKS:
        _scenario(move, f"health.slt.{risk}", f"health.slt.{risk.replace('disability', 'income')}", health)
    for pattern in _OF_DISABILITY:
        for key in move.keys(f"health.slt.disability.{pattern}"):
            move.rename(key.replace("disability", "income"), key)
    move.used("life.cat.*")
    move.add("life.cat.capital_at_risk", move["life.cat.capital_at_risk"])

    for module, lines in (("nonlife", NONLIFE_LINES), ("health", HEALTH_LINES)):
        if move.has(change := f"{module}.lapse.mass.nav_change"):
            before = sum(_net(move, f"provisions.line.{line}", "premium", "premium_ceded") for line in lines)
            move.inputs[f"{module}.lapse.liabilities"] = before
            move.inputs[f"{module}.lapse.shocked_liabilities"] = before - move[change]
    move.rename("nonlife.cat.np_property.premium", "nonlife.cat.event.np_property.premium")
    move.rename("nonlife.cat.other.miscellaneous.premium", "nonlife.cat.event.miscellaneous.premium")


def _net_provisions(move: Move, is_health: bool) -> float:
    lines = (name for name, line in LIFE_LINES.items() if (line.segment == "health_slt") == is_health)
    return sum(_net(move, f"provisions.life.{line}", "best_estimate", "ceded") for line in lines)


def _net(move: Move, line: str, gross: str, ceded: str) -> float:
    return move.carried(f"{line}.{gross}") - move.carried(f"{line}.{ceded}")


def _scenario(move: Move, old: str, new: str, provisions: float) -> None:
    """Without a result of the firm's own, the simplification is carried, and its new formula stands in."""
    gross, net = f"{old}.nav_change", f"{old}.net_nav_change"
    if move.has(gross) or move.has(net):
        move.inputs[f"{new}.liabilities"] = provisions
    if move.has(gross):
        move.inputs[f"{new}.shocked_liabilities"] = provisions - move[gross]
    if move.has(net):
        move.inputs[f"{new}.net_shocked_liabilities"] = provisions - move[net]
