"""A premium on the spot rates at which illiquid liabilities are discounted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qis_workbook.actuarial.curves.discounting import SpotRates, flat
from qis_workbook.actuarial.options import CurveOptions, Options
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import BUILT_IN
from qis_workbook.pipeline.editions import load_edition


@dataclass(frozen=True)
class Illiquidity:
    """What a study prescribes."""

    premiums: Mapping[str, float]
    """By currency, in lower case."""
    cutoffs: Mapping[str, float]
    """The last maturity with the whole premium, by currency."""
    run_off: float
    """The years in which it then falls to nothing."""
    shares: Mapping[str, float]
    """Of the premium, by bucket."""
    buckets: str
    """Tells the user which bucket to choose."""


def illiquidity(request: Request, options: CurveOptions) -> SpotRates:
    """What is added to each spot rate."""
    premium, cutoff, bucket = (
        options.illiquidity_premium,
        options.illiquidity_cutoff,
        options.illiquidity_bucket,
    )
    if premium is None:
        if cutoff is not None or bucket is not None:
            raise UsageError(
                "An illiquidity bucket or cut-off needs the premium: a currency, or such as 53bp."
            )
        return flat(0)
    rules, currency = _prescribed(request), str(premium).lower()
    if isinstance(whole := rules.premiums.get(currency, premium), str):
        known = " and ".join(map(str.upper, rules.premiums))
        raise UsageError(
            f"An illiquidity premium is prescribed for {known}. For {whole}, give it, such as 53bp."
        )
    cutoff = rules.cutoffs.get(currency) if cutoff is None else cutoff
    if cutoff is None:
        raise UsageError("Give the illiquidity cut-off: the last maturity that has the whole premium.")
    if (share := rules.shares.get(str(bucket).removesuffix("%"))) is None:
        raise UsageError(f"Give the illiquidity bucket: {rules.buckets}.")
    ends = [cutoff, cutoff + max(rules.run_off, 1e-9)]
    return lambda times: whole * share * np.interp(times, ends, [1, 0])


def _prescribed(request: Request) -> Illiquidity:
    """Without a study, that of the first one that has any."""
    for each in [request] if request.target else (Request(load_edition(n), {}, Options()) for n in BUILT_IN):
        rules: Illiquidity | None = each.ask("illiquidity")
        if rules is not None:
            return rules
    raise UsageError("This study has no illiquidity premium. Leave out the one or the other.")
