"""S.22.01: what the transitional on provisions and the volatility adjustment are worth."""

from collections.abc import Callable, Collection, Mapping
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from qis_workbook.authoring import listed
from qis_workbook.authoring.deriving import Inputs, UsageError

_TRANSITIONAL = "provisions.transitional"
_ROWS = {
    "R0010": ("Technical provisions", "risk_margin.line.total.provisions"),
    "R0020": ("Basic own funds", "capital.basic"),
    "R0030": ("  Excess of assets over liabilities", "capital.reconciliation.net_assets"),
    "R0040": ("  Restricted own funds of ring-fenced funds", "capital.reconciliation.ring_fenced"),
    "R0050": ("Own funds eligible for the SCR", "capital.eligible"),
    "R0060": ("  Tier 1", "capital.eligible.tier1_unrestricted", "capital.eligible_restricted"),
    "R0070": ("  Tier 2", "capital.eligible_tier2"),
    "R0080": ("  Tier 3", "capital.eligible_tier3"),
    "R0090": ("SCR", "scr.total"),
    "R0100": ("Own funds eligible for the MCR", "capital.eligible_mcr"),
    "R0110": ("MCR", "mcr.total"),
}
_BEST_ESTIMATES = ("provisions.life.*.best_estimate", "provisions.line.*.claims", "provisions.line.*.premium")
_AT_THESE_RATES = (
    "term_structure.adjusted.*",
    "market.interest.own.*liabilities*",
    "market.interest.r?.*liabilities*",
)
_FEW = 0.05
"""The share of the provisions that may be typed in, and so stay as they are."""

Figures = Any
"""A calculated return: its figures by key, and its `inputs`."""


def long_term_measures(
    now: Figures, again: Callable[[Inputs, bool], Figures], typed: Collection[str], is_adjusted: bool
) -> pd.DataFrame | None:
    """`again` runs the closing with other inputs, and with or without the adjustment.

    The measures are taken away one after the other. The transitional on interest rates and the matching
    adjustment are not calculated, so their columns repeat the one before.
    """
    has_transitional = bool(now.inputs.get(_TRANSITIONAL))
    is_adjusted = is_adjusted or "term_structure.adjusted.y1" in now.inputs
    if not (has_transitional or is_adjusted):
        return None
    if is_adjusted:
        _refuse_what_is_frozen(now, {key: now.inputs[key] for key in typed})
    changes: Inputs = {_TRANSITIONAL: None} if has_transitional else {}
    without_transitional = again(changes, True) if has_transitional else now
    without_either = again(changes, False) if is_adjusted else without_transitional
    first, second, third = map(_figures, (now, without_transitional, without_either))
    columns = [first, second, second - first, second, 0.0, third, third - second, third, 0.0, third - first]
    table = {f"C{10 * number:04}": column for number, column in enumerate(columns, 1)}
    labels = pd.Series({code: label for code, (label, *_) in _ROWS.items()})
    return pd.DataFrame({"label": labels, **table}).rename_axis("row")


def _figures(figures: Figures) -> "pd.Series[float]":
    return pd.Series({code: sum(figures[key] or 0.0 for key in keys) for code, (_, *keys) in _ROWS.items()})


def _refuse_what_is_frozen(now: Figures, typed: Mapping[str, Any]) -> None:
    def among(patterns: Collection[str]) -> list[str]:
        return [key for key, value in typed.items() if value and any(fnmatchcase(key, p) for p in patterns)]

    estimates = among(_BEST_ESTIMATES)
    are_few = sum(abs(typed[key]) for key in estimates) <= _FEW * abs(now["provisions.segment.total.gross"])
    if frozen := [*([] if are_few else estimates), *among(_AT_THESE_RATES)]:
        raise UsageError(
            f"S.22.01 is not worked out, since {listed(frozen, 3)} is typed in, and cannot be valued without "
            "the volatility adjustment. Give cash flows instead, or close a second time with your model's "
            "figures without it."
        )
