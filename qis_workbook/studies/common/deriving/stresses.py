"""Equities and property under a scenario. For other risks, the impact studies ask only for results."""

from collections.abc import Mapping

from qis_workbook.authoring.deriving import Restating

REVALUED = ("equity", "property")
_ROWS = {"equity": ("market.equity.global", "market.equity.other"), "property": ("market.property",)}


def by_exposures(r: Restating, sheet: str, lines: Mapping[str, tuple[str, ...]], shock: str) -> None:
    """`lines` are those of the balance sheet `sheet` by shock, and `shock` ends the key of a row's fall."""
    for name in REVALUED:
        size, whole = getattr(r.scenario, name), 0.0
        for row in _ROWS[name] if size else ():
            moved = r.scale(1 + size, f"{row}.exposure")
            loss = r.was(f"{row}.formula") or r.was(f"{row}.{shock}") * r.was(f"{row}.exposure")
            own, gain = r.keys(f"{row}.nav_change"), moved
            if own and loss:
                gain *= -r.now(own[0]) / loss
                r.estimates("By the firm's own model, hedges or liabilities move too.", gain - moved, own)
            if loss:
                r.scale(1 + moved * r.was(f"{row}.{shock}") / loss, f"{row}.*nav_change*")
            whole += gain
        if rest := r.share(whole, [f"{sheet}.{line}" for line in lines[name]]):
            r.add(f"{sheet}.other_assets" if rest > 0 else f"{sheet}.other_liabilities", abs(rest))
        r.share(whole, [f"{sheet}.capital"])
        r.share(whole, ["market.concentration.assets"])
        r.hold("Only the exposures move. Participations, single names and currencies stay as they are.", size)
        r.hold("The study has no tax rate, so a gain or a loss bears no tax.", size)
