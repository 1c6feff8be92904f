"""A premium on the spot rates at which illiquid liabilities are discounted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qis_workbook.actuarial.curves.discounting import SpotRates, flat
from qis_workbook.actuarial.curves.quotes import LONGEST_MATURITY
from qis_workbook.actuarial.tables import arguments
from qis_workbook.actuarial.tables.request import Request
from qis_workbook.api.study import StudyChoice
from qis_workbook.errors import UsageError
from qis_workbook.pipeline.catalogue import BUILT_IN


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


def illiquidity(
    premium: arguments.Fraction | None, cutoff: float | None, bucket: object, study: StudyChoice | None
) -> SpotRates:
    """What is added to each spot rate. `premium` is a rate, or a currency for the study's."""
    if premium is None:
        if cutoff is not None or bucket is not None:
            raise UsageError(
                "An illiquidity bucket or cut-off needs the premium: a currency, or such as 53bp."
            )
        return flat(0)
    rules, currency = _prescribed(study), str(premium).lower()
    what = f"The illiquidity premium, unless it is {' or '.join(map(str.upper, rules.premiums))},"
    whole = arguments.fraction(rules.premiums.get(currency, premium), what, 0, 0.05)
    cutoff = rules.cutoffs.get(currency) if cutoff is None else cutoff
    if cutoff is None:
        raise UsageError("Give the illiquidity cut-off: the last maturity that has the whole premium.")
    if (share := rules.shares.get(str(bucket).removesuffix("%"))) is None:
        raise UsageError(f"Give the illiquidity bucket: {rules.buckets}.")
    ends = [arguments.within(cutoff, "The cut-off", 0, LONGEST_MATURITY), cutoff + max(rules.run_off, 1e-9)]
    return lambda times: whole * share * np.interp(times, ends, [1, 0])


def _prescribed(study: StudyChoice | None) -> Illiquidity:
    """Without a study, that of the first one that has any."""
    choices: tuple[StudyChoice, ...] = BUILT_IN if study is None else (study,)
    for choice in choices:
        rules: Illiquidity | None = Request(choice).ask("illiquidity")
        if rules is not None:
            return rules
    raise UsageError("This study has no illiquidity premium. Leave out the one or the other.")
