"""Figures that were typed in under the law of 2026, and would flatter under that of 2027 if they stayed."""

from qis_workbook.studies.solvency2.projecting.draft import Figures, growth, items
from qis_workbook.studies.solvency2.projecting.drivers import matches

_OWED, _ASSET = items("deferred_tax_liabilities deferred_tax_assets")
_CLAIM = "adjustment.deferred_tax"
_YEARS = 20
"""The size of an interest shock is its mean over these."""


def interest_results(before: Figures, after: Figures, *, may_improve: bool) -> dict[str, float]:
    """Each loss or gain, in proportion to the size of the shock. What a closing has derived again stays."""
    changes = {}
    for way in ("up", "down"):
        rates = list(enumerate(before.rates()[:_YEARS].tolist(), 1))
        old, new = (
            sum(figures(f"market.interest.flows.y{year}.rate_{way}") - rate for year, rate in rates)
            for figures in (before, after)
        )
        for key, value in after.calculation.inputs.items():
            is_result = matches(key, f"market.interest.*.*_{way}") and not matches(key, "*.flows.*")
            if is_result and value == before.calculation.inputs.get(key):
                row, _, column = key.rpartition(".")
                side = column.removeprefix("net_").removesuffix(f"_{way}")
                unshocked = 0 if side == "derivatives" else after(f"{row}.{side}")
                scaled = unshocked + (after(key) - unshocked) * growth(new, old)
                worse = max if side == "liabilities" else min
                changes[key] = scaled if may_improve else worse(scaled, after(key))
    return changes


def tax_on_gain(before: Figures, after: Figures) -> dict[str, float]:
    """Unless the deferred taxes follow the balance sheet by themselves."""
    is_live = after("balance.accounting.assets") and not {_OWED, _ASSET} & after.calculation.inputs.keys()
    gain = after("balance.taxes.untaxed") - before("balance.taxes.untaxed")
    if is_live or not (tax := max(after("adjustment.tax_rate") * gain, min(after(_ASSET) - after(_OWED), 0))):
        return {}
    return {_OWED: after(_OWED) + tax} | ({_CLAIM: max(after(_CLAIM) + tax, 0)} if after(_CLAIM) else {})
