"""Market and default risk. An exposure is carried, rather than its loss, wherever the sheet has a formula."""

from collections import defaultdict
from itertools import pairwise

from qis_workbook.studies.solvency2.default.counterparties import MOST_COUNTERPARTIES
from qis_workbook.studies.solvency2.from_qis5.move import Move
from qis_workbook.studies.solvency2.market.spread.holdings import FIVE_BANDS

_STEPS = {"aaa": 0, "aa": 1, "a": 2, "bbb": 3, "bb": 4, "b": 5, "ccc": 6}
_UNRATED_CONCENTRATION = 5
_UNRATED_BANDS, _COVERED_BANDS = (0, 5, 10, 20), (0, 5)
_CURRENCIES, _NAMES = 12, 30
"""The rows that the new sheets have. Later ones are reported as not carried."""
_SCENARIOS = {
    "equity.global": "equity.type1",
    "equity.other": "equity.type2",
    "property": "property",
    "spread.bonds": "spread.bonds",
}


def carry(move: Move) -> None:
    for part in (_interest, _equities, _bonds, _absorbed, _currencies, _concentration, _counterparties):
        part(move)
    move.rename("default.mortgages.r1.loans", "default.type2.residential.exposure")
    move.rename("default.mortgages.r1.property", "default.type2.residential.collateral")


def _interest(move: Move) -> None:
    old, new = "market.interest", "market.interest.own"
    move.used(f"{old}.assets.*", f"{old}.liabilities.*")
    assets, liabilities = move[f"{old}.assets.value"], move[f"{old}.liabilities.value"]
    if not (assets or liabilities or any(map(move.has, move.keys(f"{old}_*nav_change")))):
        return
    move.inputs |= {f"{new}.assets": assets, f"{new}.liabilities": liabilities}
    for way in ("up", "down"):
        gain = move[f"{old}.assets.change_{way}"]
        gross, net = f"{old}_{way}.nav_change", f"{old}_{way}.net_nav_change"
        rise = gain - move[gross] if move.has(gross) else move[f"{old}.liabilities.change_{way}"]
        move.inputs |= {f"{new}.assets_{way}": assets + gain, f"{new}.liabilities_{way}": liabilities + rise}
        if move.has(net):
            move.inputs[f"{new}.net_liabilities_{way}"] = liabilities + gain - move[net]


def _equities(move: Move) -> None:
    for old, new in {"global": "type1", "other": "type2"}.items():
        ordinary = (
            f"market.equity.{old}.exposure",
            f"participations.insurance.{old}",
            f"participations.other.{old}",
        )
        move.rename(f"market.equity.{new}.ordinary.exposure", *ordinary)
        move.rename(
            f"market.equity.{new}.strategic.exposure", *move.keys(f"participations.strategic_*.{old}")
        )


def _bonds(move: Move) -> None:
    rows, charged_governments = defaultdict[str, list[tuple[float, float]]](list), 0.0
    for kind in ("bonds", "covered", "governments"):
        for rating in ("unrated", *_STEPS):
            old = f"market.spread.{kind}.{rating}"
            value, duration = move.sum(f"{old}.value"), max(move.sum(f"{old}.duration"), 1)
            if kind == "governments" and rating in ("aaa", "aa"):
                move.add("market.spread.governments.exempt.value", value)
            elif value:
                rows[_row(kind, rating, duration)].append((value, duration))
            charged_governments += value if kind == "governments" else 0
    for row, held in rows.items():
        value = sum(amount for amount, _ in held)
        move.add(f"market.spread.{row}.value", value)
        move.add(f"market.spread.{row}.duration", sum(amount / value * years for amount, years in held))
    # QIS5 lists no EEA government, so those are the rest of the balance sheet's.
    of_eea = max(0.0, move["balance.qis5.government_bonds"] - charged_governments)
    move.add("market.spread.governments.exempt.value", of_eea)
    if move["market.spread.structured.value"]:
        move.used("market.spread.structured.nav_change")
        move.add("market.spread.senior_other.other.value", move["market.spread.structured.value"])
        move.add("market.spread.senior_other.other.loss", move["market.spread.structured.loss"])


def _row(kind: str, rating: str, duration: float) -> str:
    edges = _UNRATED_BANDS if rating == "unrated" else _COVERED_BANDS if kind == "covered" else FIVE_BANDS
    band = next((f"to{upper}" for _, upper in pairwise(edges) if duration <= upper), f"over{edges[-1]}")
    return f"bonds.unrated.{band}" if rating == "unrated" else f"{kind}.step{_STEPS[rating]}.{band}"


def _absorbed(move: Move) -> None:
    """The new formula gives the gross loss, and cuts in bonuses take off it what they took before."""
    provisions = move.sum("provisions.life.with_profit.*.net")
    for old, new in _SCENARIOS.items():
        if move.has(f"market.{old}.net_nav_change"):
            absorbed, row = move[f"market.{old}.loss"] - move[f"market.{old}.net_loss"], f"market.own.{new}"
            move.inputs |= dict.fromkeys((f"{row}.liabilities", f"{row}.liabilities_after"), provisions)
            move.inputs[f"{row}.net_liabilities_after"] = provisions - absorbed


def _currencies(move: Move) -> None:
    for row in (f"market.currency.r{n}" for n in range(1, _CURRENCIES + 1)):
        position = move[f"{row}.exposure"]
        move.add(f"{row}.{'assets' if position > 0 else 'liabilities'}", abs(position))
        for way in ("up", "down"):
            if move.has(f"{row}.nav_change_{way}"):
                move.inputs[f"{row}.own_loss_{way}"] = -move[f"{row}.nav_change_{way}"]


def _concentration(move: Move) -> None:
    for row in (f"market.concentration.r{n}" for n in range(1, _NAMES + 1)):
        if rating := move.old[f"{row}.rating"]:
            move.inputs[f"{row}.step"] = _STEPS.get(str(rating).lower(), _UNRATED_CONCENTRATION)


def _counterparties(move: Move) -> None:
    for row in (f"default.type1.r{n}" for n in range(1, MOST_COUNTERPARTIES + 1)):
        if rating := str(move.old[f"{row}.rating"] or "").lower():
            move.inputs[f"{row}.step"] = _standing(rating)
            if (percentage := rating.removeprefix("solvency over ")).isdigit():
                move.add(f"{row}.solvency", int(percentage) / 100)
    classes = [
        name for name in (*_STEPS, "unrated", "below_mcr") if move[f"default.type1.further.{name}.lgd"]
    ]
    for number, name in enumerate(classes, 1):
        old, new = f"default.type1.further.{name}", f"default.type1.further.r{number}"
        move.inputs[f"{new}.step"] = _standing(name)
        move.rename(f"{new}.lgd", f"{old}.lgd")
        move.rename(f"{new}.lgd_root", f"{old}.lgd_root")


def _standing(rating: str) -> str:
    if rating in _STEPS:
        return f"step {_STEPS[rating]}"
    return rating if rating == "unrated bank" else "unrated"
