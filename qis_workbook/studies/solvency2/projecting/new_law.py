"""Figures that were typed in under the law of 2026, and would flatter under that of 2027 if they stayed."""

from qis_workbook.studies.solvency2.deriving.own_results import resized_interest
from qis_workbook.studies.solvency2.projecting.draft import Figures, items
from qis_workbook.studies.solvency2.projecting.drivers import matches

_OWED, _ASSET = items("deferred_tax_liabilities deferred_tax_assets")
_CLAIM = "adjustment.deferred_tax"


def interest_results(before: Figures, after: Figures, *, may_improve: bool) -> dict[str, float]:
    """Each loss or gain, in proportion to the size of the shock. What a closing has derived again stays."""
    typed = (
        key
        for key, value in after.calculation.inputs.items()
        if matches(key, "market.interest.*.*_up market.interest.*.*_down")
        and not matches(key, "*.flows.*")
        and value == before.calculation.inputs.get(key)
    )
    return {
        key: scaled if may_improve else (max if "liabilities" in key else min)(scaled, after(key))
        for key, scaled in resized_interest(typed, before, after).items()
    }


def tax_on_gain(before: Figures, after: Figures) -> dict[str, float]:
    """Unless the deferred taxes follow the balance sheet by themselves."""
    is_live = after("balance.accounting.assets") and not {_OWED, _ASSET} & after.calculation.inputs.keys()
    gain = after("balance.taxes.untaxed") - before("balance.taxes.untaxed")
    if is_live or not (tax := max(after("adjustment.tax_rate") * gain, min(after(_ASSET) - after(_OWED), 0))):
        return {}
    return {_OWED: after(_OWED) + tax} | ({_CLAIM: max(after(_CLAIM) + tax, 0)} if after(_CLAIM) else {})
